using System.Text.Json.Nodes;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Jobs;

/// <summary>
/// What fwi image does: migrates a job's data in its starting model and in any result, with gathers and the depth that
/// diving waves reach. The files go to the folder image in its output directory.
/// </summary>
public sealed record JobImage
{
    private const string LeastSquaresName = "least-squares.npy";

    private static readonly string[] Models = ["start", "result"];
    private static readonly string[] Files =
    [
        "image.npy",
        "offset-gathers.npy",
        "angle-gathers.npy",
        "diving-depth.csv",
    ];

    /// <summary>The metres in an offset bin; by default a twelfth of the offsets.</summary>
    public double? Bin { get; init; }

    /// <summary>The longest offset to migrate; by default twice the grid's depth.</summary>
    public double? MaxOffset { get; init; }

    /// <summary>The largest angle in a gather, in degrees.</summary>
    public double MaxAngle
    {
        get;
        init =>
            field = value is >= 2.5 and < 90
                ? value
                : throw new ArgumentException("--max-angle must be at least 2.5 and under 90.");
    } = 45;

    /// <summary>The Gaussian's sigma on the model, in metres; two cells by default.</summary>
    public double? Smoothing { get; init; }

    /// <summary>The depth under which moveout is measured; a third of the grid's by default.</summary>
    public double? Below { get; init; }

    /// <summary>A window in place of the job's.</summary>
    public TimeWindow? Mute { get; init; }

    /// <summary>The iterations of a least-squares migration to add, if any.</summary>
    public int? LeastSquares { get; init; }

    private static EarthModel? Result(Job job)
    {
        string PathOf(Parameter parameter) => Path.Combine(job.OutputDirectory, parameter.Key() + ".npy");
        Field Filled(Field field) => job.Engine.Surface?.Fill(field) ?? field;
        return !File.Exists(PathOf(Parameter.Vp))
            ? null
            : job
                .Model.Parameters.Where(parameter => File.Exists(PathOf(parameter)))
                .Aggregate(job.Start, (model, parameter) =>
                    model.With(parameter, Filled(FieldFile.Read(PathOf(parameter), model.Grid)))
                );
    }

    private static void Write(string path, ImageGathers gathers) =>
        FieldFile.Write(
            path,
            Field.Own(
                new Grid([.. gathers.Images[0].Grid.Axes, gathers.Bins]),
                [.. gathers.Images.SelectMany(image => image.Values.ToArray())]
            )
        );

    private static void AddLeastSquares(
        LeastSquaresImage image,
        string file,
        ResultDirectory directory,
        Report report,
        JobMonitor monitor
    )
    {
        directory.Write(file, image.Change);
        string left = Invariant($"{100 * image.Residuals[^1]:0.#} % of the residual's norm");
        monitor.Print($"Least-squares migration leaves {left}.");
        report.Pictures(
            Picture.Section(
                image.Change,
                $"Least-squares image, leaving {left}",
                ColorScale.AboutZero("change of vp (m/s)", image.Change)
            )
        );
    }

    private static JsonArray Centres(Axis bins) =>
        [.. Enumerable.Range(0, bins.Count).Select(bin => JsonValue.Create(bins[bin]))];

