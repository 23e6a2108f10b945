using System.Numerics;
using System.Runtime.CompilerServices;
using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>Elements, or cells of a stencil, whose matrices come from one formula.</summary>
/// <param name="Elements">The number of each in the mesh's grid of elements.</param>
/// <param name="Slots">The order of an element's matrix.</param>
/// <param name="Unknowns">For each element in turn, the mesh's unknown in each of its slots, or -1 for none.</param>
internal sealed record ElementGroup(int[] Elements, int Slots, int[] Unknowns)
{
    public int Count => Elements.Length;

    /// <summary>The entries on and above the diagonal of an element's matrix.</summary>
    public int Pairs => Slots * (Slots + 1) / 2;
}

/// <summary>Where an element's unknowns and entries lie. A pair's two parts are planes, Step apart.</summary>
internal readonly record struct ElementPlace(long FirstValue, int Step, int Slots, int FirstSlot);

/// <summary>One slot of one element.</summary>
internal readonly record struct Incidence(int Element, int Slot);

/// <summary>
/// A front's rows are its pivots, which are consecutive unknowns, and then its boundary. Its panel holds the pivots'
/// rows of U in A = U^T U. Its update is the Schur complement on the boundary, and its carry is the same for the
/// right-hand sides. Both lie in an array that serves every second level.
/// </summary>
internal record struct FrontPlace(
    long Panel,
    long Update,
    int Carry,
    int FirstRow,
    int FirstPivot,
    int Pivots,
    int Boundary
);

/// <summary>
/// The symbolic factorisation of a sum of elements' matrices. It numbers the unknowns in the order of their
/// elimination, and everything on the device uses those numbers.
/// </summary>
internal sealed class Analysis
{
    private readonly int[] _leaves;

    public Analysis(MeshSize mesh, ElementGroup[] groups, int unknowns)
    {
        var bisection = new Bisection(mesh);
        (Groups, Depth, Fronts) = (groups, bisection.Depth, new FrontPlace[2 << bisection.Depth]);
        (Elements, Slots) = (
            new ElementPlace[groups.Sum(group => group.Count)],
            new int[groups.Sum(group => group.Unknowns.Length)]
        );
        (_leaves, FirstValues) = (new int[Elements.Length], new long[groups.Length + 1]);
        for (int g = 0, element = 0, slot = 0; g < groups.Length; g++)
        {
            ElementGroup group = groups[g];
            group.Unknowns.CopyTo(Slots, slot);
            for (int e = 0; e < group.Count; e++, element++, slot += group.Slots)
            {
                Elements[element] = new(FirstValues[g] + e, group.Count, group.Slots, slot);
                _leaves[element] = bisection.LeafOf(group.Elements[e]);
            }

            FirstValues[g + 1] = FirstValues[g] + (2L * group.Pairs * group.Count);
        }

        (Numbers, Owners) = Number(unknowns);
        (FirstIncidences, Incidences) = ListIncidences();
        VisitBoundaries(fills: false);
        int rows = PlaceFronts();
        (Rows, ChildRows) = (new int[rows], new int[2 * rows]);
        Array.Fill(ChildRows, -1);
        VisitBoundaries(fills: true);
    }

    public ElementGroup[] Groups { get; }

    /// <summary>The level of the leaves.</summary>
    public int Depth { get; }

    public int Size => Owners.Length;

    /// <summary>The number of each of the mesh's unknowns, or -1 if no element has it.</summary>
    public int[] Numbers { get; }

    /// <summary>The front that eliminates each unknown.</summary>
    public int[] Owners { get; }

    public ElementPlace[] Elements { get; }

    /// <summary>
    /// Where each group's entries start among a matrix's real numbers, and where the last group's end.
    /// </summary>
    public long[] FirstValues { get; }

    /// <summary>The unknown in each slot of each element, or -1.</summary>
    public int[] Slots { get; }

    /// <summary>For each unknown in turn, the slots that hold it.</summary>
    public Incidence[] Incidences { get; }

    public int[] FirstIncidences { get; }

    public FrontPlace[] Fronts { get; }

    /// <summary>The unknown in each row of each front's boundary. They rise.</summary>
    public int[] Rows { get; } = [];

    /// <summary>For each row of each front, its place in the boundary of each of the two children, or -1.</summary>
    public int[] ChildRows { get; } = [];

    /// <summary>The complex numbers in all the panels.</summary>
    public long FactorLength { get; private set; }

    /// <summary>The complex numbers in the updates of the even levels, and of the odd ones.</summary>
    public long[] UpdateLengths { get; } = new long[2];

