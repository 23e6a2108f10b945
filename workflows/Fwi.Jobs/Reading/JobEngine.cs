using Fwi.Frequency;
using Fwi.IO;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>What a job says of its engine in either domain.</summary>
internal sealed record SharedKeys(
    Grid Grid,
    Survey Survey,
    EngineSettings Settings,
    bool? DoublePrecision,
    bool IsPlanned
);

/// <summary>Builds the engine from a job's [grid], [survey], [physics] and [resources].</summary>
internal static class JobEngine
{
    // About the memory that reading a starting model and a true model takes.
    private const int ModelBytesPerNode = 200;

    private static readonly string[] CommonKeys =
    [
        "domain",
        "waves",
        "engine",
        "free_surface",
        "pml",
        "wavelet",
        "precision",
        "reference_frequency",
    ];
    private static readonly string[] FrequencyKeys =
    [
        "frequencies",
        "damping",
        "solver",
        "nodes_per_wavelength",
        "stencil",
        "compression",
        "spreading",
        "sea_floor_shift",
    ];

    /// <summary>
    /// Returns the built-in engine that a job describes. If the plan is to choose its frequencies or its wavelet, those
    /// are provisional until <see cref="Tuned"/> replaces them.
    /// </summary>
    public static Engine Read(JobTable root, JobOptions given, JobData data, JobSite site, bool isPlanned)
    {
        JobTable physics = PhysicsOf(root);
        JobTable survey = JobSite.TableOf(root);
        EngineSettings resources = JobResources.ForWaves(root, given);
        bool inTime = physics["domain"]?.Choice(("frequency", false), ("time", true)) ?? false;
        physics.Refuse(
            inTime ? FrequencyKeys : JobTime.PhysicsKeys,
            $"this applies to domain = \"{(inTime ? "frequency" : "time")}\"."
        );

        Grid grid = site.Grid;
        if (site.Surface is not null)
        {
            var table = (JobTable)root.Required("grid").Content;
            if (inTime)
                table.Refuse(["surface"], "the time engine cannot model relief. Use the frequency engine.");
            if (physics["free_surface"] is { Boolean: false } absorbing)
                throw absorbing.Error("grid.surface is a free surface. Leave out one of them.");
        }

        Survey stations = site.Survey ?? throw root.Required("data").Error("the key 'file' is missing.");
        EngineSettings settings = physics.Place.Make(_ =>
            resources with
            {
                Physics = WavesOf(root, given, data),
                Surface = site.Surface,
                FreeSurface = physics["free_surface"]?.Boolean ?? site.Surface is not null,
                PmlCells = physics["pml"]?.Integer,
                SourceKind = survey["source_type"] is { } source ? JobComponents.Kind(source, "force") : null,
                ReceiverKind =
                    data.Components.Stated is [var first, ..] ? first
                    : survey["receiver_type"] is { } receiver ? JobComponents.Kind(receiver, "velocity")
                    : null,
            }
        );
        var shared = new SharedKeys(
            grid,
            stations,
            settings,
            physics["precision"]?.Choice(("single", false), ("double", true)),
            isPlanned
        );
        Engine engine = inTime
            ? JobTime.Engine(physics, data, shared)
            : InFrequency(physics, shared, ListedFrequencies(root));

        // A grid beyond the memory is refused here, before any model is allocated on it. If the models are small, the
        // frequency engine waits for them, as they decide what it needs.
        if (inTime || (long)grid.Size * ModelBytesPerNode > engine.HostMemoryBudget)
            root.Required("grid").Make(_ => engine.EstimateBytes());
        return engine;
    }

    /// <summary>The waves that physics.waves names, or else those that the model implies.</summary>
    private static Physics WavesOf(JobTable root, JobOptions given, JobData data)
    {
        Physics[] known = [.. given.Waves, Physics.Acoustic, Physics.Elastic];
        return PhysicsOf(root)["waves"]?.Choice([.. known.Select(each => (each.Name, each))])
            ?? (data.Components.IsElastic ? Physics.Elastic : Physics.Acoustic);
    }

    /// <summary>Returns the engine with the plan's frequencies or wavelet, unless the job gives its own.</summary>
    public static Engine Tuned(JobTable root, Engine described, double[] frequencies, Wavelet wavelet) =>
        described switch
        {
            TimeEngine time when PhysicsOf(root)["wavelet"] is null => time.WithBandOf(wavelet),
            ISpectralEngine spectral when PhysicsOf(root)["frequencies"] is null => spectral.WithFrequencies(
                frequencies,
                spectral.Damping
            ) ?? described,
            _ => described,
        };

