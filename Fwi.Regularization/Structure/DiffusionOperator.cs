using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fwi.Regularization;

/// <summary>
/// R = G^T T G, the discrete -div(T grad) with no flux through the edges, for a positive tensor T that varies in space.
/// It is symmetric, positive semidefinite and zero on constants. A constant T gives the 3-, 9- or 19-point stencil.
/// </summary>
/// <remarks>
/// x^T R x is the sum over the nodes of the mean of g^T T g, where g runs over the one-sided differences into each
/// quadrant. That mean is sum T_aa (forward^2 + backward^2) / 2 + sum T_ab central_a central_b. Where a quadrant leaves
/// the grid, the missing difference takes the value that carries no flux. The weights are single precision, to save
/// memory.
/// </remarks>
internal sealed class DiffusionOperator
{
    private const int Lanes = 4;

    private readonly Grid _grid;
    private readonly int[] _counts,
        _strides;

    // T_aa / h^2 on the edge from each node to the next along a, and 0 after the last. Empty if a has one node.
    private readonly float[][] _edges =
    [
        [],
        [],
        [],
    ];

    // T_ab / (4 ha hb) at the nodes, for zx, zy and xy. Empty where it is zero throughout.
    private readonly float[][] _cross =
    [
        [],
        [],
        [],
    ];

    public DiffusionOperator(
        Grid grid,
        Orientation orientation,
        Func<int, (double Along, double Strike, double Across)> weights,
        int threads
    )
    {
        (_grid, _counts, _strides) = (
            grid,
            [grid.Z.Count, grid.X.Count, grid.Y.Count],
            [1, grid.Z.Count, grid.Z.Count * grid.X.Count]
        );
        double[] spacing = [grid.Z.Spacing, grid.X.Spacing, grid.Y.Spacing];
        var fixedAxes = orientation.At(0);
        bool aligned =
            orientation.IsConstant
            && new[] { fixedAxes.Along, fixedAxes.Across }.All(u => Math.Abs(u.Z) + Math.Abs(u.X) + Math.Abs(u.Y) == 1);
        var stored = Tensor3
            .Components.Where(c => _counts[c.A] > 1 && _counts[c.B] > 1 && (c.A == c.B || !aligned))
            .Select(c =>
                (c.A, c.B, Scale: (c.A == c.B ? 1 : 0.25) / (spacing[c.A] * spacing[c.B]), Values: new float[grid.Size])
            )
            .ToArray();
        Workers.ForRanges(grid.Size / _counts[0], threads, (first, end) =>
        {
            for (int column = first; column < end; column++)
            {
                int sides = AtEdge(1, column % _counts[1]) | AtEdge(2, column / _counts[1]);
                for (int iz = 0, node = column * _counts[0]; iz < _counts[0]; iz++, node++)
                {
                    var (axes, w) = (orientation.IsConstant ? fixedAxes : orientation.At(node), weights(node));
                    Tensor3 tensor =
                        Tensor3.Outer(axes.Along, w.Along)
                        + Tensor3.Outer(axes.Strike, w.Strike)
                        + Tensor3.Outer(axes.Across, w.Across);
                    int edges = sides | AtEdge(0, iz);
                    foreach (var (a, b, scale, values) in stored)
                        values[node] = (float)(
                            scale
                            * (edges == 0 ? tensor[a, b] : WithoutFlux(tensor, edges & ~(1 << a) & ~(1 << b), a, b))
                        );
                }
            }
        });

        foreach (var (a, b, _, values) in stored)
        {
            if (a == b)
                _edges[a] = MoveToEdges(values, a);
            else
                _cross[a + b - 1] = values;
        }

        LargestEigenvalue = BoundEigenvalues();
    }

    public int Columns => _grid.Size / _counts[0];

    /// <summary>An upper bound on the eigenvalues.</summary>
    public double LargestEigenvalue { get; }

    /// <summary>output = R input.</summary>
    public void Apply(double[] input, double[] output, int threads) =>
        Workers.ForRanges(Columns, threads, (first, end) =>
        {
            for (int column = first; column < end; column++)
                ApplyToColumn(input, column, output.AsSpan(column * _counts[0], _counts[0]));
        });

