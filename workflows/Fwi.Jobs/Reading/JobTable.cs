namespace Fwi.Jobs;

/// <summary>A table of a job file.</summary>
internal sealed class JobTable
{
    public JobTable(string file, int line, string key) => Place = new JobValue(file, line, key, this);

    public JobValue Place { get; }

    public OrderedDictionary<string, JobValue> Entries { get; } = [];

    public JobValue? this[string key] => Entries.GetValueOrDefault(key);

    public JobValue Required(string key) =>
        this[key]
        ?? throw Place.Error(Place.Key.Length == 0 ? $"the table [{key}] is missing." : $"the key '{key}' is missing.");

    /// <summary>The table under a key, or an empty one if the key is not there.</summary>
    public JobValue OrEmpty(string key) => this[key] ?? new JobTable(Place.File, Place.Line, key).Place;

    /// <summary>Returns a copy with some keys set, to plain values or JobValues. Null removes a key.</summary>
    public JobTable With(params IEnumerable<(string Key, object? Content)> changes)
    {
        var copy = new JobTable(Place.File, Place.Line, Place.Key);
        foreach (var (key, value) in Entries)
            copy.Entries[key] = value;
        foreach (var (key, content) in changes)
        {
            if (content is null)
                copy.Entries.Remove(key);
            else
                copy.Entries[key] = ValueOf(key, content);
        }

        return copy;
    }

    /// <summary>A new table at this one's place.</summary>
    public JobTable New(params IEnumerable<(string Key, object? Content)> entries) =>
        new JobTable(Place.File, Place.Line, Place.Key).With(entries);

    /// <summary>Refuses any other key, and names the nearest real one.</summary>
    public JobTable Allowing(IReadOnlyCollection<string> keys)
    {
        foreach (var (key, value) in Entries.Where(entry => !keys.Contains(entry.Key)))
        {
            string nearest = keys.MinBy(known => Distance(key.ToLowerInvariant(), known)) ?? "";
            throw value.Error(
                $"there is no such key. The nearest is '{nearest}'. The keys here are {string.Join(", ", keys)}."
            );
        }

        return this;
    }

    /// <summary>Refuses real keys that have no effect here.</summary>
    public void Refuse(IEnumerable<string> keys, string reason)
    {
        if (keys.FirstOrDefault(Entries.ContainsKey) is { } key)
            throw Entries[key].Error(reason);
    }

    private JobValue ValueOf(string key, object content) =>
        content as JobValue
        ?? new(
            Place.File,
            Place.Line,
            key,
            content switch
            {
                int whole => (double)whole,
                System.Collections.IEnumerable items and not string => items
                    .Cast<object>()
                    .Select(item => ValueOf(key, item))
                    .ToList(),
                _ => content,
            }
        );

    // Levenshtein's distance, with a word that contains the other counted as one step from it.
    private static int Distance(string typed, string known)
    {
        if (
            typed.Length > 2
            && known.Length > 2
            && (typed.Contains(known, StringComparison.Ordinal) || known.Contains(typed, StringComparison.Ordinal))
        )
            return typed == known ? 0 : 1;
        int[] row = [.. Enumerable.Range(0, known.Length + 1)];
        foreach (char letter in typed)
        {
            for (int j = 1, diagonal = row[0]++; j < row.Length; j++)
                (diagonal, row[j]) = (
                    row[j],
                    Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == known[j - 1] ? 0 : 1))
                );
        }

        return row[^1];
    }
}