    /// <summary>Returns the custom engine that physics.engine names, or else the built-in one that is given.</summary>
    public static Engine Named(JobTable root, JobOptions given, Engine described) =>
        PhysicsOf(root)["engine"] is not { } name ? described
        : given.Engines.Count == 0 ? throw name.Error("only a program can name an engine, in JobOptions.Engines.")
        : name.Make(_ => name.Choice([.. given.Engines.Select(each => (each.Key, each.Value))])(described));

    public static double[] ListedFrequencies(JobTable root) =>
        [
            .. (root["stage"]?.Items ?? [])
                .SelectMany(stage => (stage.Content as JobTable)?["frequencies"]?.Items ?? [])
                .Select(frequency => frequency.Number)
                .Distinct()
                .Order(),
        ];

    public static JobTable PhysicsOf(JobTable root) =>
        root.OrEmpty("physics").Table([.. CommonKeys, .. FrequencyKeys, .. JobTime.PhysicsKeys]);

    /// <summary>
    /// The line that the job gives, or else that of a SEG-Y velocity model whose coordinates do not just count x from
    /// zero.
    /// </summary>
    public static MapLine? ReadLine(JobTable root, JobData? data)
    {
        if (JobSite.TableOf(root)["line"] is { } given)
        {
            JobTable table = given.Table("start", "toward");
            return given.Make(_ => new MapLine(table.Required("start").Pair, table.Required("toward").Pair));
        }

        JobValue? vp = (root["model"]?.Content as JobTable)?["vp"];
        JobValue? file = vp?.Content is JobTable options ? options["file"] : vp;
        if (file?.Content is not string || !File.Exists(file.Path))
            return null;
        Grid grid = root.Required("grid").Make(ReadGrid);
        if (
            FieldFile.PlaceOf(file.Path, grid.Shape) is not var (line, step)
            || line is { Start: (0, 0), Direction.East: 1 }
        )
            return null;

        // Traces that lie in a volume's grid as they stand are in its coordinates already.
        if (
            grid.Rank == 3
            && (
                !FieldFile.Agrees(step, grid.X)
                || (JobSite.TableOf(root)["sources"] is null && data?.LiesIn(grid) != false)
            )
        )
            return null;
        return FieldFile.Agrees(step, grid.X) ? line
            : JobSite.TableOf(root)["sources"] is not null ? null
            : throw file.Error(
                Invariant($"its coordinates put its traces {step:G4} m apart, ")
                    + "which is not the grid's spacing. Correct that, or give survey.line."
            );
    }

    /// <summary>Refuses a model much smaller than a wavelength, which nearly always means lengths in km.</summary>
    public static void RequireSiSpacing(JobTable root, Engine engine, EarthModel model)
    {
        var table = (JobTable)root.Required("grid").Content;
        Grid grid = engine.Grid;
        double slowest = engine.Physics == Physics.Elastic && model.Vs is not null
                ? engine.Physics.Slowest(model)
                : model[engine.Physics.Velocity].Min,
            wavelength = slowest / (engine as IWaveEngine)?.HighestFrequency ?? 0,
            extent = Math.Max(grid.X.Count * grid.X.Spacing, grid.Z.Count * grid.Z.Spacing);
        if (table["units"] is null && grid.Z.Spacing < 0.5 && extent < wavelength / 2)
        {
            throw table
                .Required("spacing")
                .Error(
                    Invariant($"the whole model is {extent:G4} m across, and the shortest ")
                        + Invariant($"wavelength is {wavelength:G4} m. The lengths look like kilometres. ")
                        + "Set units = \"km\" in [grid] and [survey], or \"m\" if that is meant."
                );
        }
    }

    /// <summary>The keys of [physics], with the stencil if a checkpoint and not the job has fixed it.</summary>
    public static object WithScheme(object physics, Engine engine) =>
        physics is JobTable table && engine.Facts().Contains(new Fact("the stencil", nameof(StencilWeights.Fixed)))
            ? table.With(("stencil", "fixed"))
            : physics;

    /// <summary>
    /// The keys of [survey] with an engine's kinds of source and receiver, or null if there are none.
    /// </summary>
    public static JobTable? WithKinds(JobTable survey, Engine engine)
    {
        object? Word(string key, PointKind kind, string motion) =>
            survey[key]
            ?? (object?)(
                kind == engine.Physics.Components[0]
                    ? null
                    : JobComponents.Words(motion).First(each => each.Kind == kind).Word
            );
        JobTable keys = survey.With(
            ("source_type", Word("source_type", engine.SourceKind, "force")),
            // Traces that state their own components must not be narrowed to one.
            (
                "receiver_type",
                engine.Survey.Shots[0].ReceiverKinds.IsEmpty
                    ? Word("receiver_type", engine.ReceiverKind, "velocity")
                    : survey["receiver_type"]
            )
        );
        return keys.Entries.Count > 0 ? keys : null;
    }