    /// <summary>One column of R x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyToColumn(double[] x, int column, Span<double> result)
    {
        int nz = _counts[0],
            first = column * nz;
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, _grid.Size);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Length, nz);
        Steps stepsX = StepsAt(1, column % _counts[1]),
            stepsY = StepsAt(2, column / _counts[1]),
            stepsZ = new(-1, 1);
        bool wide = nz >= Lanes + 2;
        for (int iz = 0; iz < nz; iz += wide ? nz - 1 : 1)
            result[iz] = ApplyToNode(x, first + iz);

        if (!wide)
            return;

        // One loop for each term keeps its offsets in registers. The last vector overlaps the one before, to end inside
        // the column, so it is summed apart.
        Span<double> last = stackalloc double[Lanes];
        Inside(x, first + nz - 1 - Lanes, last, stepsZ, stepsX, stepsY);
        Inside(x, first + 1, result.Slice(1, (nz - 2) / Lanes * Lanes), stepsZ, stepsX, stepsY);
        last.CopyTo(result[(nz - 1 - Lanes)..]);
    }

    /// <summary>Returns R x at one node, without SIMD. It is used at the ends of the columns, and in tests.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double ApplyToNode(double[] x, int node)
    {
        int column = node / _counts[0];
        ReadOnlySpan<Steps> steps =
        [
            StepsAt(0, node - (column * _counts[0])),
            StepsAt(1, column % _counts[1]),
            StepsAt(2, column / _counts[1]),
        ];
        double sum = 0;
        for (int a = 0; a < 3; a++)
        {
            if (_edges[a].Length == 0)
                continue;
            int back = node + steps[a].Back,
                on = node + steps[a].On;
            sum += (_edges[a][node] * (x[node] - x[on])) + (_edges[a][back] * (x[node] - x[back]));
            for (int b = 0; b < 3; b++)
            {
                if (a != b && _cross[a + b - 1] is { Length: > 0 } t)
                {
                    sum +=
                        (steps[a].BackSign * t[back] * (x[back + steps[b].On] - x[back + steps[b].Back]))
                        - (steps[a].OnSign * t[on] * (x[on + steps[b].On] - x[on + steps[b].Back]));
                }
            }
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddAlong(ref double x, ref float edge, Span<double> sum, nint back, nint on)
    {
        ref double target = ref sum[0];
        for (nint i = 0; i < sum.Length; i += Lanes)
        {
            Vector256<double> centre = Load(ref x, i);
            Vector256<double> term =
                (Load(ref edge, i) * (centre - Load(ref x, i + on)))
                + (Load(ref edge, i + back) * (centre - Load(ref x, i + back)));
            (Load(ref target, i) + term).StoreUnsafe(ref target, (nuint)i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddAcross(ref double x, ref float t, Span<double> sum, Steps a, Steps b)
    {
        ref double target = ref sum[0],
            backBack = ref Unsafe.Add(ref x, a.Back + b.Back),
            backOn = ref Unsafe.Add(ref x, a.Back + b.On);
        ref double onBack = ref Unsafe.Add(ref x, a.On + b.Back),
            onOn = ref Unsafe.Add(ref x, a.On + b.On);
        ref float aBack = ref Unsafe.Add(ref t, a.Back),
            aOn = ref Unsafe.Add(ref t, a.On),
            bBack = ref Unsafe.Add(ref t, b.Back),
            bOn = ref Unsafe.Add(ref t, b.On);
        Vector256<double> s0 = Vector256.Create<double>(a.BackSign),
            s1 = Vector256.Create<double>(a.OnSign),
            s2 = Vector256.Create<double>(b.BackSign),
            s3 = Vector256.Create<double>(b.OnSign);
        for (nint i = 0; i < sum.Length; i += Lanes)
        {
            Vector256<double> bb = Load(ref backBack, i),
                bo = Load(ref backOn, i),
                ob = Load(ref onBack, i),
                oo = Load(ref onOn, i);
            Vector256<double> term =
                ((s0 * Load(ref aBack, i) * (bo - bb)) - (s1 * Load(ref aOn, i) * (oo - ob)))
                + ((s2 * Load(ref bBack, i) * (ob - bb)) - (s3 * Load(ref bOn, i) * (oo - bo)));
            (Load(ref target, i) + term).StoreUnsafe(ref target, (nuint)i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load(ref double first, nint offset) =>
        Vector256.LoadUnsafe(ref Unsafe.Add(ref first, offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load(ref float first, nint offset) =>
        Vector256.WidenLower(Vector128.LoadUnsafe(ref Unsafe.Add(ref first, offset)).ToVector256Unsafe());

    // Computes R x by whole SIMD vectors, for nodes that all have neighbours above and below.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Inside(double[] x, int node, Span<double> sum, params ReadOnlySpan<Steps> steps)
    {
        sum.Clear();
        for (int a = 0; a < 3; a++)
        {
            if (_edges[a].Length > 0)
                AddAlong(ref x[node], ref _edges[a][node], sum, steps[a].Back, steps[a].On);
            if (_cross[a].Length > 0)
                AddAcross(ref x[node], ref _cross[a][node], sum, steps[a / 2], steps[a == 0 ? 1 : 2]);
        }
    }

    // Averages T_ab over the quadrants. On a boundary, half of them have no difference along the axis normal to it. If
    // that axis has a single node, none of them has.
    private double WithoutFlux(Tensor3 tensor, int edges, int a, int b)
    {
        if (edges == 0)
            return tensor[a, b];
        int axis = int.TrailingZeroCount(edges),
            rest = edges & ~(1 << axis);
        double lacking = WithoutFlux(tensor.Without(axis), rest, a, b);
        return _counts[axis] == 1 ? lacking : (lacking + WithoutFlux(tensor, rest, a, b)) / 2;
    }

    private int AtEdge(int axis, int index) => index == 0 || index == _counts[axis] - 1 ? 1 << axis : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Steps StepsAt(int axis, int index) =>
        new(index > 0 ? -_strides[axis] : 0, index < _counts[axis] - 1 ? _strides[axis] : 0);

    private float[] MoveToEdges(float[] values, int axis)
    {
        int stride = _strides[axis],
            slab = stride * _counts[axis];
        for (int first = 0; first < values.Length; first += slab)
        {
            for (int node = first; node < first + slab - stride; node++)
                values[node] = (values[node] + values[node + stride]) / 2;
            values.AsSpan(first + slab - stride, stride).Clear();
        }

        return values;
    }

    // A central difference has norm at most 1 / h, so a pair of cross terms adds at most 2 |T_ab| / (ha hb).
    private double BoundEigenvalues()
    {
        double total = 0;
        foreach (float[] values in _edges.Where(values => values.Length > 0))
            total += 4 * TensorPrimitives.Max<float>(values);
        foreach (float[] values in _cross.Where(values => values.Length > 0))
            total += 8 * Math.Abs(TensorPrimitives.MaxMagnitude<float>(values));
        return 1.0001 * total;
    }

    /// <summary>
    /// The index offsets to a node's neighbours along an axis. At an end, the offset is 0 and the flux changes sign.
    /// </summary>
    private readonly record struct Steps(int Back, int On)
    {
        public int BackSign => Back == 0 ? -1 : 1;

        public int OnSign => On == 0 ? -1 : 1;
    }
}
