using static Fwi.Text;

namespace Fwi;

/// <summary>The traces of a survey in time, one after another, on one axis.</summary>
public sealed class TimeData : SeismicData
{
    // The samples that each trace recorded, if any lacks some.
    private (int First, int End)[]? _recorded;

    /// <summary>Creates data of zeros.</summary>
    public TimeData(Survey survey, TimeAxis time)
        : base(survey, 1, time?.Samples ?? throw new ArgumentNullException(nameof(time))) => Time = time;

    /// <summary>The times of the samples.</summary>
    public TimeAxis Time { get; }

    /// <inheritdoc/>
    public override TimeAxis SampleTimes => Time;

    /// <summary>A copy of each shot, as a trace writer or a spectral transform takes them.</summary>
    public IEnumerable<ShotRecord> Records =>
        Survey.Shots.Select(
            (shot, s) =>
            {
                var record = new ShotRecord(shot, Time.Samples, Time.Interval);
                record.Delays.Fill(Time.Delay);
                for (int trace = 0; trace < shot.Receivers.Length; trace++)
                    Trace(Survey.FirstTrace(s) + trace).CopyTo(record.Trace(trace));
                return record;
            }
        );

    /// <summary>
    /// Gathers a survey's records, which come in the order of its shots, onto one axis. Traces with another interval or
    /// delay are resampled without aliasing. Where a trace recorded nothing it is zero, and an inversion gives it no
    /// weight.
    /// </summary>
    public static TimeData FromRecords(
        Survey survey,
        IEnumerable<ShotRecord> records,
        TimeAxis time,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var data = new TimeData(survey, time);
        TraceResampler? resampler = null;
        foreach (var (shot, record) in ShotRecord.Checked(survey, records, progress, cancellation))
        {
            for (int trace = 0; trace < record.Delays.Length; trace++)
            {
                var recorded = new TimeAxis(record.Samples, record.Interval, record.Delays[trace]);
                resampler = resampler?.From == recorded ? resampler : new TraceResampler(recorded, time);
                resampler.Apply(record.Trace(trace), data.Trace(survey.FirstTrace(shot) + trace));
                if (resampler.Covered != (0, time.Samples))
                    (data._recorded ??= [.. Enumerable.Repeat((0, time.Samples), survey.TraceCount)])[
                        survey.FirstTrace(shot) + trace
                    ] = resampler.Covered;
            }
        }

        return data;
    }

    /// <summary>The samples of a trace, by its index in the survey.</summary>
    public Span<double> Trace(int index) => Values.Slice(index * Time.Samples, Time.Samples);

    /// <summary>Every trace of a shot.</summary>
    public Span<double> Shot(int index) => Values[Offset(0, index)..Offset(0, index + 1)];

    /// <inheritdoc/>
    public override TimeData SelectShots(IEnumerable<int> shots)
    {
        int[] chosen = [.. shots];
        return CopyShots(chosen, survey => new TimeData(survey, Time)
        {
            _recorded = _recorded is null
                ? null
                : [.. chosen.SelectMany(shot => _recorded[Survey.FirstTrace(shot)..Survey.FirstTrace(shot + 1)])],
        });
    }

    internal override TimeData Copy() => Copy(threads: 1);

    /// <summary>A copy. Most of its time goes to mapping fresh memory, which threads can share.</summary>
    internal TimeData Copy(int threads)
    {
        var copy = new TimeData(Survey, Time) { _recorded = _recorded };
        Workers.ForRanges(Storage.Length, threads, (first, end) => Values[first..end].CopyTo(copy.Values[first..]));
        return copy;
    }

    /// <inheritdoc/>
    public override TimeData ShareOf(Cluster cluster) => (TimeData)base.ShareOf(cluster);

    /// <inheritdoc/>
    public override void ClearUnrecorded(Span<double> traces, int first)
    {
        for (int at = 0, trace = first; _recorded is not null && at < traces.Length; at += Time.Samples, trace++)
        {
            traces.Slice(at, _recorded[trace].First).Clear();
            traces[(at + _recorded[trace].End)..(at + Time.Samples)].Clear();
        }
    }

    /// <inheritdoc/>
    public override Gather GatherOf(int panel, int shot) =>
        new(Survey.Shots[shot].Receivers.Length, Time.Samples) { Shot = shot, Interval = Time.Interval };

    /// <inheritdoc/>
    protected override string Describe(int index) =>
        Invariant($"{Survey.Describe(index / Time.Samples)}, sample {(index % Time.Samples) + 1}");

    /// <inheritdoc/>
    protected override SeismicData Like(Survey survey)
    {
        if (!Survey.Holders.Any(_recorded is not null))
            return new TimeData(survey, Time);
        double[] spans = new double[2 * Survey.Whole.TraceCount];
        foreach (var (own, trace) in Survey.WholeTraces.Index())
            (spans[2 * trace], spans[(2 * trace) + 1]) = _recorded?[own] ?? (0, Time.Samples);
        Survey.Holders.Sum(spans);
        return new TimeData(survey, Time)
        {
            _recorded = [.. survey.WholeTraces.Select(trace => ((int)spans[2 * trace], (int)spans[(2 * trace) + 1]))],
        };
    }
}
