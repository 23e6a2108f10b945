using System.CommandLine;
using System.Text.Json.Nodes;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Time;

namespace Fwi.Cli;

/// <summary>fwi migrate: phase-shift depth migration of a job's shots, of their stack, or of a zero-offset section.</summary>
internal sealed class MigrateCommand
{
    private const string Image = "image.npy", Velocity = "vp.npy", Section = "stack.sgy";

    private readonly SharedOptions _shared = new();
    private readonly Option<string> _band = new("--band") { Description = "The frequencies to migrate, in Hz.", HelpName = "LOW,HIGH", Required = true };
    private readonly Option<string?> _model = new("--model") { Description = "The velocities, in place of the job's starting ones.", HelpName = "FILE" };
    private readonly Option<bool> _stack = new("--stack") { Description = "Stack the shots first, and migrate that section." };
    private readonly Option<bool> _correlate = new("--correlate") { Description = "Image by correlation, and not by deconvolution." };
    private readonly Option<double?> _maxAngle = new("--max-angle") { Description = "The widest angle from a source; 50 by default.", HelpName = "DEGREES" };
    private readonly Option<double?> _stretch = new("--stretch") { Description = "The stretch mute of the stack; 0.25 by default.", HelpName = "SHARE" };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new MigrateCommand();
        var command = new Command("migrate", "Migrate the job's traces by phase shift plus interpolation, into migration in its output directory.")
        {
            self._shared.Job, self._band, self._model, self._stack, self._correlate, self._maxAngle, self._stretch,
            self._shared.Threads, self._shared.Memory, self._shared.Overwrite,
        };
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return command;
    }

    private static Picture Draw(TimeData section)
    {
        TimeAxis time = section.Time;
        var traces = new Field(new Grid(new Axis(time.Samples, time.Interval, time.Delay), new Axis(section.Survey.TraceCount, 1, 1)), section.Values);
        return Picture.Image(traces, "Zero-offset section", ColorScale.AboutZero("amplitude", traces), "trace", "time (s)");
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Job job = _shared.LoadJob(parsed, terminal);
        if (job.Engine is not TimeEngine { Grid.Rank: 2, SourceKind: PointKind.Monopole, ReceiverKind: PointKind.Monopole } engine)
            throw new ArgumentException("fwi migrate needs a 2D job with domain = \"time\", and no dipoles.");
        bool stacks = parsed.GetValue(_stack) && !engine.Survey.IsZeroOffset;
        if (!stacks && parsed.GetValue(_stretch) is not null)
            throw new ArgumentException("--stretch has no effect unless shots are stacked, with --stack.");
        PhaseShiftMigration migration = Settings(parsed, engine);
        var stacking = new Stacking { MaxStretch = parsed.GetValue(_stretch) ?? new Stacking().MaxStretch, Threads = engine.Threads };
        var reading = new FieldFileOptions { Parameter = Parameter.Vp, Line = job.Line, Note = note => terminal.Warn(note) };
        Field? vp = parsed.GetValue(_model) is { } path ? FieldFile.Read(path, engine.Grid, reading) : null;
        ResultDirectory directory = job.Results("migration", [Image, Velocity, Section], parsed.GetValue(_shared.Overwrite));
        foreach (string name in (string[])[Image, Velocity, Section])
            job.RequireNotAnInput(directory[name], [.. job.Data.Names, parsed.GetValue(_model)]);

        if (stacks)
            new TraceWriter().RequireFits(directory[Section], engine.Survey, engine.Time);

        JobRun run = job.Load(terminal, cancellation, onlyMigrates: true);
        (engine, var data) = ((TimeEngine)run.Engine, (TimeData)run.Inversion.Observed);
        EarthModel model = vp is null ? run.PreparedModel : run.PreparedModel.With(Parameter.Vp, vp);
        DataFit fit = run.Listed.FitOf(run.Stages[^1]);
        TimeWindow? mute = fit.Window;
        if (!data.Survey.IsZeroOffset)
        {
            fit = JobStages.EstimatesSource(run.Stages[^1]) ? fit with { SourceEstimation = SourceEstimation.AllShots } : fit;
            using ControlShots control = job.Blame(() => new ControlShots(engine, data, fit, model, ControlShots.Usual, cancellation));
            (migration, mute) = (migration with { Wavelet = control.Wavelet, FreeSurface = engine.FreeSurface }, control.Mute);
        }

        stacking = stacking with { Window = mute, Delay = migration.Wavelet?.Centre ?? 0 };
        string[] warnings = [.. migration.Warnings(model), .. stacks ? stacking.Warnings(data.Survey, data.Time, model.Vp) : []];
        terminal.Warn(warnings);
        job.Notes.AddRange(warnings);
        new DataWeighting(data, new DataFit { Window = stacks ? null : mute, TraceWeights = ControlShots.Live(fit) }).Apply(data.Values, 0);
        if (stacks)
            data = terminal.Track("stacking", progress => stacking.Stack(data, model.Vp, progress, cancellation));

        data = data.Survey.IsZeroOffset ? (TimeData)data.Collect() : data;
        Field image = terminal.Track("migrating", progress => migration.Image(data, model, progress, cancellation));
        if (engine.Cluster.IsRoot)
            Write(job, directory, migration, data, stacks, image, model.Vp, terminal);
    }

    private PhaseShiftMigration Settings(ParseResult parsed, TimeEngine engine)
    {
        var usual = new PhaseShiftMigration(FieldArguments.Numbers(parsed.GetRequiredValue(_band), "--band") is [double low, double high]
            ? new Passband(low, high)
            : throw new ArgumentException("--band needs LOW,HIGH, in Hz."));
        return usual with
        {
            Condition = parsed.GetValue(_correlate) ? ImagingCondition.Correlation : ImagingCondition.Deconvolution,
            MaxAngle = parsed.GetValue(_maxAngle) ?? usual.MaxAngle,
            Threads = engine.Threads,
        };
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
        Terminal terminal)
    {
        File.Delete(directory[Velocity]);
        File.Delete(directory[Section]);
        FieldFile.Write(directory[Image], image);
        if (stacked)
            DataFile.Write(directory[Section], data, job.Line?.From(-vp.Grid.X.Origin));
        Report report = new Report($"Migration: {job.Title}")
            .Paragraph(Invariant($"Phase shift plus interpolation from {migration.Band.Low} to {migration.Band.High} Hz. Multiples are not removed."));
        foreach (string warning in job.Notes.Distinct())
            report.Paragraph($"Warning: {warning}");
        report
            .Pictures(data.Survey.IsZeroOffset ? [Draw(data)] : [])
            .Pictures(Picture.Section(vp, "Migration velocity", ColorScale.Spanning(Parameter.Vp, vp)), GatherPictures.Reflectivity(image, "Image"));
        if (migration is { Condition: ImagingCondition.Deconvolution, Wavelet: not null })
        {
            Field inverted = new Blimp(migration.Band).Invert(image, vp, vp);
            FieldFile.Write(directory[Velocity], inverted);
            report.Pictures(Picture.Section(inverted, "Band-limited inversion, at constant density", ColorScale.Spanning(Parameter.Vp, vp)));
        }

        directory.WriteSummary(new JsonObject
        {
            ["title"] = job.Title,
            ["band"] = new JsonArray(migration.Band.Low, migration.Band.High),
            ["condition"] = migration.Condition.ToString().ToLowerInvariant(),
            ["zero_offset"] = data.Survey.IsZeroOffset,
            ["warnings"] = new JsonArray([.. job.Notes.Distinct().Select(warning => JsonValue.Create(warning))]),
        });
        terminal.Output.WriteLine($"Report: {directory.WriteReport(report.ToHtml())}");
    }
}
