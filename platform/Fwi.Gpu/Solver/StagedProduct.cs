using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>
/// The kernel of a <see cref="FrontProduct{T, TSolves}"/>. A tile stages its operands in shared memory.
/// </summary>
internal readonly struct StagedProduct<T, TSolves>(FrontProduct<T, TSolves> product) : IKernel
    where T : unmanaged, INumberBase<T>
    where TSolves : struct, IChoice
{
    /// <summary>The most threads down a tile, which cover one diagonal block, and the most across it.</summary>
    public const int Down = 8,
        Across = 16;

    // The rows of both operands that are staged at once. The padding spreads a column over the memory's banks.
    private const int Chunk = 16,
        LeftLine = (4 * Down) + 2,
        RightLine = 4 * Across;

    public static int GroupsPerProcessor => 2;

    public void Run()
    {
        ArrayView<Complex<T>> left = SharedMemory.Allocate<Complex<T>>(Chunk * LeftLine),
            right = SharedMemory.Allocate<Complex<T>>(Chunk * RightLine);
        FrontProduct<T, TSolves>.Tile tile = product.Locate();
        if (tile.IsIdle)
            return;
        Sixteen<T> sum = product.Start(tile);
        int start = product.Depth.FirstIn(tile.Front);
        for (int end = start + product.Depth.CountIn(tile.Front); start < end; start += Chunk)
        {
            int count = Math.Min(Chunk, end - start);
            for (int k = Group.IdxX; k < count; k += Group.DimX)
                product.Left(tile, start + k).Store(left, (k * LeftLine) + (4 * Group.IdxY), 1);
            for (int k = Group.IdxY; k < count; k += Group.DimY)
                product
                    .Right(tile, product.RightRow(tile, start + k))
                    .Store(right, (k * RightLine) + Group.IdxX, Across);
            Group.Barrier();
            for (int k = 0, a = 4 * Group.IdxY, b = Group.IdxX; k < count; k++, a += LeftLine, b += RightLine)
            {
                Four<T> column = new(left[a], left[a + 1], left[a + 2], left[a + 3]);
                sum = sum.Less(
                    column,
                    new(right[b], right[b + Across], right[b + (2 * Across)], right[b + (3 * Across)])
                );
            }

            Group.Barrier();
        }

        product.Store(tile, sum);
    }
}
