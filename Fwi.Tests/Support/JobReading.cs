namespace Fwi.Tests;

internal static class JobReading
{
    /// <summary>A job's data as an engine models them, with nothing planned or checked beside that.</summary>
    public static SeismicData ReadFor(this JobData data, Engine engine) =>
        new JobRecords(data, engine, new JobMonitor(), default) { Resampling = data.Resampling }.Read(asTraces: false);

    /// <summary>A job's traces, with nothing planned or checked beside that.</summary>
    public static TimeData ReadTraces(this Job job) =>
        (TimeData)new JobRecords(job.Data, job.Engine, new JobMonitor(), default).Read(asTraces: true);
}
