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
    /// Writes the share of a front's panel after its frontal matrix. A vector loaded n numbers before
    /// <paramref name="ones"/> drops n lanes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Begin(Front front, TReal* panel, TReal* f, TReal* ones)
    {
        TReal* growth = Of(front, f);
        for (int column = 0, pivots = front.Pivots.Length; column < front.Size; column += W)
        {
            T real = default,
                imaginary = default;
            for (TReal* end = panel + (2 * W * Math.Min(column, pivots)); panel < end; panel += 2 * W)
                Add(TSimd.Load(panel), TSimd.Load(panel + W), ref real, ref imaginary);
            for (int lane = 0; lane < W && column + lane < pivots; lane++, panel += 2 * W)
            {
                T right = TSimd.Load(ones - lane - 1);
                Add(
                    TSimd.And(right, TSimd.Load(panel)),
                    TSimd.And(right, TSimd.Load(panel + W)),
                    ref real,
                    ref imaginary
                );
            }

            TSimd.Store(TSimd.Add(real, imaginary), growth + column);
        }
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
    /// The sum over the front's pivots, whose columns are now complete, of the squared growth over the squared
    /// diagonal.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Finish(Front front, TReal* f, Complex* entries)
    {
        TReal* growth = Of(front, f);
        double sum = 0;
        foreach (int entry in front.Diagonals)
        {
            double* diagonal = (double*)(entries + entry);
            double own = double.CreateTruncating(*growth++);
            sum += own * own / ((diagonal[0] * diagonal[0]) + (diagonal[1] * diagonal[1]));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TReal* Of(Front front, TReal* f) => f + front.MatrixSpace - front.Size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(T r, T i, ref T real, ref T imaginary)
    {
        real = TSimd.AddProduct(real, r, r);
        imaginary = TSimd.AddProduct(imaginary, i, i);
    }
}
