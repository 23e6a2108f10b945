using Fwi.IO;
using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>A starting velocity that has been read from a file.</summary>
/// <param name="Path">The file.</param>
/// <param name="Layout">How it is stored.</param>
/// <param name="Vp">Its velocities, on its grid.</param>
public sealed record DraftModel(string Path, FieldFileOptions Layout, Field Vp);

/// <summary>
/// What fwi init and fwi import-toy2dac do: write a commented job for some trace files, or for a TOY2DAC run.
/// </summary>
/// <param name="Traces">The trace files or patterns, with their geometry in the headers.</param>
public sealed record JobDraft(IReadOnlyList<string> Traces)
{
    // So many shots show the band and the velocity near the sources.
    private const int ShotsToRead = 24;

    /// <summary>The seconds between samples, if the files do not say or are wrong.</summary>
    public double? Interval { get; init; }

    /// <summary>The format of the samples, if the files' own word is wrong.</summary>
    public SampleFormat? SampleFormat { get; init; }

    /// <summary>
    /// The starting velocity, which also gives the grid. Without one, a grid and a start are advised from the data.
    /// </summary>
    public DraftModel? Model { get; init; }

    /// <summary>The metres in a cell of an advised grid.</summary>
    public double? Spacing { get; init; }

    /// <summary>
    /// Writes the job, survey, models and data that match a TOY2DAC run, tells what is lost, and returns the job's
    /// path.
    /// </summary>
    public static string FromToy2dac(string source, string directory, JobOptions? options = null)
    {
        options ??= new JobOptions();
        var import = new Toy2dacImport(new Toy2dacProject(source), note => options.Monitor.Warn(note));
        string job = import.Write(directory, options.Overwrite);
        foreach (string loss in import.Losses)
            options.Monitor.Print($"Not carried over: {loss}");
        return job;
    }

    /// <summary>Writes the job, and returns what the user must look at before running it.</summary>
    public IReadOnlyList<string> Write(string path, CancellationToken cancellation = default)
    {
        using TraceFile file = TraceFile.Open(Traces, new TraceFileOptions { SampleFormat = SampleFormat });
        double interval = file.RequireInterval(Interval, "--dt");
        var extent = new SurveyExtent(file);
        var template = new JobTemplate(path, file, extent)
        {
            Names = [.. Traces],
            Interval = Interval,
            SampleFormat = JobWords.SampleFormats.FirstOrDefault(choice => choice.Format == SampleFormat).Word,
        };
        if (Model is var (name, layout, vp))
        {
            AtomicFile.Write(path, template.ForModel(name, layout, vp));
            return template.ToCheck;
        }

        var advice = new GridAdvice(Sample(file, extent, interval, cancellation), cancellation);
        AtomicFile.Write(path, template.ForAdvice(advice, Spacing ?? advice.Spacing));
        return template.ToCheck;
    }

    // The survey of a few evenly spread shots, with their traces.
    private static TimeData Sample(TraceFile file, SurveyExtent extent, double interval, CancellationToken cancellation)
    {
        var recorded = new RecordedSurvey(file, extent.Box, extent.Placement);
        recorded = recorded.SelectShots(recorded.Survey.EveryNthShot(1 + (recorded.Survey.Shots.Length / ShotsToRead)));
        ShotRecord first = recorded.ReadShots(interval).First();
        var time = new TimeAxis(first.Samples, first.Interval, first.Delays[0]);
        InputFile.RequireRoom((double)recorded.Survey.TraceCount * time.Samples, file.Path);
        return TimeData.FromRecords(recorded.Survey, recorded.ReadShots(interval), time, null, cancellation);
    }
}
