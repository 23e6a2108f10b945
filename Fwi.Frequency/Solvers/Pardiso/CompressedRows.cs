using System.Numerics;

namespace Fwi.Frequency;

/// <summary>The upper triangle of a stencil matrix in compressed sparse rows, counted from zero.</summary>
internal sealed class CompressedRows
{
    // Where the stencil matrix stores each entry.
    private readonly int[] _sources;

    public CompressedRows(StencilPattern pattern)
    {
        Coupling[][] rows =
        [
            .. pattern.Rows().Select(row => row.Where(c => !c.IsBelow).OrderBy(c => c.Step).ToArray()),
        ];
        List<long> columns = [];
        List<int> sources = [];
        Starts = new long[pattern.Size + 1];
        for (int row = 0; row < pattern.Size; row++)
        {
            Triple node = pattern.Shape.NodeAt(row / rows.Length);
            foreach (Coupling coupling in rows[row % rows.Length])
            {
                if (!pattern.Shape.Holds(node + coupling.Offset))
                    continue;
                columns.Add(row + coupling.Step);
                sources.Add((row * pattern.RowLength) + coupling.Entry);
            }

            Starts[row + 1] = columns.Count;
        }

        (Columns, _sources, Values) = ([.. columns], [.. sources], new Complex[columns.Count]);
    }

    /// <summary>The first entry of each row, and then the number of entries.</summary>
    public long[] Starts { get; }

    /// <summary>The column of each entry. They increase along a row.</summary>
    public long[] Columns { get; }

    public Complex[] Values { get; }

    /// <summary>Takes the values of a matrix of this pattern.</summary>
    public void CopyFrom(StencilMatrix matrix)
    {
        for (int i = 0; i < Values.Length; i++)
            Values[i] = matrix.Values[_sources[i]];
    }
}
