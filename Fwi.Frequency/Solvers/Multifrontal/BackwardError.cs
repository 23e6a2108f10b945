using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Fwi.Frequency.ComplexLanes;
using Value = System.Runtime.Intrinsics.Vector128<double>;

namespace Fwi.Frequency;

/// <summary>Measures a solution's residual in each row, relative to the size of that row's terms.</summary>
internal static class BackwardError
{
    // Below this the terms of a row have underflowed, as they do far from the source under strong damping.
    private const double Negligible = 1e-280;
    private const int Piece = 4096;

    /// <summary>
    /// Returns sqrt(mean over the rows of |b - A x|^2 / sum |a x|^2) for the first field of a block, where a x are the
    /// terms of the row. The result does not depend on the scale of a row or on the decay of the field. It is NaN if
    /// the solution is not finite.
    /// </summary>
    public static double Of(StencilMatrix matrix, WavefieldBlock solution, Dictionary<int, Complex> source, int threads)
    {
        Value[] x = FirstField(solution),
            b = new Value[x.Length];
        foreach (var (unknown, value) in source)
            b[unknown] = ComplexLanes.Of(value);

        // Fixed pieces keep the sum independent of the threads.
        Coupling[][] rows = matrix.Pattern.Rows();
        double[] pieces = new double[(x.Length + Piece - 1) / Piece];
        Workers.For(pieces.Length, threads, piece => pieces[piece] = Rows(matrix, rows, piece * Piece, x, b));
        return Math.Sqrt(pieces.Sum() / matrix.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe Value[] FirstField(WavefieldBlock block)
    {
        Value[] field = GC.AllocateUninitializedArray<Value>(block.Size);
        double* values = block.Values;
        for (int unknown = 0; unknown < field.Length; unknown++, values += 2 * block.Width)
            field[unknown] = Vector128.Create(values[0], values[block.Width]);
        return field;
    }

    // A coupling that leaves the grid is zero, so it does not matter which unknown its step lands on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Rows(StencilMatrix matrix, Coupling[][] rows, int first, Value[] x, Value[] b)
    {
        ReadOnlySpan<Value> entries = ComplexLanes.Of(matrix.Values);
        double total = 0;
        for (int row = first, length = matrix.Pattern.RowLength; row < Math.Min(first + Piece, x.Length); row++)
        {
            Value residual = b[row],
                terms = default;
            foreach (ref readonly Coupling coupling in rows[row % rows.Length].AsSpan())
            {
                if ((uint)(row + coupling.Step) >= (uint)x.Length)
                    continue;
                Value term = Product(entries[(row * length) + coupling.Entry], x[row + coupling.Step]);
                (residual, terms) = (residual - term, terms + (term * term));
            }

            total += Vector128.Sum(residual * residual) / (Vector128.Sum(terms) + Negligible);
        }

        return total;
    }
}
