using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Keeps a job from writing its results over the files that it reads.</summary>
internal static class JobOutputs
{
    public static void RequireNotInputs(
        JobValue place,
        IEnumerable<string> outputs,
        IEnumerable<string> inputs,
        string advice = ""
    )
    {
        foreach (string output in outputs)
        {
            if (inputs.Any(input => FilePattern.Covers(input, output)))
                throw place.Error($"the result would replace {output}, which the job reads.{advice}");
        }
    }
}
