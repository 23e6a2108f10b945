namespace Fwi.Frequency;

/// <summary>
/// How a <see cref="PatchPlan"/> lies on the grid, counted from the patch's first node. At the grid's edges some nodes
/// are absent. They get a row of the identity, and so stay zero.
/// </summary>
internal sealed class PatchShape
{
    public const int Absent = int.MinValue;

    public PatchShape(PatchPlan plan, StencilPattern pattern, Box box)
    {
        (Plan, Box) = (plan, box);
        var before = new Triple(box.Has(0), box.Has(2), 0);
        Triple present = box.Size + before + new Triple(box.Has(1), box.Has(3), 0);
        Places = [.. plan.Nodes.Select(node => present.Holds(node + before) ? pattern.UnknownAt(node) : Absent)];
        Offsets = [.. Enumerable.Range(0, Places.Length).Select(plan.Offset)];

        Coupling[] couplings = pattern.Rows()[0];
        List<(int, int)> entries = [];
        List<int> identity = [];
        for (int rank = plan.RingCount; rank < Places.Length; rank++)
        {
            if (Places[rank] == Absent)
            {
                identity.Add(plan.Slot(rank, rank));
                continue;
            }

            foreach (Coupling coupling in couplings)
            {
                int other = plan.Rank(plan.Nodes[rank] + coupling.Offset);
                if (other <= rank && Places[other] != Absent)
                    entries.Add(((Places[rank] * pattern.RowLength) + coupling.Entry, plan.Slot(rank, other)));
            }
        }

        (Entries, Identity) = ([.. entries.Order()], [.. identity]);
    }

    public PatchPlan Plan { get; }

    public Box Box { get; }

    /// <summary>Whether no node is absent.</summary>
    public bool IsWhole => Box.Sides == 0b1111;

    /// <summary>The unknown of each rank, or <see cref="Absent"/>.</summary>
    public int[] Places { get; }

    /// <summary>Where each rank lies in a tile of fields.</summary>
    public int[] Offsets { get; }

    /// <summary>The stencil matrix's entries in the patch's rows, each with its slot.</summary>
    public (int Source, int Slot)[] Entries { get; }

    /// <summary>The diagonal slots of the absent nodes.</summary>
    public int[] Identity { get; }

    /// <summary>The patch's unknowns in the order of their elimination.</summary>
    public IEnumerable<int> Order => Places.Skip(Plan.RingCount).Where(place => place != Absent).Reverse();
}

/// <summary>A leaf of the elimination tree that is a patch.</summary>
/// <param name="Shape">Its nodes.</param>
/// <param name="Ring">The rank of each node of the front's boundary.</param>
internal sealed record Patch(PatchShape Shape, int[] Ring);

/// <summary>A patch at its first unknown, and where its factors start among all.</summary>
internal readonly record struct PlacedPatch(PatchShape Shape, int Corner, long FactorOffset);
