using System.CommandLine;
using System.Text.Json.Nodes;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Cli;

/// <summary>fwi image: the quality checks of a job's starting model, and of its result if it has one.</summary>
internal sealed class ImageCommand
{
    private static readonly string[] Models = ["start", "result"], Files = ["image.npy", "offset-gathers.npy", "angle-gathers.npy", "diving-depth.csv"];

    private readonly SharedOptions _shared = new();
    private readonly Option<double?> _bin = new("--bin") { Description = "The metres in an offset bin; by default a twelfth of the offsets.", HelpName = "L" };
    private readonly Option<double?> _maxOffset = new("--max-offset")
    {
        Description = "The longest offset to migrate; by default twice the grid's depth.",
        HelpName = "L",
    };
    private readonly Option<double> _maxAngle = new("--max-angle")
    {
        Description = "The largest angle in a gather.",
        HelpName = "DEGREES",
        DefaultValueFactory = _ => 45,
    };
    private readonly Option<double?> _smooth = new("--smooth")
    {
        Description = "The Gaussian's sigma on the model, in metres; two cells by default.",
        HelpName = "L",
    };
    private readonly Option<double?> _below = new("--below")
    {
        Description = "The depth under which moveout is measured; a third of the grid's by default.",
        HelpName = "Z",
    };
    private readonly Option<string?> _mute = new("--mute")
    {
        Description = "Mute traces before T + offset / V, in place of the job's window.",
        HelpName = "T,V",
    };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new ImageCommand();
        var command = new Command(
            "image",
            "Migrate the job's data in its start and its result, with gathers and the reach of diving waves, into image in its output directory.")
        {
            self._shared.Job,
            self._bin,
            self._maxOffset,
            self._maxAngle,
            self._smooth,
            self._below,
            self._mute,
            self._shared.Threads,
            self._shared.Memory,
            self._shared.Overwrite,
        };
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return command;
    }

    private static EarthModel? Result(Job job)
    {
        string PathOf(Parameter parameter) => Path.Combine(job.OutputDirectory, parameter.Key() + ".npy");
        return !File.Exists(PathOf(Parameter.Vp)) ? null : job.Model.Parameters.Where(parameter => File.Exists(PathOf(parameter)))
            .Aggregate(job.Model, (model, parameter) => model.With(parameter, FieldFile.Read(PathOf(parameter), model.Grid)));
    }

    private static void Write(string path, ImageGathers gathers) => FieldFile.Write(
        path, Field.Own(new Grid([.. gathers.Images[0].Grid.Axes, gathers.Bins]), [.. gathers.Images.SelectMany(image => image.Values.ToArray())]));

    private static JsonArray Centres(Axis bins) => [.. Enumerable.Range(0, bins.Count).Select(bin => JsonValue.Create(bins[bin]))];

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Job job = _shared.LoadJob(parsed, terminal);
        var (grid, survey) = (job.Engine.Grid, job.Engine.Survey);
        if (grid.Rank == 3)
            throw new ArgumentException("fwi image draws the gathers and the diving waves of a 2D line, and this job is 3D.");
        double maxAngle = parsed.GetValue(_maxAngle) is >= 2.5 and < 90 and var angle
            ? angle
            : throw new ArgumentException("--max-angle must be at least 2.5 and under 90.");
        ResultDirectory directory = job.Results(
            "image",
            Models.SelectMany(model => Files.Select(file => Path.Combine(model, file))),
            parsed.GetValue(_shared.Overwrite));
        JobRun run = job.Load(terminal, cancellation);
        DataFit fit = run.Listed.FitOf(run.Stages[^1]);

        // The plan's stages climb through the band, and an image needs all of it at once.
        if (run.Plan is not null && run.Engine is TimeEngine)
            fit = fit with { Band = fit.Band is { } top ? new Butterworth(0, 0, top.PassHigh, top.StopHigh) : null };
        var migration = new ReverseTimeMigration(run.Engine, run.Inversion.Observed)
        {
            Fit = Mute(parsed) is { } mute ? fit with { Window = mute, SourceWindow = fit.SourceWindow ?? fit.Window ?? new TimeWindow() } : fit,
            Smoother = new GaussianSmoother(grid, parsed.GetValue(_smooth) ?? (2 * grid.Z.Spacing)),
        };
        double[] offsets = survey.WeightsByOffset(offset => offset);
        double longest = parsed.GetValue(_maxOffset) ?? Math.Max(2 * (grid.Z.End - grid.Z.Origin), 2 * offsets.Min());
        double bin = parsed.GetValue(_bin) ?? Math.Max(grid.X.Spacing, (Math.Min(longest, offsets.Max()) - offsets.Min()) / 12);

        double below = parsed.GetValue(_below) ?? double.Lerp(grid.Z.Origin, grid.Z.End, 1 / 3.0);
        Field ignored = Field.FromFunction(grid, point => point.Z < below ? 1 : 0);
        ignored = run.Stages[0].Frozen?.Combine(ignored, (frozen, shallow) => frozen != 0 ? 1 : shallow) ?? ignored;

        var summary = new JsonObject { ["title"] = job.Title };
        Report report = new Report($"Quality checks: {job.Title}").Paragraph(Invariant(
            $"The residual moveout is about the error of the velocities, as seen below {below:G5} m. Multiples and noise raise it in any model."));
        IReadOnlyList<string> warnings = job.Blame(() => migration.Validate(run.PreparedModel));
        terminal.Warn(warnings);
        summary["warnings"] = new JsonArray([.. warnings.Select(warning => JsonValue.Create(warning))]);
        foreach (string warning in warnings)
            report.Paragraph($"Warning: {warning}");
        foreach (var (name, model) in Models.Zip([run.PreparedModel, Result(job)]))
        {
            if (model is null)
                continue;
            ImageGathers byOffset = terminal.Track($"migrating in the {name}", progress =>
                job.Blame(() => migration.OffsetGathers(model, bin, longest, progress, cancellation)));
            if (!job.Engine.Cluster.IsRoot)
                continue;
            ImageGathers byAngle = byOffset.ToAngles(model.Vp, maxAngle);
            double[] reach = DivingWaves.Depth(model, survey, job.Engine.Threads, cancellation);
            Field image = byOffset.Stack();
            string[] paths = [.. Files.Select(file => directory[Path.Combine(name, file)])];
            FieldFile.Write(paths[0], image);
            Write(paths[1], byOffset);
            Write(paths[2], byAngle);
            AtomicFile.Write(
                paths[3],
                string.Concat(reach.Select((depth, ix) => double.IsNaN(depth) ? "" : Invariant($"{grid.X[ix]},{depth:0.#}\n")).Prepend("x,z\n")));

            double[] moveout = [byOffset.ResidualMoveout(null, ignored), byAngle.ResidualMoveout(null, ignored)];

            // Angles between too few offsets are only interpolated.
            moveout[1] = double.IsNaN(moveout[0]) ? double.NaN : moveout[1];
            string[] words = [.. moveout.Select(share => double.IsNaN(share) ? "not measured" : Invariant($"{100 * share:0.00} %"))];
            if (double.IsNaN(moveout[1]))
                terminal.Warn("Residual moveout needs three offset bins under 50 degrees, where all the bins have midpoints. Lower --bin or --max-offset.");
            double deepest = reach.Where(double.IsFinite).Max();
            summary[name] = new JsonObject
            {
                ["offset_moveout"] = double.IsNaN(moveout[0]) ? null : moveout[0],
                ["angle_moveout"] = double.IsNaN(moveout[1]) ? null : moveout[1],
                ["diving_depth"] = deepest,
                ["offsets"] = Centres(byOffset.Bins),
                ["angles"] = Centres(byAngle.Bins),
            };
            terminal.Output.WriteLine(
                Invariant($"The {name}: residual moveout {words[0]} by offset and {words[1]} by angle. Diving waves reach {deepest:G5} m."));
            report
                .Heading($"The {name}")
                .Pictures(
                    Picture.Section(
                        model.Vp,
                        "vp, with the reach of diving waves",
                        ColorScale.Spanning(Parameter.Vp, model.Vp),
                        survey,
                        horizon: reach),
                    GatherPictures.Reflectivity(image, "Image"),
                    GatherPictures.Reflectivity(
                        byOffset.Panel(12),
                        Invariant($"Offset gathers, {byOffset.Bins.Origin:G5} to {byOffset.Bins.End:G5} m: residual moveout {words[0]}")),
                    GatherPictures.Reflectivity(
                        byAngle.Panel(12),
                        Invariant($"Angle gathers to {byAngle.Bins.End} degrees: residual moveout {words[1]}")));
        }

        directory.WriteSummary(summary);
        terminal.Output.WriteLine($"Report: {directory.WriteReport(report.ToHtml())}");
    }

    private TimeWindow? Mute(ParseResult parsed) => parsed.GetValue(_mute) is not { } text ? null
        : FieldArguments.Numbers(text, "--mute") is [double time, > 0 and double velocity] ? new TimeWindow { Start = offset => time + (offset / velocity) }
        : throw new ArgumentException($"--mute needs a time and a positive velocity, as in 0.3,1800, not '{text}'.");
}
