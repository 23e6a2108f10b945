using System.Text.Json.Nodes;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Jobs;

/// <summary>
/// What fwi migrate does: phase-shift depth migration of a job's shots, of their stack, or of a zero-offset section.
/// The files go to migration in its output directory.
/// </summary>
/// <param name="Migration">
/// The band, the angles and the imaging condition. The wavelet and the free surface come from the job.
/// </param>
public sealed record JobMigration(PhaseShiftMigration Migration)
{
    private const string Image = "image.npy",
        Velocity = "vp.npy",
        Section = "stack.sgy";

    /// <summary>A file of velocities, in place of the job's starting ones.</summary>
    public string? ModelFile { get; init; }

    /// <summary>Whether the shots are stacked first.</summary>
    public bool Stacks { get; init; }

    /// <inheritdoc cref="Stacking.MaxStretch"/>
    public double? MaxStretch { get; init; }

    private static Picture Draw(TimeData section)
    {
        TimeAxis time = section.Time;
        var traces = new Field(
            new Grid(new Axis(time.Samples, time.Interval, time.Delay), new Axis(section.Survey.TraceCount, 1, 1)),
            section.Values
        );
        return Picture.Image(
            traces,
            "Zero-offset section",
            ColorScale.AboutZero("amplitude", traces),
            "trace",
            "time (s)"
        );
    }

    /// <summary>Migrates a job's traces, and returns the image.</summary>
    public Field Run(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        job.RequireAcoustic("Migration");
        var (engine, monitor) = (job.Engine, job.Monitor);
        if (engine.Surface is not null)
            throw new ArgumentException("fwi migrate cannot take a surface with relief. fwi image can.");
        if (
            engine.Grid.Rank != 2
            || engine.KindsInUse() is not [PointKind.Monopole]
            || engine is not ITraceEngine traces
        )
            throw new ArgumentException("fwi migrate needs a 2D job with domain = \"time\", and no dipoles.");
        bool stacks = Stacks && !engine.Survey.IsZeroOffset;
        if (!stacks && MaxStretch is not null)
            throw new ArgumentException("--stretch has no effect unless shots are stacked, with --stack.");
        Stacking? stacking = stacks
            ? new Stacking { MaxStretch = MaxStretch ?? new Stacking().MaxStretch, Threads = engine.Threads }
            : null;
        Field? vp = job.ReadVelocities(ModelFile);
        ResultDirectory directory = job.Results("migration", [Image, Velocity, Section]);
        foreach (string name in (string[])[Image, Velocity, Section])
            job.RequireNotAnInput(directory[name], [.. job.Data.Names, ModelFile]);
        if (stacks)
            new TraceWriter().RequireFits(directory[Section], engine.Survey, traces.Time);

        JobRun run = job.Load(cancellation, onlyMigrates: true, readsAll: true);
        job = run.Job;
        EarthModel model = vp is null ? run.PreparedModel : run.PreparedModel.With(Parameter.Vp, vp);
        DataFit fit = run.Listed.FitOf(run.Stages[^1]);
        if (JobStages.EstimatesSource(run.Stages[^1]))
            fit = fit with { SourceEstimation = SourceEstimation.AllShots };
        MigrationSetup setup = job.Blame(() =>
            MigrationSetup.Create(
                Migration with
                {
                    Threads = engine.Threads,
                },
                stacking,
                run.Engine,
                (TimeData)run.Inversion.Observed,
                fit,
                model,
                cancellation
            )
        );
        IReadOnlyList<string> warnings = setup.Warnings(model);
        monitor.Warn(warnings);
        job.Notes.AddRange(warnings);

        TimeData data = stacks
            ? monitor.Track("stacking", progress => setup.Traces(model.Vp, progress, cancellation))
            : setup.Traces(model.Vp, null, cancellation);
        data = data.Survey.IsZeroOffset ? (TimeData)data.Collect() : data;
        Field image = monitor.Track("migrating", progress =>
            setup.Migration.Image(data, model, progress, cancellation)
        );
        if (engine.Cluster.IsRoot)
            Write(job, directory, setup.Migration, data, stacks, image, model.Vp, monitor);
        return image;
    }

    // Only a deconvolved image with a known wavelet has the scale to give velocities.
    private static void Write(
        Job job,
        ResultDirectory directory,
        PhaseShiftMigration migration,
        TimeData data,
        bool stacked,
        Field image,
        Field vp,
        JobMonitor monitor
    )
    {
        File.Delete(directory[Velocity]);
        File.Delete(directory[Section]);
        FieldFile.Write(directory[Image], image);
        if (stacked)
            DataFile.Write(directory[Section], data, job.Line?.From(-vp.Grid.X.Origin));
        Report report = new Report($"Migration: {job.Title}").Paragraph(
            Invariant($"Phase shift plus interpolation from {migration.Band.Low} to {migration.Band.High} Hz. ")
                + "Multiples are not removed."
        );
        foreach (string warning in job.Notes.Distinct())
            report.Paragraph($"Warning: {warning}");
        report
            .Pictures(data.Survey.IsZeroOffset ? [Draw(data)] : [])
            .Pictures(
                Picture.Section(vp, "Migration velocity", ColorScale.Spanning(Parameter.Vp, vp)),
                GatherPictures.Reflectivity(image, "Image")
            );
        if (migration is { Condition: ImagingCondition.Deconvolution, Wavelet: not null })
        {
            Field inverted = new Blimp(migration.Band).Invert(image, vp, vp);
            FieldFile.Write(directory[Velocity], inverted);
            report.Pictures(
                Picture.Section(
                    inverted,
                    "Band-limited inversion, at constant density",
                    ColorScale.Spanning(Parameter.Vp, vp)
                )
            );
        }

        directory.WriteSummary(
            new JsonObject
            {
                ["title"] = job.Title,
                ["band"] = new JsonArray(migration.Band.Low, migration.Band.High),
                ["condition"] = migration.Condition.ToString().ToLowerInvariant(),
                ["zero_offset"] = data.Survey.IsZeroOffset,
                ["warnings"] = new JsonArray([.. job.Notes.Distinct().Select(warning => JsonValue.Create(warning))]),
            }
        );
        monitor.Print($"Report: {directory.WriteReport(report.ToHtml())}");
    }
}
