using Fwi.Imaging;
using Fwi.Plots;
using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>
/// Guarido, Lines and Ferguson: three inversions by migration and impedance, with L-BFGS on the same bands beside them.
/// </summary>
internal static class MigrationGradientExperiment
{
    private const double WaterDepth = 200,
        Lowest = 4,
        Sigma = 120;

    private static readonly (string Name, MigrationUpdate Update)[] Updates =
    [
        ("classic", MigrationUpdate.Classic),
        ("modelling-free", MigrationUpdate.ModellingFree),
        ("post-stack", MigrationUpdate.PostStack),
    ];

    public static string[] Runs { get; } = [.. Updates.Select(update => update.Name), "lbfgs", "one-step"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        var (grid, shots, time, highest, iterations) = options.Size switch
        {
            ExperimentSize.Quick => (new Grid(70, 201, 30), 20, new TimeAxis(190, 0.016), 10, 4),
            ExperimentSize.Standard => (new Grid(129, 369, 25), 52, new TimeAxis(330, 0.012), 12, 6),
            _ => (new Grid(257, 737, 12.5), 104, new TimeAxis(500, 0.008), 16, 10),
        };
        Field truth = MarmousiFile.Under(WaterDepth, grid, options.ModelFile, display.Note),
            water = Field.FromFunction(grid, p => p.Z < WaterDepth ? 1 : 0);
        var start = new EarthModel(Resampling.SmoothStart(truth, Sigma, water));
        double depth = grid.Z.Spacing,
            group = grid.X.Spacing * (grid.X.Spacing < 25 ? 2 : 1);
        var survey = Survey.MovingSpread(
            Position.Line(150, (grid.X.End - 300) / (shots - 1), shots, depth),
            Position.Line(-3000, group, (int)(6000 / group) + 1, depth),
            grid
        );
        var wavelet = new RickerWavelet(5, 0.25);
        TimeEngine engine = Engine(grid, wavelet);
        using var record = new ExperimentRecord("migration-gradient", options, display, cancellation);
        record.SaveModels(truth, start.Vp);
        Field modelled = options.FineData
            ? MarmousiFile.Under(WaterDepth, options.DataGrid(grid), options.ModelFile, _ => { })
            : truth;
        TimeData observed = display.Track("modelling", progress =>
            Engine(modelled.Grid, wavelet).Simulate(new EarthModel(modelled), progress, cancellation)
        );

        // Only the classic run and the reference are told the wavelet. The others start from one that is wrong in every
        // way.
        TimeEngine guess = Engine(grid, new RickerWavelet(5.6, 0.2, amplitude: -30));
        var migration = new MigrationFwi(start, new Passband(Lowest, highest)) { SeparateSteps = true };
        foreach (var (name, update) in Updates)
            record.InvertTimed(
                name,
                Inversion(
                    update == MigrationUpdate.Classic ? engine : guess,
                    (migration with { Update = update }).Stages()
                ),
                start
            );
        record.InvertTimed(
            "lbfgs",
            Inversion(engine, [.. migration.Stages().Select(stage => new Stage { Band = stage.Band })]),
            start
        );
        if (options.WantsControl("one-step"))
            record.InvertTimed(
                "one-step",
                Inversion(guess, (migration with { SeparateSteps = false }).Stages()),
                start
            );
        AddClaims(record);
        if (record.Has("classic", "modelling-free"))
        {
            var limits = new ImageLimits(truth, start.Vp, water, migration);
            double imaged = limits.OfImageInTruth(observed, wavelet, options.Threads, cancellation),
                ideal = limits.OfTrueReflectivity();
            record.Claim(
                "Migration, stack and impedance inversion of a model's own data give that model back.",
                [
                    $"In the true model, with the true wavelet, they leave an RMS error of {imaged:0.0} m/s. ",
                    $"The true reflectivity in the same band leaves {ideal:0.0}.",
                ],
                imaged < 1.1 * ideal
            );
        }

        Report report = record.BeginReport(
            options.ModelFile is null
                ? "Inversion by migration of a generated Marmousi-like model"
                : "Inversion by migration of the Marmousi model",
            "After Guarido, Lines and Ferguson, FWI without tears: "
                + Invariant($"a forward modeling free gradient. A grid of {grid} at {depth} m under an ")
                + Invariant($"absorbing top, {shots} shots of a 5 Hz Ricker wavelet, and no noise. ")
                + Invariant($"The bands start at {Lowest} Hz and widen by 2 Hz up to ")
                + Invariant($"{highest}, with at most {iterations} iterations each. ")
                + "Only classic and lbfgs are given the true wavelet. The first three runs "
                + Invariant($"take their steps on {migration.ControlShots} shots, ")
                + "and what they count as gradients are modellings of those."
        );
        var scale = ColorScale.Spanning(Parameter.Vp, truth);
        return record.Finish(
            report
                .Heading("Error against time")
                .Pictures(record.CostAgainstError())
                .Heading("Models")
                .Pictures(
                    record.Models.Select(model =>
                        Picture.Section(model.Field, model.Name, scale, model.Name == "start" ? survey : null)
                    )
                )
                .Pictures(record.Profiles(0.3, 0.6))
        );

        TimeEngine Engine(Grid nodes, Wavelet source) =>
            new(nodes, survey, time, source)
            {
                Settings = options.Resources,
                PmlCells = 10,
                Aperture = 300,
                MaxVelocity = 5600,
            };

        Inversion Inversion(TimeEngine modeller, IReadOnlyList<Stage> stages) =>
            new(modeller, observed)
            {
                Stages = stages,
                Iterations = iterations,
                Unknowns = [new(Parameter.Vp, 1450, 5600)],
                Frozen = water,
                Fit = new DataFit { TraceWeights = survey.OffsetWeights(0.5) },
            };
    }

    private static void AddClaims(ExperimentRecord record)
    {
        double start = record.Start.RmsDifference(record.Truth);
        record.ClaimLowerError("A step length for each frequency beats one for all.", "modelling-free", "one-step");
        foreach (Run run in record.Runs.Where(run => Updates.Any(update => update.Name == run.Name)))
            record.ClaimImproves($"The {run.Name} inversion lowers the model's error.", run.Name);
        if (record.Has("classic", "modelling-free"))
        {
            var (gain, cost) = Compare("modelling-free", "classic");
            record.Claim(
                "Without modelling the model is comparable.",
                $"It has {100 * gain:0} % of the classic run's fall in error.",
                gain > 0.75
            );
            record.Claim(
                "That takes about 70 % less time.",
                $"It takes {100 * cost:0} % of the classic run's.",
                cost < 0.4
            );
        }

        if (record.Has("modelling-free", "post-stack"))
        {
            var (gain, cost) = Compare("post-stack", "modelling-free");
            record.Claim(
                "After stack it takes less time again.",
                $"{100 * cost:0} % of the modelling-free run's.",
                cost < 1
            );
            record.Claim(
                "That loses some resolution.",
                $"It has {100 * gain:0} % of that run's fall in error.",
                gain is > 0 and < 1
            );
        }

        (double Gain, double Cost) Compare(string cheap, string dear) =>
            (
                (start - record[cheap].Error) / (start - record[dear].Error),
                record[cheap].Result.Elapsed / record[dear].Result.Elapsed
            );
    }
}
