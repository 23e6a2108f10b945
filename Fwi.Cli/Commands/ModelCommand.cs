using System.CommandLine;
using Fwi.IO;
using Fwi.Time;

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
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal, willWriteData: true), parsed.GetValue(shared.Overwrite), terminal, cancellation));
        return command;
    }

    private static void Run(Job job, bool overwrite, Terminal terminal, CancellationToken cancellation)
    {
        EarthModel model = job.TrueModel ?? job.Model;
        job.RequireWavelet();
        terminal.Warn(job.ValidateForModelling());
        DataFile.RequireWritableFormat(job.Data.Path, job.Engine is TimeEngine);
        job.RequireNotAnInput(job.Data.Path);
        job.Engine.Cluster.OnRoot(() => AtomicFile.RequireWritable(job.Data.Path, overwrite));

        Grid grid = job.Engine.Grid;
        var writer = new TraceWriter { Line = job.Line?.From(-grid.X.Origin, -grid.Y.Origin), Note = note => terminal.Warn(note) };
        if (job.Engine is TimeEngine { Time: var time } && ArrayFile.ByExtension(job.Data.Path) == ArrayFormat.Traces)
            writer.RequireFits(job.Data.Path, job.Engine.Survey, time);

        double? bound = job.Stages[0].Unknowns?.FirstOrDefault(unknown => unknown.Parameter == Parameter.Vp)?.Max;
        Engine engine = (job.Engine as TimeEngine)?.Under(bound, model) ?? job.Engine;
        if (engine is TimeEngine { Grid.Rank: 3 } volume)
            terminal.Note(job.Blame(() => Estimates.OfModelling(volume, model, cancellation)));
        SeismicData data = terminal.Track("modelling", progress => job.Blame(() => engine.Simulate(model, progress, cancellation)));
        if (!engine.Cluster.IsRoot)
            return;
        if (job.Data.Noise.Level > 0)
            data.AddNoise(job.Data.Noise.Level, job.Data.Noise.Seed);
        DataFile.WriteWith(writer, job.Data.Path, data);
        terminal.Output.WriteLine(data is TimeData traces
            ? $"Wrote {data.Survey.TraceCount} traces of {traces.Time} to {job.Data.Path}"
            : $"Wrote {data.Panels} frequencies of {data.Survey.TraceCount} traces to {job.Data.Path}");
    }
}
