using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>A large front's part of a solve, one band at a time, on some strips of right-hand sides.</summary>
/// <param name="front">The front.</param>
/// <param name="panel">Its rows of U.</param>
/// <param name="compressed">Those rows instead, if the front is compressed.</param>
/// <param name="x">The first strip of its local rows.</param>
/// <param name="count">The strips.</param>
[SkipLocalsInit]
internal readonly unsafe struct BandSubstitution<TSimd, T, TReal>(
    Front front,
    TReal* panel,
    CompressedBand<TReal>[]? compressed,
    TReal* x,
    int count
)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // On the way down, the solution is taken this many rows at a time, which stay in the first-level cache.
    private const int Known = 64;

    // Room for a value of each right-hand side in each row of a band.
    private const int BandLength = 2 * WavefieldBlock.MaxCount * Bands.Tallest;

    private static int W => TSimd.Count;

    /// <summary>Solves U^T y = b for the pivots, and overwrites the boundary's rows with their change.</summary>
    [MethodImpl(Hot)]
    public void Up()
    {
        TReal* scratch = stackalloc TReal[BandLength];
        Strips<TReal> rest = From(front.Pivots.Length);
        for (int strip = 0; strip < count; strip++)
            new Span<TReal>(rest.First + (strip * rest.Next), 2 * W * rest.Rows).Clear();
        for (int b = 0; b < front.Bands.Pivots.Length; b++)
        {
            FactorBlock<TReal>[] blocks = BlocksOf(b);
            Strips<TReal> diagonal = blocks[0].Weights,
                own = From(blocks[0].Column);
            for (int row = 0; row < diagonal.Rows; row += 4)
            {
                var tiles = new Tiles<TReal>(own.First + (2 * W * row), 2 * W, W, own.Next);
                TileKernels<TSimd, T, TReal>.Forward(
                    diagonal.Rows - row,
                    diagonal.At(row, W),
                    own.First,
                    own.Next,
                    count,
                    row,
                    tiles
                );
            }

            foreach (FactorBlock<TReal> block in blocks.AsSpan(1))
            {
                Strips<TReal> known = block.IsCompressed ? Zeros(scratch, block.Weights.Rows) : own;
                if (block.IsCompressed)
                    SubtractTransposed(block.Basis, own, known);
                SubtractTransposed(block.Weights, known, From(block.Column));
            }
        }
    }

    /// <summary>Solves U x = y for the pivots, given the boundary's solution. Rows of padding hold zeros.</summary>
    [MethodImpl(Hot)]
    public void Down()
    {
        TReal* scratch = stackalloc TReal[BandLength];
        int* groups = stackalloc int[Bands.Tallest / 4];
        for (int b = front.Bands.Pivots.Length - 1; b >= 0; b--)
        {
            FactorBlock<TReal>[] blocks = BlocksOf(b);
            Strips<TReal> diagonal = blocks[0].Weights,
                own = From(blocks[0].Column);
            foreach (FactorBlock<TReal> block in blocks.AsSpan(1))
            {
                Strips<TReal> target = block.IsCompressed ? Zeros(scratch, block.Weights.Rows) : own;
                Subtract(block.Weights, From(block.Column), target);
                if (block.IsCompressed)
                    Subtract(block.Basis, target, own);
            }

            int groupCount = (diagonal.Rows + 3) / 4;
            for (int group = 0; group < groupCount; group++)
                groups[group] = (int)(diagonal.At(4 * group, W) - diagonal.First);
            for (int row = 4 * (groupCount - 1); row >= 0; row -= 4)
                TileKernels<TSimd, T, TReal>.Backward(
                    diagonal.Rows - row,
                    diagonal.First,
                    groups,
                    groupCount,
                    row,
                    own.First,
                    own.Next,
                    count,
                    null
                );
        }
    }

    // A band that is not compressed has two blocks: its diagonal block, and one with all its other columns.
    private FactorBlock<TReal>[] BlocksOf(int b)
    {
        if (compressed is not null)
            return compressed[b].Blocks;
        Band band = front.Bands.Pivots[b];
        Strips<TReal> diagonal = new BandMatrix<TSimd, T, TReal>(front, panel, null).Block(band, band);
        int end = band.First + band.Height;
        return
        [
            new(band.First, default, diagonal),
            new(end, default, new(diagonal.At(band.Height, W), band.Rows, front.Size - end, diagonal.Next)),
        ];
    }

    // target -= A^T known.
    [MethodImpl(Hot)]
    private void SubtractTransposed(Strips<TReal> a, Strips<TReal> known, Strips<TReal> target)
    {
        for (int row = 0; row < a.Columns; row += 4)
            TileKernels<TSimd, T, TReal>.SubtractProduct(
                a.At(row, W),
                known.First,
                known.Next,
                count,
                a.Rows,
                target.First + (2 * W * row),
                target.Next
            );
    }

    // target -= A known.
    [MethodImpl(Hot)]
    private void Subtract(Strips<TReal> a, Strips<TReal> known, Strips<TReal> target)
    {
        for (int column = 0; column < a.Columns; column += Known)
        {
            TReal* strips = a.At(column, W),
                values = known.First + (2 * W * column);
            for (int row = 0, width = Math.Min(Known, a.Columns - column) / W; row < a.Rows; row += 4)
                TileKernels<TSimd, T, TReal>.SubtractRows(
                    strips + (2 * W * row),
                    a.Next,
                    width,
                    values,
                    known.Next,
                    count,
                    target.First + (2 * W * row),
                    target.Next
                );
        }
    }

    // Returns the local rows of the right-hand sides, from the given row to the last.
    private Strips<TReal> From(int row) => new(x + (2 * W * row), front.Size - row, W * count, 2 * W * front.Size);

    private Strips<TReal> Zeros(TReal* place, int rows)
    {
        new Span<TReal>(place, 2 * W * count * rows).Clear();
        return new(place, rows, W * count, 2 * W * rows);
    }
}
