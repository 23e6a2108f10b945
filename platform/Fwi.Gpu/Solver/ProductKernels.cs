using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>A <see cref="FrontProduct{T, TSolves}"/> of large fronts. A group stages its operands in shared memory.</summary>
internal readonly struct StagedProduct<T, TSolves>(FrontProduct<T, TSolves> product) : IKernel
    where T : unmanaged, INumberBase<T>
    where TSolves : struct, IChoice
{
    /// <summary>The most threads along each side of a tile.</summary>
    public const int Side = 16;

    // The rows of both operands that are staged at once. The padding spreads a column over the memory's banks.
    private const int Chunk = 16,
        Line = (4 * Side) + 2;

    public static int GroupsPerProcessor => 2;

    public void Run()
    {
        ArrayView<Complex<T>> left = SharedMemory.Allocate<Complex<T>>(Chunk * Line),
            right = SharedMemory.Allocate<Complex<T>>(Chunk * Line);
        FrontProduct<T, TSolves>.Tile tile = product.Locate();
        if (tile.IsIdle)
            return;
        Sixteen<T> sum = product.Start(tile);
        int start = product.Depth.FirstIn(tile.Front);
        for (int end = start + product.Depth.CountIn(tile.Front); start < end; start += Chunk)
        {
            int count = Math.Min(Chunk, end - start);
            for (int k = Group.IdxX; k < count; k += Group.DimX)
                product.Left(tile, start + k).Store(left, (k * Line) + (4 * Group.IdxY), 1);
            for (int k = Group.IdxY; k < count; k += Group.DimY)
                product.Right(tile, product.RightRow(tile, start + k)).Store(right, (k * Line) + Group.IdxX, Side);
            Group.Barrier();
            for (int k = 0, a = 4 * Group.IdxY, b = Group.IdxX; k < count; k++, a += Line, b += Line)
            {
                Four<T> column = new(left[a], left[a + 1], left[a + 2], left[a + 3]);
                sum = sum.Less(column, new(right[b], right[b + Side], right[b + (2 * Side)], right[b + (3 * Side)]));
            }

            Group.Barrier();
        }

        product.Store(tile, sum);
    }
}

/// <summary>The same for small fronts. A group takes several, and each thread reads its operands through the cache.</summary>
internal readonly struct DirectProduct<T, TSolves>(FrontProduct<T, TSolves> product) : IKernel
    where T : unmanaged, INumberBase<T>
    where TSolves : struct, IChoice
{
    public static int GroupsPerProcessor => 2;

    public void Run()
    {
        FrontProduct<T, TSolves>.Tile tile = product.Locate();
        bool works = !tile.IsIdle & (tile.Row < tile.EndRow);
        Sixteen<T> sum = works ? product.Start(tile) : default;
        int k = product.Depth.FirstIn(tile.Front),
            end = works ? k + product.Depth.CountIn(tile.Front) : k;
        for (int row = k < end ? product.RightRow(tile, k) : 0; k < end; k++)
        {
            int next = product.RightRow(tile, Math.Min(k + 1, end - 1));
            sum = sum.Less(product.Left(tile, k), product.Right(tile, row));
            row = next;
        }

        // A product in place must not write before all its threads have read.
        if (product.Scales != 0)
            Group.Barrier();
        if (works)
            product.Store(tile, sum);
    }
}
