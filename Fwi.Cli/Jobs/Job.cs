using Fwi.IO;

namespace Fwi.Cli;

/// <summary>A job file, with its models and survey read and every key checked.</summary>
internal sealed class Job
{
    private const int Version = 1;

    private readonly JobValue _place, _modelled;
    private readonly JobFields _fields;
    private readonly Action<string> _note;

    public Job(string path, Resources resources, Action<string> note, bool willWriteData = false)
    {
        JobTable root = JobParser.Parse(path);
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
        Line = JobEngine.ReadLine(root);
        Engine = JobEngine.Read(root, resources, Data, Line);
        Profiles = output?["profiles"]?.Items
            .Select(x => Engine.Grid.X.Contains(x.Number) ? x.Number : throw x.Error($"the grid spans x = {Engine.Grid.X}."))
            .ToArray();
        _fields = new JobFields(Engine.Grid, _note);
        Model = _fields.Model(root.Required("model"), null);
        TrueModel = root["true_model"] is { } truth ? _fields.Model(truth, Model) : null;
        JobEngine.RequireSiSpacing(root, Engine, Model);
        Stages = new JobStages(Engine, Model, _fields, Data.WindowFor(Engine)).Read(root);
        if (Data.ReshapesWavelet && !Stages.All(JobStages.EstimatesSource))
            _note("data.process whitens or filters the observed traces alone. Set source_estimation, unless the wavelet has been through the same.");
    }

    /// <summary>The words of output.format, and their extensions.</summary>
    public static (string Word, string Extension)[] Formats { get; } =
        [("npy", ".npy"), ("npz", ".npz"), ("segy", ".sgy"), ("sgy", ".sgy"), ("su", ".su"), ("rsf", ".rsf"), ("text", ".txt"), ("raw", ".bin")];

    public string Title { get; }

    public Engine Engine { get; }

    /// <summary>The starting model.</summary>
    public EarthModel Model { get; }

    /// <summary>The starting model as the first stage takes it.</summary>
    public EarthModel PreparedModel => Stages[0].Prepare?.Invoke(Model) ?? Model;

    public EarthModel? TrueModel { get; }

    public JobData Data { get; }

    /// <summary>Where the model lies on the map, if that is known.</summary>
    public MapLine? Line { get; }

    /// <summary>The extensions in which results are written: .npy, and any other that the job asks for.</summary>
    public IReadOnlyList<string> Extensions { get; }

    /// <summary>The stages, with [inversion]'s settings filled in.</summary>
    public IReadOnlyList<Stage> Stages { get; }

    public string OutputDirectory { get; }

    /// <summary>Where the report draws vertical profiles, in metres.</summary>
    public IReadOnlyList<double>? Profiles { get; }

    /// <summary>What the readers had to say about the files.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Every key that decides the result, with its value, for a checkpoint to hold the job to.</summary>
    public Dictionary<string, string> Settings() => ((JobTable)_place.Content).Entries
        .Where(entry => entry.Key is "physics" or "data" or "inversion" or "stage")
        .SelectMany(entry => entry.Value.Flatten(entry.Key))
        .Where(setting => setting.Key is not ("data.file" or "data.noise" or "data.seed"))
        .ToDictionary();

    public Inversion Inversion(SeismicData observed) => new(Engine, observed) { Stages = Stages };

    /// <summary>The output directory, or one inside it, checked for some results.</summary>
    public ResultDirectory Results(string inner, IEnumerable<string> outputs, bool overwrite) =>
        new(Path.Combine(OutputDirectory, inner), outputs, overwrite, Engine.Cluster);

    /// <summary>Runs one of the library's checks, and names the job in its complaint.</summary>
    public T Blame<T>(Func<T> check) => _place.Make(_ => check());

    /// <summary>Checks the model from which fwi model would make data, and returns the warnings.</summary>
    public IReadOnlyList<string> ValidateForModelling() => _modelled.Make(_ => Engine.Validate(TrueModel ?? Model));

    public void RequireNotAnInput(string output, params string?[] otherInputs)
    {
        if (_fields.Paths.Concat(otherInputs.OfType<string>()).Select(Path.GetFullPath).Contains(Path.GetFullPath(output)))
            throw _place.Error($"the result would replace {output}, which the job reads. Write it somewhere else.");
    }
}
