using static Fwi.Text;

namespace Fwi;

/// <summary>
/// The traces of a survey that is too large to hold, which are read a few shots at a time. An inversion takes them in
/// place of <see cref="TimeData"/>, and then holds only what a stage needs: its spectra, or the traces of its shots.
/// </summary>
/// <remarks>
/// They have no <see cref="SeismicData.Values"/>. The automatic plan and the verdict look at a <see cref="Sample"/> of
/// the shots. A stage's data operators see one batch of shots at a time, each spread over the whole survey.
/// </remarks>
public sealed class StreamedTraces : SeismicData
{
    /// <summary>The samples in a batch of shots. It is fixed, so that results do not depend on the memory.</summary>
    public const int BatchLength = 1 << 22;

    // Short traces cost more in spectra and positions than in samples, so each counts as at least so many.
    private const int ShortestTrace = 128;
    private const int FewestSampled = 3;

    private readonly Func<IReadOnlyList<int>, TimeData> _read;
    private (bool[] Live, double[] Sums)? _census;

    /// <summary>Creates the traces.</summary>
    /// <param name="survey">The survey, or a rank's share of it.</param>
    /// <param name="time">The times of the samples.</param>
    /// <param name="read">Gives the traces of <c>survey.SelectShots(shots)</c>, the same ones at every call.</param>
    public StreamedTraces(Survey survey, TimeAxis time, Func<IReadOnlyList<int>, TimeData> read)
        : base(survey, 1, 0)
    {
        ArgumentNullException.ThrowIfNull(time);
        (Time, _read) = (time, read);
        int shots = survey.Shots.Length,
            count = Math.Min(shots, Math.Max(FewestSampled, shots / BatchCount));
        SampledShots = [.. Enumerable.Range(0, count).Select(i => (int)((i + 0.5) * shots / count))];
    }

    /// <summary>The times of the samples.</summary>
    public TimeAxis Time { get; }

    /// <inheritdoc/>
    public override TimeAxis SampleTimes => Time;

    /// <summary>The indices of some evenly spread shots, which fill about one batch.</summary>
    public IReadOnlyList<int> SampledShots { get; }

    /// <summary>The traces of those shots.</summary>
    public TimeData Sample => field ??= _read(SampledShots);

    /// <summary>Each shot in turn, as a trace writer or a spectral transform takes them.</summary>
    public IEnumerable<ShotRecord> Records => Runs().SelectMany(shots => _read(shots).Records);

    private int BatchCount =>
        (int)
            Math.Min(
                Survey.Shots.Length,
                Math.Ceiling((double)Survey.Whole.TraceCount * Math.Max(ShortestTrace, Time.Samples) / BatchLength)
            );

    private (bool[] Live, double[] Sums) Census => _census ??= TakeCensus();

    /// <summary>Reads all the traces.</summary>
    public TimeData Load() => _read([.. Enumerable.Range(0, Survey.Shots.Length)]);

    /// <inheritdoc/>
    public override StreamedTraces SelectShots(IEnumerable<int> shots)
    {
        int[] chosen = [.. shots];
        return new(Survey.SelectShots(chosen), Time, some => _read([.. some.Select(shot => chosen[shot])]));
    }

    internal override bool IsLive(int trace) => Census.Live[trace];

    internal override double[] HeldSums() => [.. Census.Sums];

    /// <summary>Refuses, before any is read, traces that an engine could not hold with its copies of them.</summary>
    internal void RequireRoomFor(Engine engine)
    {
        const int Copies = 3;
        double bytes = (double)Copies * sizeof(double) * Survey.Whole.TraceCount * Time.Samples / engine.Cluster.Size;
        if (engine is not ISpectralEngine && bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            throw new ArgumentException(
                $"The traces of {Survey.Shots.Length} shots need {Bytes(bytes)}, which is more than this machine has. "
                    + "Invert fewer shots at a time, with shots = { every = N } or { random = N }; "
                    + "or sample them less finely, with physics.dt; or use more ranks, or the frequency engine."
            );
    }

    /// <summary>Returns any data as an engine models them, and what is then left for the fit to do.</summary>
    internal static (SeismicData Data, DataFit Fit) Observe(Engine engine, SeismicData data, DataFit fit)
    {
        fit = fit with { Threads = engine.Threads };
        return data is StreamedTraces streamed ? streamed.ObservedBy(engine, fit) : engine.Observe(data, fit);
    }

    private (SeismicData Data, DataFit Fit) ObservedBy(Engine engine, DataFit fit)
    {
        if (engine is not ISpectralEngine spectral)
            return engine.Observe(Load(), fit);
        Survey whole = Survey.Whole;
        engine.Survey.RequireSameTraces(whole);
        var spectra = new FrequencyData(whole, spectral.Frequencies);
        var places = new (int Batch, int Trace)[whole.TraceCount];
        var fits = new DataFit[BatchCount];
        for (int batch = 0; batch < fits.Length; batch++)
        {
            int[] shots = whole.EveryNthShot(fits.Length, first: batch);
            (SeismicData part, fits[batch]) = engine
                .SelectShots(shots)
                .Observe(_read(shots), fit.SelectShots(whole, shots));
            foreach (var (own, trace) in whole.TracesOf(shots).Index())
            {
                places[trace] = (batch, own);
                for (int f = 0; f < spectra.Panels; f++)
                    spectra[f, trace] = ((FrequencyData)part)[f, own];
            }
        }

        IEnumerable<DataOperator> joined = fit.Operators.Select(
            (step, i) => BoundOperator.Join(step, [.. fits.Select(each => each.Operators[i])], places)
        );
        return (spectra, fits[0] with { TraceWeights = fit.TraceWeights, Operators = [.. joined] });
    }

    /// <inheritdoc/>
    protected override SeismicData Like(Survey survey) =>
        throw new InvalidOperationException(
            "Streamed traces cannot be copied or shared out. Load them first, or stream a rank's share."
        );

    // Runs of neighbouring shots, each about a batch.
    private IEnumerable<int[]> Runs() =>
        Enumerable.Range(0, Survey.Shots.Length).Chunk(Survey.Shots.Length / BatchCount);

    private (bool[] Live, double[] Sums) TakeCensus()
    {
        List<bool> live = [];
        double[] sums = new double[2];
        foreach (int[] shots in Runs().Where(shots => shots.Any(shot => !Survey.Shots[shot].Receivers.IsEmpty)))
        {
            TimeData part = _read(shots);
            live.AddRange(Enumerable.Range(0, part.Survey.TraceCount).Select(part.IsLive));
            foreach (int own in part.Survey.HeldShots)
                AddToSums(sums, part.Shot(own), (long)Survey.Whole.FirstTrace(shots[own]) * Time.Samples);
        }

        return ([.. live], sums);
    }
}
