using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>The residual of a solution, row by row against the terms that make it.</summary>
internal static class BackwardError
{
    // Below this the terms of a row have underflowed, as they do far from the source under strong damping.
    private const double Negligible = 1e-280;

    /// <summary>
    /// The root mean square over the rows of |b - A x|^2 / sum |a x|^2, for the first field of a block. It ignores the
    /// scale of each row and the decay of the field. It is NaN if the solution is not finite.
    /// </summary>
    public static double Of(StencilMatrix matrix, WavefieldBlock solution, Dictionary<int, Complex> source, int threads)
    {
        double[] columns = new double[matrix.Nx];
        ILookup<int, KeyValuePair<int, Complex>> sources = source.ToLookup(entry => entry.Key / matrix.Nz);
        Workers.ForRanges(matrix.Nx, threads, (first, end) =>
        {
            int nz = matrix.Nz;
            Complex[] left = new Complex[nz + 2], centre = new Complex[nz + 2], right = new Complex[nz + 2], b = new Complex[nz];
            ReadColumn(solution, first - 1, centre);
            ReadColumn(solution, first, right);
            for (int ix = first; ix < end; ix++)
            {
                (left, centre, right) = (centre, right, left);
                ReadColumn(solution, ix + 1, right);
                Array.Clear(b);
                foreach (var (node, value) in sources[ix])
                    b[node % nz] = value;
                columns[ix] = Column(matrix, ix, left, centre, right, b);
            }
        });
        return Math.Sqrt(columns.Sum() / matrix.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void ReadColumn(WavefieldBlock block, int ix, Complex[] column)
    {
        int nz = column.Length - 2, width = block.Width;
        if (ix < 0 || ix * nz >= block.Size)
        {
            Array.Clear(column);
            return;
        }

        double* values = block.Values + (2L * width * nz * ix);
        for (int iz = 1; iz <= nz; iz++, values += 2 * width)
            column[iz] = new Complex(values[0], values[width]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Column(StencilMatrix matrix, int ix, Complex[] left, Complex[] centre, Complex[] right, Complex[] b)
    {
        const int Stride = StencilMatrix.PerNode;
        int nz = matrix.Nz;
        ReadOnlySpan<Complex> own = matrix.Values.AsSpan(Stride * nz * ix, Stride * nz);

        // The first column has zeros to its left, so any coefficients will do there.
        ReadOnlySpan<Complex> before = ix > 0 ? matrix.Values.AsSpan(Stride * nz * (ix - 1), Stride * nz) : own;
        double total = 0;
        for (int iz = 0; iz < nz; iz++)
        {
            int here = Stride * iz, up = Stride * Math.Max(iz - 1, 0), down = Stride * Math.Min(iz + 1, nz - 1);
            Complex diagonal = own[here] * centre[iz + 1];
            Complex vertical = own[here + StencilMatrix.Down] * centre[iz + 2];
            Complex horizontal = own[here + StencilMatrix.Right] * right[iz + 1];
            Complex others = (own[up + StencilMatrix.Down] * centre[iz]) + (before[here + StencilMatrix.Right] * left[iz + 1]);
            Complex corners = (own[here + StencilMatrix.UpRight] * right[iz]) + (own[here + StencilMatrix.DownRight] * right[iz + 2])
                + ((before[up + StencilMatrix.DownRight] * left[iz]) + (before[down + StencilMatrix.UpRight] * left[iz + 2]));
            double terms = Square(diagonal) + Square(vertical) + Square(horizontal) + Square(others) + Square(corners);
            total += Square(b[iz] - diagonal - vertical - horizontal - others - corners) / (terms + Negligible);
        }

        return total;
    }

    private static double Square(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
}
