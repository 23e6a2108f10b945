namespace Fwi.Experiments;

/// <summary>A published experiment, which writes its results and returns the path of its report.</summary>
internal sealed record Experiment(
    string Name,
    string Description,
    IReadOnlyList<string> Runs,
    Func<ExperimentOptions, IExperimentDisplay, CancellationToken, string> Work
)
{
    private const string AlreadyFine = "always takes its data from a finer grid";

    private string? WhyNotFiner { get; init; }

    public string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        Check(options);
        return Work(options, display, cancellation);
    }

    // Refuses options that it would otherwise ignore.
    private void Check(ExperimentOptions options)
    {
        if (options.Runs.Except(Runs).FirstOrDefault() is { } unknown)
        {
            throw new ArgumentException(
                $"{Name} has no run '{unknown}'. Its runs are: {string.Join(", ", Runs.DefaultIfEmpty("none"))}."
            );
        }

        if (options.FineData && WhyNotFiner is not null)
            throw new ArgumentException($"Leave out --fine-data: the {Name} experiment {WhyNotFiner}.");
    }

    public static IReadOnlyList<Experiment> All { get; } =
    [
        new(
            "automatic",
            "the automatic plan and its verdict on a streamer, a crosshole and an ultrasound ring",
            AutomaticExperiment.Runs,
            AutomaticExperiment.Run
        )
        {
            WhyNotFiner = AlreadyFine,
        },
        new("ail", "the AIL filter's kernels, spectra and cost (Wellington 2016, chapter 2)", [], AilExperiment.Run)
        {
            WhyNotFiner = "has no data",
        },
        new(
            "marmousi",
            "dip-guided inversion of noisy data from fault blocks (section 3.3)",
            MarmousiExperiment.Runs,
            MarmousiExperiment.Run
        ),
        new(
            "valhall",
            "frequency steps, AIL lengths and noise over a gas cloud (section 3.2, appendix B.1)",
            ValhallExperiment.Runs,
            ValhallExperiment.Run
        ),
        new(
            "streamer",
            "time-domain VTI inversion of a marine line, with fewer shots and a crude start (chapter 4)",
            StreamerExperiment.Runs,
            StreamerExperiment.Run
        )
        {
            WhyNotFiner = AlreadyFine,
        },
        new(
            "joint",
            "optimal transport and joint inversion against cycle skipping (Li, Brossier and Métivier 2019)",
            JointExperiment.Runs,
            JointExperiment.Run
        ),
        new("blocky", "l1 and Cauchy penalties on a salt model (Guitton)", BlockyExperiment.Runs, BlockyExperiment.Run),
        new(
            "salt",
            "total variation and flooding build a salt body from a start with none (Kalita et al.)",
            SaltExperiment.Runs,
            SaltExperiment.Run
        ),
        new(
            "salt3d",
            "the same in 3D with the multi-excitation gradient, and the AIL filter on few shots",
            Salt3dExperiment.Runs,
            Salt3dExperiment.Run
        ),
        new(
            "migration-gradient",
            "inversion by migration and impedance, with and without modelling (Guarido, Lines and Ferguson)",
            MigrationGradientExperiment.Runs,
            MigrationGradientExperiment.Run
        ),
    ];
}
