using Fwi.Frequency;
using Fwi.Planning;
using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>
/// Kalita et al.'s cascade in 3D, with the multi-excitation gradient. A pair of runs on a few fixed shots tries the 3D
/// AIL filter, and another pair the frequency engine.
/// </summary>
internal static class Salt3dExperiment
{
    public static string[] Runs { get; } =
    ["plain", "flooded", "sparse", "sparse-ail", "frequency", "picked-frequency"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.ModelFile is not null)
            throw new ArgumentException(
                "The salt3d experiment generates its model, and takes none. For your own, give a job file a cascade."
            );
        // Each of these takes nearly as long as the other four runs, so they are made only if they are named.
        bool wantsSpectra = options.Runs.Intersect(["frequency", "picked-frequency"]).Any();
        if (options.Size == ExperimentSize.Paper && wantsSpectra)
            throw new ArgumentException("The paper's grid is too large for the frequency runs. Use --size standard.");
        var setting = Salt3dSetting.Of(options.Size);
        TimeEngine engine = setting.Engine(setting.Grid, options);
        Field truth = SaltModel.Create(engine.Grid);
        using var record = new ExperimentRecord("salt3d", options, display, cancellation);
        var runs = new SaltRuns(record, truth);
        Grid dataGrid = options.DataGrid(setting.Grid);
        TimeData observed = display.Track("modelling", progress =>
            setting
                .Engine(dataGrid, options)
                .Simulate(new EarthModel(SaltModel.Create(dataGrid)), progress, cancellation)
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
        runs.Record.Invert("sparse", sparse with { Preconditioner = null }, runs.Start);
        runs.Record.Invert("sparse-ail", sparse, runs.Start);
        if (wantsSpectra)
            InvertSpectra(runs, setting, cascade with { Shots = null }, observed);
        return new SaltReport(record).Finish(
            "Flooding a generated 3D salt body",
            Invariant($"A grid of {engine.Grid} at {engine.Grid.Z.Spacing} m under ")
                + Invariant($"{(engine.FreeSurface ? "a free surface" : "an absorbing top")}, ")
                + Invariant($"noise-free data from about 3 to {setting.Highest} Hz, and gradients ")
                + Invariant($"from {engine.Arrivals} arrivals. Each of {setting.Cycles} cycles takes ")
                + Invariant($"{setting.Iterations} iterations on {setting.Drawn} of ")
                + Invariant($"the {engine.Survey.Shots.Length} shots, drawn at random. ")
                + (cascade.Flooding.OnlyRaises ? "Unlike the paper's, the flooding lowers no velocity. " : "")
                + Invariant($"The sparse runs are flooded too, and keep the same {sparse.Shots.Count} shots. ")
                + "Only sparse goes without the AIL filter. "
                + "The frequency runs take every shot, and estimate the source.",
            engine.Survey
        );
    }

    // One factorisation serves every shot, so this cascade takes them all. It is given the same traces, but not their
    // wavelet, and solves each frequency on the coarsest grid that holds it.
    private static void InvertSpectra(SaltRuns runs, Salt3dSetting setting, SaltCascade cascade, TimeData observed)
    {
        ExperimentOptions options = runs.Record.Options;
        double[] frequencies = [3, 3.6, 4.2];
        var engine = new FrequencyEngine(setting.Grid, observed.Survey, frequencies)
        {
            Settings = options.Resources,
            NodesPerWavelength = 4,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };

        // The records end while waves still arrive, which a damping and a taper hide.
        int low = 3 * setting.Cycles / 5;
        IEnumerable<Stage> stages = Enumerable
            .Range(0, setting.Cycles)
            .Select(cycle => new Stage
            {
                Frequencies = [frequencies[cycle < low ? 0 : 1 + (2 * (cycle - low) / (setting.Cycles - low))]],
                Damping = 1.6 / setting.Seconds,
            });
        Inversion inversion = runs.Inversion(engine, observed, 2 * setting.Iterations) with
        {
            Stages = cascade.Stages(engine, stages),
            Fit = new DataFit
            {
                TraceWeights = observed.Survey.OffsetWeights(0.5, minOffset: 300),
                SourceEstimation = SourceEstimation.AllShots,
                EndTaper = 0.1 * setting.Seconds,
            },
        };
        runs.Record.Invert("frequency", inversion, runs.Start);
        if (!options.Wants("picked-frequency"))
            return;
        SurveyAnalysis analysis = runs.Tomography(observed, SaltModel.Create(options.DataGrid(setting.Grid)));
        runs.Record.Invert("picked-frequency", inversion, analysis.Start);
    }
}
