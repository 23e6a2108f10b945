using Fwi.Frequency;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), section 3.2 and appendix B.1: sea-floor data over a gas cloud, inverted in widening bands. It
/// compares frequency steps, AIL lengths, and four ways of coping with noise.
/// </summary>
internal static class ValhallExperiment
{
    private static readonly double[] FrequencySteps = [1, 0.5, 0.25],
        Lengths = [100, 200, 300],
        TikhonovWeights = [0.1, 1, 10];

    public static string[] Runs { get; } =
    [
        .. FrequencySteps.Select(StepRun),
        .. Lengths.Select(LengthRun),
        "noise",
        "noise-tikhonov",
        "noise-ail",
        "noise-variable-length",
    ];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        var (bands, iterations) = options.Size switch
        {
            ExperimentSize.Quick => ((double[])[6, 8], 8),
            ExperimentSize.Standard => ([6, 8, 10], 20),
            _ => ([6, 8, 10], 30),
        };
        double finest = FrequencySteps.Where(step => step == 1 || options.Wants(StepRun(step))).Min();
        var (setting, horizons) = Prepare(options, InversionSetting.Steps(4, bands[^1], finest), display);
        var (grid, start) = (setting.Grid, setting.Start);
        var record = new ExperimentRecord("valhall", options, display, cancellation);
        record.SaveModels(setting.Truth, start.Vp);

        FrequencyData clean = setting.Observe(display, cancellation),
            noisy = clean.SelectFrequencies(InversionSetting.Steps(4, bands[^1], 1));

        // The thesis gives no level. This one buries the residuals, as it describes; fewer data get less, for the same
        // effect.
        double noise = 2 * Math.Sqrt(noisy.Values.Length / (2.0 * 7 * 48 * 326));
        noisy.AddNoise(noise, seed: 1);

        foreach (double step in FrequencySteps)
            record.Invert(StepRun(step), Bands(clean, step), start);
        foreach (double length in Lengths)
            record.Invert(LengthRun(length), Bands(clean, 1) with { Preconditioner = Ail(length) }, start);
        record.Invert("noise", Bands(noisy, 1), start);

        // The thesis's best Tikhonov run has ten times the weight along x. Its own weight depends on the scale of its
        // data.
        var roughness = new Penalty(new TikhonovPenalty(grid, along: 10, across: 1) { Reference = start.Vp }, 1)
        {
            Relative = true,
        };
        LCurve? sweep = record.Sweep(
            "noise-tikhonov",
            Bands(noisy, 1) with
            {
                Penalties = [roughness],
            },
            start,
            TikhonovWeights
        );
        record.Invert("noise-ail", Bands(noisy, 1) with { Preconditioner = Ail(Lengths[^1]) }, start);
        Field horizontal = horizons.Lengths(75, 1000, 150),
            vertical = horizons.Lengths(25, 1000, 300);
        record.Invert(
            "noise-variable-length",
            Bands(noisy, 1) with
            {
                Preconditioner = new SeparableSmoother(grid, horizontal, vertical) { Threads = options.Threads },
            },
            start
        );

        ValhallClaims.Add(record, setting.Truth);
        double[] profiles = [Math.Round(grid.X.End / 200) * 100, Math.Round(grid.X.End / 250) * 100];
        Report report = record.BeginReport(
            $"Priors on {(options.ModelFile is null ? "a generated Valhall-like model" : "the Valhall model")}",
            "After Wellington (2016), section 3.2 and appendix B.1. "
                + Invariant($"A grid of {grid} at {grid.Z.Spacing} m under a free surface, ")
                + Invariant($"{setting.Engine.Survey.Shots.Length} shots, and bands from 4 Hz up ")
                + Invariant($"to {string.Join(", ", bands)} Hz with {iterations} iterations each. ")
                + Invariant($"The noisy data have white noise at {noise:0.##} times their RMS.")
        );
        if (Group("step-") is [_, ..] steps)
        {
            report
                .Heading("The frequency step")
                .AddComparison(record.Charts, setting, steps, profiles)
                .Paragraph("The first gradient at each step:")
                .AddGradients(
                    FrequencySteps
                        .Where(step => record.Has(StepRun(step)))
                        .Select(step => (StepRun(step), Gradient(clean, step)))
                );
        }

        if (Group("ail-") is [_, ..] lengths)
            report.Heading("The AIL filter's length").AddComparison(record.Charts, setting, lengths, profiles);
        if (Group("noise") is [_, ..] noises)
        {
            Field gradient = Gradient(noisy, 1);
            report
                .Heading("Noisy data")
                .AddComparison(record.Charts, setting, noises, profiles)
                .Paragraph("The first gradient, bare and through each filter:")
                .AddGradients([
                    ("no filter", gradient),
                    ("AIL", Ail(Lengths[^1]).Smooth(gradient, cancellation)),
                    (
                        "variable length",
                        new SeparableSmoother(grid, horizontal, vertical).Smooth(gradient, cancellation)
                    ),
                ])
                .Pictures(
                    Picture.Section(
                        horizontal,
                        "The variable filter's length along x, from the horizons",
                        new ColorScale(0, 1000, "length (m)")
                    )
                );
        }

