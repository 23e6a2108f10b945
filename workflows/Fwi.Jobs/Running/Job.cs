using Fwi.IO;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>A job file, with its models and survey read and every key checked.</summary>
/// <remarks>
/// Hand it to a task, such as <see cref="JobInversion"/> or <see cref="JobCheck"/>, to do what the fwi tool would. Or
/// take its <see cref="ReadInversion"/> and go on in C#.
/// </remarks>
public sealed partial class Job
{
    // The velocity of a job that has no model, until the plan has built one from the surface waves.
    private const double StandInVp = 1000;

    private readonly JobValue _place,
        _modelled;
    private readonly JobFields _fields;
    private readonly Action<string> _note;
    private readonly bool _keepsTraces;
    private readonly Engine _described;

    // The starting model of the last reading of its data, which only Model shows.
    private EarthModel? _lastStart;

    // Whether it goes on from a release whose penalties kept the air of their references, and whose plan read every
    // trace.
    private bool _isEarly;

    internal Job(string path, JobOptions options, Action<string> note, bool willWriteData = false)
    {
        Options = options;
        JobTable root = JobFile.Parse(path, note);
        if (IsOnlyOfPicks(root))
            throw root.Place.Error("this job has picks, and lacks data.file. It is for fwi tomography alone.");
        (_place, _modelled) = (root.Place, root["true_model"] ?? root["model"] ?? root.Place);
        _note = message =>
        {
            Notes.Add(message);
            note(message);
        };

        Title = root["title"]?.Text ?? Path.GetFileName(path);
        Data = new JobData(root, _note, willWriteData)
        {
            Components = new(root, options.Waves),
            KeepsComponents = true,
        };
        (OutputDirectory, Extensions) = JobFile.ReadOutput(root);
        var output = root["output"]?.Content as JobTable;
        JobTomographyKeys.TableOf(root);
        Line = JobEngine.ReadLine(root, Data);
        Site = new JobSite(root, Data, Line, _note);
        IsAutomatic = JobPlan.IsAsked(root, Data);
        _described = JobEngine.Read(root, options, Data, Site, isPlanned: IsAutomatic && !willWriteData);
        Engine = JobEngine.Named(root, options, _described);
        if (Engine.Physics != Physics.Acoustic && Engine.Physics != Physics.Elastic)
            Data.Table.Refuse(["picks"], "first breaks give vp, so they serve only acoustic waves and elastic ones.");
        Profiles = output
            ?["profiles"]?.Items.Select(x =>
                Engine.Grid.X.Contains(x.Number) ? x.Number : throw x.Error($"the grid spans x = {Engine.Grid.X}.")
            )
            .ToArray();
        _fields = new JobFields(Engine.Grid, Engine.Physics, Line, _note)
        {
            KeepsPlaces = (root["survey"]?.Content as JobTable)?["line"] is null,
        };
        foreach (string extension in Extensions)
            output?["format"]?.Make(_ => FitsResults(extension));
        bool startsFromPicks = root["model"] is null && IsAutomatic && Site.HasPicks;
        LacksModel = root["model"] is null && IsAutomatic && !startsFromPicks && Engine.Physics == Physics.Elastic;
        GivenModel =
            startsFromPicks
                ? Blame(() =>
                    new EarthModel(LayeredStart.Fit(Site.Picks(), Engine.Grid, Site.Surface).Map(vp => (float)vp))
                )
            : LacksModel ? new EarthModel(Field.Constant(Engine.Grid, StandInVp))
            : _fields.Model(root.Required("model"), null);
        Start = Site.Surface?.Fill(GivenModel) ?? GivenModel;
        TrueModel = root["true_model"] is { } truth ? _fields.Model(truth, GivenModel) : null;
        StartKey = root["model"] is null
            ? root.Place with
            {
                Key = "model.vp",
            }
            : ((JobTable)root.Required("model").Content).Required(Engine.Physics.Velocity.Key());
        _fields.Remember(StartKey, Start[Engine.Physics.Velocity]);
        ShearKey = Engine.Physics == Physics.Elastic ? (root["model"]?.Content as JobTable)?["vs"] : null;
        if (ShearKey is not null)
            _fields.Remember(ShearKey, Start[Parameter.Vs]);

        if (!IsAutomatic && !LacksWavelet)
            JobEngine.RequireSiSpacing(root, Engine, Start);

        // Spectra are made as the file is read, unless each stage makes its own.
        bool reshapes = StageTables
            .Append(Shared)
            .Any(table => (table["damping"] ?? table["end_taper"]) is not null || JobConditioning.NeedsTraces(table));
        _keepsTraces = Engine is ITraceEngine || ((IsAutomatic || reshapes) && Data.HoldsTraces);
        Stages = StageReader(Engine, _keepsTraces).Read(root, IsAutomatic);
        if (!IsAutomatic && Data.ReshapesWavelet && !Stages.All(JobStages.EstimatesSource))
            _note(
                "data.process whitens or filters the observed traces alone. "
                    + "Set source_estimation, unless the wavelet has been through the same."
            );
    }

