using System.CommandLine;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>fwi model: synthetic data for a job.</summary>
internal static class ModelCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command("model", "Write synthetic data to the job's data.file, from [true_model] if there is one and otherwise from [model].")
        {
            shared.Job, shared.Threads, shared.Memory, shared.Overwrite,
        };
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal), parsed.GetValue(shared.Overwrite), terminal, cancellation));
        return command;
    }

    private static void Run(Job job, bool overwrite, Terminal terminal, CancellationToken cancellation)
    {
        EarthModel model = job.TrueModel ?? job.Model;
        terminal.Warn(job.ValidateForModelling());
        DataFile.RequireWritableFormat(job.DataPath);
        job.RequireNotAModel(job.DataPath);
        AtomicFile.RequireWritable(job.DataPath, overwrite);

        FrequencyData data = terminal.Track("modelling", progress => job.Engine.Simulate(model, progress, cancellation));
        if (job.Noise.Level > 0)
            data.AddNoise(job.Noise.Level, job.Noise.Seed);
        DataFile.Write(job.DataPath, data);
        terminal.Output.WriteLine($"Wrote {data.Frequencies.Length} frequencies of {data.Survey.TraceCount} traces to {job.DataPath}");
    }
}
