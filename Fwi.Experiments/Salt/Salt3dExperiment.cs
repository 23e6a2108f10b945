using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>
/// Kalita et al.'s cascade in 3D, with the multi-excitation gradient. A pair of runs on a few fixed shots tries the 3D
/// AIL filter.
/// </summary>
internal static class Salt3dExperiment
{
    public static string[] Runs { get; } = ["plain", "flooded", "sparse", "sparse-ail"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.ModelFile is not null)
            throw new ArgumentException(
                "The salt3d experiment generates its model, and takes none. For your own, give a job file a cascade."
            );
        var setting = Salt3dSetting.Of(options.Size);
        TimeEngine engine = setting.Engine(options);
        Field truth = SaltModel.Create(engine.Grid);
        var record = new ExperimentRecord("salt3d", options, display, cancellation);
        var runs = new SaltRuns(record, truth);
        TimeData observed = display.Track("modelling", progress =>
            engine.Simulate(new EarthModel(truth), progress, cancellation)
        );

        // With so few cycles, the paper's flooding would spend them on rebuilding the top that it has just averaged
        // away.
        var cascade = new SaltCascade(
            new Flooding(setting.FloodingLength) { OnlyRaises = options.Size != ExperimentSize.Paper }
        )
        {
            Shots = setting.Drawn,
        };
        var low = new Butterworth(0, 0, 3.5, 5.5);
        Stage[] stages =
        [
            .. Enumerable
                .Range(0, setting.Cycles)
                .Select(cycle => new Stage { Band = 5 * cycle < 3 * setting.Cycles ? low : null }),
        ];
        Inversion inversion = runs.Inversion(engine, observed, setting.Iterations);
        runs.InvertBoth(inversion, cascade, stages);

        Inversion sparse = inversion with
        {
            Stages = (cascade with { Shots = null }).Stages(engine, stages),
            Shots = setting.SparseShots(engine.Survey),
        };
        record.Invert("sparse", sparse with { Preconditioner = null }, runs.Start);
        record.Invert("sparse-ail", sparse, runs.Start);
        record.ClaimLowerError(
            "With few shots the AIL filter improves the model in 3D too, which its thesis leaves as future work.",
            "sparse-ail",
            "sparse"
        );
        return runs.Finish(
            "Flooding a generated 3D salt body",
            SaltRuns.Paper
                + Invariant($"A grid of {engine.Grid} at {engine.Grid.Z.Spacing} m under ")
                + Invariant($"{(engine.FreeSurface ? "a free surface" : "an absorbing top")}, ")
                + Invariant($"noise-free data from about 3 to {setting.Highest} Hz, and gradients ")
                + Invariant($"from {engine.Arrivals} arrivals. Each of {setting.Cycles} cycles takes ")
                + Invariant($"{setting.Iterations} iterations on {setting.Drawn} of ")
                + Invariant($"the {engine.Survey.Shots.Length} shots, drawn at random. ")
                + (cascade.Flooding.OnlyRaises ? "Unlike the paper's, the flooding lowers no velocity. " : "")
                + Invariant($"The sparse runs are flooded too, and keep the same {sparse.Shots.Count} shots. ")
                + "Only sparse goes without the AIL filter.",
            engine.Survey
        );
    }
}
