using System.Numerics;

namespace Fwi.Frequency;

/// <summary>One numerical factorisation: the large fronts near the root, over subtrees of small ones.</summary>
/// <remarks>
/// A subtree works in a range of memory, and leaves its update at one end. Its children leave theirs at the other, so
/// nothing is moved, and only a few updates are alive at once.
/// </remarks>
internal sealed unsafe class TreeFactorizer<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private readonly int _threads;
    private readonly FrontFactorizer<TSimd, T, TReal> _small;
    private readonly CompressedFactors<TReal> _compressed;
    private readonly Complex* _entries;
    private readonly nint _rowLength;
    private readonly CancellationToken _cancellation;

    public TreeFactorizer(
        Complex* entries,
        IElementMatrices? elements,
        FrontTree tree,
        CompressedFactors<TReal> compressed,
        PivotShifts? shifts,
        int threads,
        CancellationToken cancellation
    )
    {
        _threads = threads;
        _entries = entries;
        _compressed = compressed;
        (_small, _rowLength, _cancellation) = (
            new(entries, elements, tree, threads, shifts, cancellation),
            tree.RowLength,
            cancellation
        );
    }

    /// <summary>Factorises the whole tree, and returns the sum of the pivots' squared growth.</summary>
    public double Factorize(Front root, TReal* factors, TReal* memory, int parts) =>
        root.IsLarge
            ? Subtree(root, 0, factors, new Room(memory, memory + root.Space.For(parts), IsFromTop: false), parts)
            : _small.Factorize(root, 0, factors, memory, parts);

    private double Subtree(
        Front front,
        int corner,
        TReal* factors,
        Room room,
        int parts,
        PatchFactorizer<TSimd, T, TReal>? patches = null
    )
    {
        using PatchFactorizer<TSimd, T, TReal>? own = patches is null
            ? _small.PatchesOf(front, corner, factors, parts)
            : null;
        patches ??= own;
        long length = front.Bands.UpdateLength;
        TReal* panel = factors + front.PanelOffset,
            work = front.IsLarge ? room.Without(length).Take(front.Space.WorkLength) : null;
        var matrix = new BandMatrix<TSimd, T, TReal>(
            front,
            front.Space.IsCompressed ? work + front.Bands.WorkLength : panel,
            room.Take(length)
        );
        if (!front.IsLarge || front is not { First: { } first, Second: { } second })
        {
            TReal* square = (TReal*)room.Without(length).Start;
            double small = _small.Factorize(front, corner, factors, square, parts, patches);
            matrix.CopyUpdate(square);
            return small;
        }

        // Children that run at the same time each need their own range of memory. If they run one after the other, the
        // second child's range starts where the first child's update ends.
        bool together = front.Space.Splits(parts);
        Room firstRoom = room.Reversed(),
            secondRoom = firstRoom.Without(
                together ? first.Front.Space.UnderLarge(front.Space.Share(parts, 0)) : first.Front.Bands.UpdateLength
            );
        if (together)
            firstRoom = firstRoom.Only(first.Front.Space.UnderLarge(front.Space.Share(parts, 0)));
        double Child(int index, int share) =>
            index == 0
                ? Subtree(first.Front, corner, factors, firstRoom, share, patches)
                : Subtree(
                    second.Front,
                    corner + second.Node,
                    factors + second.FactorOffset,
                    secondRoom,
                    share,
                    patches
                );
        double[] growths = new double[2];
        Workers.For(2, together ? _threads : 1, c =>
            growths[c] = Child(c, together ? front.Space.Share(parts, c) : parts)
        );

        Assemble(matrix, corner, work);
        AddChild(matrix, first, firstRoom, work);
        AddChild(matrix, second, secondRoom, work);
        return growths[0] + growths[1] + Eliminate(matrix, _compressed.Of(front, panel), corner, work);
    }

    private void AddChild(BandMatrix<TSimd, T, TReal> matrix, Child child, Room room, TReal* growth)
    {
        Band[] bands = child.Front.Bands.Boundary;
        var update = new BandMatrix<TSimd, T, TReal>(child.Front, null, room.Take(child.Front.Bands.UpdateLength));
        Workers.For(bands.Length, _threads, band => matrix.AddUpdate(child, update, bands[band]));
        for (int i = 0; i < child.Rows.Length; i++)
            growth[child.Rows[i]] += update.BoundaryGrowth[i];
    }

    private void Assemble(BandMatrix<TSimd, T, TReal> matrix, int corner, TReal* growth)
    {
        Band[] bands = [.. matrix.Front.Bands.Pivots, .. matrix.Front.Bands.Boundary];
        Workers.For(bands.Length, _threads, band => matrix.Clear(bands[band]));
        matrix.SetEntries(_entries + (corner * _rowLength));
        new Span<TReal>(growth, matrix.Front.Size).Clear();
    }

    private double Eliminate(
        BandMatrix<TSimd, T, TReal> matrix,
        CompressedBand<TReal>[]? kept,
        int corner,
        TReal* growth
    )
    {
        Front front = matrix.Front;
        var elimination = new BandElimination<TSimd, T, TReal>(
            matrix,
            growth,
            growth + Dissection.Pad(front.Size, 2 * TSimd.Count),
            _small.ShiftsOf(front, corner)
        );
        double scale = Math.Sqrt(front.Diagonals.Average(entry => _entries[(corner * _rowLength) + entry].Magnitude));
        foreach (var (b, band) in front.Bands.Pivots.Index())
        {
            if (kept is null)
                elimination.Eliminate(band, _threads, _cancellation);
            else
                kept[b]
                    .Keep(
                        elimination.EliminateCompressed(band, _compressed.Tolerance * scale, _threads, _cancellation),
                        TSimd.Count
                    );
        }

        new Span<TReal>(growth + front.BoundaryStart, front.BoundaryCount).CopyTo(
            new(matrix.BoundaryGrowth, front.BoundaryCount)
        );
        return PivotGrowth<TSimd, T, TReal>.OverDiagonal(front, growth, _entries + (corner * _rowLength));
    }

    /// <summary>A range of memory that is filled from its bottom, or from its top.</summary>
    private readonly record struct Room(nint Start, nint End, bool IsFromTop)
    {
        public Room(TReal* start, TReal* end, bool IsFromTop)
            : this((nint)start, (nint)end, IsFromTop) { }

        public TReal* Take(long length) => (TReal*)Only(length).Start;

        public Room Only(long length) =>
            IsFromTop ? this with { Start = End - Bytes(length) } : this with { End = Start + Bytes(length) };

        public Room Without(long length) =>
            IsFromTop ? this with { End = End - Bytes(length) } : this with { Start = Start + Bytes(length) };

        public Room Reversed() => this with { IsFromTop = !IsFromTop };

        private static nint Bytes(long length) => (nint)(length * sizeof(TReal));
    }
}
