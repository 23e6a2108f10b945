using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// What the plan settles before its first stage, by modelling the data in the starting model: the engine, the density,
/// the source, and whether whole records can be inverted. It then gives the plain stage of each group.
/// </summary>
internal sealed class Assumptions
{
    // If the starting model leaves more than this of the near traces, they are mostly waves that are not modelled.
    private const double MostLeftOfWholeRecords = 0.5;

    // Of every other low frequency up to this many, the first is taken that has this share of the best one's fit.
    private const int MostTried = 8;
    private const double LeastCoherence = 0.3;

    // The most by which the highest frequency grows from stage to stage. A stage in time costs more, and has a whole
    // band.
    private const double StepOfSpectra = 1.25,
        StepOfBands = 1.45;

    // The choices that treat each trace or shot by itself.
    private static readonly string[] ByTrace = ["weights", "conditioning", "held out", "source"];

    private readonly SurveyAnalysis _analysis;
    private readonly PlanOptions _options;
    private readonly OpeningTrials _trials;
    private readonly List<Choice> _choices = [];

    public Assumptions(
        Engine engine,
        SurveyAnalysis analysis,
        PlanOptions options,
        int version,
        CancellationToken cancellation
    )
    {
        (_analysis, _options) = (analysis, options);
        AreRecordings = version > 1 && analysis.Data.SampleTimes is not null;
        Engine =
            analysis.IsElastic ? ElasticRules.WithKnownKinds(engine, analysis, options)
            : version == 1 ? engine
            : EngineTrials.WithKnownKinds(engine, options);
        (Engine, Choice? memory) = MemoryRules.Fit(Engine, analysis, options);
        _choices.AddRange(memory is null ? [] : [memory]);
        Rules = new StageRules(Engine, analysis) { HasCoarserGrids = memory is not null && !analysis.IsElastic };
        if (options.EncodesShots)
            Rules.RequireNoNearTraces();
        Builder = new StageBuilder(Engine, analysis, options);
        Groups = ChooseGroups(analysis.Band);
        if (AreRecordings && MutedLength() is double length)
            TakeEarlyArrivals(
                length,
                "The job's mute closes then, and the frequency engine can only damp what it models."
            );
        else if (AreRecordings && options.EarlyArrivalsOnly == true)
            TakeEarlyArrivals(null, "That was asked for.");
        else if (version > 1)
        {
            DropIncoherentFrequencies(engine, cancellation);
            Engine = TryEngines(cancellation);
        }

        var (frequencies, fit) = Trial();
        _trials = new OpeningTrials(Engine, analysis, frequencies, fit, version, cancellation);
        _choices.AddRange([.. _trials.Choices, .. AreRecordings ? RecordingRules.Choices : []]);
        _choices.AddRange(analysis.IsElastic ? ElasticRules.Choices(analysis) : []);
    }

    public Engine Engine { get; }

    public StageRules Rules { get; }

    public StageBuilder Builder { get; }

    /// <summary>Whether the data are traces, and the plan's version one that treats them as recordings.</summary>
    public bool AreRecordings { get; }

    /// <summary>Whether the plan may choose a Q: the waves have one, and the starting model gives none.</summary>
    public bool MayAttenuate =>
        AreRecordings
        && _analysis.Physics.Parameters.Contains(Parameter.Q)
        && !_analysis
            .Start.Parameters.Intersect(_analysis.Physics.Parameters)
            .Any(p => p is Parameter.Q or Parameter.Qs);

    /// <summary>The rules of the early arrivals, if it inverts those alone.</summary>
    public EarlyRules? Early { get; private set; }

    public IReadOnlyList<IReadOnlyList<double>> Groups { get; private set; }

    /// <summary>Its choices and the rules'. Those of the early arrivals replace any of the same setting.</summary>
    public IEnumerable<Choice> Choices =>
        _choices
            .Concat(Rules.Choices)
            .Select(choice => Early?.Choices.FirstOrDefault(own => own.Setting == choice.Setting) ?? choice)
            .Select(choice =>
                _options.EncodesShots && ByTrace.Contains(choice.Setting)
                    ? new(
                        choice.Setting,
                        choice.Setting == "source" ? "estimated, one for all the shots" : "none",
                        "The shots are encoded, so their traces are summed."
                    )
                    : choice
            );

