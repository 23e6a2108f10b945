using Fwi.IO;
using Fwi.Time;

namespace Fwi.Cli;

/// <summary>A job file, with its models and survey read and every key checked.</summary>
internal sealed class Job
{
    private const int Version = 1;

    private readonly JobValue _place, _modelled;
    private readonly JobFields _fields;
    private readonly Action<string> _note;
    private readonly Func<SourceDefaults?, Engine> _newEngine;
    private readonly bool _keepsTraces;

    public Job(string path, Resources resources, Action<string> note, bool willWriteData = false)
    {
        JobTable root = JobParser.Parse(path, note);
        if (root["version"] is { Integer: not Version } version)
            throw version.Error($"this release reads job files of version {Version}. A later version needs a later release.");
        root.Allowing(["version", "title", "grid", "model", "true_model", "survey", "physics", "data", "inversion", "stage", "resources", "output"]);
        (_place, _modelled) = (root.Place, root["true_model"] ?? root.Required("model"));
        _note = message =>
        {
            Notes.Add(message);
            note(message);
        };

        Title = root["title"]?.Text ?? Path.GetFileName(path);
        Data = new JobData(root, _note, willWriteData);
        JobTable? output = root["output"]?.Table("directory", "profiles", "format");
        OutputDirectory = (output?["directory"] ?? root.Place with { Content = "out" }).Path;

        Extensions = [.. (output?["format"]?.Items.Select(format => format.Choice(Formats)) ?? []).Prepend(".npy").Distinct()];
        Line = JobEngine.ReadLine(root, Data);
        _newEngine = JobEngine.Read(root, resources, Data, Line);
        IsAutomatic = JobPlan.IsAsked(root, Data);
        Engine = _newEngine(IsAutomatic && !willWriteData ? JobPlan.Provisional(root) : null);
        Profiles = output?["profiles"]?.Items
            .Select(x => Engine.Grid.X.Contains(x.Number) ? x.Number : throw x.Error($"the grid spans x = {Engine.Grid.X}."))
            .ToArray();
        _fields = new JobFields(Engine.Grid, Line, _note) { KeepsPlaces = (root["survey"]?.Content as JobTable)?["line"] is null };
        foreach (string extension in Extensions)
            output?["format"]?.Make(_ => FitsResults(extension));
        Model = _fields.Model(root.Required("model"), null);
        TrueModel = root["true_model"] is { } truth ? _fields.Model(truth, Model) : null;
        if (!IsAutomatic && !LacksWavelet)
            JobEngine.RequireSiSpacing(root, Engine, Model);

        // Spectra are made as the file is read, unless each stage makes its own.
        bool reshapes = StageTables.Append(Shared).Any(table => (table["damping"] ?? table["end_taper"]) is not null);
        _keepsTraces = Engine is TimeEngine || ((IsAutomatic || reshapes) && Data.HoldsTraces);
        Stages = StageReader(Engine, _keepsTraces).Read(root, IsAutomatic);
        if (!IsAutomatic && Data.ReshapesWavelet && !Stages.All(JobStages.EstimatesSource))
            _note("data.process whitens or filters the observed traces alone. Set source_estimation, unless the wavelet has been through the same.");
    }

    /// <summary>The words of output.format, and their extensions.</summary>
    public static (string Word, string Extension)[] Formats { get; } =
        [("npy", ".npy"), ("npz", ".npz"), ("segy", ".sgy"), ("sgy", ".sgy"), ("su", ".su"), ("rsf", ".rsf"), ("text", ".txt"), ("raw", ".bin")];

    public string Title { get; }

    /// <summary>The whole file.</summary>
    public JobTable Root => (JobTable)_place.Content;

    /// <summary>[inversion], which is empty if it is not there.</summary>
    public JobTable Shared => Root.OrEmpty("inversion").Content as JobTable ?? Root.New();

    /// <summary>Each [[stage]].</summary>
    public JobTable[] StageTables => [.. Root["stage"]?.Items.Select(item => item.Content).OfType<JobTable>() ?? []];

    /// <summary>Whether the automatic plan chooses what the job leaves out.</summary>
    public bool IsAutomatic { get; }

