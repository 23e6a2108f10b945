namespace Fwi.Tests;

internal static class JobReading
{
    /// <summary>A job's data as an engine models them, with nothing planned or checked beside that.</summary>
    public static SeismicData ReadFor(this JobData data, Engine engine) =>
        new JobRecords(data, engine, new JobMonitor(), default) { Resampling = data.Resampling }.Read(asTraces: false);
}