    /// <summary>Makes the images of a job, and returns the path of their report.</summary>
    public string Run(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        job.RequireAcoustic("Imaging");
        JobMonitor monitor = job.Monitor;
        var (grid, survey) = (job.Engine.Grid, job.Engine.Survey);
        if (grid.Rank == 3)
            throw new ArgumentException(
                "fwi image draws the gathers and the diving waves of a 2D line, and this job is 3D."
            );
        ResultDirectory directory = job.Results(
            "image",
            Models.SelectMany(model => Files.Append(LeastSquaresName).Select(file => Path.Combine(model, file)))
        );
        JobRun run = job.Load(cancellation, readsAll: true);
        job = run.Job;
        DataFit fit = run.Listed.FitOf(run.Stages[^1]);

        // The plan's stages climb through the band, and an image needs all of it at once.
        if (run.Plan is not null && run.Engine is ITraceEngine)
            fit = fit with { Band = fit.Band is { } top ? new Butterworth(0, 0, top.PassHigh, top.StopHigh) : null };
        var migration = new ReverseTimeMigration(run.Engine, run.Inversion.Observed)
        {
            Fit = Mute is { } mute
                ? fit with
                {
                    Window = mute,
                    SourceWindow = fit.SourceWindow ?? fit.Window ?? new TimeWindow(),
                }
                : fit,
            Smoother = new GaussianSmoother(grid, Smoothing ?? (2 * grid.Z.Spacing)),
        };
        LeastSquaresMigration? born = LeastSquares is int iterations
            ? new(run.Engine, run.Inversion.Observed)
            {
                Fit = migration.Fit,
                Iterations = iterations,
                Frozen = run.Stages[0].Frozen,
            }
            : null;
        double[] offsets = survey.WeightsByOffset(offset => offset);
        double longest = MaxOffset ?? Math.Max(2 * (grid.Z.End - grid.Z.Origin), 2 * offsets.Min());
        double bin = Bin ?? Math.Max(grid.X.Spacing, (Math.Min(longest, offsets.Max()) - offsets.Min()) / 12);

        double below = Below ?? double.Lerp(grid.Z.Origin, grid.Z.End, 1 / 3.0);
        Field ignored = Field.FromFunction(grid, point => point.Z < below ? 1 : 0);
        ignored = run.Stages[0].Frozen?.Combine(ignored, (frozen, shallow) => frozen != 0 ? 1 : shallow) ?? ignored;

        var summary = new JsonObject { ["title"] = job.Title };
        Report report = new Report($"Quality checks: {job.Title}").Paragraph(
            "The residual moveout is about the error of the velocities, "
                + Invariant($"as seen below {below:G5} m. Multiples and noise raise it in any model.")
        );
        IReadOnlyList<string> warnings = job.Blame(() => migration.Validate(run.PreparedModel));
        monitor.Warn(warnings);
        summary["warnings"] = new JsonArray([.. warnings.Select(warning => JsonValue.Create(warning))]);
        foreach (string warning in warnings)
            report.Paragraph($"Warning: {warning}");
        foreach (var (name, model) in Models.Zip([run.PreparedModel, Result(job)]))
        {
            if (model is null)
                continue;
            ImageGathers byOffset = monitor.Track($"migrating in the {name}", progress =>
                job.Blame(() => migration.OffsetGathers(model, bin, longest, progress, cancellation))
            );
            LeastSquaresImage? fitted = born is null
                ? null
                : monitor.Track($"least squares in the {name}", progress =>
                    job.Blame(() => born.Image(model, progress, cancellation))
                );
            if (!job.Engine.Cluster.IsRoot)
                continue;
            ImageGathers byAngle = byOffset.ToAngles(model.Vp, MaxAngle);
            double[] reach = DivingWaves.Depth(model, survey, job.Engine.Threads, cancellation);
            Relief? surface = job.Engine.Surface;
            Field image = surface?.WithAirOf(byOffset.Stack(), Field.Constant(grid, 0)) ?? byOffset.Stack();
            string[] paths = [.. Files.Select(file => directory[Path.Combine(name, file)])];
            FieldFile.Write(paths[0], image);
            Write(paths[1], byOffset);
            Write(paths[2], byAngle);
            AtomicFile.Write(
                paths[3],
                string.Concat(
                    reach
                        .Select((depth, ix) => double.IsNaN(depth) ? "" : Invariant($"{grid.X[ix]},{depth:0.#}\n"))
                        .Prepend("x,z\n")
                )
            );

            double[] moveout = [byOffset.ResidualMoveout(null, ignored), byAngle.ResidualMoveout(null, ignored)];

            // Angles between too few offsets are only interpolated.
            moveout[1] = double.IsNaN(moveout[0]) ? double.NaN : moveout[1];
            string[] words =
            [
                .. moveout.Select(share => double.IsNaN(share) ? "not measured" : Invariant($"{100 * share:0.00} %")),
            ];
            if (double.IsNaN(moveout[1]))
                monitor.Warn(
                    "Residual moveout needs three offset bins under 50 degrees, "
                        + "where all the bins have midpoints. Lower --bin or --max-offset."
                );
            double deepest = reach.Where(double.IsFinite).Max();
            summary[name] = new JsonObject
            {
                ["offset_moveout"] = double.IsNaN(moveout[0]) ? null : moveout[0],
                ["angle_moveout"] = double.IsNaN(moveout[1]) ? null : moveout[1],
                ["diving_depth"] = deepest,
                ["offsets"] = Centres(byOffset.Bins),
                ["angles"] = Centres(byAngle.Bins),
            };
            monitor.Print(
                Invariant($"The {name}: residual moveout {words[0]} by offset and {words[1]} by angle. ")
                    + Invariant($"Diving waves reach {deepest:G5} m.")
            );
            report
                .Heading($"The {name}")
                .Pictures(
                    Picture.Section(
                        surface?.Blank(model.Vp) ?? model.Vp,
                        "vp, with the reach of diving waves",
                        ColorScale.Spanning(Parameter.Vp, model.Vp),
                        survey,
                        horizon: reach
                    ),
                    GatherPictures.Reflectivity(surface?.Blank(image) ?? image, "Image"),
                    GatherPictures.Reflectivity(
                        byOffset.Panel(12),
                        Invariant($"Offset gathers, {byOffset.Bins.Origin:G5} to {byOffset.Bins.End:G5} m: ")
                            + Invariant($"residual moveout {words[0]}")
                    ),
                    GatherPictures.Reflectivity(
                        byAngle.Panel(12),
                        Invariant($"Angle gathers to {byAngle.Bins.End} degrees: residual moveout {words[1]}")
                    )
                );
            File.Delete(directory[Path.Combine(name, LeastSquaresName)]);
            if (fitted is not null)
                AddLeastSquares(fitted, Path.Combine(name, LeastSquaresName), directory, report, monitor);
        }

        directory.WriteSummary(summary);
        string path = directory.WriteReport(report.ToHtml());
        monitor.Print($"Report: {path}");
        return path;
    }
}
