using Fwi.Frequency;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), section 3.3: noisy surface data over dipping fault blocks, inverted with no filter, a flat one
/// and one that follows the dip. A fourth run estimates the dip as it goes, which the thesis leaves open.
/// </summary>
internal static class MarmousiExperiment
{
    public static readonly string[] Runs = ["none", "flat", "dip", "estimated-dip"];

    // The thesis gives no coordinates. These rows and columns of the 10 m Marmousi-II hold the blocks and sands that it
    // describes.
    private const int FirstRow = 40,
        FirstColumn = 760;
    private const double WaterDepth = 55,
        Along = 75,
        Across = 10;
    private const int Iterations = 30;

    private static readonly Grid Whole = new(351, 1701, 10),
        Window = new(130, 390, 10);

    // A box around each gas sand.
    private static readonly (Position From, Position To)[] GasSands =
    [
        (new(930, 800), new(1110, 950)),
        (new(2480, 640), new(2940, 880)),
    ];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        InversionSetting setting = Prepare(options, display);
        var (grid, engine) = (setting.Grid, setting.Engine);
        var record = new ExperimentRecord("marmousi", options, display, cancellation);
        record.SaveModels(setting.Truth, setting.Start.Vp);

        // The thesis gives no level. At its size the noise is as strong as the data; fewer data get less, for the same
        // effect.
        FrequencyData observed = setting.Observe(display, cancellation);
        double noise = Math.Sqrt(engine.Frequencies.Length * engine.Survey.TraceCount / (17.0 * 78 * 390));
        observed.AddNoise(noise, seed: 1);

        var estimator = new DipEstimator { Window = 80, Threads = options.Threads };
        Orientation trueDip = estimator.Estimate(setting.Truth, cancellation),
            estimatedDip = default;

        // With the default illumination the deep blocks hardly move in 30 iterations. The coarse grid converges
        // sooner, and with little damping would go on to fit the noise.
        var inversion = new Inversion(engine, observed)
        {
            Stages = [new Stage()],
            Iterations = Iterations,
            Unknowns = [new(Parameter.Vp, 1400, 5000)],
            Frozen = setting.Water,
            Illumination = new Illumination
            {
                Power = 1.5,
                Damping = options.Size == ExperimentSize.Quick ? 1e-2 : 3e-3,
            },
            Optimizer = new Lbfgs { History = Iterations },
        };
        record.Invert("none", inversion, setting.Start);
        record.Invert("flat", inversion with { Preconditioner = Filter(0) }, setting.Start);
        record.Invert("dip", inversion with { Preconditioner = Filter(trueDip) }, setting.Start);

        // The start has no layers to follow, so a first stage with a small round filter draws them. The dip is then
        // that model's.
        Stage[] stages =
        [
            new()
            {
                Iterations = 12,
                Preconditioner = new AilSmoother(grid, 20, 20) { Threads = options.Threads },
            },
            new()
            {
                Iterations = Iterations - 12,
                Preconditioner = new StagePreconditioner(
                    (model, _) =>
                        Filter(estimatedDip = (estimator with { Window = 160 }).Estimate(model.Vp, cancellation))
                ),
            },
        ];
        record.Invert("estimated-dip", inversion with { Stages = stages }, setting.Start);

        AddClaims(record, options.ModelFile is null ? FaultedModel.GasSands : GasSands);
        Field gradient = setting.FirstGradient(observed, engine.Frequencies, cancellation);
        var degrees = new ColorScale(-50, 50, "dip (degrees)") { Diverging = true };
        Report report = record
            .BeginReport(
                "Dip-guided inversion of "
                    + $"{(options.ModelFile is null ? "a generated Marmousi-like model" : "the Marmousi-II model")}",
                "After Wellington (2016), section 3.3. "
                    + Invariant($"A grid of {grid} at {grid.Z.Spacing} m, {engine.Survey.Shots.Length} shots, ")
                    + Invariant($"{engine.Frequencies.Length} frequencies from {engine.Frequencies[0]} ")
                    + Invariant($"to {engine.Frequencies[^1]} Hz inverted together, ")
                    + Invariant($"white noise at {noise:0.##} times the data's RMS, ")
                    + Invariant($"and an AIL filter of {Along} m by {Across} m.")
                    + (options.Size == ExperimentSize.Quick ? "" : " The factors are float32.")
            )
            .Heading("Models")
            .AddComparison(record.Charts, setting, record.Runs, options.ModelFile is null ? [2000, 2900] : [1020, 2750])
            .Heading("The first gradient")
            .AddGradients([
                ("no filter", gradient),
                ("flat filter", Filter(0).Smooth(gradient, cancellation)),
                ("dip filter", Filter(trueDip).Smooth(gradient, cancellation)),
            ])
            .Heading("Dip")
            .Pictures(Picture.Section(trueDip.Dip.On(grid), "From the true model", degrees));
        if (record.Has("estimated-dip"))
            report.Pictures(Picture.Section(estimatedDip.Dip.On(grid), "Estimated during the inversion", degrees));
        return record.Finish(report);

