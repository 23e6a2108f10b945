using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// Eliminates a large front's pivots, one band at a time. It factorises the band's diagonal block, solves for the
/// band's other strips, and then updates every later row. Threads share out the strips and the later rows, including
/// later pivots' rows. No sum depends on which thread takes what.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class BandElimination<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private readonly BandMatrix<TSimd, T, TReal> _matrix;
    private readonly TReal* _growth,
        _packed;
    private readonly FrontShifts _shifts;

    // The columns in groups of three strips, and the rows in blocks. No group or block mixes pivots and boundary.
    private readonly List<(int Column, int Strips)> _triples = [];
    private readonly List<(Band Band, int First, int Rows)> _blocks = [];

    /// <summary>Takes every column's growth so far, room for a packed band, and the rule for small pivots.</summary>
    public BandElimination(BandMatrix<TSimd, T, TReal> matrix, TReal* growth, TReal* packed, FrontShifts shifts)
    {
        _matrix = matrix;
        _growth = growth;
        _packed = packed;
        _shifts = shifts;
        foreach (Band band in matrix.Front.Bands.Pivots.Concat(matrix.Front.Bands.Boundary))
        {
            for (int column = 0; column < band.Height; column += 3 * W)
                _triples.Add((band.First + column, Math.Min(3, (band.Height - column) / W)));
            for (int row = 0, most = BandProduct<TSimd, T, TReal>.BlockRows; row < band.Rows; row += most)
                _blocks.Add((band, band.First + row, Math.Min(most, band.Rows - row)));
        }
    }

    private static int W => TSimd.Count;

    public void Eliminate(Band band, int threads, CancellationToken cancellation)
    {
        FactorizeDiagonal(band);
        int end = band.First + band.Height,
            firstTriple = _triples.FindIndex(triple => triple.Column >= end),
            firstBlock = _blocks.FindIndex(block => block.First >= end);
        if (firstTriple < 0)
            return;
        Workers.For(_triples.Count - firstTriple, threads, i =>
        {
            var (column, strips) = _triples[firstTriple + i];
            SolveStrips(band, column, strips);
            BandProduct<TSimd, T, TReal>.PackTriple(
                _matrix.Strip(band, column),
                2 * W * band.Height,
                strips,
                band.Rows,
                Packed(band, i)
            );
        });
        Workers.For(_blocks.Count - firstBlock, threads, i =>
        {
            cancellation.ThrowIfCancellationRequested();
            Update(band, firstBlock + i, firstTriple);
        });
    }

    /// <summary>
    /// Eliminates a band as Eliminate does, but compresses each of its blocks before that updates the later rows. It
    /// returns the diagonal block, and then the others.
    /// </summary>
    public FactorBlock<TReal>[] EliminateCompressed(
        Band band,
        double tolerance,
        int threads,
        CancellationToken cancellation
    )
    {
        FactorizeDiagonal(band);
        Band[] later =
        [
            .. _matrix.Front.Bands.Pivots.Concat(_matrix.Front.Bands.Boundary).Where(other => other.First > band.First),
        ];
        var blocks = new FactorBlock<TReal>[later.Length];
        Workers.For(later.Length, threads, j =>
        {
            SolveStrips(band, later[j].First, later[j].Height / W);
            blocks[j] = BlockCompression<TSimd, T, TReal>.Compress(
                _matrix.Block(band, later[j]),
                later[j].First,
                tolerance
            );
        });
        Workers.For(later.Length, threads, i =>
        {
            cancellation.ThrowIfCancellationRequested();
            for (int j = i; j < later.Length; j++)
                BlockProduct<TSimd, T, TReal>.Subtract(blocks[i], blocks[j], _matrix.Block(later[i], later[j]));
        });
        return [new(band.First, default, _matrix.Block(band, band)), .. blocks];
    }

    private TReal* Packed(in Band band, int triple) =>
        _packed + ((long)triple * GaussProduct<TSimd, T, TReal>.TripleLength(band.Rows));

    // Four columns of a band, from its first row.
    private TReal* Columns(in Band band, int column) => _matrix.Strip(band, column) + (column % W);

    [MethodImpl(Hot)]
    private void FactorizeDiagonal(in Band band)
    {
        nint next = 2 * W * band.Height;
        for (int row = 0; row < band.Rows; row += 4)
        {
            int rows = Math.Min(4, band.Rows - row);
            TReal* strip = _matrix.Strip(band, band.First + row),
                tile = strip + (2 * W * row),
                a = strip + (row % W);
            TileKernels<TSimd, T, TReal>.UpdateDiagonal(rows, a, strip, row, new Tiles<TReal>(tile, 2 * W, W, next));
            DiagonalTile<TSimd, T, TReal>.Eliminate(tile, rows, row % W, band.First + row, _shifts);
            int later = (band.Height / W) - (row / W) - 1;
            TileKernels<TSimd, T, TReal>.Forward(
                rows,
                a,
                strip + next,
                next,
                later,
                row,
                new Tiles<TReal>(tile + next, 2 * W, W, next)
            );
        }

        for (int column = 0; column < band.Height; column += W)
            AddGrowth(band, band.First + column);
    }

    [MethodImpl(Hot)]
    private void SolveStrips(in Band band, int column, int count)
    {
        nint next = 2 * W * band.Height;
        TReal* strips = _matrix.Strip(band, column);
        for (int row = 0; row < band.Rows; row += 4)
        {
            var tiles = new Tiles<TReal>(strips + (2 * W * row), 2 * W, W, next);
            TileKernels<TSimd, T, TReal>.Forward(
                band.Rows - row,
                Columns(band, band.First + row),
                strips,
                next,
                count,
                row,
                tiles
            );
        }

        for (int strip = 0; strip < count; strip++)
            AddGrowth(band, column + (W * strip));
    }

    private void AddGrowth(in Band band, int column)
    {
        T sum = PivotGrowth<TSimd, T, TReal>.OfStrip(_matrix.Strip(band, column), column - band.First, band.Rows);
        TSimd.Store(TSimd.Add(sum, TSimd.Load(_growth + column)), _growth + column);
    }

    [MethodImpl(Hot)]
    private void Update(in Band band, int block, int firstTriple)
    {
        var (target, first, rows) = _blocks[block];
        int group = GaussProduct<TSimd, T, TReal>.ColumnsLength(band.Rows);
        TReal[] rented = ArrayPool<TReal>.Shared.Rent(group * ((rows + 3) / 4));
        fixed (TReal* columns = rented)
        {
            for (int row = 0; row < rows; row += 4)
                GaussProduct<TSimd, T, TReal>.PackColumns(
                    Columns(band, first + row),
                    band.Rows,
                    columns + (row / 4 * group)
                );
            for (int triple = firstTriple; triple < _triples.Count; triple++)
            {
                var (column, strips) = _triples[triple];
                int above = Math.Min(rows, column + (W * strips) - first);
                if (above <= 0)
                    continue;
                TReal* c = _matrix.Strip(target, column) + (2 * W * (first - target.First));
                BandProduct<TSimd, T, TReal>.Subtract(
                    columns,
                    Packed(band, triple - firstTriple),
                    band.Rows,
                    above,
                    c,
                    2 * W * target.Height,
                    strips
                );
            }
        }

        ArrayPool<TReal>.Shared.Return(rented);
    }
}
