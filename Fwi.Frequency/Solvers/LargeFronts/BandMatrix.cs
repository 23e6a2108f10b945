using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>A large front's matrix in memory, and the assembly of its entries and its children's updates.</summary>
/// <remarks>Lanes left of the diagonal hold unused values. They are computed anyway and never read.</remarks>
internal readonly unsafe struct BandMatrix<TSimd, T, TReal>(Front front, TReal* panel, TReal* update)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private static int W => TSimd.Count;

    public Front Front => front;

    /// <summary>The growth of the boundary's columns.</summary>
    public TReal* BoundaryGrowth => update + front.Bands.GrowthOffset;

    /// <summary>
    /// Returns the address of a band's first row in the strip that holds a column. The next strip starts 2 x W x Height
    /// real numbers later.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TReal* Strip(in Band band, int column) =>
        (band.First < front.BoundaryStart ? panel : update)
        + band.Offset
        + (2L * band.Height * ((column & -W) - band.First));

    /// <summary>
    /// Returns the block whose rows are one band's, and whose column indices are the row indices of another band.
    /// </summary>
    public Strips<TReal> Block(in Band rows, in Band columns) =>
        new(Strip(rows, columns.First), rows.Rows, columns.Height, 2 * W * rows.Height);

    public void Clear(in Band band) =>
        NativeMemory.Clear(
            Strip(band, band.First),
            (nuint)(2L * band.Height * (front.Size - band.First) * sizeof(TReal))
        );

    /// <summary>Sets the stencil's entries, which all lie in the pivots' rows.</summary>
    [MethodImpl(Hot)]
    public void SetEntries(Complex* entries)
    {
        foreach (MatrixEntry entry in front.Entries)
        {
            Band band = BandOf(entry.Row);
            TReal* target = Strip(band, entry.Column) + (2 * W * (entry.Row - band.First)) + (entry.Column % W);
            target[0] = TReal.CreateTruncating(entries[entry.Source].Real);
            target[W] = TReal.CreateTruncating(entries[entry.Source].Imaginary);
        }
    }

    /// <summary>Copies the update and the growth that a small front has left in its square matrix.</summary>
    [MethodImpl(Hot)]
    public void CopyUpdate(TReal* square)
    {
        nint size = front.Size;
        foreach (Band band in front.Bands.Boundary)
        {
            for (int column = band.First; column < size; column += W)
            {
                TReal* target = Strip(band, column),
                    source = square + (2 * size * band.First) + column;
                for (
                    int row = Math.Min(band.Rows, column + W - band.First);
                    row > 0;
                    row--, source += 2 * size, target += 2 * W
                )
                {
                    TSimd.Store(TSimd.Load(source), target);
                    TSimd.Store(TSimd.Load(source + size), target + W);
                }
            }
        }

        TReal* growth = square + front.MatrixSpace - size + front.BoundaryStart;
        new Span<TReal>(growth, front.BoundaryCount).CopyTo(new Span<TReal>(BoundaryGrowth, front.BoundaryCount));
    }

    /// <summary>Adds one band of a child's update. Different bands touch different rows.</summary>
    [MethodImpl(Hot)]
    [SkipLocalsInit]
    public void AddUpdate(Child child, BandMatrix<TSimd, T, TReal> source, in Band band)
    {
        // Where each row would start if its band were stored from column 0, and the step from one column to the next.
        int start = child.Front.BoundaryStart,
            first = band.First - start;
        TReal** rows = stackalloc TReal*[Bands.Tallest];
        nint* steps = stackalloc nint[Bands.Tallest];
        for (int i = 0; i < band.Rows; i++)
        {
            int row = child.Rows[first + i];
            Band own = BandOf(row);
            rows[i] = Strip(own, 0) + (2 * W * (row - own.First));
            steps[i] = 2 * own.Height;
        }

        foreach (ColumnRun run in child.Runs)
        {
            // A run may lie across two of the child's strips, and is then taken in two parts.
            for (int lane = run.FirstLane, end; lane < run.EndLane; lane = end)
            {
                int column = run.Source + lane;
                end = Math.Min(run.EndLane, lane + W - (column % W));
                if (column < first)
                    continue;
                T mask = LaneMask<TSimd, T, TReal>.Between(lane, end);
                TReal* from = source.Strip(band, start + column) + (column % W) - lane;
                for (int i = 0, count = Math.Min(band.Rows, run.Source + end - first); i < count; i++, from += 2 * W)
                {
                    TReal* to = rows[i] + (steps[i] * run.Target);
                    TSimd.Store(TSimd.Add(TSimd.Load(to), TSimd.And(mask, TSimd.Load(from))), to);
                    TSimd.Store(TSimd.Add(TSimd.Load(to + W), TSimd.And(mask, TSimd.Load(from + W))), to + W);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Band BandOf(int row)
    {
        Band[] bands = row < front.BoundaryStart ? front.Bands.Pivots : front.Bands.Boundary;
        return bands[(row - bands[0].First) / bands[0].Height];
    }
}