        AilSmoother Filter(Orientation dip) => new(grid, Along, Across, dip) { Threads = options.Threads };
    }

    private static InversionSetting Prepare(ExperimentOptions options, IExperimentDisplay display)
    {
        var (grid, shotSpacing, highest) =
            options.Size == ExperimentSize.Quick ? (new Grid(65, 195, 20), 122.0, 15) : (Window, 50.0, 20);
        Field truth = options.ModelFile is null
            ? FaultedModel.Create(grid)
            : Resampling.Regrid(ReadWindow(options.ModelFile, display), grid);
        Field water = Field.FromFunction(grid, point => point.Z < WaterDepth ? 1 : 0);
        var survey = Survey.FixedSpread(
            Position.Line(20, shotSpacing, (int)((grid.X.End - 20) / shotSpacing) + 1, 10),
            Position.Line(0, grid.X.Spacing, grid.X.Count, 10)
        );

        // The noise is a thousand times the error of single precision, which the larger sizes take for its speed.
        var engine = new FrequencyEngine(grid, survey, InversionSetting.Steps(4, highest, 1))
        {
            Solver = new MultifrontalSolver { DoublePrecision = options.Size == ExperimentSize.Quick },
            Stencil = StencilWeights.Fixed,
            Threads = options.Threads,
            MemoryBudget = options.MemoryBudget,
            Cluster = options.Cluster,
        };
        engine.EstimateBytes();
        return new InversionSetting(truth, new EarthModel(Resampling.SmoothStart(truth, 250, water)), water, engine);
    }

    private static void AddClaims(ExperimentRecord record, (Position From, Position To)[] sands)
    {
        record.ClaimLowerError("A flat filter gives a cleaner model than none.", "flat", "none");
        record.ClaimLowerError("A filter that follows the dip gives the best model.", "dip", "flat");
        record.ClaimLowerError(
            "Beyond the thesis: dip estimated during the inversion beats a flat filter.",
            "estimated-dip",
            "flat"
        );
        if (record.Has("none", "dip"))
        {
            var (none, dip) = (Continuity("none"), Continuity("dip"));
            record.Claim(
                "Without a filter, noise breaks the continuity of the beds.",
                $"Moran's I of the update is {none:0.000} for none and {dip:0.000} for dip.",
                none < dip
            );
        }

        if (record.Has("dip"))
        {
            double[] found = [.. sands.Select(box => Contrast(record["dip"].Vp, box))],
                real = [.. sands.Select(box => Contrast(record.Truth, box))];
            record.Claim(
                "Both gas sands are recovered.",
                [
                    $"In dip they are {found[0]:0} and {found[1]:0} m/s slower than ",
                    $"the rock around them; in truth, {real[0]:0} and {real[1]:0}.",
                ],
                found.Zip(real).All(pair => pair.First > 0.2 * pair.Second)
            );
        }

        double Contrast(Field vp, (Position From, Position To) box)
        {
            ILookup<bool, double> isGas = Enumerable
                .Range(0, vp.Grid.Size)
                .Where(i =>
                    vp.Grid.PositionOf(i) is var p
                    && p.X >= box.From.X
                    && p.X <= box.To.X
                    && p.Z >= box.From.Z
                    && p.Z <= box.To.Z
                )
                .ToLookup(i => record.Truth.Values[i] < 1900, i => vp.Values[i]);
            return isGas[false].DefaultIfEmpty(double.NaN).Average() - isGas[true].DefaultIfEmpty(double.NaN).Average();
        }

        double Continuity(string run) => record[run].Vp.Combine(record.Start, (a, b) => a - b).MoransI();
    }

    // The file holds the whole model or the window itself.
    private static Field ReadWindow(string path, IExperimentDisplay display)
    {
        bool isWindow = FieldFile.ShapeOf(path)?.SequenceEqual(Window.Shape)
            ?? new FileInfo(path).Length < 16L * Window.Size;
        Field model = FieldFile.Read(
            path,
            isWindow ? Window : Whole,
            new FieldFileOptions { Parameter = Parameter.Vp, Note = display.Note }
        );
        return isWindow
            ? model
            : Field.FromFunction(Window, point =>
                model[FirstRow + Window.Z.Nearest(point.Z), FirstColumn + Window.X.Nearest(point.X)]
            );
    }
}