    /// <summary>The word of physics.spreading, unless an engine has the usual one.</summary>
    public static string? SpreadingOf(Engine engine) =>
        engine is ISpectralEngine { Spreading: Spreading.Point } ? "point" : null;

    /// <summary>Whether a job names one of the solvers that pivot, which have no single precision.</summary>
    public static bool NamesPivoting(JobTable physics) =>
        (physics["solver"]?.Content as string)?.ToUpperInvariant() is "LU" or "PARDISO";

    private static FrequencyEngine InFrequency(JobTable physics, SharedKeys shared, double[] ofStages)
    {
        double[] frequencies =
            physics["frequencies"] is null && shared.IsPlanned
                ? ofStages is []
                    ? [1]
                    : ofStages
                : physics
                    .Required("frequencies")
                    .Make(list => FrequencyData.Checked(list.Items.Select(item => item.Number)).ToArray());
        Wavelet? wavelet = physics["wavelet"]
            ?.Make(value =>
                JobTime.Wavelets(value, null) is [var one]
                    ? one
                    : throw value.Error("the frequency engine takes one wavelet.")
            );

        // The automatic plan stops at the noise, far above the rounding of single precision.
        MultifrontalSolver multifrontal = (physics["compression"] ?? physics.Place).Make(_ => new MultifrontalSolver
        {
            Compression = physics["compression"]?.Number ?? 0,
            DoublePrecision = shared.DoublePrecision ?? (!shared.IsPlanned || NamesPivoting(physics)),
        });
        IDirectSolver solver = physics["solver"]
            ?.Choice<Func<IDirectSolver>>(
                ("multifrontal", () => multifrontal),
                ("lu", () => new PivotedLuSolver()),
                ("pardiso", () => new PardisoSolver())
            )()
            ?? multifrontal;
        if (shared.Settings.Device != Device.Cpu)
            physics.Refuse(solver == multifrontal ? ["compression"] : ["solver"], "this is for the CPU alone.");
        if (solver != multifrontal)
            physics.Refuse(["compression"], "only the multifrontal solver compresses.");
        if (solver != multifrontal && !multifrontal.DoublePrecision)
            throw physics.Required("precision").Error("only the multifrontal solver has single precision.");
        return physics.Place.Make(_ => new FrequencyEngine(shared.Grid, shared.Survey, frequencies)
        {
            Settings = shared.Settings,
            Damping = physics["damping"]?.Number ?? 0,
            Wavelet = wavelet,
            Solver = solver,
            Stencil = physics["stencil"]
                ?.Choice(("adaptive", StencilWeights.Adaptive), ("fixed", StencilWeights.Fixed)),
            Spreading = physics["spreading"]?.Choice(("line", Spreading.Line), ("point", Spreading.Point)),
            SeaFloorShift = physics["sea_floor_shift"]?.Number,
            ReferenceFrequency = physics["reference_frequency"]?.Number,
            NodesPerWavelength = physics["nodes_per_wavelength"]?.Number,
        });
    }

    public static double? SeaFloorShiftOf(Engine engine) => (engine as FrequencyEngine)?.SeaFloorShift;

    public static double? NodesPerWavelengthOf(Engine engine) => (engine as FrequencyEngine)?.NodesPerWavelength;

    public static Grid ReadGrid(JobValue value)
    {
        JobTable table = value.Table("nz", "nx", "ny", "spacing", "origin", "units", "surface");
        double unit = table["units"]?.Make(units => Units.Length(units.Text)) ?? 1;
        JobValue spacing = table.Required("spacing");
        string[] axes = table["ny"] is null ? ["z", "x"] : ["z", "x", "y"];
        JobTable? origin = table["origin"]?.Table(axes);
        return new Grid([.. axes.Select(ReadAxis)]);

        Axis ReadAxis(string name)
        {
            JobValue count = table.Required("n" + name),
                step = spacing.Content is JobTable ? spacing.Table(axes).Required(name) : spacing;
            return count.Integer < 2
                ? throw count.Error($"a grid needs at least 2 nodes along each axis, not {count.Integer}.")
                : step.Make(_ => new Axis(count.Integer, unit * step.Number, unit * (origin?[name]?.Number ?? 0)));
        }
    }
}
