using System.Numerics;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>
/// Factorises one diagonal block of every front of a level as U^T U, in float64, and replaces it with -U^-T. All that
/// follows is then a product. A group of threads takes one block.
/// </summary>
internal struct DiagonalBlock<T, TPrecision> : IKernel
    where T : unmanaged, INumberBase<T>
    where TPrecision : struct, IPrecision<T>
{
    public const int Order = 32;

    public ArrayView<FrontPlace> Fronts;
    public ArrayView<Complex<T>> Factors;
    public long FactorLength;
    public int FirstFront,
        FirstPivot;

    public readonly void Run()
    {
        // The upper triangle is eliminated, and the lower one collects the same steps applied to the identity.
        ArrayView<Complex<double>> block = SharedMemory.Allocate<Complex<double>>(Order * Order);
        FrontPlace front = Fronts[FirstFront + ILGPU.Grid.IdxX];
        int count = Math.Min(Order, front.Pivots - FirstPivot),
            step = front.Pivots + front.Boundary,
            j = Group.IdxX;
        long corner = (ILGPU.Grid.IdxY * FactorLength) + front.Panel + ((long)FirstPivot * (step + 1));
        int rows = j < count ? count : 0;
        for (int i = Group.IdxY; i < rows; i += Group.DimY)
            block[(i * Order) + j] = j < i ? default : TPrecision.Widen(Factors[corner + (i * step) + j]);
        Group.Barrier();
        for (int k = 0; k < count - 1; k++)
        {
            Complex<double> inverse = Inverse(block[(k * Order) + k]),
                above = j == k ? inverse : inverse * block[(k * Order) + j];
            for (int i = k + 1 + Group.IdxY; i < rows; i += Group.DimY)
            {
                if (j <= k || j >= i)
                    block[(i * Order) + j] = block[(i * Order) + j].Less(block[(k * Order) + i], above);
            }

            Group.Barrier();
        }

        for (int i = Group.IdxY; i < rows; i += Group.DimY)
        {
            Complex<double> scale = Inverse(Root(block[(i * Order) + i])) * -1;
            Factors[corner + (i * step) + j] =
                j > i ? default : TPrecision.Round(j == i ? scale : scale * block[(i * Order) + j]);
        }
    }

    private static Complex<double> Inverse(Complex<double> z) =>
        new Complex<double>(z.Real, -z.Imaginary) * (1 / z.SquaredMagnitude);

    // Either root serves. The larger part comes first, as the smaller would lose its digits.
    private static Complex<double> Root(Complex<double> z)
    {
        double larger = Math.Sqrt((Math.Sqrt(z.SquaredMagnitude) + Math.Abs(z.Real)) / 2),
            smaller = z.Imaginary / (2 * larger);
        return z.Real >= 0 ? new(larger, smaller) : new(smaller, larger);
    }
}
