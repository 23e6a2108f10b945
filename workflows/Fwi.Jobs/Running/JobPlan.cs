using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>
/// The automatic plan of a job. Each planned stage is put as the keys of a [[stage]], the user's keys replace those,
/// and the result is read like any other stage. So the job that a run writes is exactly the one that it ran.
/// </summary>
internal sealed class JobPlan
{
    private const int MostGroups = 1000;

    // The keys that replace each of the plan's choices.
    private static readonly Dictionary<string, string[]> KeysOfChoice = new()
    {
        ["frozen"] = ["frozen"],
        ["bounds"] = ["bounds"],
        ["unknowns"] = ["parameters", "parameterization"],
        ["band"] = ["frequencies", "band"],
        ["density"] = ["gardner", "rho", "impedance"],
        ["source"] = ["source_estimation"],
        ["weights"] = ["offset_weights", "distance_weights"],
        ["damping"] = ["damping", "end_taper"],
        ["smoothing"] = ["smoothing"],
        ["prior"] = ["penalties"],
        ["sea floor"] = ["sea_floor_shift"],
        ["spreading"] = ["spreading"],
        ["instruments"] = ["source_type", "receiver_type"],
        ["attenuation"] = ["attenuation", "q"],
        ["conditioning"] = ["conditioning"],
        ["held out"] = ["held_out"],
        ["stopping"] = ["noise_share", "iterations"],
    };

    private readonly JobTable[] _listed;
    private readonly SurveyAnalysis _analysis;
    private readonly Choice? _start;
    private readonly JobStages _reader;

    public JobPlan(Job given, SeismicData observed, IProgress<double> progress, CancellationToken cancellation)
    {
        (Job job, _analysis, _start) = given.Blame(() => JobAnalysis.Of(given, observed, progress, cancellation));
        (Job, _listed) = (job, job.StageTables);
        progress.Report(0.2);
        double[] frequencies = JobEngine.ListedFrequencies(job.Root);
        bool listsAll = _listed.Length > 0 && _listed.All(stage => stage["frequencies"] is not null);
        Engine engine = job.Blame(() =>
            job.EngineFor(
                listsAll ? frequencies : [.. frequencies.Union(_analysis.Frequencies).Order()],
                _analysis.Wavelet
            )
        );
        JobEngine.RequireSiSpacing(job.Root, engine, job.Start);

        _reader = job.StageReader(engine, onTraces: observed.SampleTimes is not null);
        var options = new PlanOptions
        {
            Groups = Groups(engine),
            LooksForSalt =
                job.Shared["flood"] is not null
                || job.Shared["cascade"] is { Content: not false }
                || !Inverts(job.Shared, Parameter.Vp)
                    ? false
                : job.HasTomography ? true
                : null,
            Picks = job.Picks,
            SourceKind = Inner(job.Root["survey"], "source_type") is null ? null : engine.SourceKind,
            ReceiverKind = Inner(job.Root["survey"], "receiver_type") is null ? null : engine.ReceiverKind,
            Mute = job.Shared["window"] is { } window ? JobTime.Window(window) : job.Data.Shape.Window,
            EarlyArrivalsOnly = job.Shared["early_arrivals"]?.Content is bool isEarly ? isEarly : null,
            TrustsStartingLayers = _start is not null,
            Resumed = job.Resumed,
            EncodesShots = _listed.Append(job.Shared).Any(table => table["encoding"] is { Content: not false }),
            Translate = StepOf,
        };
        Plan = job.Blame(() => new AutomaticPlan(engine, _analysis, options, cancellation));
        Forecast = job.Blame(() => Plan.Forecast(cancellation));
        progress.Report(1);
    }

    /// <summary>The job, with any tomography as its starting model.</summary>
    public Job Job { get; }

    public AutomaticPlan Plan { get; }

    /// <summary>The stages as far as they are known beforehand.</summary>
    public IReadOnlyList<PlannedStage> Forecast { get; } = [];

    /// <summary>The plan's choices, with those that the job makes for itself marked.</summary>
    public IEnumerable<Choice> Choices =>
        (_start is null ? Plan.Choices : Plan.Choices.Prepend(_start)).Select(choice =>
            KeysOfChoice.GetValueOrDefault(choice.Setting)?.Select(Given).OfType<JobValue>().ToArray() is [_, ..] given
                ? choice with
                {
                    Value = $"the job's {string.Join(" and ", given.Select(value => value.Key))}",
                    Reason = $"Without that: {choice.Value}. {choice.Reason}",
                }
                : choice
        );

    private Parameter Velocity => Job.Engine.Physics.MainVelocity(Job.Start);

