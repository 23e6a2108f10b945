using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>The only place where pivots are taken. Their complex square roots are folded into U.</summary>
internal static unsafe class DiagonalTile<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private static int W => TSimd.Count;

    /// <summary>
    /// Factorises up to four updated rows of a strip, whose first diagonal entry is in lane <paramref name="lane"/>.
    /// The first row is that of the front's pivot number <paramref name="pivot"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Eliminate(TReal* u, int rows, int lane, int pivot, in FrontShifts shifts)
    {
        for (TReal* end = u + (2 * W * rows); u < end; u += 2 * W, lane++, pivot++)
        {
            if (typeof(TReal) == typeof(float))
                u[W + lane] += TReal.CreateTruncating(
                    shifts.Of(pivot, double.CreateTruncating(u[lane]), double.CreateTruncating(u[W + lane]))
                );

            // With t = sqrt((|d| + |x|) / 2), a root of d = x + iy is (t, y / 2t) or (y / 2t, t); its inverse is conj /
            // |d|.
            double x = double.CreateTruncating(u[lane]),
                y = double.CreateTruncating(u[W + lane]),
                modulus = Math.Sqrt((x * x) + (y * y));
            double t = Math.Sqrt(0.5 * (modulus + Math.Abs(x))),
                large = t / modulus,
                small = y / (2 * t * modulus);
            TReal inverseReal = TReal.CreateTruncating(x >= 0 ? large : small),
                inverseImaginary = TReal.CreateTruncating(x >= 0 ? -small : -large);
            T sr = TSimd.Broadcast(inverseReal),
                si = TSimd.Broadcast(inverseImaginary),
                r = TSimd.Load(u),
                i = TSimd.Load(u + W);
            T ur = TSimd.SubtractProduct(TSimd.Multiply(sr, r), si, i),
                ui = TSimd.AddProduct(TSimd.Multiply(sr, i), si, r);
            TSimd.Store(ur, u);
            TSimd.Store(ui, u + W);
            TReal* entry = u + lane + 1;
            for (TReal* later = u + (2 * W); later < end; later += 2 * W, entry++)
            {
                T er = TSimd.Broadcast(entry[0]),
                    ei = TSimd.Broadcast(entry[W]);
                TSimd.Store(TSimd.AddProduct(TSimd.SubtractProduct(TSimd.Load(later), er, ur), ei, ui), later);
                TSimd.Store(
                    TSimd.SubtractProduct(TSimd.SubtractProduct(TSimd.Load(later + W), er, ui), ei, ur),
                    later + W
                );
            }

            (u[lane], u[W + lane]) = (inverseReal, inverseImaginary);
        }
    }
}
