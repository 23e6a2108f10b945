namespace Fwi.Experiments;

/// <summary>How much of an experiment to run.</summary>
internal enum ExperimentSize
{
    /// <summary>At most a minute on two cores, and still showing the main claim.</summary>
    Quick,

    /// <summary>At most 45 minutes on two cores; what the docs report.</summary>
    Standard,

    /// <summary>The published parameters.</summary>
    Paper,
}

/// <summary>What the user asked of an experiment.</summary>
internal sealed record ExperimentOptions(ExperimentSize Size, string Directory)
{
    /// <summary>The real model, or null for a generated one.</summary>
    public string? ModelFile { get; init; }

    /// <summary>The runs to make; all if it is empty.</summary>
    public IReadOnlyList<string> Runs { get; init; } = [];

    /// <summary>Whether the data come from a grid twice as fine as the one that inverts them.</summary>
    public bool FineData { get; init; }

    public bool Overwrite { get; init; }

    /// <summary>Whether each run goes on from its checkpoint, so that finished ones are not repeated.</summary>
    public bool Resume { get; init; }

    /// <summary>Whether the directory may hold results already.</summary>
    public bool MayReplace => Overwrite || Resume;

    /// <summary>The ranks, threads and memory. Give them to an engine first, and its other settings after.</summary>
    public EngineSettings Resources { get; init; } = new();

    public Cluster Cluster => Resources.Cluster;

    public int Threads => Resources.Threads;

    /// <summary>The grid on which to model the data that are inverted on this one.</summary>
    public Grid DataGrid(Grid grid) => FineData ? Resampling.TwiceAsFine(grid) : grid;

    public bool Wants(string run) => Runs.Count == 0 || Runs.Contains(run);

    /// <summary>
    /// The same for a run that only explains another. The quick size has no time for it, unless asked.
    /// </summary>
    public bool WantsControl(string run) => Size == ExperimentSize.Quick ? Runs.Contains(run) : Wants(run);
}

/// <summary>Where an experiment shows what it is doing.</summary>
internal interface IExperimentDisplay
{
    void Note(string message);

    /// <summary>Runs work that reports the share that it has done.</summary>
    T Track<T>(string title, Func<IProgress<double>, T> work);

    /// <summary>Runs an inversion, or goes on from its checkpoint.</summary>
    InversionResult Invert(
        string title,
        Inversion inversion,
        EarthModel start,
        bool resume,
        CancellationToken cancellation
    );

    /// <summary>A result with its verdict.</summary>
    InversionResult Judge(
        Inversion inversion,
        EarthModel start,
        InversionResult result,
        CancellationToken cancellation
    );
}