    /// <summary>Whether a job asks for the plan, or needs it because it lists no frequencies for its traces.</summary>
    public static bool IsAsked(JobTable root, JobData data)
    {
        var (shared, physics) = (root["inversion"]?.Content as JobTable, root["physics"]?.Content as JobTable);
        bool inTime = physics?["domain"]?.Choice(("frequency", false), ("time", true)) ?? false;
        bool isAsked = shared?["plan"]?.Choice(("auto", true), ("manual", false))
            ?? (!inTime && physics?["frequencies"] is null && data.HoldsTraces);
        IEnumerable<JobValue> tables = [root.OrEmpty("inversion"), .. root["stage"]?.Items ?? []];
        foreach (JobTable table in tables.Select(value => value.Content).OfType<JobTable>().Where(_ => isAsked))
        {
            if (table["migration"] is { Content: not false } migration)
                throw migration.Error("an inversion by migration widens its own band, so leave out inversion.plan.");
        }

        return isAsked;
    }

    /// <summary>Returns the step that the keys of a planned stage stand for.</summary>
    public WorkflowStep StepOf(PlannedStage planned) => _reader.ReadStep(KeysOf(planned), planned.Index);

    /// <summary>Returns a stage's keys: the plan's, overridden by [inversion]'s and then by the [[stage]]'s.</summary>
    public JobTable KeysOf(PlannedStage planned)
    {
        JobTable user = Job.Shared.With([("plan", null), .. Pairs(_listed.ElementAtOrDefault(planned.Group))]);
        user = user["early_arrivals"]?.Content is true ? user.With(("early_arrivals", null)) : user;
        JobTable keys = Planned(planned, user).With(Pairs(user));

        // Bounds on other parameters leave the plan's on vp, and other weights leave its widening of the offsets.
        if (user["bounds"]?.Content is JobTable bounds && bounds[Velocity.Key()] is null)
            keys = keys.With(("bounds", bounds.With((Velocity.Key(), Bounds(planned)))));
        if (user["distance_weights"]?.Content is JobTable weights && planned.Weights.Max is double reach)
            keys = keys.With(
                ("distance_weights", weights.With(("max", Math.Min(reach, weights["max"]?.Number ?? reach))))
            );

        // A cascade fades over the groups of frequencies. Until the forecast has counted them, only the first is run.
        if (user["cascade"]?.Content is JobTable cascade && cascade["cycle"] is null)
        {
            int groups = Forecast is [.., var last] ? last.Group + 1 : MostGroups;
            int[] cycle = [planned.Group + 1, groups];
            keys = keys.With(("cascade", cascade.With(("cycle", cycle)).Place));
        }

        return keys;
    }

    private static bool IsJoint(JobTable user) => user["joint"] is { Content: not false };

    private static JobValue? Inner(JobValue? table, string key) => (table?.Content as JobTable)?[key];

    private static IEnumerable<(string, object?)> Pairs(JobTable? table) =>
        table?.Entries.Select(entry => (entry.Key, (object?)entry.Value)) ?? [];

    private double[] Bounds(PlannedStage planned) => [_analysis.Bounds.Min, planned.HighestVp ?? _analysis.Bounds.Max];

    private JobValue? Given(string key) =>
        (
            (JobValue?[])
                [Job.Root["inversion"], Job.Root["physics"], Job.Root["data"], Job.Root["model"], Job.Root["survey"]]
        )
            .Concat(_listed.Select(stage => stage.Place))
            .Select(table => Inner(table, key))
            .FirstOrDefault(value => value is not null);

    // The job's own stages or band, if it has any. A stage that names no frequencies has them all.
    private double[][]? Groups(Engine engine)
    {
        if (_listed.Length == 0 && Job.Shared["band"] is null)
            return null;
        return
        [
            .. Job.Stages.Select(stage =>
                engine is ISpectralEngine spectra ? [.. stage.Frequencies ?? spectra.Frequencies] : Edges(stage.Band)
            ),
        ];

        double[] Edges(Butterworth? band)
        {
            double high = Math.Min(band?.PassHigh ?? double.MaxValue, _analysis.Band.High);
            return [.. ((double[])[Math.Min(high, Math.Max(band?.PassLow ?? 0, _analysis.Band.Low)), high]).Distinct()];
        }
    }

