using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// The growth g_i = sum_k |U_ki|^2 of each column, taken while a front is in the cache. Rounding changes entry (i, j)
/// of the matrix by a few times epsilon sqrt(g_i g_j), as that bounds |U|^T |U| (Higham 2002, theorem 9.3).
/// </summary>
[SkipLocalsInit]
internal static unsafe class PivotGrowth<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private static int W => TSimd.Count;

    /// <summary>
    /// Writes what a small front's panel adds to each column's growth, just after its frontal matrix.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Begin(Front front, TReal* panel, TReal* f)
    {
        TReal* growth = Of(front, f);
        for (int column = 0, pivots = front.Pivots.Length; column < front.Size; column += W)
        {
            TSimd.Store(OfStrip(panel, column, pivots), growth + column);
            panel += 2 * W * Math.Min(column + W, pivots);
        }
    }

    /// <summary>
    /// For each column of a strip, returns the sum of |U|^2 over those of the given rows that lie above the diagonal.
    /// The diagonal crosses the strip's first column in row <paramref name="diagonal"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T OfStrip(TReal* strip, int diagonal, int rows)
    {
        T real = default,
            imaginary = default;
        for (TReal* end = strip + (2 * W * Math.Min(diagonal, rows)); strip < end; strip += 2 * W)
            Add(TSimd.Load(strip), TSimd.Load(strip + W), ref real, ref imaginary);
        for (int lane = 0; lane < W && diagonal + lane < rows; lane++, strip += 2 * W)
        {
            T right = LaneMask<TSimd, T, TReal>.From(lane + 1);
            Add(TSimd.And(right, TSimd.Load(strip)), TSimd.And(right, TSimd.Load(strip + W)), ref real, ref imaginary);
        }

        return TSimd.Add(real, imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddChild(Child child, TReal* matrix, Front front, TReal* f)
    {
        TReal* source = Of(child.Front, matrix) + child.Front.BoundaryStart,
            growth = Of(front, f);
        foreach (int row in child.Rows)
            growth[row] += *source++;
    }

    /// <summary>
    /// Returns the sum of g_i^2 / |A_ii|^2 over the front's pivots i, where A is the original matrix. The growth of
    /// their columns must be complete.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double OverDiagonal(Front front, TReal* growth, Complex* entries)
    {
        double sum = 0;
        foreach (int entry in front.Diagonals)
        {
            double* diagonal = (double*)(entries + entry);
            double own = double.CreateTruncating(*growth++);
            sum += own * own / ((diagonal[0] * diagonal[0]) + (diagonal[1] * diagonal[1]));
        }

        return sum;
    }

    /// <summary>The growth of a small front's columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TReal* Of(Front front, TReal* f) => f + front.MatrixSpace - front.Size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(T r, T i, ref T real, ref T imaginary)
    {
        real = TSimd.AddProduct(real, r, r);
        imaginary = TSimd.AddProduct(imaginary, i, i);
    }
}
