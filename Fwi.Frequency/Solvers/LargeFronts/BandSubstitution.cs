using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>A large front's part of a solve, one band at a time, on some strips of right-hand sides.</summary>
/// <param name="front">The front.</param>
/// <param name="panel">Its rows of U.</param>
/// <param name="x">The first strip of its local rows.</param>
/// <param name="count">The strips.</param>
[SkipLocalsInit]
internal readonly unsafe struct BandSubstitution<TSimd, T, TReal>(Front front, TReal* panel, TReal* x, int count)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // On the way down, the solution is taken this many rows at a time, which stay in the first-level cache.
    private const int Known = 64;

    private readonly BandMatrix<TSimd, T, TReal> _u = new(front, panel, null);

    private static int W => TSimd.Count;

    private nint Next => 2 * W * front.Size;

    /// <summary>Solves U^T y = b for the pivots, and overwrites the boundary's rows with their change.</summary>
    [MethodImpl(Hot)]
    public void Up()
    {
        for (int strip = 0; strip < count; strip++)
            new Span<TReal>(
                Row(front.Pivots.Length) + (strip * Next),
                2 * W * (front.Size - front.Pivots.Length)
            ).Clear();
        foreach (Band band in front.Bands.Pivots)
        {
            TReal* own = Row(band.First);
            for (int row = 0; row < band.Rows; row += 4)
            {
                var tiles = new Tiles<TReal>(Row(band.First + row), 2 * W, W, Next);
                TileKernels<TSimd, T, TReal>.Forward(
                    band.Rows - row,
                    Columns(band, band.First + row),
                    own,
                    Next,
                    count,
                    row,
                    tiles
                );
            }

            for (int row = band.First + band.Height; row < front.Size; row += 4)
                TileKernels<TSimd, T, TReal>.SubtractProduct(Columns(band, row), own, Next, count, band.Rows, Row(row));
        }
    }

    /// <summary>Solves U x = y for the pivots, given the boundary's solution. Rows of padding hold zeros.</summary>
    [MethodImpl(Hot)]
    public void Down()
    {
        int* groups = stackalloc int[Bands.Tallest / 4];
        for (int b = front.Bands.Pivots.Length - 1; b >= 0; b--)
        {
            Band band = front.Bands.Pivots[b];
            nint apart = 2 * W * band.Height;
            for (int column = band.First + band.Height; column < front.Size; column += Known)
            {
                TReal* strips = _u.Strip(band, column);
                for (int row = 0, width = Math.Min(Known, front.Size - column) / W; row < band.Rows; row += 4)
                    TileKernels<TSimd, T, TReal>.SubtractRows(
                        strips + (2 * W * row),
                        apart,
                        width,
                        Row(column),
                        Next,
                        count,
                        Row(band.First + row)
                    );
            }

            TReal* diagonal = _u.Strip(band, band.First);
            int groupCount = (band.Rows + 3) / 4;
            for (int group = 0; group < groupCount; group++)
                groups[group] = (int)(Columns(band, band.First + (4 * group)) - diagonal);
            for (int row = 4 * (groupCount - 1); row >= 0; row -= 4)
                TileKernels<TSimd, T, TReal>.Backward(
                    band.Rows - row,
                    diagonal,
                    groups,
                    groupCount,
                    row,
                    Row(band.First),
                    Next,
                    count,
                    null
                );
        }
    }

    private TReal* Row(int row) => x + (2 * W * row);

    private TReal* Columns(in Band band, int column) => _u.Strip(band, column) + (column % W);
}