    /// <summary>The same for the rows of the carries.</summary>
    public int[] CarryRows { get; } = new int[2];

    public Span<FrontPlace> Level(int level) => Fronts.AsSpan(1 << level, 1 << level);

    // An unknown is eliminated in the deepest front that holds all its elements.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Numbers, int[] Owners) Number(int unknowns)
    {
        int[] numbers = new int[unknowns];
        for (int element = 0; element < Elements.Length; element++)
        {
            foreach (int unknown in SlotsOf(element))
            {
                if (unknown >= 0)
                    numbers[unknown] = CommonAncestor(numbers[unknown], _leaves[element]);
            }
        }

        foreach (int front in numbers)
            Fronts[front].Pivots++;
        int size = 0;
        int[] next = new int[Fronts.Length];
        for (int front = Fronts.Length - 1; front > 0; size += Fronts[front--].Pivots)
            next[front] = Fronts[front].FirstPivot = size;
        int[] owners = new int[size];
        foreach (ref int number in numbers.AsSpan())
        {
            int front = number;
            number = front == 0 ? -1 : next[front]++;
            if (front > 0)
                owners[number] = front;
        }

        foreach (ref int unknown in Slots.AsSpan())
            unknown = unknown < 0 ? -1 : numbers[unknown];
        return (numbers, owners);
    }

    private static int CommonAncestor(int front, int leaf)
    {
        if (front == 0)
            return leaf;
        int differences = front ^ (leaf >> (BitOperations.Log2((uint)leaf) - BitOperations.Log2((uint)front)));
        return front >> (32 - BitOperations.LeadingZeroCount((uint)differences));
    }

    private Span<int> SlotsOf(int element) => Slots.AsSpan(Elements[element].FirstSlot, Elements[element].Slots);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] First, Incidence[] All) ListIncidences()
    {
        int[] first = new int[Size + 1];
        foreach (int unknown in Slots)
            first[unknown + 1] += unknown < 0 ? 0 : 1;
        for (int unknown = 0; unknown < Size; unknown++)
            first[unknown + 1] += first[unknown];
        int[] next = [.. first];
        var all = new Incidence[first[^1]];
        for (int element = 0; element < Elements.Length; element++)
        {
            Span<int> slots = SlotsOf(element);
            for (int slot = 0; slot < slots.Length; slot++)
            {
                if (slots[slot] >= 0)
                    all[next[slots[slot]]++] = new(element, slot);
            }
        }

        return (first, all);
    }

    // An unknown is on the boundary of every front between its elements' leaves and its owner.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void VisitBoundaries(bool fills)
    {
        int[] counts = new int[Fronts.Length],
            last = new int[Fronts.Length];
        Array.Fill(last, -1);
        for (int unknown = 0; unknown < Size; unknown++)
        {
            for (int i = FirstIncidences[unknown], owner = Owners[unknown]; i < FirstIncidences[unknown + 1]; i++)
            {
                for (int front = _leaves[Incidences[i].Element]; front != owner && last[front] != unknown; front /= 2)
                {
                    last[front] = unknown;
                    int row = counts[front]++;
                    if (!fills)
                        continue;
                    Rows[Fronts[front].FirstRow + Fronts[front].Pivots + row] = unknown;
                    ref FrontPlace parent = ref Fronts[front / 2];
                    int inParent =
                        front / 2 == owner
                            ? unknown - parent.FirstPivot
                            : parent.Pivots + counts[front / 2] - (last[front / 2] == unknown ? 1 : 0);
                    ChildRows[(2 * (parent.FirstRow + inParent)) + (front & 1)] = row;
                }
            }
        }

        for (int front = 1; front < Fronts.Length; front++)
            Fronts[front].Boundary = counts[front];
    }

    private int PlaceFronts()
    {
        int rows = 0;
        for (int level = 0; level <= Depth; level++)
        {
            var (update, carry) = (0L, 0);
            foreach (ref FrontPlace front in Level(level))
            {
                int order = front.Pivots + front.Boundary;
                (front.Panel, front.Update, front.Carry, front.FirstRow) = (FactorLength, update, carry, rows);
                FactorLength += checked(front.Pivots * order);
                update += (long)front.Boundary * front.Boundary;
                carry += front.Boundary;
                rows = checked(rows + order);
            }

            UpdateLengths[level % 2] = Math.Max(UpdateLengths[level % 2], update);
            CarryRows[level % 2] = Math.Max(CarryRows[level % 2], carry);
        }

        return rows;
    }
}
