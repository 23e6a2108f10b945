using static Fwi.Text;

namespace Fwi;

/// <summary>One input of an inversion in a checkpoint: text, or an array's norm and a fixed projection.</summary>
/// <remarks>Users' checkpoints store the names and texts, so those must never change. New ones may be added.</remarks>
public sealed record Fact(string Name, string Words, double Norm = 0, double Projection = 0)
{
    /// <summary>A fact in words, with its numbers written the same under every culture.</summary>
    public static Fact Of(string name, FormattableString words) => new(name, Invariant(words));

    /// <summary>
    /// Summarises an array whose first value has the given index. Unlike a hash, the summary tolerates the rounding
    /// differences of another processor.
    /// </summary>
    public static Fact OfValues(string name, ReadOnlySpan<double> values, long first = 0)
    {
        double squares = 0,
            projection = 0;
        for (int i = 0; i < values.Length; i++)
            (squares, projection) = (squares + (values[i] * values[i]), projection + (Probe(first + i) * values[i]));
        return new Fact(name, $"{values.Length} values", Math.Sqrt(squares), projection);
    }

    /// <summary>A fixed pseudo-random sequence between -1 and 1.</summary>
    internal static double Probe(long index)
    {
        ulong bits = (ulong)(index + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 31)) * 0xBF58476D1CE4E5B9;
        return ((bits >> 11) / (double)(1L << 52)) - 1;
    }

    /// <summary>Refuses to go on if any recorded fact no longer holds, and names each.</summary>
    public static void RequireUnchanged(IEnumerable<Fact> recorded, IEnumerable<Fact> current, double tolerance)
    {
        Dictionary<string, Fact> now = current.ToDictionary(fact => fact.Name);
        string[] changes =
        [
            .. recorded.Select(fact => fact.ChangeTo(now.GetValueOrDefault(fact.Name), tolerance)).OfType<string>(),
        ];
        if (changes.Length > 0)
        {
            string more = changes.Length > 8 ? $"; and {changes.Length - 8} more" : "";
            throw new ArgumentException(
                "The inversion cannot be resumed, as its inputs have changed: "
                    + $"{string.Join("; ", changes.Take(8))}{more}. Put them back, or start a new inversion."
            );
        }
    }

    private string? ChangeTo(Fact? now, double tolerance) =>
        now?.Words != Words ? $"{Name} was {Words} and is now {now?.Words ?? "not set"}"
        : Math.Abs(now.Norm - Norm) > tolerance * Norm || Math.Abs(now.Projection - Projection) > tolerance * Norm
            ? $"{Name} changed"
        : null;
}
