using Fwi.IO;
using Fwi.Planning;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>A starting velocity that has been read from a file.</summary>
/// <param name="Path">The file.</param>
/// <param name="Layout">How it is stored.</param>
/// <param name="Vp">Its velocities, on its grid.</param>
public sealed record DraftModel(string Path, FieldFileOptions Layout, Field Vp);

/// <summary>The work of fwi init and fwi import-toy2dac: writes a job for trace files or a TOY2DAC run.</summary>
/// <param name="Traces">The trace files or patterns; or one job, whose [data] and [survey] are kept.</param>
public sealed record JobDraft(IReadOnlyList<string> Traces)
{
    // So many shots show the band and the velocity near the sources.
    private const int ShotsToRead = 24,
        SamplesToRead = 1 << 23;

    /// <summary>The geometry and the timing that the files lack.</summary>
    public TraceSettings Settings { get; init; } = new();

    /// <summary>The velocity near the sources in m/s, for an advised grid. By default it is measured.</summary>
    public double? Velocity { get; init; }

    /// <summary>The seconds between samples, if the files do not say or are wrong.</summary>
    public double? Interval { get; init; }

    /// <summary>The format of the samples, if the files' own word is wrong.</summary>
    public SampleFormat? SampleFormat { get; init; }

    /// <summary>The starting velocity, which also gives the grid. Without it, both are guessed from the data.</summary>
    public DraftModel? Model { get; init; }

    /// <summary>The metres in a cell of an advised grid.</summary>
    public double? Spacing { get; init; }

    /// <summary>Whether the job is for elastic waves. It is anyway if the traces come from an elastic job.</summary>
    public bool IsElastic { get; init; }

    /// <summary>Converts a TOY2DAC run to a job with its files, prints what is lost, and returns its path.</summary>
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
        TraceSettings settings = Settings with
        {
            IsElastic = IsElastic,
            Interval = Interval ?? Settings.Interval,
            SampleFormat = SampleFormat ?? Settings.SampleFormat,
        };
        List<string> toCheck = [];
        using JobTraces traces = OneComponent(settings, toCheck);
        double interval = traces.File.RequireInterval(traces.Interval, "--dt");
        var extent = new SurveyExtent(traces.File);
        TimeData sample = Sample(traces.File, extent, interval, cancellation);
        toCheck.AddRange(OfTimeZero(sample, cancellation));
        var template = new JobTemplate(path, traces, extent, toCheck);
        if (Model is var (name, layout, vp))
        {
            AtomicFile.Write(path, template.ForModel(name, layout, vp));
            return toCheck;
        }

        GridAdvice advice = Advice(sample, cancellation);
        var (spacing, reach) = traces.IsElastic
            ? ForShearWaves(
                advice,
                sample,
                isOnGround: extent.Most.Z - extent.Topography < advice.Spacing / 4,
                cancellation
            )
            : (advice.Spacing, advice.Reach);
        AtomicFile.Write(path, template.ForAdvice(advice, Spacing ?? spacing, reach));
        return toCheck;
    }

    // On land the surface waves show the shortest and the longest wavelength. Elsewhere vs is taken as half of vp.
    private static (double Spacing, double Reach) ForShearWaves(
        GridAdvice advice,
        TimeData sample,
        bool isOnGround,
        CancellationToken cancellation
    )
    {
        const double NodesPerWavelength = 5,
            DepthPerWavelength = 0.5;
        double spacing = advice.Spacing / 2;
        if (!isOnGround)
            return (spacing, advice.Reach);
        try
        {
            IReadOnlyList<DispersionPick> picks = FundamentalMode.Pick(
                new DispersionImage(sample, cancellation),
                cancellation
            );
            double finest = picks.Min(pick => pick.Wavelength) / NodesPerWavelength;
            return (
                Math.Min(advice.Spacing, Math.Pow(2, Math.Round(Math.Log2(finest)))),
                Math.Max(advice.Reach, DepthPerWavelength * picks.Max(pick => pick.Wavelength))
            );
        }
        catch (ArgumentException)
        {
            return (spacing, advice.Reach);
        }
    }

    private static string[] OfTimeZero(TimeData sample, CancellationToken cancellation)
    {
        var picker = new FirstBreakPicker();
        FirstBreak[] picks = [.. sample.Records.SelectMany((shot, s) => picker.PickShot(shot, s + 1, cancellation))];
        double delay = sample.Time.Delay;
        PickReview? review = picks.Length > sample.Survey.TraceCount / 5 ? new(new FirstBreaks(picks)) : null;
        return review is { MissesTimeZero: true }
                ?
                [
                    Invariant($"The first arrivals point to {review.TimeAtSource:G2} s at the source. ")
                        + Invariant($"If the shot was fired then, set data.delay = {delay - review.TimeAtSource:G2}."),
                ]
            : delay != 0 ? [Invariant($"Check that the traces start at {delay:G6} s.")]
            : [];
    }

    // The survey of a few evenly spread shots, with their traces.
    private static TimeData Sample(TraceFile file, SurveyExtent extent, double interval, CancellationToken cancellation)
    {
        var recorded = new RecordedSurvey(file, extent.Box, extent.Placement);
        recorded = recorded.SelectShots(
            recorded.Survey.EveryNthShot(
                1
                    + (int)
                        Math.Max(
                            recorded.Survey.Shots.Length / ShotsToRead,
                            (double)file.Count * file.Samples / SamplesToRead
                        )
            )
        );
        ShotRecord first = recorded.ReadShots(interval).First();
        var time = new TimeAxis(first.Samples, first.Interval, first.Delays[0]);
        InputFile.RequireRoom((double)recorded.Survey.TraceCount * time.Samples, file.Path);
        return TimeData.FromRecords(recorded.Survey, recorded.ReadShots(interval), time, null, cancellation);
    }

    // Traces without codes that repeat their positions are taken for components.
    private JobTraces OneComponent(TraceSettings settings, List<string> toCheck)
    {
        var traces = JobTraces.Open(Traces, settings);
        if (
            !traces.IsElastic
            && traces.File.TraceCodes.Keys.Where(TraceCodes.IsSeismic).DistinctBy(TraceCodes.ComponentOf).Count() > 1
        )
            toCheck.Add("The traces have several components, and one is used: choose another with data.trace_code.");
        if (
            traces.File.Options.Channels is not null
            || ShotGrouping.OneComponent(ShotGrouping.Group(traces.File, null)) is not { } first
        )
            return traces;
        traces.Dispose();
        toCheck.Add(
            "The receivers' positions repeat, as those of several components do: "
                + "check that data.channels keeps the vertical."
        );
        return JobTraces.Open(Traces, settings with { Channels = first });
    }

    private GridAdvice Advice(TimeData sample, CancellationToken cancellation)
    {
        try
        {
            return Velocity is double given
                ? GridAdvice.ForVelocity(given, sample, cancellation)
                : new GridAdvice(sample, cancellation);
        }
        catch (ArgumentException error)
        {
            string velocity = Velocity is null ? "the velocity near the sources with --velocity, or " : "";
            throw new ArgumentException(
                $"{error.Message} Check the geometry and the delay with fwi plot. "
                    + $"If they are right, give {velocity}a starting model with --model.",
                error
            );
        }
    }
}
