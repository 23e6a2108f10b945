using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), section 3.2 and appendix B.1: sea-floor data over a gas cloud, inverted in widening bands. It
/// compares frequency steps, AIL lengths, and four ways of coping with noise.
/// </summary>
internal static class ValhallExperiment
{
    // The thesis runs each band to convergence, and gives no rule. This one was set so that step-1 takes about as many
    // iterations as its runs do, 199 to 290. The pairs are those of the template of TOY2DAC, its laboratory's code.
    private const double LeastDecrease = 5e-4;
    private const int Pairs = 5;

    private static readonly double[] FrequencySteps = [1, 0.5, 0.25],
        Lengths = [100, 200, 300],
        TikhonovWeights = [0.01, 0.1, 1, 10, 100];

    public static string[] Runs { get; } =
    [
        .. FrequencySteps.Select(StepRun),
        "step-1-short",
        .. Lengths.Select(LengthRun),
        "ail-300-hessian",
        "rough",
        "noise",
        "noise-tikhonov",
        .. Lengths.Select(NoisyLengthRun),
        "noise-ail-hessian",
        "noise-variable-length",
    ];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.Runs.Contains("step-1-short") && !options.Wants("step-0.25"))
            throw new ArgumentException("step-1-short stops where step-0.25 does, so name that run too.");
        if (options.Runs.Contains("rough") && options.Size == ExperimentSize.Quick)
            throw new ArgumentException(
                "rough counts iterations, which the quick size cuts short. Use --size standard."
            );
        var (bands, iterations) = options.Size switch
        {
            ExperimentSize.Quick => ((double[])[6, 8], 20),
            _ => ([6, 8, 10], 200),
        };
        double[] frequencies = InversionSetting.Steps(4, bands[^1], FrequencySteps[^1]);
        var (setting, horizons) = ValhallSetting.Prepare(options, frequencies, display);
        var (grid, start) = (setting.Grid, setting.Start);
        var record = new ExperimentRecord("valhall", options, display, cancellation);
        record.SaveModels(setting.Truth, start.Vp);

        FrequencyData clean = setting.Observe(options, display, cancellation),
            noisy = clean.SelectFrequencies(InversionSetting.Steps(4, bands[^1], 1));

        // The thesis gives no level. This one buries the residuals, as it describes; fewer data get less, for the same
        // effect.
        double noise = 2 * Math.Sqrt(noisy.Values.Length / (2.0 * 7 * 48 * 326));
        noisy.AddNoise(noise, seed: 1);

        foreach (double step in FrequencySteps)
            record.Invert(StepRun(step), Bands(clean, step), start);
        if (options.WantsControl("step-1-short"))
            record.Invert("step-1-short", AsLongAs(Bands(clean, 1), record[StepRun(FrequencySteps[^1])]), start);
        foreach (double length in Lengths)
            record.Invert(LengthRun(length), Filtered(clean, Ail(length)), start);
        if (options.WantsControl("ail-300-hessian"))
            record.Invert("ail-300-hessian", Bands(clean, 1) with { Preconditioner = Ail(Lengths[^1]) }, start);
        (string, InversionResult)[] rough = options.WantsControl("rough") ? InvertRough() : [];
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
        foreach (double length in Lengths)
            record.Invert(NoisyLengthRun(length), Filtered(noisy, Ail(length)), start);
        if (options.WantsControl("noise-ail-hessian"))
            record.Invert("noise-ail-hessian", Bands(noisy, 1) with { Preconditioner = Ail(Lengths[^1]) }, start);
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

        ValhallClaims.Add(record, setting.Truth, sweep, rough);
        double[] profiles = [Math.Round(grid.X.End / 200) * 100, Math.Round(grid.X.End / 250) * 100];
        Report report = record.BeginReport(
            $"Priors on {(options.ModelFile is null ? "a generated Valhall-like model" : "the Valhall model")}",
            "After Wellington (2016), section 3.2 and appendix B.1. "
                + Invariant($"A grid of {grid} at {grid.Z.Spacing} m under a free surface, ")
                + Invariant($"{setting.Engine.Survey.Shots.Length} shots, and bands from 4 Hz up ")
                + Invariant($"to {string.Join(", ", bands)} Hz. Each runs until its iterations gain under ")
                + Invariant($"{LeastDecrease} of its first misfit each, or for {iterations}, by L-BFGS with ")
                + Invariant($"{Pairs} pairs and no compensation for illumination. ")
                + "The AIL filter replaces the gradient, as in the thesis, but in the hessian runs. "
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
                LeastDecrease = LeastDecrease,
                Optimizer = new Lbfgs { History = Pairs },
                Illumination = Illumination.None,
                Unknowns = [new(Parameter.Vp, 1400, 5000)],
                Frozen = setting.Water,
            };

        Inversion Filtered(FrequencyData data, Smoother filter) =>
            Bands(data, 1) with
            {
                Parameterization = new FilteredGradient(filter),
            };

        // These have another true model, so only their iterations are compared.
        (string, InversionResult)[] InvertRough()
        {
            FrequencyData data = ValhallSetting.Roughened(setting).Observe(options, display, cancellation);
            (string Name, Inversion Inversion)[] pair =
            [
                ("rough", Bands(data, 1)),
                ("rough-ail-300", Filtered(data, Ail(Lengths[^1]))),
            ];
            return [.. pair.Select(run => (run.Name, record.Checkpointed(run.Name, run.Inversion, start)))];
        }

        AilSmoother Ail(double length) => new(grid, length, 12.5) { Threads = options.Threads };

        Run[] Group(string prefix) =>
            [.. record.Runs.Where(run => run.Name.StartsWith(prefix, StringComparison.Ordinal))];

        Field Gradient(FrequencyData data, double step) =>
            setting.FirstGradient(data, InversionSetting.Steps(4, bands[0], step), cancellation);
    }

    // The inversion with each band cut to the iterations that another run took.
    private static Inversion AsLongAs(Inversion inversion, Run other) =>
        inversion with
        {
            Stages =
            [
                .. inversion.Stages.Zip(other.Result.Stages, (stage, done) =>
                    stage with
                    {
                        Iterations = done.Iterations,
                    }
                ),
            ],
            LeastDecrease = 0,
        };

    private static string StepRun(double step) => Invariant($"step-{step}");

    private static string LengthRun(double length) => Invariant($"ail-{length}");

    private static string NoisyLengthRun(double length) =>
        length == Lengths[^1] ? "noise-ail" : Invariant($"noise-ail-{length}");
}