    /// <summary>Its title, or else the name of its file.</summary>
    public string Title { get; }

    /// <summary>The whole file.</summary>
    internal JobTable Root => (JobTable)_place.Content;

    /// <summary>[inversion], which is empty if it is not there.</summary>
    internal JobTable Shared => Root.OrEmpty("inversion").Content as JobTable ?? Root.New();

    /// <summary>Each [[stage]].</summary>
    internal JobTable[] StageTables => [.. Root["stage"]?.Items.Select(item => item.Content).OfType<JobTable>() ?? []];

    /// <summary>Whether the automatic plan chooses what the job leaves out.</summary>
    public bool IsAutomatic { get; }

    /// <summary>The engine that the file describes. A plan runs a copy with its own frequencies or wavelet.</summary>
    public Engine Engine { get; private set; }

    /// <summary>Whether it is a zero-offset section with no wavelet, which can only be migrated.</summary>
    internal bool LacksWavelet =>
        Engine is ITraceEngine && JobTime.LacksWavelet((JobTable)Root.OrEmpty("physics").Content, Engine.Survey);

    /// <summary>
    /// The starting model, with any air filled from the ground under it. Once the data are read, an automatic job with
    /// picks may have replaced it by a tomography.
    /// </summary>
    public EarthModel Model => _lastStart ?? Start;

    /// <summary>The starting model. A job with a tomography in its place is another object.</summary>
    internal EarthModel Start { get; private set; }

    /// <summary>The starting model as its files have it.</summary>
    internal EarthModel GivenModel { get; private set; }

    internal JobSite Site { get; }

    /// <summary>Its picks, if it has any.</summary>
    internal PickConstraint? Picks =>
        field ??= Site.HasPicks && Site.Picks() is var picks ? new(RaysOf(picks), picks) : null;

    /// <summary>The facts of the checkpoint from which it goes on, if it does.</summary>
    internal IReadOnlyList<Fact>? Resumed { get; private set; }

    /// <summary>The interval to which its traces were resampled as they were read, if they were.</summary>
    internal double? Resampling { get; private set; }

    /// <summary>The true model, if given. Synthetic data are made in it, and results are measured against it.</summary>
    public EarthModel? TrueModel { get; }

    internal JobData Data { get; }

    /// <summary>The parameters that its keys may name.</summary>
    internal IReadOnlyList<(string Key, Parameter Parameter)> Parameters => _fields.Parameters;

    /// <summary>Where the model lies on the map, if that is known.</summary>
    internal MapLine? Line { get; }

    /// <summary>The extensions in which results are written: .npy, and any other that the job asks for.</summary>
    internal IReadOnlyList<string> Extensions { get; }

    /// <summary>The stages, with [inversion]'s settings filled in, but without the automatic plan's.</summary>
    public IReadOnlyList<Stage> Stages { get; private set; }

    /// <summary>Where its results go.</summary>
    public string OutputDirectory { get; }

    internal JobOptions Options { get; }

    internal JobMonitor Monitor => Options.Monitor;

    /// <summary>Where the report draws vertical profiles, in metres.</summary>
    internal IReadOnlyList<double>? Profiles { get; }

    /// <summary>What the readers had to say about the files.</summary>
    internal List<string> Notes { get; } = [];

    /// <summary>Reads a job file, with its models and its survey. Its traces are read when a task needs them.</summary>
    /// <exception cref="FormatException">
    /// The job, or a file that it names, is wrong. The message gives the line and the key.
    /// </exception>
    public static Job Open(string path, JobOptions? options = null)
    {
        options ??= new JobOptions();
        return new Job(path, options, note => options.Monitor.Warn(note));
    }

    /// <summary>Reads the data, and returns the job's inversion, to be run from <see cref="Model"/>.</summary>
    public Inversion ReadInversion(CancellationToken cancellation = default) => Load(cancellation).Inversion;

    /// <summary>
    /// Its checkpoint. The inversion itself records the grid, the model and the survey, but not those from which a
    /// tomography has made its starting model.
    /// </summary>
    internal CheckpointFile Checkpoints(bool continues) =>
        JobCheckpoint.For(
            OutputDirectory,
            Root,
            ["physics", "data", "inversion", "stage"],
            Site.HasPicks ? ["tomography", "grid", "model", "survey"] : [],
            continues
        );

    /// <summary>This job with the scheme that wrote a checkpoint, in the engines that its plan makes too.</summary>
    internal Job Resuming(CheckpointFile file)
    {
        if (file.Load() is not { } checkpoint)
            return this;
        var copy = (Job)MemberwiseClone();
        (copy.Engine, copy.Resumed) = (Engine.Resuming(checkpoint.Inputs), checkpoint.Inputs);
        if (JobCheckpoint.IsEarly(file))
        {
            copy._isEarly = true;
            copy.Stages = copy.StageReader(Engine, _keepsTraces).Read(Root, IsAutomatic);
        }

        return copy;
    }