        if (sweep is not null)
            report.Heading("The Tikhonov sweep").AddLCurve(sweep, setting.Truth);
        return record.Finish(report);

        Inversion Bands(FrequencyData data, double step) =>
            new(setting.Engine, data)
            {
                Stages =
                [
                    .. bands.Select(highest => new Stage { Frequencies = InversionSetting.Steps(4, highest, step) }),
                ],
                Iterations = iterations,
                Unknowns = [new(Parameter.Vp, 1400, 5000)],
                Frozen = setting.Water,
            };

        AilSmoother Ail(double length) => new(grid, length, 12.5) { Threads = options.Threads };

        Run[] Group(string prefix) =>
            [.. record.Runs.Where(run => run.Name.StartsWith(prefix, StringComparison.Ordinal))];

        Field Gradient(FrequencyData data, double step) =>
            setting.FirstGradient(data, InversionSetting.Steps(4, bands[0], step), cancellation);
    }

    private static string StepRun(double step) => Invariant($"step-{step}");

    private static string LengthRun(double length) => Invariant($"ail-{length}");

    private static (InversionSetting Setting, Horizons Horizons) Prepare(
        ExperimentOptions options,
        double[] frequencies,
        IExperimentDisplay display
    )
    {
        var (grid, shots) = options.Size switch
        {
            ExperimentSize.Quick => (new Grid(80, 200, 40), 16),
            ExperimentSize.Standard => (new Grid(197, 652, 25), 48),
            _ => (new Grid(394, 1304, 12.5), 48),
        };
        double centre = grid.X.End / 2,
            shotSpacing = options.Size == ExperimentSize.Quick ? 450 : 250;
        var generated = new GasCloudModel(centre);
        Field truth = options.ModelFile is null
            ? generated.Create(grid)
            : ReadSection(options.ModelFile, grid, display);
        Field water = Field.FromFunction(grid, point => point.Z < GasCloudModel.SeaFloor ? 1 : 0);

        // The thesis puts its shots at z = 0, where a free surface would silence them.
        var survey = Survey.FixedSpread(
            Position.Line(centre - (shotSpacing * (shots - 1) / 2), shotSpacing, shots, 6),
            Position.Line(0, 50, (int)(grid.X.End / 50) + 1, GasCloudModel.SeaFloor)
        );
        var engine = new FrequencyEngine(grid, survey, frequencies)
        {
            FreeSurface = true,
            Stencil = StencilWeights.Fixed,
            Threads = options.Threads,
            MemoryBudget = options.MemoryBudget,
            Cluster = options.Cluster,
        };
        engine.EstimateBytes();
        var start = new EarthModel(Resampling.SmoothStart(truth, 375, water), q: Field.Constant(grid, 1000));
        return (
            new InversionSetting(truth, start, water, engine),
            new Horizons(grid, options.ModelFile is null ? generated.Horizons(grid) : StrongInterfaces(truth))
        );
    }

    // The section is about 16 km long, which gives its spacing. It is centred on the grid, and its edges are continued.
    private static Field ReadSection(string path, Grid grid, IExperimentDisplay display)
    {
        var (nz, nx) =
            FieldFile.ShapeOf(path) is [int rows, int columns] ? (rows, columns)
            : new FileInfo(path).Length < 2_000_000 ? (209, 641)
            : (394, 1304);
        double spacing = nx < 1000 ? 25 : 12.5;
        var section = new Grid(new Axis(nz, spacing), new Axis(nx, spacing, (grid.X.End - ((nx - 1) * spacing)) / 2));
        return Resampling.Regrid(
            FieldFile.Read(path, section, new FieldFileOptions { Parameter = Parameter.Vp, Note = display.Note }),
            grid
        );
    }

    // A real section comes without picks, so they are put where its velocity changes by a tenth within 50 m.
    private static IEnumerable<Position[]> StrongInterfaces(Field vp)
    {
        Grid grid = vp.Grid;
        return Enumerable
            .Range(0, grid.Size)
            .Select(grid.PositionOf)
            .Where(p => p.Z > 2 * GasCloudModel.SeaFloor && Math.Abs(Math.Log(At(p, 25) / At(p, -25))) > 0.1)
            .Select(p => (Position[])[p]);

        double At(Position p, double shift) => vp[grid.Z.Nearest(p.Z + shift), grid.X.Nearest(p.X)];
    }
}
