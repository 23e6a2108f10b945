using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Regularization;

/// <summary>
/// The Cholesky factorisation U^T U = I + R for a diffusion operator R in 1D or 2D, by multifrontal nested dissection.
/// The time that a solve takes does not depend on the smoothing lengths or the dip.
/// </summary>
internal sealed class PlaneCholesky
{
    private const int LargestLeaf = 12;

    private readonly int _nz,
        _nx;
    private readonly Front _root;

    public PlaneCholesky(Grid grid, DiffusionOperator diffusion, int threads)
    {
        (_nz, _nx) = (grid.Z.Count, grid.X.Count);

        // Nodes three apart share no neighbour. So colour the nodes in a 3 x 3 pattern and apply R to each colour:
        // entries[c][n] is then the matrix entry between node n and its neighbour of colour c.
        double[][] entries = new double[9][];
        for (int colour = 0; colour < 9; colour++)
        {
            double[] probe = new double[grid.Size];
            for (int node = 0; node < probe.Length; node++)
                probe[node] = Colour(node % _nz, node / _nz) == colour ? 1 : 0;
            diffusion.Apply(probe, entries[colour] = new double[grid.Size], threads);
        }

        _root = Factorize(new Box(0, 0, _nz, _nx), entries, threads).Front;
    }

    /// <summary>Overwrites x with (I + R)^-1 x.</summary>
    public void Solve(double[] x, int threads)
    {
        Up(_root, x, new double[_root.Nodes.Length], threads);
        Down(_root, x, threads);
    }

    private static int Colour(int z, int x) => (z % 3) + (3 * (x % 3));

