using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), section 3.3: noisy surface data over dipping fault blocks, inverted with no filter, a flat one
/// and one that follows the dip. Another estimates the dip as it goes, which the thesis leaves open, and the automatic
/// plan is told nothing.
/// </summary>
internal static class MarmousiExperiment
{
    public static readonly string[] Runs =
    [
        "none",
        "flat",
        "dip",
        "estimated-dip",
        "automatic",
        "automatic-no-prior",
        "dip-clean",
    ];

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
        using var record = new ExperimentRecord("marmousi", options, display, cancellation);
        record.SaveModels(setting.Truth, setting.Start.Vp);

        // The thesis gives no level. At its size the noise is as strong as the data; fewer data get less, for the same
        // effect.
        FrequencyData clean = setting.Observe(record),
            observed = clean.SelectFrequencies(engine.Frequencies);
        double noise = Math.Sqrt(engine.Frequencies.Length * engine.Survey.TraceCount / (17.0 * 78 * 390));
        observed.AddNoise(noise, seed: 1);

        Orientation trueDip = new DipEstimator { Window = 80, Threads = options.Threads }.Estimate(
            setting.Truth,
            cancellation
        );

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

        var emerging = new EmergingDip(grid, Along, Across, options.Threads, cancellation);
        record.Invert("estimated-dip", emerging.Guide(inversion), setting.Start);
        InvertByPlan("automatic", new PlanOptions());
        InvertByPlan("automatic-no-prior", new PlanOptions { Adjust = (_, stage) => stage with { Penalties = [] } });

        // What the gas sands lack for want of iterations and signal, and not of bandwidth.
        if (options.WantsControl("dip-clean"))
        {
            var unhindered = new Inversion(engine, clean)
            {
                Stages = inversion.Stages,
                Iterations = 3 * Iterations,
                Unknowns = inversion.Unknowns,
                Frozen = inversion.Frozen,
                Illumination = inversion.Illumination,
                Optimizer = inversion.Optimizer,
                Preconditioner = Filter(trueDip),
            };
            record.Invert("dip-clean", unhindered, setting.Start);
        }

        MarmousiClaims.Add(
            record,
            options.ModelFile is null ? FaultedModel.GasSands : GasSands,
            engine.Frequencies[^1]
        );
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
        {
            Field estimated = emerging.DipOf(record["estimated-dip"].Vp).Dip.On(grid);
            double gap = estimated.RmsDifference(trueDip.Dip.On(grid));
            report.Pictures(
                Picture.Section(
                    estimated,
                    Invariant($"Estimated by the inversion: {gap:0.0} degrees RMS from that"),
                    degrees
                )
            );
        }
        return record.Finish(report);

        void InvertByPlan(string run, PlanOptions choices)
        {
            if (!options.WantsControl(run))
                return;
            var analysis = new SurveyAnalysis(observed, setting.Start, cancellation);
            record.Invert(run, new AutomaticPlan(engine, analysis, choices, cancellation).Inversion, setting.Start);
        }

        AilSmoother Filter(Orientation dip) => new(grid, Along, Across, dip) { Threads = options.Threads };
    }

    private static InversionSetting Prepare(ExperimentOptions options, IExperimentDisplay display)
    {
        var (grid, shotSpacing, highest) =
            options.Size == ExperimentSize.Quick ? (new Grid(65, 195, 20), 122.0, 15) : (Window, 50.0, 20);
        Field? real = options.ModelFile is null ? null : ReadWindow(options.ModelFile, display);
        Field truth = TruthOn(grid);
        Field water = Field.FromFunction(grid, point => point.Z < WaterDepth ? 1 : 0);
        var survey = Survey.FixedSpread(
            Position.Line(20, shotSpacing, (int)((grid.X.End - 20) / shotSpacing) + 1, 10),
            Position.Line(0, grid.X.Spacing, grid.X.Count, 10)
        );

        // The noise is a thousand times the error of single precision.
        var engine = new FrequencyEngine(grid, survey, InversionSetting.Steps(4, highest, 1))
        {
            Settings = options.Resources,
            Solver = new MultifrontalSolver { DoublePrecision = false },
            Stencil = StencilWeights.Fixed,
        };
        engine.EstimateBytes();
        return new InversionSetting(truth, new EarthModel(Resampling.SmoothStart(truth, 250, water)), water, engine)
        {
            TruthOn = TruthOn,
        };

        Field TruthOn(Grid nodes) => real is null ? FaultedModel.Create(nodes) : Resampling.Regrid(real, nodes);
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
