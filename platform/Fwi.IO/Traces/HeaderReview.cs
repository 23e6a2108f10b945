using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// What all the headers of some trace files say: their intervals, their trace codes, and words that are not applied.
/// </summary>
internal sealed class HeaderReview
{
    private const int MostIntervals = 4;

    private readonly List<(double Seconds, string Place)> _intervals = [];
    private readonly OrderedDictionary<HeaderRemark, (double Least, double Most, int Traces)> _remarks = [];

    public HeaderReview(IEnumerable<TraceSource> sources, Action<TraceSource> visited)
    {
        TraceSource[] all = [.. sources];
        foreach (TraceSource source in all)
        {
            Owner = all.Length > 1 ? $" of {Path.GetFileName(source.Path)}" : "";
            if (source.Interval > 0)
                AddInterval(source.Interval, -1);
            source.Review(this);
            visited(source);
        }
    }

    /// <summary>How many traces have each code.</summary>
    public SortedDictionary<int, int> Codes { get; } = [];

    public bool HasGeographicCoordinates { get; set; }

    /// <summary>The one interval that the headers state, if they state only one.</summary>
    public double? Interval => _intervals is [var only] ? only.Seconds : null;

    /// <summary>The conflicting intervals and where each was found, or null if there is no conflict.</summary>
    public string? IntervalConflict =>
        _intervals.Count < 2
            ? null
            : string.Join(
                ", and ",
                _intervals.Select(interval => Invariant($"{interval.Seconds:G9} s in {interval.Place}"))
            );

    private string Owner { get; } = "";

    /// <summary>Records a trace's sample interval, or the file's if the index is negative.</summary>
    public void AddInterval(double seconds, int trace)
    {
        foreach (var known in _intervals)
        {
            if (Math.Abs(known.Seconds - seconds) <= 1e-6 * seconds)
                return;
        }

        if (seconds > 0 && _intervals.Count < MostIntervals)
            _intervals.Add((seconds, (trace < 0 ? "the binary header" : Invariant($"trace {trace + 1}")) + Owner));
    }

    public void AddCode(int code) => Codes[code] = Codes.GetValueOrDefault(code) + 1;

    /// <summary>Records one trace's value of a header word that is not applied.</summary>
    public void Add(HeaderRemark remark, double value) =>
        _remarks[remark] = _remarks.TryGetValue(remark, out var seen)
            ? (Math.Min(seen.Least, value), Math.Max(seen.Most, value), seen.Traces + 1)
            : (value, value, 1);

    /// <summary>Returns a warning for each word that is not applied, if its topic matters.</summary>
    public IEnumerable<string> Warnings(string path, Func<HeaderTopic, bool> matters) =>
        from pair in _remarks
        let seen = pair.Value
        where matters(pair.Key.Topic)
        where !pair.Key.OnlyIfItVaries || seen.Least != seen.Most || seen.Traces < Codes.Values.Sum()
        let values = seen.Least == seen.Most
            ? Invariant($"{seen.Least:G6}")
            : Invariant($"{seen.Least:G6} to {seen.Most:G6}")
        select $"{path}: {string.Format(null, pair.Key.Finding, values, seen.Traces)} {pair.Key.Advice}";

    /// <summary>Drops a remark that applies to fewer than half of the traces.</summary>
    public void RequireMost(HeaderRemark remark, int traces)
    {
        if (_remarks.TryGetValue(remark, out var seen) && 2 * seen.Traces < traces)
            _remarks.Remove(remark);
    }
}

/// <summary>
/// What a header word affects. Topics other than Samples and Polarity matter only if the survey comes from the headers.
/// </summary>
internal enum HeaderTopic
{
    Samples,
    Polarity,
    Geometry,
    SourceDepth,
    ReceiverDepth,
}

/// <summary>Something that headers may say, which changes a sample, a time or a position and is not applied.</summary>
/// <param name="Finding">A sentence, in which {0} stands for the values and {1} for the number of traces.</param>
/// <param name="Advice">What to do about it.</param>
internal sealed record HeaderRemark(string Finding, string Advice)
{
    public HeaderTopic Topic { get; init; }

    /// <summary>
    /// Whether to warn only if it differs between traces. Source estimation absorbs a factor that is the same for all.
    /// </summary>
    public bool OnlyIfItVaries { get; init; }
}
