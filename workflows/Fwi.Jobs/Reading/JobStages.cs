using Fwi.Time;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>Reads [inversion] and each [[stage]]. A stage may override any key of [inversion].</summary>
/// <param name="engine">The engine.</param>
/// <param name="model">The starting model.</param>
/// <param name="fields">The reader of fields.</param>
/// <param name="shape">
/// The mutes and the taper of [data], unless the data are spectra that have had them already.
/// </param>
/// <param name="adjust">A program's change to each stage.</param>
/// <param name="picks">Gives the job's picks, if it has any.</param>
/// <param name="keepsAir">Whether the references of penalties keep what their files hold in the air.</param>
internal sealed class JobStages(
    Engine engine,
    EarthModel model,
    JobFields fields,
    SpectralTransform? shape,
    Func<Stage, Stage>? adjust,
    Func<PickConstraint?>? picks = null,
    bool keepsAir = false
)
{
    public const int MostDraws = 1000;

    private static readonly string[] Keys =
    [
        "iterations",
        "tolerance",
        "least_decrease",
        "parameters",
        "bounds",
        "scales",
        "frozen",
        "misfit",
        "huber_threshold",
        "source_estimation",
        "offset_weights",
        "trace_weights",
        "illumination",
        "optimizer",
        "history",
        "inner_iterations",
        "smoothing",
        "penalties",
        "shots",
        "cycles",
        "cascade",
        "gardner",
        "flood",
        "balance",
        "balance_frequencies",
        "distance_weights",
        "damping",
        "end_taper",
        "noise_share",
        "parameterization",
        "encoding",
        "attenuation",
        "gain_reach",
        "sea_floor",
        .. JobConditioning.Keys,
        .. JobTime.StageKeys,
    ];

    private readonly JobPriors _priors = new(engine, fields, keepsAir ? null : engine.Surface);
    private readonly JobConditioning _conditioning = new(engine, model, picks ?? (() => null));
    private readonly JobEarth _earth = new(engine, model, fields);

    private JobStageMakers Makers => new(engine, model, ReadPlain);

    public static bool EstimatesSource(Stage stage) =>
        stage.Fit?.SourceEstimation != SourceEstimation.None || stage.Method is { EstimatesWavelet: true };

    /// <summary>Whether a job with this [inversion] and no [[stage]] has the engine's own stages.</summary>
    public static bool HasDefaultStages(JobTable? shared) =>
        shared?["band"] is null && shared?["migration"] is not { Content: not false };

    /// <summary>Refuses unknown keys in a job that is not read for its stages.</summary>
    public static void CheckNames(JobTable root)
    {
        root["inversion"]?.Table(["plan", .. Keys]);
        foreach (JobValue stage in root["stage"]?.Items ?? [])
            stage.Table(["frequencies", .. Keys]);
    }

    public IReadOnlyList<Stage> Read(JobTable root, bool isAutomatic = false)
    {
        JobTable? shared = root["inversion"] is { } given ? Table(given, ["plan", .. Keys]) : null;
        JobTable[]? tables = root["stage"]?.Items.Select(item => Table(item, ["frequencies", .. Keys])).ToArray();
        IReadOnlyList<Stage> defaults = HasDefaultStages(shared) ? engine.DefaultStages : [new Stage()];
        Func<string, JobValue?>[] settings =
        [
            .. (tables ?? [.. defaults.Select(_ => root.New())]).Select(stage =>
                (Func<string, JobValue?>)(key => stage[key] ?? shared?[key])
            ),
        ];
        Stage[][][] made = [.. settings.Select((setting, index) => Makers.Cycles(setting, index))];
        int? allCycles = isAutomatic && tables is null ? null : made.Sum(cycles => cycles.Length);
        List<Stage> stages = [];
        int cyclesBefore = 0;
        foreach (var (index, cycles) in made.Index())
        {
            Stage? usual = tables is null ? defaults[index] : null;
            foreach (Stage stage in Makers.Cascaded(cycles, settings[index]("cascade"), cyclesBefore, allCycles))
                stages.Add(
                    usual is null
                        ? stage
                        : stage with
                        {
                            Frequencies = usual.Frequencies,
                            Band = usual.Band ?? stage.Band,
                        }
                );
            cyclesBefore += cycles.Length;
        }

        foreach (JobTable table in (tables ?? []).Append(shared).OfType<JobTable>())
        {
            if (!isAutomatic && table["early_arrivals"] is { Content: true } early)
                throw early.Error("only the automatic plan can choose the window. Give it as { length = seconds }.");
            if (!isAutomatic && !stages.Any(EstimatesSource))
                table.Refuse(["source_window", "source_length"], "this has no effect without source_estimation.");
        }

        if (!stages.Any(stage => stage.Fit?.Misfit is OptimalTransportMisfit))
            shared?.Refuse(["tau", "transport_frequency"], "this has no effect without misfit = \"transport\".");

        return JointFwi.RestoringDensity(stages, model);
    }

    /// <summary>Returns the step that a table of keys stands for, as the stage with this index.</summary>
    public WorkflowStep ReadStep(JobTable keys, int index)
    {
        Stage[] parts = [.. Makers.Cascaded(Makers.Cycles(key => keys[key], index), keys["cascade"], 0, null)];
        return parts is [{ Method: null } only] && keys["cascade"] is null or { Content: false }
            ? new(only)
            : new(ReadPlain(key => keys[key], index)[0]) { Parts = parts };
    }

    private static Illumination ReadIllumination(JobValue value)
    {
        var defaults = new Illumination();
        if (value.Content is bool enabled)
            return enabled ? defaults : Illumination.None;
        JobTable table = value.Table("damping", "power", "edges");
        return new Illumination
        {
            Damping = table["damping"]?.Number ?? defaults.Damping,
            Power = table["power"]?.Number ?? defaults.Power,
            Edges = table["edges"]?.Number ?? defaults.Edges,
        };
    }

    private static Optimizer ReadOptimizer(Func<string, JobValue?> setting)
    {
        Optimizer lbfgs = setting("history")?.Make(value => new Lbfgs { History = value.Integer }) ?? new Lbfgs();
        return setting("optimizer")
            ?.Choice(
                ("lbfgs", lbfgs),
                ("steepest-descent", new SteepestDescent()),
                ("conjugate-gradient", new ConjugateGradient()),
                ("gauss-newton", Newton(HessianKind.GaussNewton)),
                ("newton", Newton(HessianKind.Full))
            )
            ?? lbfgs;

        Optimizer Newton(HessianKind kind) =>
            setting("inner_iterations")?.Make(value => new TruncatedNewton(kind) { InnerIterations = value.Integer })
            ?? new TruncatedNewton(kind);
    }

    private JobTable Table(JobValue value, string[] keys)
    {
        JobTable table = value.Table(keys);
        bool inTime = engine is ITraceEngine;
        table.Refuse(
            inTime ? ["frequencies"] : JobTime.StageKeys,
            inTime ? "the time engine inverts a band instead." : "this applies to domain = \"time\"."
        );
        if (engine.Physics != Physics.Acoustic)
            table.Refuse(["flood", "cascade", "joint", "migration"], "this is a rule for the vp of acoustic waves.");
        if (!engine.Physics.Parameters.Contains(Parameter.Vp))
            table.Refuse(["gardner", "sea_floor"], $"this is a rule for vp, which {engine.Physics.Name} waves lack.");
        if (!engine.Physics.Parameters.Contains(Parameter.Q))
            table.Refuse(["attenuation"], $"{engine.Physics.Name} waves have no Q.");
        if (inTime)
            table.Refuse(["balance_frequencies"], "this applies to spectra. Whiten traces in data.process.");
        return table;
    }

    // One stage, or several short ones if its random shots are drawn again as it goes.
    private Stage[] ReadPlain(Func<string, JobValue?> setting, int index)
    {
        int iterations = setting("iterations") is { Integer: < 0 } negative
            ? throw negative.Error("this cannot be negative.")
            : setting("iterations")?.Integer ?? Inversion.DefaultIterations;
        Field? frozen = setting("frozen") is { Content: not false } mask ? _earth.Frozen(mask) : null;
        var stage = new Stage
        {
            Frequencies = setting("frequencies")?.Make(ReadFrequencies),
            Band = JobTime.Band(setting("band")),
            Prepare = _earth.Preparation(setting, frozen),
            Tolerance = setting("tolerance")?.Number,
            LeastDecrease = setting("least_decrease")?.Number,
            Unknowns = _earth.Unknowns(setting),
            Frozen = frozen,
            Fit = new JobFit(engine.Survey, shape, _conditioning).Read(setting),
            Illumination = setting("illumination")?.Make(ReadIllumination),
            Optimizer = ReadOptimizer(setting),
            Preconditioner = _priors.Smoothing(setting("smoothing")),
            Parameterization = setting("parameterization")?.Make(JobWorkflows.Parameterization) switch
            {
                FieldParameterization unknowns => unknowns with { Parameter = engine.Physics.Velocity },
                var other => other,
            },
            Penalties =
            [
                .. _priors.Penalties(setting("penalties")),
                .. _conditioning.Penalties(setting("picks_weight")),
            ],
        };
        stage = setting("noise_share")?.Make(share => stage with { NoiseShare = share.Number }) ?? stage;
        stage = adjust?.Invoke(stage with { Iterations = iterations }) ?? stage with { Iterations = iterations };
        iterations = stage.Iterations ?? iterations;
        return setting("shots") is { Content: not "all" } shots
            ? shots.Make(_ =>
                ReadShots(shots, iterations, index)
                    .Select(part => stage with { Shots = part.Shots, Iterations = part.Iterations })
                    .ToArray()
            )
            : [stage];
    }

    // The engine's own values of the listed ones.
    private IReadOnlyList<double> ReadFrequencies(JobValue list) =>
        (
            (ISpectralEngine)engine.ForStage(new Stage { Frequencies = [.. list.Items.Select(item => item.Number)] })
        ).Frequencies;

    private IEnumerable<(int[] Shots, int Iterations)> ReadShots(JobValue value, int iterations, int stage)
    {
        if (value.Content is not JobTable)
        {
            int[] listed = [.. value.Items.Select(item => item.Integer - 1)];
            engine.Survey.SelectShots(listed);
            return value.Content is double
                ? throw value.Error("give a list of shot numbers, { every = N } or { random = N }.")
                : [(listed, iterations)];
        }

        if (value.Table("every", "first", "random", "seed", "redraw")["random"] is not { } count)
        {
            JobTable regular = value.Table("every", "first");
            int step = regular.Required("every").Integer,
                first = regular["first"]?.Integer ?? 1;
            return [(engine.Survey.EveryNthShot(step, first - 1), iterations)];
        }

        JobTable table = value.Table("random", "seed", "redraw");
        int length = table["redraw"]?.Integer ?? Math.Max(1, iterations),
            seed = table["seed"]?.Integer ?? 1;
        if (length < 1 || iterations / length > MostDraws)
            throw value.Error($"redraw must be at least 1, and cut the stage into at most {MostDraws} parts.");
        int draws = Math.Max(1, ((iterations - 1) / length) + 1);
        int[] Draw(int draw) =>
            engine.Survey.RandomShots(count.Integer, unchecked((((seed * 1009) + stage) * 1009) + draw));
        return Enumerable.Range(0, draws).Select(draw => (Draw(draw), Math.Min(length, iterations - (draw * length))));
    }
}
