using Fwi.Frequency;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>A job file, with its models and survey read and every key checked.</summary>
internal sealed class Job
{
    private const int Version = 1;

    private readonly JobValue _place;
    private readonly JobFields _fields;
    private readonly Action<string> _note;

    public Job(string path, Resources resources, Action<string> note)
    {
        JobTable root = JobParser.Parse(path);
        if (root["version"] is { Integer: not Version } version)
            throw version.Error($"this release reads job files of version {Version}. A later version needs a later release.");
        root.Allowing(["version", "title", "grid", "model", "true_model", "survey", "physics", "data", "inversion", "stage", "resources", "output"]);
        (_place, _note) = (root.Place, note);

        Title = root["title"]?.Text ?? Path.GetFileName(path);
        JobTable data = root.Required("data").Table("file", "noise", "seed");
        DataPath = data.Required("file").Path;
        Noise = (data["noise"] is { Number: < 0 } negative ? throw negative.Error("the level cannot be negative.") : data["noise"]?.Number ?? 0, data["seed"]?.Integer ?? 1);
        OutputDirectory = (root["output"]?.Table("directory")["directory"] ?? root.Place with { Content = "out" }).Path;

        Engine = JobEngine.Read(root, resources);
        _fields = new JobFields(Engine.Grid, note);
        Model = _fields.Model(root.Required("model"), null);
        TrueModel = root["true_model"] is { } truth ? _fields.Model(truth, Model) : null;
        JobEngine.RequireSiSpacing(root, Engine, Model);
        Stages = new JobStages(Engine, Model, _fields).Read(root);
    }

    public string Title { get; }

    public FrequencyEngine Engine { get; }

    /// <summary>The starting model.</summary>
    public EarthModel Model { get; }

    public EarthModel? TrueModel { get; }

    public string DataPath { get; }

    /// <summary>What fwi model adds to the data.</summary>
    public (double Level, int Seed) Noise { get; }

    /// <summary>The stages, with [inversion]'s settings filled in.</summary>
    public IReadOnlyList<Stage> Stages { get; }

    public string OutputDirectory { get; }

    public FrequencyData ReadData() => File.Exists(DataPath)
        ? DataFile.ReadSpectra(DataPath, Engine.Survey, Engine.Frequencies, _note)
        : throw _place.Error($"the data file {DataPath} does not exist. For synthetic data, run fwi model first.");

    public Inversion Inversion(FrequencyData observed) => new(Engine, observed) { Stages = Stages };

    /// <summary>Runs one of the library's checks, and names the job in its complaint.</summary>
    public T Blame<T>(Func<T> check) => _place.Make(_ => check());

    public bool Reads(string path) => _fields.Paths.Append(DataPath).Select(Path.GetFullPath).Contains(Path.GetFullPath(path));
}