    private JobTable Planned(PlannedStage planned, JobTable user)
    {
        bool inTime = Job.Engine is ITraceEngine,
            hasOwnWeights = user["offset_weights"] is not null;
        DistanceWeighting weights = hasOwnWeights ? new(Max: planned.Weights.Max) : planned.Weights;
        JobTable weighting = user.New(("power", weights.Power), ("min", weights.Min), ("max", weights.Max));
        JobValue? physicsDamping = Inner(Job.Root["physics"], "damping"),
            dataTaper = Inner(Job.Root["data"], "end_taper");
        int? gainReach = user["misfit"] is null ? planned.Early?.GainReach : null;
        PlannedVelocities? both = (user["parameters"] ?? user["parameterization"]) is null ? planned.Velocities : null;
        var (least, most) = both is null ? default : _analysis.BoundsOfFollower(Bounds(planned)[1]);
        return user.New(
            ("parameters", both is null ? null : (string[])[Velocity.Key(), both.Follower.Key()]),
            ("scales", both is null ? null : user.New((both.Follower.Key(), both.RatioScale))),
            ("frequencies", inTime ? null : planned.Frequencies),
            ("band", inTime ? planned.Band : null),
            ("iterations", planned.Iterations),
            ("noise_share", planned.NoiseShare > 0 ? planned.NoiseShare : null),
            ("damping", physicsDamping is null ? planned.Damping : null),
            ("end_taper", dataTaper is null && planned.EndTaper > 0 ? planned.EndTaper : null),
            ("distance_weights", weights == new DistanceWeighting() ? null : weighting),
            ("smoothing", user.New(("along", planned.Along), ("across", planned.Across))),
            (
                "bounds",
                user.New([
                    (Velocity.Key(), Bounds(planned)),
                    .. both is null ? [] : ((string, object?)[])[(both.Follower.Key(), (double[])[least, most])],
                ])
            ),
            ("frozen", _analysis.Water is null ? null : user.New(("water", true))),
            ("flood", planned.FloodThickness is double thickness ? user.New(("thickness", thickness)) : null),
            ("gardner", Gardner(planned, user)),
            ("source_estimation", planned.SourceEstimation == SourceEstimation.EachShot ? "each" : "all"),
            ("balance_frequencies", inTime ? null : true),
            ("conditioning", planned.IsConditioned ? true : null),
            ("front_mute", planned.MutePeriod),
            ("sea_floor", FitsSeaFloor(planned, user) ? true : null),
            ("held_out", planned.HeldOut > 0 ? planned.HeldOut : null),
            ("attenuation", planned.Q),
            (
                "parameterization",
                both is not null ? "log-ratio"
                : planned.Early is null ? null
                : "log-velocity"
            ),
            (
                "early_arrivals",
                planned.Early is { } early
                    ? user.New(("delay", early.Delay), ("lead", early.Lead), ("length", early.Length))
                    : null
            ),
            ("misfit", gainReach is null ? null : "local-gain"),
            ("gain_reach", gainReach),
            ("picks_weight", planned.PickWeight > 0 && Inverts(user, Velocity) ? planned.PickWeight : null),
            (
                "illumination",
                user.New(
                    ("edges", planned.Illumination.Edges),
                    (
                        "damping",
                        planned.Illumination.Damping == new Illumination().Damping ? null : planned.Illumination.Damping
                    )
                )
            ),
            ("penalties", Penalties(planned, user) is [_, ..] penalties ? penalties : null)
        );
    }

    // The floor's density is left alone if the job says anything of the density, or of which cells are frozen.
    private bool FitsSeaFloor(PlannedStage planned, JobTable user) =>
        user["sea_floor"]?.Boolean
        ?? (
            planned.FitsSeaFloor
            && !HasDensity
            && !IsJoint(user)
            && (user["gardner"] ?? user["frozen"]) is null
            && !Inverts(user, Parameter.Density, Parameter.Impedance)
        );

    private bool HasDensity => (Inner(Job.Root["model"], "rho") ?? Inner(Job.Root["model"], "impedance")) is not null;

    private bool Inverts(JobTable user, params Parameter[] parameters) =>
        (
            user["parameters"]?.Items.Select(item => item.Choice(Job.Parameters))
            ?? JobEarth.Velocities(Job.Engine.Physics)
        ).Any(parameters.Contains);

    private JobTable[] Penalties(PlannedStage planned, JobTable user) =>
        [
            .. Penalties(planned.Prior, Velocity, user),
            .. planned.Velocities is { } both
                ? Penalties(both.PriorOfFollower(planned.Prior, Job.Start), both.Follower, user)
                : [],
        ];

    private JobTable[] Penalties(PlannedPrior? prior, Parameter velocity, JobTable user)
    {
        if (prior is null || !Inverts(user, velocity))
            return [];
        JobTable shared = user.New(
            ("kind", "tv"),
            ("parameter", velocity == Job.Engine.Physics.Velocity ? null : velocity.Key()),
            ("data_weight", prior.Variation),
            ("threshold", prior.Threshold),
            ("flat_above", prior.FlatAbove),
            ("reference", prior.IsOfModel ? null : Job.StartKeyOf(velocity))
        );
        string[] directions = Job.Engine.Grid.Rank == 3 ? ["x", "y"] : ["x"];
        return prior.Layering > 0
            ? [shared, shared.With(("kind", "cauchy"), ("data_weight", prior.Layering), ("directions", directions))]
            : [shared];
    }

    // A density that the job gives is kept, and one that it inverts for only starts from Gardner's law.
    private object? Gardner(PlannedStage planned, JobTable user)
    {
        bool isUnknown = Inverts(user, Parameter.Density, Parameter.Impedance);
        if (!planned.UsesGardner || HasDensity || IsJoint(user) || (isUnknown && planned.Index > 0))
            return null;
        if (planned.Index > 0 && FitsSeaFloor(planned, user))
            return user.New(("except_sea_floor", true));
        return _analysis.Water is not null && user["frozen"] is not null ? user.New(("except_water", true)) : true;
    }
}
