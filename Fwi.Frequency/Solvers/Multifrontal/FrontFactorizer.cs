using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>Assembles and eliminates a subtree of small fronts, from the leaves up.</summary>
/// <remarks>
/// Complex square roots of the pivots are folded into U, so L D L^T becomes U^T U and one panel serves as both operands
/// of the kernel. Frontal matrices live on a stack: a front's children lie just above it.
/// </remarks>
[SkipLocalsInit]
internal sealed unsafe class FrontFactorizer<TSimd, T, TReal>(
    Complex* entries,
    IElementMatrices? elements,
    FrontTree tree,
    int threads,
    PivotShifts? shifts,
    CancellationToken cancellation
)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private const int PivotsWorthHelp = 64;

    private readonly nint _rowLength = tree.RowLength;
    private readonly int _column = tree.Steps.X;

    private static int W => TSimd.Count;

    /// <summary>
    /// Factorises a subtree, and leaves its root's update matrix in the frontal matrix at <paramref name="f"/>.
    /// </summary>
    /// <param name="front">The subtree's root.</param>
    /// <param name="corner">The first node of its box.</param>
    /// <param name="factors">Where the subtree's factors go.</param>
    /// <param name="f">The top of the stack.</param>
    /// <param name="parts">How many of its subtrees may be factorised at once.</param>
    /// <param name="patches">The source of its patches' updates, if the caller has one.</param>
    /// <returns>The sum of its pivots' squared growth.</returns>
    [MethodImpl(Hot)]
    public double Factorize(
        Front front,
        int corner,
        TReal* factors,
        TReal* f,
        int parts,
        PatchFactorizer<TSimd, T, TReal>? patches = null
    )
    {
        using PatchFactorizer<TSimd, T, TReal>? own = patches is null ? PatchesOf(front, corner, factors, parts) : null;
        patches ??= own;
        if (front.Patch is { } patch && patches is not null)
            return patches.Next(front, patch, f);

        TReal* firstMatrix = f + front.MatrixSpace,
            secondMatrix = null,
            panel = factors + front.PanelOffset;
        Child? first = front.First,
            second = front.Second;
        double growth = 0;
        if (first is not null && second is not null)
        {
            secondMatrix =
                firstMatrix
                + (parts > 1 ? first.Front.Space.For(front.Space.Share(parts, 0)) : first.Front.MatrixSpace);
            Prefetch.Nodes((double*)(entries + (corner * _rowLength)), front.Extent, _column, 2 * (int)_rowLength);
            growth =
                parts > 1
                    ? FactorizeTogether(
                        front.Space,
                        [first, second],
                        [(nint)firstMatrix, (nint)secondMatrix],
                        corner,
                        factors,
                        parts
                    )
                    : Factorize(first.Front, corner, factors, firstMatrix, 1, patches)
                        + Factorize(
                            second.Front,
                            corner + second.Node,
                            factors + second.FactorOffset,
                            secondMatrix,
                            1,
                            patches
                        );
            cancellation.ThrowIfCancellationRequested();
        }

        Prefetch.Factors(panel, factors + front.FactorLength);
        AssemblePivotRows(front, corner, f);
        ElementLeaf? leaf = front.Element;
        ElementEntries element = leaf is null || elements is null ? default : elements.Compute(leaf.Element);
        leaf?.AddPivotRows(element, front, f, entries);
        if (first is not null && second is not null)
        {
            AddUpdate(first, firstMatrix, 0, first.PivotRows, f, front.Size);
            AddUpdate(second, secondMatrix, 0, second.PivotRows, f, front.Size);
        }

        EliminatePivotBlock(front, f, panel, ShiftsOf(front, corner));
        new BoundaryElimination<TSimd, T, TReal>(front, f, panel).Run(
            front.Pivots.Length >= PivotsWorthHelp ? threads : 1
        );
        PivotGrowth<TSimd, T, TReal>.Begin(front, panel, f);

        // The boundary rows were overwritten, so they needed no clearing. The children's updates are added to them now.
        leaf?.AddBoundaryRows(element, front, f);
        if (first is not null && second is not null)
        {
            AddUpdate(first, firstMatrix, first.PivotRows, first.Rows.Length, f, front.Size);
            AddUpdate(second, secondMatrix, second.PivotRows, second.Rows.Length, f, front.Size);
            PivotGrowth<TSimd, T, TReal>.AddChild(first, firstMatrix, front, f);
            PivotGrowth<TSimd, T, TReal>.AddChild(second, secondMatrix, front, f);
        }

        TReal* columns = PivotGrowth<TSimd, T, TReal>.Of(front, f);
        return growth + PivotGrowth<TSimd, T, TReal>.OverDiagonal(front, columns, entries + (corner * _rowLength));
    }

    /// <summary>
    /// Returns a factoriser for a subtree's patches, or null if the subtree has none or has yet to be divided among
    /// threads.
    /// </summary>
    public PatchFactorizer<TSimd, T, TReal>? PatchesOf(Front front, int corner, TReal* factors, int parts) =>
        front.Space.PatchCount > 0 && (parts == 1 || front.Patch is not null)
            ? new(tree.PatchesOf(front, corner), entries, factors, shifts)
            : null;

    public FrontShifts ShiftsOf(Front front, int corner) => new(shifts, front, corner, entries + (corner * _rowLength));

    /// <summary>
    /// Adds rows of a child's update matrix to its parent. Lanes left of the diagonal hold unused values. They are
    /// computed anyway and never read.
    /// </summary>
    [MethodImpl(Hot)]
    private static void AddUpdate(Child child, TReal* matrix, int firstRow, int endRow, TReal* parent, nint parentSize)
    {
        nint size = child.Front.Size;
        TReal* update = matrix + (((2 * size) + 1) * child.Front.BoundaryStart);
        fixed (int* rows = child.Rows)
        fixed (ColumnRun* runs = child.Runs)
        {
            // Two rows at a time, which halves the work on the runs.
            ColumnRun* firstRun = runs,
                endRun = runs + child.Runs.Length;
            for (int row = firstRow; row < endRow; row += 2)
            {
                while (firstRun->Source + firstRun->EndLane <= row)
                    firstRun++;
                TReal* source = update + (2 * size * row),
                    target = parent + (2 * parentSize * rows[row]);
                TReal* nextTarget = row + 1 < endRow ? parent + (2 * parentSize * rows[row + 1]) : null;
                for (ColumnRun* run = firstRun; run < endRun; run++)
                {
                    T mask = LaneMask<TSimd, T, TReal>.Between(run->FirstLane, run->EndLane);
                    TReal* from = source + run->Source;
                    AddMasked(mask, from, size, target + run->Target, parentSize);
                    if (nextTarget is not null)
                        AddMasked(mask, from + (2 * size), size, nextTarget + run->Target, parentSize);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMasked(T mask, TReal* source, nint sourceImaginary, TReal* target, nint targetImaginary)
    {
        TSimd.Store(TSimd.Add(TSimd.Load(target), TSimd.And(mask, TSimd.Load(source))), target);
        TSimd.Store(
            TSimd.Add(TSimd.Load(target + targetImaginary), TSimd.And(mask, TSimd.Load(source + sourceImaginary))),
            target + targetImaginary
        );
    }

    private double FactorizeTogether(
        SubtreeSpace space,
        Child[] children,
        nint[] matrices,
        int corner,
        TReal* factors,
        int parts
    )
    {
        double[] growths = new double[2];
        Workers.For(2, threads, c =>
            growths[c] = Factorize(
                children[c].Front,
                corner + children[c].Node,
                factors + children[c].FactorOffset,
                (TReal*)matrices[c],
                space.Share(parts, c)
            )
        );
        return growths[0] + growths[1];
    }

    [MethodImpl(Hot)]
    private void AssemblePivotRows(Front front, int corner, TReal* f)
    {
        // Most fronts are so small that a loop clears them faster than a call would.
        for (TReal* at = f, end = f + (2L * front.Size * front.Pivots.Length); at < end; at += 2 * W)
        {
            TSimd.Store(default, at);
            TSimd.Store(default, at + W);
        }

        foreach (MatrixEntry entry in front.Entries)
        {
            Complex value = entries[(corner * _rowLength) + entry.Source];
            TReal* target = f + (2 * (nint)front.Size * entry.Row) + entry.Column;
            target[0] = TReal.CreateTruncating(value.Real);
            target[front.Size] = TReal.CreateTruncating(value.Imaginary);
        }
    }

    /// <summary>U11^T U11 = F11, four rows at a time.</summary>
    [MethodImpl(Hot)]
    private static void EliminatePivotBlock(Front front, TReal* f, TReal* panel, in FrontShifts shifts)
    {
        int[] groups = front.ColumnGroups;
        nint size = front.Size;
        for (int row = 0; row < front.Pivots.Length; row += 4)
        {
            int rows = Math.Min(4, front.Pivots.Length - row),
                lane = row % W,
                column = row - lane;
            TReal* a = panel + groups[row / 4],
                source = f + (2 * size * row);
            TileKernels<TSimd, T, TReal>.UpdateDiagonal(
                rows,
                a,
                a - lane,
                row,
                new Tiles<TReal>(source + column, 2 * size, size, W)
            );
            DiagonalTile<TSimd, T, TReal>.Eliminate(a - lane + (2 * W * row), rows, lane, row, shifts);
            for (column += W; column < front.BoundaryStart; column += W)
                TileKernels<TSimd, T, TReal>.Forward(
                    rows,
                    a,
                    panel + groups[column / 4],
                    0,
                    1,
                    row,
                    new Tiles<TReal>(source + column, 2 * size, size, W)
                );
        }
    }
}