    // y -= a x.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(double a, ReadOnlySpan<double> x, Span<double> y)
    {
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(y[i..]) - (a * new Vector<double>(x[i..]))).CopyTo(y[i..]);
        for (; i < x.Length; i++)
            y[i] -= a * x[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        int i = 0;
        Vector<double> sums = default;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
            sums += new Vector<double>(x[i..]) * new Vector<double>(y[i..]);
        double sum = Vector.Sum(sums);
        for (; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    // Solves U^T y = x on a subtree. The update to the ring of nodes around it is left in local, after the pivots.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Up(Front front, double[] x, Span<double> local, int threads)
    {
        for (int i = 0; i < local.Length; i++)
            local[i] = i < front.Pivots ? x[front.Nodes[i]] : 0;
        if (front.Children is [var a, var b])
        {
            double[][]? together = threads > 1 ? UpTogether(front, x, threads) : null;
            Span<double> part = together is null
                ? stackalloc double[Math.Max(a.Nodes.Length, b.Nodes.Length)]
                : default;
            for (int c = 0; c < 2; c++)
            {
                Front child = front.Children[c];
                if (together is null)
                    Up(child, x, part[..child.Nodes.Length], 1);
                ReadOnlySpan<double> ring = (together is null ? part : together[c])[child.Pivots..];
                for (int i = 0; i < child.InParent.Length; i++)
                    local[child.InParent[i]] += ring[i];
            }
        }

        for (int k = 0; k < front.Pivots; k++)
        {
            ReadOnlySpan<double> row = front.Row(k);
            Subtract(x[front.Nodes[k]] = local[k] * row[0], row[1..], local[(k + 1)..]);
        }
    }

    private static double[][] UpTogether(Front front, double[] x, int threads)
    {
        double[][] locals = [.. front.Children.Select(child => new double[child.Nodes.Length])];
        Workers.For(2, threads, c => Up(front.Children[c], x, locals[c], (threads + 1 - c) / 2));
        return locals;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Down(Front front, double[] x, int threads)
    {
        Span<double> local = stackalloc double[front.Nodes.Length];
        for (int i = 0; i < local.Length; i++)
            local[i] = x[front.Nodes[i]];
        for (int k = front.Pivots - 1; k >= 0; k--)
        {
            ReadOnlySpan<double> row = front.Row(k);
            x[front.Nodes[k]] = local[k] = (local[k] - Dot(row[1..], local[(k + 1)..])) * row[0];
        }

        if (threads > 1)
        {
            DownTogether(front, x, threads);
            return;
        }

        for (int c = front.Children.Length - 1; c >= 0; c--)
            Down(front.Children[c], x, 1);
    }

    private static void DownTogether(Front front, double[] x, int threads) =>
        Workers.For(front.Children.Length, threads, c => Down(front.Children[c], x, (threads + 1 - c) / 2));

    // Eliminates the pivots of an upper triangle that is packed by rows, one row at a time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Eliminate(double[] matrix, int size, int pivots)
    {
        for (int i = 0; i < size; i++)
        {
            Span<double> row = matrix.AsSpan(Start(i, size), size - i);
            for (int k = 0; k < Math.Min(i, pivots); k++)
            {
                ReadOnlySpan<double> above = matrix.AsSpan(Start(k, size) + i - k, size - i);
                Subtract(above[0], above, row);
            }

            if (i < pivots)
            {
                double inverse = 1 / Math.Sqrt(row[0]);
                for (int j = 1; j < row.Length; j++)
                    row[j] *= inverse;
                row[0] = inverse;
            }
        }
    }

    private static int Start(int row, int size) => row * ((2 * size) + 1 - row) / 2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddUpdate(int[] map, ReadOnlySpan<double> update, double[] matrix, int size)
    {
        for (int i = 0, at = 0; i < map.Length; i++)
        {
            for (int j = i; j < map.Length; j++)
                matrix[Start(Math.Min(map[i], map[j]), size) + Math.Abs(map[i] - map[j])] += update[at++];
        }
    }

    // Returns the front, and its whole matrix, which ends with the update to its ring.
    private (Front Front, double[] Matrix) Factorize(Box box, double[][] entries, int threads)
    {
        Box cut =
            box.Nz * box.Nx <= LargestLeaf ? box
            : box.Nx >= box.Nz ? box with { X = box.X + (box.Nx / 2), Nx = 1 }
            : box with { Z = box.Z + (box.Nz / 2), Nz = 1 };
        Box[] halves =
            cut == box ? []
            : box.Nx >= box.Nz
                ? [box with { Nx = cut.X - box.X }, box with { X = cut.X + 1, Nx = box.X + box.Nx - cut.X - 1 }]
            : [box with { Nz = cut.Z - box.Z }, box with { Z = cut.Z + 1, Nz = box.Z + box.Nz - cut.Z - 1 }];
        var children = new (Front Front, double[] Matrix)[halves.Length];
        Workers.For(halves.Length, threads, c =>
            children[c] = Factorize(halves[c], entries, Math.Max(1, (threads + 1 - c) / 2))
        );

        Box[] sides =
        [
            cut,
            new(box.Z - 1, box.X - 1, box.Nz + 2, 1),
            new(box.Z - 1, box.X + box.Nx, box.Nz + 2, 1),
            box with
            {
                Z = box.Z - 1,
                Nz = 1,
            },
            box with
            {
                Z = box.Z + box.Nz,
                Nz = 1,
            },
        ];
        var local = new Dictionary<int, int>();
        foreach (Box side in sides)
        {
            for (int x = Math.Max(0, side.X); x < Math.Min(_nx, side.X + side.Nx); x++)
            {
                for (int z = Math.Max(0, side.Z); z < Math.Min(_nz, side.Z + side.Nz); z++)
                    local.Add(z + (_nz * x), local.Count);
            }
        }

        int[] nodes = new int[local.Count];
        foreach (var (node, index) in local)
            nodes[index] = node;
        int size = nodes.Length,
            pivots = cut.Nz * cut.Nx;
        double[] matrix = new double[Start(size, size)];
        for (int i = 0; i < pivots; i++)
        {
            matrix[Start(i, size)] = 1;
            for (int n = 0; n < 9; n++)
            {
                int z = (nodes[i] % _nz) + (n % 3) - 1,
                    x = (nodes[i] / _nz) + (n / 3) - 1;
                if ((uint)z < (uint)_nz && local.TryGetValue(z + (_nz * x), out int j) && j >= i)
                    matrix[Start(i, size) + j - i] += entries[Colour(z, x)][nodes[i]];
            }
        }

        foreach (var (child, childMatrix) in children)
            AddUpdate(
                child.InParent = Array.ConvertAll(child.Nodes[child.Pivots..], node => local[node]),
                childMatrix.AsSpan(child.Rows.Length),
                matrix,
                size
            );
        Eliminate(matrix, size, pivots);
        return (
            new Front(nodes, pivots, matrix[..Start(pivots, size)], [.. children.Select(child => child.Front)]),
            matrix
        );
    }

    private readonly record struct Box(int Z, int X, int Nz, int Nx);

    /// <summary>
    /// A separator or leaf, the ring of nodes around its box, and its rows of U. The diagonal is stored as reciprocals.
    /// </summary>
    private sealed record Front(int[] Nodes, int Pivots, double[] Rows, Front[] Children)
    {
        public int[] InParent { get; set; } = [];

        public ReadOnlySpan<double> Row(int k) => Rows.AsSpan(Start(k, Nodes.Length), Nodes.Length - k);
    }
}
