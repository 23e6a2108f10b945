namespace Fwi.Gpu;

/// <summary>A sparse matrix on the host, by rows. Only the rows that have entries are listed.</summary>
/// <param name="Rows">The number of each listed row.</param>
/// <param name="Starts">Where each row's entries start, and where the last row's end.</param>
/// <param name="Columns">The column of each entry.</param>
/// <param name="Weights">The value of each entry.</param>
internal sealed record SparseRows(int[] Rows, int[] Starts, int[] Columns, double[] Weights)
{
    /// <summary>Sorts some entries by their rows, and keeps their order within each.</summary>
    public static SparseRows Of(ReadOnlySpan<SparseEntry> entries)
    {
        int[] order = OrderByRow(entries),
            columns = new int[order.Length];
        double[] weights = new double[order.Length];
        List<int> rows = [],
            starts = [];
        for (int i = 0; i < order.Length; i++)
        {
            (int row, columns[i], weights[i]) = entries[order[i]];
            if (i > 0 && rows[^1] == row)
                continue;
            rows.Add(row);
            starts.Add(i);
        }

        return new([.. rows], [.. starts, order.Length], columns, weights);
    }

    /// <summary>Returns the same for the transpose of the entries.</summary>
    public static SparseRows Transposed(ReadOnlySpan<SparseEntry> entries)
    {
        var swapped = new SparseEntry[entries.Length];
        for (int i = 0; i < entries.Length; i++)
            swapped[i] = new(entries[i].Column, entries[i].Row, entries[i].Weight);
        return Of(swapped);
    }

    /// <summary>Joins matrices that have no row in common.</summary>
    public static SparseRows Join(IReadOnlyList<SparseRows> parts)
    {
        List<int> rows = [],
            starts = [0],
            columns = new(parts.Sum(part => part.Columns.Length));
        List<double> weights = new(columns.Capacity);
        foreach (SparseRows part in parts)
        {
            rows.AddRange(part.Rows);
            starts.AddRange(part.Starts.Skip(1).Select(start => start + columns.Count));
            columns.AddRange(part.Columns);
            weights.AddRange(part.Weights);
        }

        return new([.. rows], [.. starts], [.. columns], [.. weights]);
    }

    // A radix sort, as there may be millions of entries in rows that are far apart.
    private static int[] OrderByRow(ReadOnlySpan<SparseEntry> entries)
    {
        const int Bits = 16,
            Mask = (1 << Bits) - 1;
        int[] order = [.. Enumerable.Range(0, entries.Length)],
            next = new int[order.Length];
        for (int shift = 0; shift < 32; shift += Bits, (order, next) = (next, order))
        {
            int[] places = new int[Mask + 2];
            foreach (SparseEntry entry in entries)
                places[((entry.Row >> shift) & Mask) + 1]++;
            for (int digit = 0; digit <= Mask; digit++)
                places[digit + 1] += places[digit];
            foreach (int i in order)
                next[places[(entries[i].Row >> shift) & Mask]++] = i;
        }

        return order;
    }
}

internal readonly record struct SparseEntry(int Row, int Column, double Weight);
