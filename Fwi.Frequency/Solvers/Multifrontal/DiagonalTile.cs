using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>The only place where pivots are taken. Their complex square roots are folded into U.</summary>
internal static unsafe class DiagonalTile<T, TReal>
    where T : struct, ILanes<T, TReal>
    where TReal : unmanaged, INumberBase<TReal>
{
    private static int W => T.Count;

    /// <summary>
    /// Factorises up to four updated rows of a strip, whose first diagonal entry is in lane <paramref name="lane"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Eliminate(TReal* u, int rows, int lane)
    {
        for (TReal* end = u + (2 * W * rows); u < end; u += 2 * W, lane++)
        {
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
            T sr = T.Broadcast(inverseReal),
                si = T.Broadcast(inverseImaginary),
                r = T.Load(u),
                i = T.Load(u + W);
            T ur = T.SubtractProduct(sr * r, si, i),
                ui = T.MultiplyAdd(si, r, sr * i);
            T.Store(ur, u);
            T.Store(ui, u + W);
            TReal* entry = u + lane + 1;
            for (TReal* later = u + (2 * W); later < end; later += 2 * W, entry++)
            {
                T er = T.Broadcast(entry[0]),
                    ei = T.Broadcast(entry[W]);
                T.Store(T.MultiplyAdd(ei, ui, T.SubtractProduct(T.Load(later), er, ur)), later);
                T.Store(T.SubtractProduct(T.SubtractProduct(T.Load(later + W), er, ui), ei, ur), later + W);
            }

            (u[lane], u[W + lane]) = (inverseReal, inverseImaginary);
        }
    }
}