    private bool TriesGardner => _analysis.Water is not null && !_analysis.HasDensity;

    /// <summary>The stage that inverts a group with all its traces.</summary>
    public PlannedStage Plain(int group) => Plain(group, _trials.UsesGardner, _trials.SourceEstimation);

    private PlannedStage Plain(int group, bool usesGardner, SourceEstimation estimation)
    {
        PlannedStage stage = Rules.Plain(group, Groups[group], usesGardner, estimation);
        stage = AreRecordings ? RecordingRules.In(stage, Engine, _analysis) : stage;
        stage = _analysis.IsElastic ? ElasticRules.In(stage, _analysis, Rules.MostNear) : stage;
        stage = Early?.In(stage) ?? stage;
        return !_options.EncodesShots
            ? stage
            : stage with
            {
                Weights = new(),
                IsConditioned = false,
                MutePeriod = null,
                HeldOut = 0,
                SourceEstimation = SourceEstimation.AllShots,
            };
    }

    // The second group has more signal than the first, and waves that are still long.
    private (IReadOnlyList<double> Frequencies, DataFit Fit) Trial()
    {
        PlannedStage tried = Plain(Math.Min(1, Groups.Count - 1), usesGardner: false, SourceEstimation.AllShots);
        return (
            tried.Frequencies,
            StageBuilder.FitOf(Builder.Build(tried)) with
            {
                SourceEstimation = SourceEstimation.AllShots,
            }
        );
    }

    private SpectralFit FitOfStart(
        Engine engine,
        IEnumerable<double> frequencies,
        DataFit fit,
        CancellationToken cancellation,
        bool keepsDensity = false
    )
    {
        EarthModel start = _analysis.Start;
        if (_analysis.HasSurfaceWaves && MayAttenuate)
            start = new UniformAttenuation(ElasticRules.UsualSoilQ).Apply(start);
        if (TriesGardner && !keepsDensity)
            start = new Gardner { Keep = _analysis.Water }.Apply(start);
        return SpectralFit.Measure(engine, _analysis.Data, start, frequencies, fit, cancellation);
    }

    // Swell noise can pass for signal. A starting model should explain the near traces best at low frequencies, so the
    // lowest frequencies are dropped if it explains them far worse than the others.
    private void DropIncoherentFrequencies(Engine given, CancellationToken cancellation)
    {
        bool areTheUsers =
            _options.Groups is not null
            || (given is ISpectralEngine own && !own.Frequencies.SequenceEqual(_analysis.Frequencies));
        if (!AreRecordings || areTheUsers)
            return;
        double highest = Math.Min(_analysis.Band.High / 2, Groups[^1].Max());
        double[] tried = [.. _analysis.Frequencies.Where((f, i) => i % 2 == 0 && f <= highest).Take(MostTried)];
        if (tried.Length < 2)
            return;
        SpectralFit near = FitOfStart(Engine, tried, Trial().Fit, cancellation).Near();
        double[] explained = [.. tried.Select((_, f) => 1 - near.Unexplained(f))];
        int first = Array.FindIndex(explained, share => share >= LeastCoherence * explained.Max());
        if (first <= 0 || explained.Max() < MostLeftOfWholeRecords)
            return;
        Groups = ChooseGroups((tried[first], _analysis.Band.High));
        _choices.Add(
            new(
                "lowest",
                $"{Show(tried[first])} Hz",
                $"The start explains {Percent(explained[first])} of the near traces there, "
                    + $"and only {Percent(explained[0])} at {Show(tried[0])} Hz, which is mostly noise."
            )
        );
    }

