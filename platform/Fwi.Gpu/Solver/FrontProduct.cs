using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>Some rows of every front of a level: a range of its pivots, or its boundary.</summary>
internal readonly record struct RowRange(int First, int End)
{
    public static RowRange Boundary => new(-1, -1);

    public static RowRange Pivots => new(0, int.MaxValue);

    public static RowRange None => default;

    public bool IsBoundary => First < 0;

    public int FirstIn(FrontPlace front) => IsBoundary ? front.Pivots : First;

    public int CountIn(FrontPlace front) => IsBoundary ? front.Boundary : Math.Min(End, front.Pivots) - First;
}

/// <summary>What a product is subtracted from.</summary>
[Flags]
internal enum Minuend
{
    Zero = 0,

    /// <summary>The values that it replaces.</summary>
    Own = 1,

    /// <summary>The sum of the children's updates or carries.</summary>
    Children = 2,
}

/// <summary>
/// C(i, j) = minuend - sum over k of U(k, i) B(k, j), in every front of a level and every problem. Nearly all of the
/// solver's arithmetic is this one kernel. In a factorisation B is U, and C is the upper triangle of the front. In a
/// solve B and C are rows of the right-hand sides.
/// </summary>
/// <remarks>A group of threads takes one tile of C, and each thread holds 4 x 4 of its entries in registers.</remarks>
internal struct FrontProduct<T, TSolves> : IKernel
    where T : unmanaged, INumberBase<T>
    where TSolves : struct, IChoice
{
    /// <summary>The most threads along each side of a tile.</summary>
    public const int Side = 16;

    // The rows of both operands that are in shared memory at once. The padding spreads a column over the banks.
    private const int Chunk = 8,
        Line = (4 * Side) + 2;

    public ArrayView<FrontPlace> Fronts;
    public ArrayView<int> Unknowns,
        ChildRows;

    /// <summary>Whether each front has a source in its subtree. A forward sweep skips those that have none.</summary>
    public ArrayView<int> Live;

    /// <summary>The panels, the right-hand sides, and the updates or carries of this level and of its children.</summary>
    public ArrayView<Complex<T>> Factors,
        Fields,
        Own,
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

    /// <summary>1 where rows are multiplied by the inverse of their diagonal block, which must itself stay.</summary>
    public int SkipsDiagonalBlock;

    /// <summary>1 in a forward sweep.</summary>
    public int IsForward;
    public int FirstFront,
        TilesDown,
        TilesAcross,
        Shots;

    public readonly void Run()
    {
        ArrayView<Complex<T>> left = SharedMemory.Allocate<Complex<T>>(Chunk * Line),
            right = SharedMemory.Allocate<Complex<T>>(Chunk * Line);
        int tile = ILGPU.Grid.IdxX,
            problem = ILGPU.Grid.IdxY,
            number = FirstFront + (tile / (TilesDown * TilesAcross));
        FrontPlace front = Fronts[number];
        int order = front.Pivots + front.Boundary,
            firstRow = Rows.FirstIn(front),
            endRow = firstRow + Rows.CountIn(front);
        int firstColumn = TSolves.Holds ? 0 : (SkipsDiagonalBlock != 0 ? endRow : firstRow),
            endColumn = TSolves.Holds ? Shots : order;
        int top = firstRow + (4 * Group.DimY * (tile / TilesAcross % TilesDown)),
            edge = firstColumn + (4 * Group.DimX * (tile % TilesAcross));
        bool isIdle = TSolves.Holds ? IsForward != 0 && Live[number] == 0 : edge + (4 * Group.DimX) <= top;
        if (top >= endRow || edge >= endColumn || isIdle)
            return;

        ArrayView<Complex<T>> panel = From(Factors, (problem * FactorLength) + front.Panel),
            fields = From(Fields, problem * FieldLength);
        Target target = TargetIn(number, front, problem, panel, fields, endRow, endColumn);
        int i = top + (4 * Group.IdxY),
            j = edge + Group.IdxX,
            across = Group.DimX;
        Four first = target.Start(i, j, across),
            second = target.Start(i + 1, j, across),
            third = target.Start(i + 2, j, across),
            fourth = target.Start(i + 3, j, across);

        int kStep = Transposes == 0 ? order : 1,
            iStep = Transposes == 0 ? 1 : order;
        for (int start = Depth.FirstIn(front), end = start + Depth.CountIn(front); start < end; start += Chunk)
        {
            int count = Math.Min(Chunk, end - start);
            for (int k = Group.IdxX; k < count; k += across)
            {
                var values = Four.Load(panel, (long)(start + k) * kStep, i, 1, endRow, iStep);
                values.Store(left, (k * Line) + (4 * Group.IdxY), 1);
            }

            // The last rows of threads load B, so that the first rows are not the only ones to wait for memory.
            for (int k = Group.DimY - 1 - Group.IdxY; k < count; k += Group.DimY)
            {
                Four values = TSolves.Holds
                    ? Four.Load(fields, (long)UnknownIn(front, start + k) * Shots, j, across, endColumn, 1)
                    : Four.Load(panel, (long)(start + k) * order, j, across, endColumn, 1);
                values.Store(right, (k * Line) + Group.IdxX, Side);
            }

            Group.Barrier();
            for (int k = 0, a = 4 * Group.IdxY, b = Group.IdxX; k < count; k++, a += Line, b += Line)
            {
                var row = new Four(right[b], right[b + Side], right[b + (2 * Side)], right[b + (3 * Side)]);
                first = first.Less(left[a], row);
                second = second.Less(left[a + 1], row);
                third = third.Less(left[a + 2], row);
                fourth = fourth.Less(left[a + 3], row);
            }

            Group.Barrier();
        }

        target.Store(first, i, j, across);
        target.Store(second, i + 1, j, across);
        target.Store(third, i + 2, j, across);
        target.Store(fourth, i + 3, j, across);
    }

    private static ArrayView<Complex<T>> From(ArrayView<Complex<T>> values, long first) =>
        values.SubView(first, values.Length - first);

    private readonly int UnknownIn(FrontPlace front, int row) =>
        row < front.Pivots ? front.FirstPivot + row : Unknowns[front.FirstRow + row];

    private readonly Target TargetIn(
        int number,
        FrontPlace front,
        int problem,
        ArrayView<Complex<T>> panel,
        ArrayView<Complex<T>> fields,
        int endRow,
        int endColumn
    )
    {
        var target = new Target
        {
            Values = panel,
            Step = front.Pivots + front.Boundary,
            EndRow = endRow,
            EndColumn = endColumn,
            ReadsOwn = (Minuend & Minuend.Own) != 0,
            Children = From(Children, problem * ChildLength),
            ChildRows = ChildRows.SubView(2 * front.FirstRow, ChildRows.Length - (2 * front.FirstRow)),
        };
        if (TSolves.Holds)
        {
            target.Values = Rows.IsBoundary ? From(Own, problem * OwnLength) : fields;
            target.First = (long)Shots * (Rows.IsBoundary ? front.Carry - front.Pivots : front.FirstPivot);
            target.Step = Shots;
        }
        else if (Rows.IsBoundary)
        {
            target.Values = From(Own, problem * OwnLength);
            target.First = front.Update - ((long)front.Pivots * (front.Boundary + 1));
            target.Step = front.Boundary;
        }

        if ((Minuend & Minuend.Children) != 0)
        {
            target.Elder = ChildAt(2 * number);
            target.Younger = ChildAt((2 * number) + 1);
        }

        return target;
    }

    private readonly Child ChildAt(int number)
    {
        FrontPlace child = Fronts[number];
        return TSolves.Holds
            ? new((long)child.Carry * Shots, Live[number] == 0 ? 0 : Shots)
            : new(child.Update, child.Boundary);
    }

    /// <summary>Where a child's update or carry starts, and the step between its rows, which is 0 if it has none.</summary>
    private readonly record struct Child(long First, int Step);

    /// <summary>Where C lies, and what it starts from.</summary>
    private struct Target
    {
        public ArrayView<Complex<T>> Values,
            Children;
        public ArrayView<int> ChildRows;
        public long First;
        public int Step,
            EndRow,
            EndColumn;
        public bool ReadsOwn;
        public Child Elder,
            Younger;

        public readonly Four Start(int i, int j, int across)
        {
            if (i >= EndRow)
                return default;
            Four sum = ReadsOwn ? Four.Load(Values, First + ((long)i * Step), j, across, EndColumn, 1) : default;
            return sum + From(Elder, 0, i, j, across) + From(Younger, 1, i, j, across);
        }

        public readonly void Store(Four values, int i, int j, int across)
        {
            if (i >= EndRow)
                return;
            long at = First + ((long)i * Step) + j;
            if (Holds(i, j))
                Values[at] = values.A;
            if (Holds(i, j + across))
                Values[at + across] = values.B;
            if (Holds(i, j + (2 * across)))
                Values[at + (2 * across)] = values.C;
            if (Holds(i, j + (3 * across)))
                Values[at + (3 * across)] = values.D;
        }

        private readonly bool Holds(int i, int j) => (j < EndColumn) & (TSolves.Holds | (j >= i));

        private readonly Four From(Child child, int which, int i, int j, int across)
        {
            int row = child.Step == 0 ? -1 : ChildRows[(2 * i) + which];
            if (row < 0)
                return default;
            long start = child.First + ((long)row * child.Step);
            int a = ColumnIn(which, i, j),
                b = ColumnIn(which, i, j + across),
                c = ColumnIn(which, i, j + (2 * across)),
                d = ColumnIn(which, i, j + (3 * across));
            return new(
                a < 0 ? default : Children[start + a],
                b < 0 ? default : Children[start + b],
                c < 0 ? default : Children[start + c],
                d < 0 ? default : Children[start + d]
            );
        }

        private readonly int ColumnIn(int which, int i, int j) =>
            !Holds(i, j) ? -1
            : TSolves.Holds ? j
            : ChildRows[(2 * j) + which];
    }

    /// <summary>Four entries of a row. ILGPU would keep an array of them in memory.</summary>
    private readonly struct Four(Complex<T> a, Complex<T> b, Complex<T> c, Complex<T> d)
    {
        public readonly Complex<T> A = a,
            B = b,
            C = c,
            D = d;

        public static Four operator +(Four x, Four y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

        // Entries past the end repeat the last one. Their results are never stored.
        public static Four Load(ArrayView<Complex<T>> values, long start, int first, int apart, int end, int step) =>
            new(
                values[start + ((long)Math.Min(first, end - 1) * step)],
                values[start + ((long)Math.Min(first + apart, end - 1) * step)],
                values[start + ((long)Math.Min(first + (2 * apart), end - 1) * step)],
                values[start + ((long)Math.Min(first + (3 * apart), end - 1) * step)]
            );

        public Four Less(Complex<T> factor, Four row) =>
            new(A.Less(factor, row.A), B.Less(factor, row.B), C.Less(factor, row.C), D.Less(factor, row.D));

        public void Store(ArrayView<Complex<T>> values, int first, int apart)
        {
            values[first] = A;
            values[first + apart] = B;
            values[first + (2 * apart)] = C;
            values[first + (3 * apart)] = D;
        }
    }
}
