namespace Fwi;

/// <summary>Which traces of a survey are cycle-skipped in one model.</summary>
/// <remarks>
/// A trace counts as cycle-skipped if it correlates with the modelled one by less than 0.3 over the lowest octave that
/// has signal. At one frequency that means a fifth of a cycle or more. If every phase were random, about 60 % would
/// count.
/// </remarks>
public sealed class CycleSkips
{
    private const double LeastCorrelation = 0.3,
        MostInBin = 0.3;
    private const int UsualBins = 16;

    /// <summary>Finds them in a fit. Traces with no weight, and those lost in their noise, are not judged.</summary>
    public CycleSkips(SpectralFit fit, SignalSpectrum spectrum)
    {
        ArgumentNullException.ThrowIfNull(fit);
        (Survey, Correlations) = (fit.Observed.Survey, fit.Correlations(spectrum));
    }

    /// <summary>The survey.</summary>
    public Survey Survey { get; }

    /// <summary>Each trace's correlation, or NaN if it was not judged.</summary>
    public IReadOnlyList<double> Correlations { get; }

    /// <summary>The share of the judged traces that are cycle-skipped; NaN if none was judged.</summary>
    public double Share => ShareOf(Enumerable.Range(0, Correlations.Count));

    /// <summary>
    /// The distance from source to receiver, in metres, at which skipping sets in: the start of the first of 16 bins in
    /// which clearly more than 30 % of the traces are cycle-skipped. Null if there is no such bin.
    /// </summary>
    public double? Onset =>
        Bins(UsualBins).Where(bin => HasTooMany(bin.Traces)).Select(bin => (double?)bin.From).FirstOrDefault();

    /// <summary>Whether a trace is cycle-skipped.</summary>
    public bool IsSkipped(int trace) => Correlations[trace] < LeastCorrelation;

    /// <summary>The share in each shot; NaN for one with no judged trace.</summary>
    public double[] ByShot() =>
        [.. Survey.Shots.Select((shot, s) => ShareOf(Enumerable.Range(Survey.FirstTrace(s), shot.Receivers.Length)))];

    /// <summary>Returns the cycle-skipped share in equal bins of source-receiver distance, by bin centre.</summary>
    public (double Distance, double Share)[] ByDistance(int bins = UsualBins) =>
        [.. Bins(bins).Select(bin => ((bin.From + bin.To) / 2, ShareOf(bin.Traces)))];

    // Equal bins of distance, with their judged traces.
    private IEnumerable<(double From, double To, int[] Traces)> Bins(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        double[] distances = Survey.Distances();
        double nearest = distances.Min(),
            width = (distances.Max() - nearest) / count;
        ILookup<int, int> traces = Enumerable
            .Range(0, distances.Length)
            .Where(IsJudged)
            .ToLookup(trace => width > 0 ? Math.Min(count - 1, (int)((distances[trace] - nearest) / width)) : 0);
        return Enumerable
            .Range(0, count)
            .Select(bin => (nearest + (bin * width), nearest + ((bin + 1) * width), traces[bin].ToArray()));
    }

    // The count must pass the limit by its standard deviation, or a bin of a few traces would do so by chance.
    private bool HasTooMany(int[] traces) =>
        traces.Count(IsSkipped) > (MostInBin * traces.Length) + Math.Sqrt(MostInBin * traces.Length);

    private bool IsJudged(int trace) => !double.IsNaN(Correlations[trace]);

    private double ShareOf(IEnumerable<int> traces)
    {
        int[] judged = [.. traces.Where(IsJudged)];
        return judged.Count(IsSkipped) / (double)judged.Length;
    }
}
