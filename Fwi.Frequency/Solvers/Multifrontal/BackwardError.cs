using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Fwi.Frequency.ComplexLanes;
using Value = System.Runtime.Intrinsics.Vector128<double>;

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
            Value[] left = new Value[nz + 2],
                centre = new Value[nz + 2],
                right = new Value[nz + 2],
                b = new Value[nz];
            ReadColumn(solution, first - 1, centre);
            ReadColumn(solution, first, right);
            for (int ix = first; ix < end; ix++)
            {
                (left, centre, right) = (centre, right, left);
                ReadColumn(solution, ix + 1, right);
                Array.Clear(b);
                foreach (var (node, value) in sources[ix])
                    b[node % nz] = ComplexLanes.Of(value);
                columns[ix] = Column(matrix, ix, left, centre, right, b);
            }
        });
        return Math.Sqrt(columns.Sum() / matrix.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void ReadColumn(WavefieldBlock block, int ix, Value[] column)
    {
        int nz = column.Length - 2,
            width = block.Width;
        if (ix < 0 || ix * nz >= block.Size)
        {
            Array.Clear(column);
            return;
        }

        double* values = block.Values + (2L * width * nz * ix);
        for (int iz = 1; iz <= nz; iz++, values += 2 * width)
            column[iz] = Vector128.Create(values[0], values[width]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Column(StencilMatrix matrix, int ix, Value[] left, Value[] centre, Value[] right, Value[] b)
    {
        const int Stride = StencilMatrix.PerNode;
        int nz = matrix.Nz;
        ReadOnlySpan<Value> own = ComplexLanes.Of(matrix.Values).Slice(Stride * nz * ix, Stride * nz);

        // The first column has zeros to its left, so any coefficients will do there.
        ReadOnlySpan<Value> before =
            ix > 0 ? ComplexLanes.Of(matrix.Values).Slice(Stride * nz * (ix - 1), Stride * nz) : own;
        double total = 0;
        for (int iz = 0; iz < nz; iz++)
        {
            int here = Stride * iz,
                up = Stride * Math.Max(iz - 1, 0),
                down = Stride * Math.Min(iz + 1, nz - 1);
            Value diagonal = Product(own[here], centre[iz + 1]);
            Value vertical = Product(own[here + StencilMatrix.Down], centre[iz + 2]);
            Value horizontal = Product(own[here + StencilMatrix.Right], right[iz + 1]);
            Value others =
                Product(own[up + StencilMatrix.Down], centre[iz])
                + Product(before[here + StencilMatrix.Right], left[iz + 1]);
            Value corners =
                Product(own[here + StencilMatrix.UpRight], right[iz])
                + Product(own[here + StencilMatrix.DownRight], right[iz + 2])
                + Product(before[up + StencilMatrix.DownRight], left[iz])
                + Product(before[down + StencilMatrix.UpRight], left[iz + 2]);
            Value terms =
                (diagonal * diagonal)
                + (vertical * vertical)
                + (horizontal * horizontal)
                + (others * others)
                + (corners * corners);
            Value residual = b[iz] - diagonal - vertical - horizontal - others - corners;
            total += Vector128.Sum(residual * residual) / (Vector128.Sum(terms) + Negligible);
        }

        return total;
    }
}
