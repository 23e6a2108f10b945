using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Regularization;

/// <summary>
/// Solves (I + a Kz + b Kx) y = x in 2D, for constant a and b. K is the difference (-1, 2, -1), with no flux through
/// the ends. The cosines cos(pi m (z + 1/2) / nz) are the eigenvectors of Kz, which leaves a tridiagonal system along x
/// for each of them.
/// </summary>
internal sealed class FlatLayerSolver
{
    /// <summary>The transforms cost nz for each node, so beyond this many rows a factorisation is faster.</summary>
    public const int MostRows = 512;

    // A transform makes two vectors of this many columns at a time.
    private const int Columns = 4;

    private readonly int _nz,
        _nx,
        _vectors;
    private readonly double _coupling;

    // The cosines and their transpose, and the reciprocal pivots of each column.
    private readonly Vector<double>[] _toModes,
        _toRows,
        _pivots;

    public FlatLayerSolver(int nz, int nx, double a, double b)
    {
        (_nz, _nx, _coupling) = (nz, nx, b);
        _vectors = 2 * (((nz - 1) / (2 * Vector<double>.Count)) + 1);
        double Cosine(int mode, int z) => Math.Sqrt((mode == 0 ? 1.0 : 2) / nz) * double.CosPi(mode * (z + 0.5) / nz);
        (_toModes, _toRows) = (Packed(Cosine), Packed((z, mode) => Cosine(mode, z)));
        _pivots = new Vector<double>[nx * _vectors];
        Span<double> pivots = MemoryMarshal.Cast<Vector<double>, double>(_pivots.AsSpan());
        for (int mode = 0; mode < nz; mode++)
        {
            // A pivot is b, unless it is the last, plus a rest that is summed without cancellation.
            double own = 1 + (4 * a * Math.Pow(double.SinPi(0.5 * mode / nz), 2)),
                rest = own;
            for (int x = 0; x < nx; x++)
            {
                double pivot = pivots[(x * Stride) + mode] = 1 / (x < nx - 1 ? b + rest : rest);
                rest = own + (b * rest * pivot);
            }
        }
    }

    private int Stride => _vectors * Vector<double>.Count;

    /// <summary>Overwrites x with the solution, and does so again for each further pass.</summary>
    public void Solve(double[] x, int passes, int threads)
    {
        double[] modes = ArrayPool<double>.Shared.Rent(_nx * Stride);
        int groups = (_nx + Columns - 1) / Columns;
        Workers.ForRanges(groups, threads, (first, end) => Transform(_toModes, (x, _nz), (modes, Stride), first, end));
        for (int pass = 0; pass < passes; pass++)
            SolveAlongX(MemoryMarshal.Cast<double, Vector<double>>(modes.AsSpan(0, _nx * Stride)));
        Workers.ForRanges(groups, threads, (first, end) => Transform(_toRows, (modes, Stride), (x, _nz), first, end));
        ArrayPool<double>.Shared.Return(modes);
    }

    // A matrix in panels of two vectors of its rows, with each panel's columns one after another.
    private Vector<double>[] Packed(Func<int, int, double> entry)
    {
        var packed = new Vector<double>[_vectors * _nz];
        Span<double> values = MemoryMarshal.Cast<Vector<double>, double>(packed.AsSpan());
        for (int row = 0, height = 2 * Vector<double>.Count; row < _nz; row++)
        {
            for (int column = 0; column < _nz; column++)
                values[(((row / height * _nz) + column) * height) + (row % height)] = entry(row, column);
        }

        return packed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveAlongX(Span<Vector<double>> modes)
    {
        for (int i = _vectors; i < modes.Length; i++)
            modes[i] += _coupling * _pivots[i - _vectors] * modes[i - _vectors];
        for (int i = modes.Length - 1; i >= 0; i--)
            modes[i] =
                _pivots[i] * (i + _vectors < modes.Length ? modes[i] + (_coupling * modes[i + _vectors]) : modes[i]);
    }

    // Multiplies some groups of columns by a matrix. The last group repeats the last column, if it is short.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(
        Vector<double>[] matrix,
        (double[] Values, int Stride) input,
        (double[] Values, int Stride) output,
        int firstGroup,
        int endGroup
    )
    {
        Span<Vector<double>> products = stackalloc Vector<double>[Columns * _vectors];
        for (int first = Columns * firstGroup; first < Columns * endGroup; first += Columns)
        {
            ReadOnlySpan<double> Column(int x) => input.Values.AsSpan(Math.Min(x, _nx - 1) * input.Stride, _nz);
            Multiply(matrix, Column(first), Column(first + 1), Column(first + 2), Column(first + 3), products);
            for (int x = first; x < Math.Min(_nx, first + Columns); x++)
                MemoryMarshal
                    .Cast<Vector<double>, double>(products)
                    .Slice((x - first) * Stride, output.Stride)
                    .CopyTo(output.Values.AsSpan(x * output.Stride));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(
        ReadOnlySpan<Vector<double>> matrix,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        ReadOnlySpan<double> d,
        Span<Vector<double>> products
    )
    {
        for (int v = 0, vectors = products.Length / Columns; v < vectors; v += 2)
        {
            var panel = MemoryMarshal.Cast<Vector<double>, Pair>(matrix.Slice(v * a.Length, 2 * a.Length));
            Pair byA = default,
                byB = default,
                byC = default,
                byD = default;
            for (int i = 0; i < a.Length; i++)
            {
                Pair entries = panel[i];
                byA = byA.Plus(entries, a[i]);
                byB = byB.Plus(entries, b[i]);
                byC = byC.Plus(entries, c[i]);
                byD = byD.Plus(entries, d[i]);
            }

            Span<Pair> pairs = MemoryMarshal.Cast<Vector<double>, Pair>(products[v..]);
            pairs[0] = byA;
            pairs[vectors / 2] = byB;
            pairs[vectors] = byC;
            pairs[3 * vectors / 2] = byD;
        }
    }

    private readonly record struct Pair(Vector<double> Upper, Vector<double> Lower)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Plus(Pair entries, double factor) =>
            new(
                Vector.MultiplyAddEstimate(entries.Upper, new Vector<double>(factor), Upper),
                Vector.MultiplyAddEstimate(entries.Lower, new Vector<double>(factor), Lower)
            );
    }
}
