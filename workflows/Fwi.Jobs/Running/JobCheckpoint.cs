using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>A job's checkpoint, which holds a resumed run to the keys that decide its result.</summary>
internal static class JobCheckpoint
{
    public const string FileName = "checkpoint.fwi";

    // Checkpoints without this input recorded fewer tables, and are held only to those.
    private const string Mark = "the tables that are recorded";

    /// <summary>The checkpoint in a directory, with the values of the job's keys.</summary>
    /// <param name="directory">The directory.</param>
    /// <param name="root">The job.</param>
    /// <param name="tables">The tables that every checkpoint has recorded.</param>
    /// <param name="further">Those that checkpoints with the mark record too.</param>
    /// <param name="continues">Whether the run goes on from the checkpoint that is there.</param>
    public static CheckpointFile For(string directory, JobTable root, string[] tables, string[] further, bool continues)
    {
        string path = Path.Combine(directory, FileName);
        bool isMarked = !continues || CheckpointFile.Read(path).Inputs.ContainsKey(Mark);
        Dictionary<string, string> inputs = root
            .Entries.Where(entry => tables.Contains(entry.Key) || (isMarked && further.Contains(entry.Key)))
            .SelectMany(entry => entry.Value.Flatten(entry.Key))
            .Where(setting => setting.Key.Split('[')[0] is not ("data.file" or "data.noise" or "data.seed"))
            .ToDictionary();
        if (isMarked)
            inputs[Mark] = "all";
        return new CheckpointFile(path) { Inputs = inputs };
    }

    /// <summary>Whether a release before the mark wrote it.</summary>
    public static bool IsEarly(CheckpointFile file) => !file.Inputs.ContainsKey(Mark);

    /// <summary>Whether a directory holds the checkpoint of a tomography.</summary>
    public static bool IsOfTomography(string directory)
    {
        string path = Path.Combine(directory, FileName);
        try
        {
            return File.Exists(path)
                && CheckpointFile
                    .Read(path)
                    .Checkpoint.Inputs.Any(fact =>
                        fact.Words.StartsWith("tomography, version", StringComparison.Ordinal)
                    );
        }
        catch (FormatException)
        {
            // Whoever goes on from a damaged checkpoint, or replaces it, is told of that.
            return false;
        }
    }
}
