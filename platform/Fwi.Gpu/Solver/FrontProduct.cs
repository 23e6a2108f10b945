using System.Numerics;
using Fwi.Time;
using ILGPU;
using ILGPU.Runtime;

namespace Fwi.Gpu;

/// <summary>
/// C(i, j) = minuend - sum over k of U(k, i) B(k, j), in every front of a level and every problem. Nearly all of the
/// solver's arithmetic is this. In a factorisation B is U, and C is the upper triangle of the front. In a solve B and
/// C are rows of the right-hand sides. Each thread holds 4 x 4 entries of C, and a tile of threads shares a front.
/// </summary>
internal struct FrontProduct<T, TSolves>
    where T : unmanaged, INumberBase<T>
    where TSolves : struct, IChoice
{
    public ArrayView<FrontPlace> Fronts;
    public ArrayView<int> Unknowns,
        ChildRows;

    /// <summary>Whether each front has a source in its subtree. A forward sweep skips those that have none.</summary>
    public ArrayView<int> Live;

    /// <summary>The panels, and the right-hand sides.</summary>
    public ArrayView<Complex<T>> Factors,
        Fields;

    /// <summary>The updates or carries of this level, and of its children. Each array ends with a zero.</summary>
    public ArrayView<Complex<T>> Own,
        Children;

    /// <summary>The length of each of those for one problem.</summary>
    public long FactorLength,
        FieldLength,
        OwnLength,
        ChildLength;

    public RowRange Rows,
        Depth;
    public Minuend Minuend;

    /// <summary>1 to take U(i, k) in place of U(k, i).</summary>
    public int Transposes;

    /// <summary>
    /// 1 where rows are multiplied in place by the inverse of their diagonal block, which itself stays.
    /// </summary>
    public int Scales;

    /// <summary>1 in a forward sweep.</summary>
    public int IsForward;
    public int FirstFront,
        TilesDown,
        TilesAcross,
        Shots;

    /// <summary>Returns this thread's part of its front.</summary>
    public readonly Tile Locate()
    {
        int tile = ILGPU.Grid.IdxX,
            number = FirstFront + (tile / (TilesDown * TilesAcross));
        FrontPlace front = Fronts[number];
        int firstRow = Rows.FirstIn(front),
            endRow = firstRow + Rows.CountIn(front),
            firstColumn = TSolves.Holds ? 0 : (Scales != 0 ? endRow : firstRow),
            endColumn = TSolves.Holds ? Shots : front.Pivots + front.Boundary;
        int top = firstRow + (4 * Group.DimY * (tile / TilesAcross % TilesDown)),
            edge = firstColumn + (4 * Group.DimX * (tile % TilesAcross));
        bool isIdle = TSolves.Holds ? IsForward != 0 && Live[number] == 0 : edge + (4 * Group.DimX) <= top;
        return new(
            front,
            number,
            top + (4 * Group.IdxY),
            edge + Group.IdxX,
            endRow,
            endColumn,
            isIdle | (top >= endRow) | (edge >= endColumn)
        );
    }

    /// <summary>
    /// Returns four of U's entries for one k. Rows past the end repeat the last, and are never stored.
    /// </summary>
    public readonly Four<T> Left(in Tile tile, int k)
    {
        long panel = (ILGPU.Grid.IdxY * FactorLength) + tile.Front.Panel;
        Places rows = Places.From(tile.Row, 1).Before(tile.EndRow);
        return Four<T>.Load(
            Factors,
            panel + (k * (Transposes == 0 ? tile.Order : 1)),
            rows * (Transposes == 0 ? 1 : tile.Order)
        );
    }

    /// <summary>Returns the number of row k of B.</summary>
    public readonly int RightRow(in Tile tile, int k) =>
        !TSolves.Holds ? k
        : Depth.IsBoundary ? Unknowns[tile.Front.FirstRow + k]
        : tile.Front.FirstPivot + k;

    public readonly Four<T> Right(in Tile tile, int row) =>
        TSolves.Holds
            ? Four<T>.Load(Aligned(Fields), (ILGPU.Grid.IdxY * FieldLength) + ((long)row * Shots), tile.Columns)
            : Four<T>.Load(
                Factors,
                (ILGPU.Grid.IdxY * FactorLength) + tile.Front.Panel + (row * tile.Order),
                tile.Columns
            );

    public readonly Sixteen<T> Start(in Tile tile)
    {
        Places rows = Places.From(tile.Row, 1).Before(tile.EndRow);
        Sixteen<T> sum = default;

        // A front without a source has zeros on the way down, which were never written.
        if ((Minuend & Minuend.Own) != 0 && !(TSolves.Holds && Depth.IsBoundary && Live[tile.Number] == 0))
        {
            Target own = TargetOf(tile);
            sum = new(own.Load(rows.A, tile), own.Load(rows.B, tile), own.Load(rows.C, tile), own.Load(rows.D, tile));
        }

        for (int which = 0; (Minuend & Minuend.Children) != 0 && which < 2; which++)
        {
            int number = (2 * tile.Number) + which;
            FrontPlace child = Fronts[number];
            if (TSolves.Holds && Live[number] == 0)
                continue;
            long first = (ILGPU.Grid.IdxY * ChildLength) + (TSolves.Holds ? (long)child.Carry * Shots : child.Update);
            int step = TSolves.Holds ? Shots : child.Boundary;
            Places own = InChild(tile, which, rows),
                columns = TSolves.Holds ? tile.Columns : InChild(tile, which, tile.Columns);
            sum = new(
                sum.A + FromChild(first, step, own.A, columns),
                sum.B + FromChild(first, step, own.B, columns),
                sum.C + FromChild(first, step, own.C, columns),
                sum.D + FromChild(first, step, own.D, columns)
            );
        }

        return sum;
    }

    public readonly void Store(in Tile tile, Sixteen<T> values)
    {
        Target target = TargetOf(tile);
        target.Store(values.A, tile.Row, tile);
        target.Store(values.B, tile.Row + 1, tile);
        target.Store(values.C, tile.Row + 2, tile);
        target.Store(values.D, tile.Row + 3, tile);
    }

    // Told this, the compiler moves both parts of a number with one instruction.
    private static ArrayView<Complex<T>> Aligned(ArrayView<Complex<T>> values) =>
        values.AsAligned(Interop.SizeOf<Complex<T>>());

    private readonly Places InChild(in Tile tile, int which, Places rows)
    {
        int first = (2 * tile.Front.FirstRow) + which;
        return new(
            ChildRows[first + (2 * rows.A)],
            ChildRows[first + (2 * rows.B)],
            ChildRows[first + (2 * rows.C)],
            ChildRows[first + (2 * rows.D)]
        );
    }

    private readonly Four<T> FromChild(long first, int step, int row, Places columns) =>
        new(
            FromChild(first, step, row, columns.A),
            FromChild(first, step, row, columns.B),
            FromChild(first, step, row, columns.C),
            FromChild(first, step, row, columns.D)
        );

    // What a child lacks is read from the zero at the end, so that all the reads wait for memory together.
    private readonly Complex<T> FromChild(long first, int step, int row, int column)
    {
        long at = first + ((long)row * step) + column,
            zero = Children.Length - 1;
        return Children[(row < 0) | (!TSolves.Holds & (column < row)) ? zero : at];
    }

    private readonly Target TargetOf(in Tile tile)
    {
        var (front, problem) = (tile.Front, ILGPU.Grid.IdxY);
        if (!Rows.IsBoundary)
            return TSolves.Holds
                ? new(Fields, (problem * FieldLength) + ((long)front.FirstPivot * Shots), Shots)
                : new(Factors, (problem * FactorLength) + front.Panel, tile.Order);
        return TSolves.Holds
            ? new(Own, (problem * OwnLength) + ((long)(front.Carry - front.Pivots) * Shots), Shots)
            : new(
                Own,
                (problem * OwnLength) + front.Update - ((long)front.Pivots * (front.Boundary + 1)),
                front.Boundary
            );
    }

    /// <summary>A thread's first row and column in a front, and whether its whole tile has nothing to do.</summary>
    internal readonly record struct Tile(
        FrontPlace Front,
        int Number,
        int Row,
        int Column,
        int EndRow,
        int EndColumn,
        bool IsIdle
    )
    {
        public int Order => Front.Pivots + Front.Boundary;

        /// <summary>Neighbouring threads have neighbouring columns.</summary>
        public Places Columns => Places.From(Column, Group.DimX).Before(EndColumn);
    }

    /// <summary>Where C lies: entry (i, j) is at first + i step + j.</summary>
    private readonly struct Target(ArrayView<Complex<T>> values, long first, int step)
    {
        public Four<T> Load(int i, in Tile tile) =>
            Four<T>.Load(Aligned(values), first + ((long)i * step), tile.Columns);

        public void Store(Four<T> row, int i, in Tile tile)
        {
            Places columns = Places.From(tile.Column, Group.DimX);
            Store(row.A, i, columns.A, tile);
            Store(row.B, i, columns.B, tile);
            Store(row.C, i, columns.C, tile);
            Store(row.D, i, columns.D, tile);
        }

        private void Store(Complex<T> value, int i, int j, in Tile tile)
        {
            if ((i < tile.EndRow) & (j < tile.EndColumn) & (TSolves.Holds | (j >= i)))
                Aligned(values)[first + ((long)i * step) + j] = value;
        }
    }
}
