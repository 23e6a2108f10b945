namespace Fwi.Jobs;

/// <summary>What every kind of job file has: its version, its tables and its output.</summary>
internal static class JobFile
{
    private const int Version = 1;

    /// <summary>The words of output.format, and their extensions.</summary>
    public static (string Word, string Extension)[] Formats { get; } =
    [
        ("npy", ".npy"),
        ("npz", ".npz"),
        ("segy", ".sgy"),
        ("sgy", ".sgy"),
        ("su", ".su"),
        ("rsf", ".rsf"),
        ("text", ".txt"),
        ("raw", ".bin"),
    ];

    /// <summary>A job file's tables, once its version and their names are checked.</summary>
    public static JobTable Parse(string path, Action<string> note)
    {
        JobTable root = JobParser.Parse(path, note);
        if (root["version"] is { Integer: not Version } version)
            throw version.Error(
                $"this release reads job files of version {Version}. A later version needs a later release."
            );
        return root.Allowing([
            "version",
            "title",
            "grid",
            "model",
            "true_model",
            "survey",
            "physics",
            "data",
            "inversion",
            "stage",
            "tomography",
            "resources",
            "output",
        ]);
    }

    /// <summary>The output directory, and the extensions in which models are written.</summary>
    public static (string Directory, IReadOnlyList<string> Extensions) ReadOutput(JobTable root)
    {
        JobTable? output = root["output"]?.Table("directory", "profiles", "format");
        IEnumerable<string> asked = output?["format"]?.Items.Select(format => format.Choice(Formats)) ?? [];
        return (
            (output?["directory"] ?? root.Place with { Content = "out" }).Path,
            [.. asked.Prepend(".npy").Distinct()]
        );
    }
}