    private Engine TryEngines(CancellationToken cancellation)
    {
        var (frequencies, fit) = Trial();
        SpectralFit Measure(Engine candidate) => FitOfStart(candidate, frequencies, fit, cancellation);

        // A misplaced sea floor would hide how the sources spread, so it is found first.
        (Engine Engine, Choice Choice)? Floor(Engine tried) =>
            _analysis.Water is null ? null : SeaFloorTrial.Run(tried, moved => Measure(moved).Near().MeanUnexplained());
        var floor = Floor(Engine);
        var trials = new EngineTrials(floor?.Engine ?? Engine, _options, _analysis, Measure);
        if (floor is not null)
        {
            // With point sources it is found again.
            bool arePoints = trials.Engine != floor.Value.Engine;
            floor = arePoints && (Engine as ISpectralEngine)?.WithPointSources() is { } points ? Floor(points) : floor;
            _choices.AddRange([floor!.Value.Choice, .. trials.Choices]);
            return floor.Value.Engine;
        }

        // A sea floor that is too dense makes the echoes too strong, which another engine may make up for.
        if (TriesGardner && trials.Engine != Engine && !_analysis.IsElastic)
        {
            var constant = new EngineTrials(Engine, _options, _analysis, candidate =>
                FitOfStart(candidate, frequencies, fit, cancellation, keepsDensity: true)
            );

            // Two errors may cancel on the near traces, but hardly at every distance.
            bool explainsAll =
                constant.LeftOfAll
                < Math.Min(EngineTrials.MostLeftIfExplained, OpeningTrials.MostLeftByConstant * trials.LeftOfAll);
            bool isBetter = explainsAll || constant.Left < OpeningTrials.MostLeftByConstant * trials.Left;
            trials = constant.Engine == Engine && isBetter ? constant : trials;
        }

        // The window needs times that can be trusted: picks, or on land the short paths of the starting model. At sea
        // there is no ground roll, and it is the starting model that leaves the near traces unexplained.
        bool canWindow =
            AreRecordings
            && _analysis.IsAcoustic
            && _options is { EarlyArrivalsOnly: null, EncodesShots: false }
            && _analysis.Water is null
            && (Builder.Picks is not null || _analysis.IsOnLand(Engine));
        if (canWindow && trials.Left > MostLeftOfWholeRecords)
        {
            TakeEarlyArrivals(
                null,
                $"The start leaves {Percent(trials.Left)} of the near traces' whole records unexplained, "
                    + "so they are mostly waves that are not modelled. "
                    + "To invert shear and surface waves too, set physics.waves = \"elastic\"."
            );
            return Engine;
        }

        _choices.AddRange(trials.Choices);
        return trials.Engine;
    }

    private void TakeEarlyArrivals(double? length, string reason)
    {
        Early = new EarlyRules(_analysis, Builder, length, _analysis.IsOnLand(Engine));
        Groups = ChooseGroups(Early.Band);
        _choices.Add(new("arrivals", Early.Description, reason));
    }

    // The seconds from a typical trace's first arrival to the end of the user's mute, if that cuts the records short.
    private double? MutedLength()
    {
        if (_options.Mute is not { } mute || Rules.InTime || _analysis.Data.SampleTimes is not { } time)
            return null;
        double[] ends = mute.ClosingTimes(Engine.Survey);
        if (2 * ends.Count(end => end < time[time.Samples - 1]) < ends.Length)
            return null;
        double[] lengths =
        [
            .. ends.Zip(Builder.Arrivals, (end, arrival) => Math.Min(end, time[time.Samples - 1]) - arrival)
                .Where(length => length > 0)
                .Order(),
        ];
        return lengths.Length > 0 ? lengths[lengths.Length / 2] : null;
    }

    // Of spectra, only those in the band. An engine's frequencies for traces are the analysis's, or the user's own.
    private IReadOnlyList<IReadOnlyList<double>> ChooseGroups((double Low, double High) band)
    {
        IReadOnlyList<IReadOnlyList<double>> groups = _options.Groups ?? Ladder();
        return groups.Count > 0 && groups.All(group => group.Count > 0)
            ? groups
            : throw new ArgumentException("A plan needs at least one group, and each group at least one frequency.");

        double[][] Ladder()
        {
            if (Engine is not ISpectralEngine { Frequencies: var frequencies })
                return FrequencyLadder.Groups(FrequencyLadder.Rungs(band.Low, band.High), ratio: StepOfBands);
            double[] usable = _analysis.Data.SampleTimes is not null
                ? [.. frequencies]
                : [.. frequencies.Where(f => f <= band.High && _analysis.Spectrum.HasSignal(f))];
            if (
                band != _analysis.Band
                && usable.Where(f => f >= band.Low && f <= band.High).ToArray() is [_, ..] inside
            )
                usable = inside;

            return usable.Length > 0 ? FrequencyLadder.Groups(usable, ratio: StepOfSpectra) : [];
        }
    }
}
