namespace Fwi;

/// <summary>Sets up the one comparison by which every inversion is judged, and takes its measures.</summary>
internal sealed class TrustTest(
    Inversion inversion,
    int invertedTraces,
    EarthModel start,
    InversionResult result,
    CancellationToken cancellation
)
{
    private const int MostFrequencies = 12;

    // The grid cannot model the field this near a source, in cells and in the shortest wavelengths.
    private const double NearCells = 3,
        NearWavelengths = 0.5;

    private const double NodesPerWavelength = 4.5;

    private const double MostGainFromNoise = 0.5,
        LeastPenalty = 0.1;

    // Only a workflow's first stage can be asked for again, so its settings stand in for those of all the stages.
    private readonly Stage[] _stages = inversion.Workflow?.Next(new WorkflowState(start, []), cancellation) is { } first
        ? [inversion.Chosen(first.Stage)]
        : [.. inversion.Stages];

    private readonly StageBand[] _bands = [.. result.Stages.Select(s => StageBand.Of(s.Frequencies, s.Band))];

    private Physics Physics => inversion.Engine.Physics;

    private Parameter Velocity => Physics.MainVelocity(start);

    // That velocity in the starting model, and in the result.
    private Field Before => start[Velocity];

    private Field After => result.Model[Velocity];

    private double Spacing => start.Grid.Axes.Max(axis => axis.Spacing);

    private bool EstimatesSource =>
        LastFit.SourceEstimation != SourceEstimation.None || _stages[^1].Method is { EstimatesWavelet: true };

    private DataFit LastFit => inversion.FitOf(_stages[^1]);

    public TrustMeasures Measure(IProgress<double>? progress)
    {
        var spectrum = SignalSpectrum.For(Physics, inversion.Observed, start, cancellation);
        double[] frequencies = Frequencies(spectrum);
        double highest = Math.Min(frequencies[^1], _bands.Max(band => band.High));
        DataFit fit = CommonFit.For(inversion.Observed, Weights(frequencies[^1]));

        // With a wavelet for each shot, the middle one gives the delay and the band. The rest is estimated again.
        Engine engine =
            result.Stages[^1].EstimatedWavelets is { Count: > 0 } wavelets && inversion.Engine is ITraceEngine traces
                ? traces.WithWavelet(wavelets[wavelets.Count / 2])
                : inversion.Engine;
        bool[] frozen = FrozenThroughout();
        EarthModel first = StagePlan.Prepared(start, _stages[0].Prepare ?? inversion.Prepare, FrozenIn(_stages[0]));
        EarthModel final = result.Stages.All(stage => stage.Stop == StopReason.Undone) ? first : result.Model;
        ModelComparison whole = Compare(fit);
        whole = whole.With(new ShotSources(whole.Before.Near()).Estimation);
        progress?.Report(0.4);

        // A joint or migration stage's window splits the data, and does not mute them.
        DataFit? narrowed = _stages[^1].Method is null ? CommonFit.Narrowed(fit, LastFit) : null;
        ModelComparison judged = narrowed is null ? whole : Compare(narrowed);
        progress?.Report(0.6);
        Finding? otherTop = TopTest.Run(engine, inversion.Observed, first, (frequencies, spectrum), fit, cancellation);
        double wavelength = Before.Mean / highest;
        var update = new UpdateArtefacts(Before, After, frozen);
        Field illumination = Illumination(engine, narrowed ?? fit, frozen, wavelength);
        progress?.Report(1);
        return new TrustMeasures(whole, judged)
        {
            Spectrum = spectrum,
            Before = judged.Before,
            After = judged.After,
            Fits =
            [
                .. frequencies.Select(
                    (frequency, f) =>
                        new FrequencyFit(
                            frequency,
                            judged.Before.Unexplained(f),
                            judged.After.Unexplained(f),
                            judged.After.NoiseShare(f, spectrum),
                            _bands.Any(band => band.Holds(frequency))
                        )
                ),
            ],
            SkipsBefore = new CycleSkips(judged.Before, spectrum),
            SkipsAfter = new CycleSkips(judged.After, spectrum),
            OnBound = OnBound(frozen),
            Illumination = illumination,
            Frozen = frozen,
            OtherTop = otherTop,
            Bands = _bands,
            EstimatesSource = EstimatesSource,
            IdleShare = IdleShare(highest),

            Unseen = Unseen(judged.After),
            LeftByGivenSource = EstimatesSource
                ? null
                : Fit(result.Model, WithGivenSource(narrowed ?? fit)).SignalLeft(spectrum, highest),
            Faults = inversion.Observed is TimeData recorded
                ? new RecordingFaults(recorded, whole.After, judged.After)
                : null,
            IsElastic = Physics == Physics.Elastic,
            WasStopped = result.Stages[^1].Stop == StopReason.Undone,
            WasConditioned = LastFit.Operators.OfType<Calibration>().Any(),
            Speckle = update.Speckle(1 / Before.Map(vp => 1 / vp).Mean / highest),
            EdgeChange = update.Edges(),
        };

        SpectralFit Fit(EarthModel model, DataFit how) =>
            SpectralFit.Measure(engine, inversion.Observed, model, frequencies, how, cancellation);

        ModelComparison Compare(DataFit how) => new(Fit(first, how), Fit(final, how), spectrum, highest);
    }

    // A source spectrum that the user gave holds only for the damping that they gave it for.
    private DataFit WithGivenSource(DataFit fit) =>
        fit with
        {
            SourceEstimation = SourceEstimation.None,
            Damping = inversion.ComparesTraces ? fit.Damping : LastFit.Damping,
        };

    // The traces that count in the test, and that every stage held out or had no shot for.
    private bool[] Unseen(SpectralFit tested)
    {
        Survey survey = tested.Observed.Survey;
        bool[] unseen = [.. tested.Weights.Select(weight => weight > 0)];
        foreach (Stage stage in _stages)
        {
            HeldOutTraces[] held = [.. inversion.FitOf(stage).Operators.OfType<HeldOutTraces>()];
            foreach (int shot in stage.Shots ?? Enumerable.Range(0, survey.Shots.Length))
            {
                for (int trace = survey.FirstTrace(shot); trace < survey.FirstTrace(shot + 1); trace++)
                    unseen[trace] &= held.Any(some => some.Holds(trace));
            }
        }

        return unseen;
    }

    // The steps of a descent are nearly orthogonal, so the squares of the changes add up.
    private double IdleShare(double highest)
    {
        double update = After.RmsDifference(Before),
            idle = 0;
        foreach (var (stage, band) in result.Stages.Zip(_bands).Where(pair => pair.First.Changes.Count > 0))
        {
            // A penalty that costs a fair part of what noise could gain keeps the noise out.
            double gain = GainFromNoise(band, highest),
                level = (1 + gain) * stage.Misfits[^1];
            if (stage.Misfits[^1] - stage.DataMisfit > LeastPenalty * gain * stage.DataMisfit)
                continue;
            int settled = stage.Misfits.Index().First(misfit => misfit.Item <= level).Index;
            idle += Math.Max(0, Math.Pow(stage.Changes[^1], 2) - Math.Pow(stage.Changes[settled], 2));
        }

        return update > 0 ? Math.Min(1, idle / (update * update)) : 0;
    }

    // Fitting p unknowns to n numbers of pure noise lowers their misfit by the share p / n. The model has an unknown
    // for every quarter of a wavelength, and a trace two numbers for each frequency that its length tells apart.
    private double GainFromNoise(StageBand band, double highest)
    {
        double high = Math.Min(band.High, highest),
            detail = Before.Mean / high / 4;
        double unknowns = start.Grid.Axes.Aggregate(1.0, (count, axis) =>
            count * Math.Max(1, (axis.End - axis.Origin) / detail)
        );
        double apart = inversion.Observed.SampleTimes is { } time
            ? 1 + (Math.Max(0, high - band.Low) * time.Samples * time.Interval)
            : double.PositiveInfinity;
        double frequencies = band.Listed.Count > 0 ? Math.Min(band.Listed.Count, apart) : apart;
        return Math.Min(MostGainFromNoise, unknowns / (2 * frequencies * invertedTraces));
    }

    // Of spectra, those that were inverted. Of traces, those between them too, and on up to what the grid can hold.
    private double[] Frequencies(SignalSpectrum spectrum)
    {
        double[] listed = [.. _bands.SelectMany(band => band.Listed).Distinct().Order()];
        double lowest = _bands.Min(band => band.Low),
            highest = _bands.Max(band => band.High);
        if (inversion.Observed.SampleTimes is not { } time || (listed.Length > 0 && !EstimatesSource))
            return StageBand.Thin(listed, MostFrequencies);

        // Under water, shear waves may be far slower than that velocity, and would make higher frequencies costly.
        double slowest = Math.Min(Before.Min, 2 * Physics.Slowest(start)),
            limit = Math.Min(slowest / (NodesPerWavelength * Spacing), 0.8 * time.Nyquist);
        if (listed.Length == 0)
        {
            limit = Math.Min(limit, Math.Min(highest, inversion.Engine.Waves().HighestFrequency));
            double[] sampled = new StageBand([], lowest, highest).Sample(spectrum, limit, MostFrequencies);
            return sampled.Length > 0
                ? sampled
                : SpectralTransform.Ladder(Math.Min(limit, Math.Max(lowest, limit / 4)), limit, 4);
        }

        double[] inverted = StageBand.Thin(listed, MostFrequencies / 2);
        double[] others = new StageBand([], lowest, double.PositiveInfinity).Sample(
            spectrum,
            limit,
            MostFrequencies + 1
        );
        others = [.. others.Where((f, i) => i % 2 == 1 && listed.All(known => Math.Abs(known - f) > 0.01 * f))];

        // Higher frequencies than were inverted may need a finer grid than the memory allows.
        bool Fits(double other) =>
            inversion.Engine.Waves().FitsMemory(result.Model, [.. inverted, .. others.Where(f => f <= other)]);
        return [.. inverted.Concat(others.Where(Fits)).Order()];
    }

    // Traces that no stage used are taken to be bad, unless they lie beyond all that were used.
    private double[] Weights(double highest)
    {
        double[] distances = inversion.Engine.Survey.Distances();
        IReadOnlyList<double>?[] given = [.. _stages.Select(stage => inversion.FitOf(stage).TraceWeights)];
        bool[] used = [.. distances.Select((_, trace) => given.Any(weights => weights?[trace] != 0))];
        double reach = distances.Where((_, trace) => used[trace]).Max();
        double near = Math.Max(NearCells * Spacing, NearWavelengths * Before.Min / highest);
        near = near < reach ? near : 0;
        return
        [
            .. distances.Select(
                (distance, trace) =>
                    distance >= near && (used[trace] || distance > reach) ? Math.Sqrt(Math.Max(distance, Spacing)) : 0
            ),
        ];
    }

    private Field Illumination(Engine engine, DataFit fit, bool[] frozen, double wavelength)
    {
        StageResult last = result.Stages[^1];
        fit = fit with { Band = last.Band, BalanceAmplitudes = false };
        double[]? frequencies = last.Frequencies.Count > 0 ? StageBand.Thin([.. last.Frequencies.Order()], 4) : null;
        engine = engine.ForStage(new Stage { Frequencies = frequencies, Fit = fit });
        (SeismicData matched, fit) = engine.Observe(inversion.Observed, fit);
        return Sensitivity.Of(engine, matched, fit, result.Model, wavelength, frozen, cancellation);
    }

    private bool[] FrozenIn(Stage stage) => StagePlan.FrozenCells(stage.Frozen ?? inversion.Frozen, inversion.Engine);

    private bool[] FrozenThroughout() =>
        _stages
            .DistinctBy(stage => stage.Frozen)
            .Select(FrozenIn)
            .Aggregate((all, next) => [.. all.Zip(next, (a, b) => a && b)]);

    private Field OnBound(bool[] frozen)
    {
        Unknown? vp = _stages
            .SelectMany(stage => stage.Unknowns ?? inversion.Unknowns)
            .LastOrDefault(unknown => unknown.Parameter == Velocity);
        var (min, max) = vp?.BoundsFor(Before) ?? (0, double.PositiveInfinity);

        // A workflow may have raised the bound after its first stage.
        max = Math.Max(max, After.Max);
        Field side = After.Map(v =>
            v <= min ? -1
            : v >= max ? 1
            : 0
        );
        return Field.Own(start.Grid, [.. frozen.Select((isFrozen, cell) => isFrozen ? 0 : side.Values[cell])]);
    }
}
