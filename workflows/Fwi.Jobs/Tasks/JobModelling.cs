using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>What fwi model does: writes a job's data, from its true model or else its starting model.</summary>
public static class JobModelling
{
    /// <summary>Models a job's data. It takes a path, as a job that will write its data is read differently.</summary>
    public static void Run(string path, JobOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new JobOptions();
        JobMonitor monitor = options.Monitor;
        var job = new Job(path, options, note => monitor.Warn(note), willWriteData: true);
        EarthModel model = job.TrueModel ?? job.Start;
        job.RequireWavelet();
        monitor.Warn(job.ValidateForModelling());
        DataFile.RequireWritableFormat(job.Data.Path, job.Engine is ITraceEngine);
        job.RequireNotAnInput(job.Data.Path);
        job.Engine.Cluster.OnRoot(() => AtomicFile.RequireWritable(job.Data.Path, options.Overwrite));

        Grid grid = job.Engine.Grid;
        var writer = new TraceWriter
        {
            Line = job.Line?.From(-grid.X.Origin, -grid.Y.Origin),
            Note = note => monitor.Warn(note),
            UsualKind = job.Engine.Physics == Physics.Elastic ? job.Engine.ReceiverKind : null,
        };
        if (job.Engine is ITraceEngine { Time: var time } && ArrayFile.ByExtension(job.Data.Path) == ArrayFormat.Traces)
            writer.RequireFits(job.Data.Path, job.Engine.Survey, time);

        double? bound = job.Stages[0].Unknowns?.FirstOrDefault(unknown => unknown.Parameter == Parameter.Vp)?.Max;
        Engine engine = (job.Engine as IModelLimits)?.Under(bound, model) ?? job.Engine;
        if (grid.Rank == 3 && job.Blame(() => Estimates.OfModelling(engine, model, cancellation)) is { } estimate)
            monitor.Note(estimate);
        SeismicData data = monitor.Track("modelling", progress =>
            job.Blame(() => engine.Simulate(model, progress, cancellation))
        );
        if (!engine.Cluster.IsRoot)
            return;
        if (job.Data.Noise.Level > 0)
            data.AddNoise(job.Data.Noise.Level, job.Data.Noise.Seed);
        DataFile.WriteWith(writer, job.Data.Path, data);
        monitor.Print(
            data is TimeData traces
                ? $"Wrote {data.Survey.TraceCount} traces of {traces.Time} to {job.Data.Path}"
                : $"Wrote {data.Panels} frequencies of {data.Survey.TraceCount} traces to {job.Data.Path}"
        );
    }
}