    internal Inversion Inversion(SeismicData observed) =>
        new(Engine, observed) { Stages = Stages, Checks = Picks is null ? [] : [Picks] };

    /// <summary>Reads the data, and makes the automatic plan if the job asks for it.</summary>
    internal JobRun Load(CancellationToken cancellation, bool onlyMigrates = false, bool readsAll = false)
    {
        if (!onlyMigrates && Stages.Any(stage => stage.Method is null))
            RequireWavelet();

        // Factors that cannot fit are refused before any trace is read, unless the plan may yet take coarser grids.
        if (Engine is ISpectralEngine spectra && !IsAutomatic)
            Root.Required("grid")
                .Make(_ =>
                    Engine.ForStage(new Stage { Frequencies = [spectra.Frequencies.Min()] }).EstimateBytes(Start)
                );
        bool isEarlyPlan = _isEarly && IsAutomatic;
        var job = (Job)MemberwiseClone();
        job.Resampling = IsAutomatic && !isEarlyPlan ? CoarsestSampling() : Data.Resampling;
        SeismicData observed = new JobRecords(Data, Engine, Monitor, cancellation)
        {
            Resampling = job.Resampling,
            ReadsAll = readsAll || isEarlyPlan,
        }.Read(_keepsTraces);
        JobRun run = IsAutomatic
            ? new(Monitor.Track("planning", progress => new JobPlan(job, observed, progress, cancellation)))
            : new(job, Inversion(observed));
        _lastStart = run.Job.Start;
        return run;
    }

    /// <summary>Returns an interval for resampling very many traces that keeps all the usable frequencies.</summary>
    internal double? CoarsestSampling()
    {
        const double FewestNodes = 4.4;
        double held = Start[Engine.Physics.Velocity].Min / (FewestNodes * Engine.Grid.Axes.Max(axis => axis.Spacing));
        return Data.ResamplingFor(Engine, Math.Max(held, (Engine as IWaveEngine)?.HighestFrequency ?? 0));
    }

    /// <summary>Returns its engine with the plan's frequencies or wavelet.</summary>
    internal Engine EngineFor(double[] frequencies, Wavelet wavelet)
    {
        Engine tuned = PlannedLayers.In(JobEngine.Tuned(Root, _described, frequencies, wavelet), this),
            engine = JobEngine.Named(Root, Options, tuned);
        return Resumed is null ? engine : engine.Resuming(Resumed);
    }

    internal JobStages StageReader(Engine engine, bool onTraces) =>
        new(engine, Start, _fields, onTraces ? Data.Shape : null, Options.Adjust, () => Picks, keepsAir: _isEarly);

    /// <summary>The output directory, or one inside it, checked for some results.</summary>
    internal ResultDirectory Results(string inner, IEnumerable<string> outputs, bool resumes = false) =>
        new(Path.Combine(OutputDirectory, inner), outputs, Options.Overwrite || resumes, Engine.Cluster);

    /// <summary>Runs one of the library's checks, and names the job in its complaint.</summary>
    internal T Blame<T>(Func<T> check) => _place.Make(_ => check());

    /// <summary>Checks the model from which fwi model would make data, and returns the warnings.</summary>
    internal IReadOnlyList<string> ValidateForModelling() => _modelled.Make(_ => Engine.Validate(TrueModel ?? Start));

    /// <summary>How a result is written, so that it keeps the starting model's place on the map.</summary>
    internal FieldFileOptions ResultOptions(Parameter? parameter = null) =>
        new()
        {
            Parameter = parameter,
            Line = Line,
            Columns = _fields.Columns,
            Note = _note,
        };

    /// <summary>The velocities in a file that the job does not name, on its grid.</summary>
    internal Field? ReadVelocities(string? path, Parameter? velocity = null) =>
        path is null
            ? null
            : FieldFile.Read(
                path,
                Engine.Grid,
                new FieldFileOptions
                {
                    Parameter = velocity ?? Engine.Physics.Velocity,
                    Line = Line,
                    Note = note => Monitor.Warn(note),
                }
            );

    internal void RequireAcoustic(string task)
    {
        if (Engine.Physics != Physics.Acoustic)
            throw _place.Error($"{task} takes only acoustic waves, not {Engine.Physics.Name} waves.");
    }

    internal void RequireWavelet()
    {
        if (LacksWavelet && !IsAutomatic)
            throw Root.OrEmpty("physics")
                .Error("wavelet is missing. A zero-offset section needs none to be migrated, but modelling does.");
    }

    internal void RequireNotAnInput(string output, params IEnumerable<string?> otherInputs) =>
        JobOutputs.RequireNotInputs(
            _place,
            [output],
            _fields.Paths.Concat(otherInputs.OfType<string>()),
            " Write it somewhere else."
        );

    private static bool IsOnlyOfPicks(JobTable root) =>
        root["data"]?.Content is JobTable data && data["picks"] is not null && data["file"] is null;

    private bool FitsResults(string extension)
    {
        FieldFile.RequireFits($"vp{extension}", Engine.Grid, new FieldFileOptions { Line = Line });
        return true;
    }
}
