using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>One solve of a block: U^T y = b from the leaves up, then U x = y from the root down.</summary>
/// <remarks>
/// A front works on a local copy of its rows, as one strip for each vector of right-hand sides, kept on a stack. The
/// way up (forward substitution) skips subtrees that hold no source. The way down (back substitution) skips those that
/// hold no node in the block's Wanted list. An outline skips only patches: see <see cref="IOutlineSolver"/>.
/// </remarks>
[SkipLocalsInit]
internal sealed unsafe class FrontSubstitution<TSimd, T, TReal>(
    FrontTree tree,
    CompressedFactors<TReal> compressed,
    WavefieldBlock block,
    bool outlines,
    int threads
)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // On the way down, fronts smaller than this many numbers are prefetched that far ahead.
    private const int Lead = 8192;

    private readonly double* _values = block.Values;
    private readonly int _width = block.Width;
    private readonly int _column = tree.Steps.X,
        _slab = tree.Steps.Y;
    private readonly int _strips = (block.Count + W - 1) / W;

    private readonly double _scale = block.Scale;

    private static int W => TSimd.Count;

    private int RowLength => 2 * W * _strips;

    private int Parts => SubtreeSpace.PartsFor(threads);

    private TReal* Stack => (TReal*)block.Scratch(2L * _width * tree.Root.Space.SolveRows(Parts));

    /// <summary>Replaces b by y, and marks every node that it writes as live.</summary>
    public void Forward(TReal* factors) => Up(tree.Root, 0, factors, Stack, Parts);

    /// <summary>Replaces y by x. If any node of a front's box is live, all of that front's pivots must be.</summary>
    public void Back(TReal* factors)
    {
        Down(new Child(tree.Root, 0, 0, [], 0, []), 0, factors, Stack, null, 0, sourced: true, Parts);
        Interlocked.MemoryBarrier();
        if (outlines)
            block.MakeWantedLive();
        else if (block.Wanted is null)
            block.Live.AsSpan().Fill(true);
        else
            block.Wanted.CopyTo(block.Live, 0);
    }

    private bool IsWanted(Front front, int corner) => block.Wanted is { } wanted && Any(wanted, front.Extent, corner);

    [MethodImpl(Hot)]
    private bool Any(bool[] flags, Triple extent, int corner)
    {
        for (int slab = 0; slab < extent.Y; slab++, corner += _slab)
        {
            for (int column = 0; column < extent.X; column++)
            {
                if (flags.AsSpan(corner + (column * _column), extent.Z).Contains(true))
                    return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Forward substitution in a subtree. Writes the change to the right-hand sides of its boundary at
    /// <paramref name="x"/>. If the subtree holds no source, it writes nothing and returns false.
    /// </summary>
    [MethodImpl(Hot)]
    private bool Up(Front front, int corner, TReal* factors, TReal* x, int parts)
    {
        if (!Any(block.Live, front.Extent, corner))
            return false;

        nint next = 2 * W * front.Size;
        if (front.Patch is { } patch)
        {
            PatchSubstitution<TSimd, T, TReal>.Up(patch, factors, block, corner, x, next);
            return true;
        }

        TReal* firstRows = x + (RowLength * front.Size),
            secondRows = null,
            panel = factors + front.PanelOffset;
        Child? first = front.First,
            second = front.Second;
        PrefetchIfDense(front, corner);
        if (first is not null && second is not null)
        {
            secondRows =
                firstRows
                + (
                    RowLength
                    * (parts > 1 ? first.Front.Space.SolveRows(front.Space.Share(parts, 0)) : first.Front.Size)
                );
            var (firstSourced, secondSourced) =
                parts > 1
                    ? UpTogether(front, [first, second], [(nint)firstRows, (nint)secondRows], corner, factors, parts)
                    : (
                        Up(first.Front, corner, factors, firstRows, 1),
                        Up(second.Front, corner + second.Node, factors + second.FactorOffset, secondRows, 1)
                    );
            (first, second) = (firstSourced ? first : null, secondSourced ? second : null);
        }

        Prefetch.Factors(panel, factors + front.FactorLength);
        LoadPivots(front, corner, x, block.Live);
        AddToParent(first, firstRows, pivotRows: true, x, next);
        AddToParent(second, secondRows, pivotRows: true, x, next);
        if (front.IsLarge)
            new BandSubstitution<TSimd, T, TReal>(front, panel, compressed.Of(front, panel), x, _strips).Up();
        else
            UpSmall(front, panel, x);
        AddToParent(first, firstRows, pivotRows: false, x, next);
        AddToParent(second, secondRows, pivotRows: false, x, next);
        StorePivots(front, corner, x);
        foreach (int node in front.Pivots)
            block.Live[corner + node] = true;
        return true;
    }

    [MethodImpl(Hot)]
    private void Down(
        Child child,
        int corner,
        TReal* factors,
        TReal* x,
        TReal* parent,
        nint parentNext,
        bool sourced,
        int parts
    )
    {
        Front front = child.Front;
        corner += child.Node;
        factors += child.FactorOffset;
        if (!outlines && block.Wanted is not null && !IsWanted(front, corner))
            return;

        sourced = sourced && Any(block.Live, front.Extent, corner);
        if (front.Patch is { } patch)
        {
            if (outlines && !sourced && !IsWanted(front, corner))
                return;
            PatchSubstitution<TSimd, T, TReal>.Down(
                patch,
                factors,
                block,
                corner,
                sourced,
                child.Rows,
                parent,
                parentNext
            );

            // In an outline, the Live flag of a patch's first node records that the patch has been solved.
            block.Live[corner] = true;
            return;
        }

        int pivots = front.Pivots.Length;
        nint next = 2 * W * front.Size;
        if (sourced)
        {
            PrefetchIfDense(front, corner);
            LoadPivots(front, corner, x, null);
        }

        LoadFromParent(child, x, sourced ? pivots : 0, parent, parentNext);
        TReal* panel = factors + front.PanelOffset;
        if (front.IsLarge)
            new BandSubstitution<TSimd, T, TReal>(front, panel, compressed.Of(front, panel), x, _strips).Down();
        else
            DownSmall(front, factors, x);
        StorePivots(front, corner, x);
        if (front is not { First: { } first, Second: { } second })
            return;

        // The second child goes first, so that the factors are read in one descending sweep.
        TReal* above = x + (RowLength * front.Size);
        if (parts > 1)
        {
            DownTogether(front, [first, second], corner, factors, above, x, next, sourced, parts);
        }
        else
        {
            Down(second, corner, factors, above, x, next, sourced, 1);
            Down(first, corner, factors, above, x, next, sourced, 1);
        }
    }

    [MethodImpl(Hot)]
    private void UpSmall(Front front, TReal* panel, TReal* x)
    {
        int pivots = front.Pivots.Length;
        nint next = 2 * W * front.Size;
        int[] groups = front.ColumnGroups;
        for (int row = 0; row < pivots; row += 4)
        {
            TileKernels<TSimd, T, TReal>.Forward(
                pivots - row,
                panel + groups[row / 4],
                x,
                next,
                _strips,
                row,
                new Tiles<TReal>(x + (2 * W * row), 2 * W, W, next)
            );
        }

        for (int row = front.BoundaryStart; row < front.BoundaryStart + front.BoundaryCount; row += 4)
            TileKernels<TSimd, T, TReal>.NegatedProduct(
                panel + groups[row / 4],
                x,
                next,
                _strips,
                pivots,
                new Tiles<TReal>(x + (2 * W * row), 2 * W, W, next)
            );
    }

    [MethodImpl(Hot)]
    private void DownSmall(Front front, TReal* factors, TReal* x)
    {
        int pivots = front.Pivots.Length;
        nint next = 2 * W * front.Size;
        fixed (int* groups = front.ColumnGroups)
        {
            int groupCount = (front.BoundaryStart + front.BoundaryCount + 3) / 4;
            TReal* ahead = front.FactorLength - front.PanelOffset < Lead ? factors + front.FactorLength - Lead : null;
            for (int row = (pivots - 1) / 4 * 4; row >= 0; row -= 4)
                ahead = TileKernels<TSimd, T, TReal>.Backward(
                    pivots - row,
                    factors + front.PanelOffset,
                    groups,
                    groupCount,
                    row,
                    x,
                    next,
                    _strips,
                    ahead
                );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchIfDense(Front front, int corner)
    {
        if (block.Live[corner])
            Prefetch.Nodes(_values + (2L * _width * corner), front.Extent, _column, 2 * _width);
    }

    private (bool, bool) UpTogether(Front front, Child[] children, nint[] rows, int corner, TReal* factors, int parts)
    {
        bool[] sourced = new bool[2];
        Workers.For(2, threads, c =>
        {
            sourced[c] = Up(
                children[c].Front,
                corner + children[c].Node,
                factors + children[c].FactorOffset,
                (TReal*)rows[c],
                front.Space.Share(parts, c)
            );
            Interlocked.MemoryBarrier();
        });
        return (sourced[0], sourced[1]);
    }

    private void DownTogether(
        Front front,
        Child[] children,
        int corner,
        TReal* factors,
        TReal* above,
        TReal* parent,
        nint parentNext,
        bool sourced,
        int parts
    )
    {
        long firstSpace = RowLength * children[0].Front.Space.SolveRows(front.Space.Share(parts, 0));
        Workers.For(2, threads, c =>
        {
            Down(
                children[c],
                corner,
                factors,
                above + (c * firstSpace),
                parent,
                parentNext,
                sourced,
                front.Space.Share(parts, c)
            );
            Interlocked.MemoryBarrier();
        });
    }

    /// <summary>Copies the pivots' rows from the block. Nodes that are not marked Live count as zero.</summary>
    [MethodImpl(Hot)]
    private void LoadPivots(Front front, int corner, TReal* x, bool[]? live)
    {
        nint next = 2 * W * front.Size,
            width = _width;
        foreach (int node in front.Pivots)
        {
            double* source = _values + (2 * width * (corner + node)),
                end = source + (W * _strips);
            bool zero = live is not null && !live[corner + node];
            for (TReal* target = x; source < end; source += W, target += next)
            {
                TSimd.Store(zero ? default : DoubleLanes<TSimd, T, TReal>.Narrow(source, _scale), target);
                TSimd.Store(zero ? default : DoubleLanes<TSimd, T, TReal>.Narrow(source + width, _scale), target + W);
            }

            x += 2 * W;
        }
    }

    /// <summary>Writes whole nodes, unused fields as zeros, so that no cache line has to be read first.</summary>
    [MethodImpl(Hot)]
    private void StorePivots(Front front, int corner, TReal* x)
    {
        nint next = 2 * W * front.Size,
            width = _width,
            used = W * _strips;
        double unscale = 1 / _scale;
        bool streams = block.Streams;
        foreach (int node in front.Pivots)
        {
            double* target = _values + (2 * width * (corner + node));
            for (int part = 0; part < 2; part++, x += W, target += width)
            {
                nint lane = 0;
                for (TReal* source = x; lane < used; lane += W, source += next)
                    DoubleLanes<TSimd, T, TReal>.Widen(TSimd.Load(source), unscale, target + lane, streams);
                for (; lane < width; lane += W)
                    DoubleLanes<TSimd, T, TReal>.Widen(default, unscale, target + lane, streams);
            }
        }
    }

    [MethodImpl(Hot)]
    private void AddToParent(Child? child, TReal* x, bool pivotRows, TReal* parent, nint parentNext)
    {
        if (child is null)
            return;
        var (firstRow, endRow) = pivotRows ? (0, child.PivotRows) : (child.PivotRows, child.Rows.Length);
        ReadOnlySpan<int> rows = child.Rows.AsSpan(firstRow..endRow);
        for (int strip = 0; strip < _strips; strip++, parent += parentNext)
        {
            TReal* source = x + (2 * W * ((strip * child.Front.Size) + child.Front.BoundaryStart + firstRow));
            foreach (int row in rows)
            {
                TReal* target = parent + (2 * W * row);
                TSimd.Store(TSimd.Add(TSimd.Load(target), TSimd.Load(source)), target);
                TSimd.Store(TSimd.Add(TSimd.Load(target + W), TSimd.Load(source + W)), target + W);
                source += 2 * W;
            }
        }
    }

    /// <summary>
    /// Copies the boundary's solution from the parent, and zeroes every other row from <paramref name="firstRow"/> on.
    /// </summary>
    [MethodImpl(Hot)]
    private void LoadFromParent(Child child, TReal* x, int firstRow, TReal* parent, nint parentNext)
    {
        Front front = child.Front;
        for (int strip = 0; strip < _strips; strip++, x += 2 * W * front.Size, parent += parentNext)
        {
            TReal* target = x + (2 * W * firstRow);
            for (TReal* end = x + (2 * W * front.BoundaryStart); target < end; target += W)
                TSimd.Store(default, target);
            foreach (int row in child.Rows)
            {
                TSimd.Store(TSimd.Load(parent + (2 * W * row)), target);
                TSimd.Store(TSimd.Load(parent + (2 * W * row) + W), target + W);
                target += 2 * W;
            }

            for (TReal* end = x + (2 * W * front.Size); target < end; target += W)
                TSimd.Store(default, target);
        }
    }
}
