using System.Collections.Concurrent;

namespace Fwi.Frequency;

/// <summary>How a front is stored.</summary>
internal enum FrontKind
{
    /// <summary>As a square.</summary>
    Small,

    /// <summary>In <see cref="Bands"/>.</summary>
    Large,

    /// <summary>In bands while it is factorised, and then in memory of its own as blocks of low rank.</summary>
    Compressed,
}

/// <summary>The memory that a subtree takes, in real numbers. It depends on the sizes of the fronts alone.</summary>
internal sealed class SubtreeSpace
{
    // Above this order, a front's two subtrees run one after the other, each on all the threads. That avoids holding
    // the updates of both subtrees at once.
    private const int LargestSplit = 3000;

    // At five nodes per wavelength, a compressed front keeps at most about sqrt(CompressedFrom / order) of its size.
    private const double CompressedFrom = 1200;

    private readonly int _pivots,
        _boundary,
        _lanes;
    private readonly (SubtreeSpace First, SubtreeSpace Second)? _children;
    private readonly long _serial,
        _serialRows;
    private ConcurrentDictionary<int, long>? _threaded;
    private Bands? _bands;

    public SubtreeSpace(
        int pivots,
        int boundary,
        int lanes,
        FrontKind kind,
        (SubtreeSpace First, SubtreeSpace Second)? children
    )
    {
        (_pivots, _boundary, _lanes, _children) = (pivots, boundary, lanes, children);
        Size = Dissection.Pad(pivots, lanes) + Dissection.Pad(boundary, lanes);
        IsLarge = children is { } both && (kind != FrontKind.Small || both.First.IsLarge || both.Second.IsLarge);
        IsCompressed = kind == FrontKind.Compressed;
        PanelOffset = children is { } pair ? pair.First.FactorLength + pair.Second.FactorLength : 0;
        // A compressed front is stored elsewhere. It keeps one vector among the factors, whose address identifies it.
        long panel =
            IsCompressed ? 2 * lanes
            : IsLarge ? Bands.PanelLength
            : 2 * Dissection.PanelEntries(pivots, boundary, lanes);
        FactorLength = PanelOffset + panel;
        CompressedLength =
            (children is { } own ? own.First.CompressedLength + own.Second.CompressedLength : 0)
            + (IsCompressed ? (long)(Bands.PanelLength * Math.Min(1, Math.Sqrt(CompressedFrom / Size))) : 0);
        double p = pivots,
            b = boundary;
        Products =
            (p * p * p / 6)
            + (p * b * (p + b + 1) / 2)
            + (children is { } below ? below.First.Products + below.Second.Products : 0);
        PatchCount = children is { } parts ? parts.First.PatchCount + parts.Second.PatchCount : 0;
        _serial = Count(1);
        _serialRows = Size + (children is var (one, two) ? Math.Max(one._serialRows, one.Size + two._serialRows) : 0);
    }

    /// <summary>A patch. To its parent it looks like a front without pivots.</summary>
    public SubtreeSpace(int boundary, int lanes, PatchPlan plan)
        : this(0, boundary, lanes, FrontKind.Small, null) =>
        (FactorLength, Products, PatchCount) = (plan.FactorLength, plan.Products, 1);

    public int PatchCount { get; }

    /// <summary>The padded order of the root's frontal matrix.</summary>
    public int Size { get; }

    /// <summary>
    /// Whether the root is stored in bands. A small one is a square, and has only small ones below it.
    /// </summary>
    public bool IsLarge { get; }

    public bool IsCompressed { get; }

    /// <summary>About how many numbers the subtree's compressed fronts keep, beside the other factors.</summary>
    public long CompressedLength { get; }

    /// <summary>
    /// The length of a large root's scratch space. If the root is compressed, this includes its panel.
    /// </summary>
    public long WorkLength => Bands.WorkLength + (IsCompressed ? Bands.PanelLength : 0);

    /// <summary>The root's bands. A small front has them only to hand its update to a large parent.</summary>
    public Bands Bands => _bands ??= new(_pivots, _boundary, _lanes);

    /// <summary>Where the root's panel starts among the subtree's factors.</summary>
    public long PanelOffset { get; }

    public long FactorLength { get; }

    /// <summary>The complex multiply-adds that make the factors.</summary>
    public double Products { get; }

    /// <summary>A small front's square matrix, and its columns' growth after it.</summary>
    public long Square => ((2L * Size) + 1) * Size;

    /// <summary>
    /// Returns the subtrees into which a tree is cut for some threads. There are more than threads, so that those which
    /// finish early find another.
    /// </summary>
    public static int PartsFor(int threads) => threads == 1 ? 1 : 2 * threads;

    /// <summary>
    /// Returns how many of two or more parts the first (0) or the second (1) child gets, by its work.
    /// </summary>
    public int Share(int parts, int child)
    {
        double share = _children is var (one, two) ? (one.Products + 1) / (one.Products + two.Products + 2) : 0;
        int first = Math.Clamp((int)Math.Round(parts * share), 1, parts - 1);
        return child == 0 ? first : parts - first;
    }

    public bool Splits(int parts) => parts > 1 && Size <= LargestSplit;

    /// <summary>What its factorisation needs beside the factors, in so many parts at once.</summary>
    public long For(int parts) => parts == 1 ? _serial : (_threaded ??= []).GetOrAdd(parts, Count);

    /// <summary>The same, with the room to hand a small front's update to a large parent.</summary>
    public long UnderLarge(int parts) =>
        IsLarge ? For(parts) : Dissection.Pad(For(parts), 2 * _lanes) + Bands.UpdateLength;

    /// <summary>The rows that a solve needs, as a stack of local vectors.</summary>
    public long SolveRows(int parts) =>
        parts > 1 && _children is var (first, second)
            ? Size + first.SolveRows(Share(parts, 0)) + second.SolveRows(Share(parts, 1))
            : _serialRows;

    // In one part, the second child reuses the first child's memory, except the part that holds the first child's
    // update. Children that run at the same time each need their own memory.
    private long Count(int parts)
    {
        if (_children is not var (first, second))
            return Square;
        var (ofFirst, ofSecond) = parts > 1 ? (Share(parts, 0), Share(parts, 1)) : (1, 1);
        if (!IsLarge)
            return Square
                + (
                    parts > 1
                        ? first.For(ofFirst) + second.For(ofSecond)
                        : Math.Max(first.For(1), first.Square + second.For(1))
                );

        long own = Bands.UpdateLength + WorkLength,
            waiting = first.Bands.UpdateLength;
        if (Splits(parts))
            return first.UnderLarge(ofFirst) + Math.Max(second.UnderLarge(ofSecond), second.Bands.UpdateLength + own);
        long below = Math.Max(first.UnderLarge(parts), waiting + second.UnderLarge(parts));
        return Math.Max(below, waiting + second.Bands.UpdateLength + own);
    }
}
