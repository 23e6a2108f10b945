namespace Fwi.Frequency;

/// <summary>The fronts of a matrix, with all that its factorisation and its solves need to know beforehand.</summary>
internal abstract class FrontTree
{
    public abstract Front Root { get; }

    /// <summary>The number of unknowns.</summary>
    public abstract int Size { get; }

    /// <summary>The entries that the matrix stores for each unknown.</summary>
    public virtual int RowLength => 1;

    /// <summary>The step between unknowns along each axis of a front's extent.</summary>
    public virtual Triple Steps => new(1, 0, 0);

    /// <summary>The leaves that are patches, in the order of their elimination.</summary>
    public virtual PlacedPatch[] Patches => [];

    /// <summary>The patches of a subtree that has some.</summary>
    public virtual ArraySegment<PlacedPatch> PatchesOf(Front front, int corner) => [];

    /// <summary>Returns a child's map into its parent, in runs of columns that each fall into one vector.</summary>
    protected static ColumnRun[] Runs(int[] rows, int lanes)
    {
        List<ColumnRun> runs = [];
        for (int first = 0, end = 1; first < rows.Length; first = end++)
        {
            while (end < rows.Length && rows[end] % lanes > 0 && rows[end] == rows[end - 1] + 1)
                end++;
            int lane = rows[first] % lanes;
            runs.Add(new ColumnRun(first - lane, rows[first] - lane, lane, lane + end - first));
        }

        return [.. runs];
    }

    /// <summary>Returns a front's <see cref="Front.ColumnGroups"/>.</summary>
    protected static int[] ColumnGroups(int pivots, SubtreeSpace space, int lanes)
    {
        int[] groups = new int[space.IsLarge ? 0 : space.Size / 4];
        for (int column = 0, offset = 0; column < 4 * groups.Length; column += lanes)
        {
            for (int within = 0; within < lanes; within += 4)
                groups[(column + within) / 4] = offset + within;
            offset += 2 * lanes * Math.Min(column + lanes, pivots);
        }

        return groups;
    }
}