    /// <summary>The engine. An automatic job's has stand-ins for the frequencies and the wavelet until its data are read.</summary>
    public Engine Engine { get; }

    /// <summary>Whether it is a zero-offset section with no wavelet, which can only be migrated.</summary>
    public bool LacksWavelet => Engine is TimeEngine && JobTime.LacksWavelet((JobTable)Root.OrEmpty("physics").Content, Engine.Survey);

    /// <summary>The starting model.</summary>
    public EarthModel Model { get; }

    public EarthModel? TrueModel { get; }

    public JobData Data { get; }

    /// <summary>Where the model lies on the map, if that is known.</summary>
    public MapLine? Line { get; }

    /// <summary>The extensions in which results are written: .npy, and any other that the job asks for.</summary>
    public IReadOnlyList<string> Extensions { get; }

    /// <summary>The stages, with [inversion]'s settings filled in, but without the automatic plan's.</summary>
    public IReadOnlyList<Stage> Stages { get; }

    public string OutputDirectory { get; }

    /// <summary>Where the report draws vertical profiles, in metres.</summary>
    public IReadOnlyList<double>? Profiles { get; }

    /// <summary>What the readers had to say about the files.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Every key that decides the result, with its value, for a checkpoint to hold the job to.</summary>
    public Dictionary<string, string> Settings() => Root.Entries
        .Where(entry => entry.Key is "physics" or "data" or "inversion" or "stage")
        .SelectMany(entry => entry.Value.Flatten(entry.Key))
        .Where(setting => setting.Key.Split('[')[0] is not ("data.file" or "data.noise" or "data.seed"))
        .ToDictionary();

    public Inversion Inversion(SeismicData observed) => new(Engine, observed) { Stages = Stages };

    /// <summary>Reads the data, and makes the automatic plan if the job asks for it.</summary>
    public JobRun Load(Terminal terminal, CancellationToken cancellation, bool onlyMigrates = false)
    {
        if (!onlyMigrates && Stages.Any(stage => stage.Method is null))
            RequireWavelet();
        SeismicData observed = Data.Read(Engine, terminal, cancellation, _keepsTraces);
        return IsAutomatic
            ? new JobRun(this, terminal.Track("planning", progress => new JobPlan(this, observed, progress, cancellation)))
            : new JobRun(this, Inversion(observed));
    }

    public Engine NewEngine(SourceDefaults source) => _newEngine(source);

    public JobStages StageReader(Engine engine, bool onTraces) => new(engine, Model, _fields, onTraces ? Data.Shape : null);

    /// <summary>The output directory, or one inside it, checked for some results.</summary>
    public ResultDirectory Results(string inner, IEnumerable<string> outputs, bool overwrite) =>
        new(Path.Combine(OutputDirectory, inner), outputs, overwrite, Engine.Cluster);

    /// <summary>Runs one of the library's checks, and names the job in its complaint.</summary>
    public T Blame<T>(Func<T> check) => _place.Make(_ => check());

    /// <summary>Checks the model from which fwi model would make data, and returns the warnings.</summary>
    public IReadOnlyList<string> ValidateForModelling() => _modelled.Make(_ => Engine.Validate(TrueModel ?? Model));

    /// <summary>How a result is written, so that it keeps the start's place on the map.</summary>
    public FieldFileOptions ResultOptions(Parameter? parameter = null) => new() { Parameter = parameter, Line = Line, Columns = _fields.Columns, Note = _note };

    public void RequireWavelet()
    {
        if (LacksWavelet && !IsAutomatic)
            throw Root.OrEmpty("physics").Error("wavelet is missing. A zero-offset section needs none to be migrated, but modelling does.");
    }

    public void RequireNotAnInput(string output, params IEnumerable<string?> otherInputs)
    {
        if (_fields.Paths.Concat(otherInputs.OfType<string>()).Any(input => FilePattern.Covers(input, output)))
            throw _place.Error($"the result would replace {output}, which the job reads. Write it somewhere else.");
    }

    private bool FitsResults(string extension)
    {
        FieldFile.RequireFits($"vp{extension}", Engine.Grid, new FieldFileOptions { Line = Line });
        return true;
    }
}
