using System.Numerics;

namespace Fwi;

/// <summary>The model at the end of an inversion, and how it was reached.</summary>
public sealed partial record InversionResult
{
    internal InversionResult(
        EarthModel model,
        IReadOnlyList<StageResult> stages,
        IReadOnlyList<string> warnings,
        TimeSpan elapsed
    ) => (Model, Stages, Warnings, Elapsed) = (model, stages, warnings, elapsed);

    /// <summary>The final model.</summary>
    public EarthModel Model { get; }

    /// <summary>Each stage that was started.</summary>
    public IReadOnlyList<StageResult> Stages { get; }

    /// <summary>What the user should know about the input or the run.</summary>
    public IReadOnlyList<string> Warnings { get; init; }

    /// <summary>The time taken.</summary>
    public TimeSpan Elapsed { get; }

    /// <summary>Whether it was cancelled, so that the model is only the best so far.</summary>
    public bool WasCancelled { get; internal init; }
}

/// <summary>The course of one stage.</summary>
public sealed record StageResult
{
    /// <summary>Creates a record of a stage, as a store of checkpoints does.</summary>
    public StageResult() { }

    /// <summary>The frequencies that it inverted, in Hz; empty for traces in time.</summary>
    public required IReadOnlyList<double> Frequencies { get; init; }

    /// <summary>The band that it inverted, if it had one.</summary>
    public Butterworth? Band { get; init; }

    /// <summary>Its Laplace constant in 1/s, if it had one of its own.</summary>
    public double? Damping { get; init; }

    /// <summary>Why a workflow chose it; empty if the user listed the stage.</summary>
    public string Reason { get; init; } = "";

    /// <summary>What a workflow noted when it chose it, as <see cref="WorkflowStep.Memo"/>.</summary>
    public string Memo { get; init; } = "";

    /// <summary>How many more <see cref="WorkflowStep.Parts"/> of the same step follow it.</summary>
    public int PartsLeft { get; init; }

    /// <summary>
    /// The misfit if the modelled data were all zero, or null if unknown. Dividing a misfit by it gives the fraction of
    /// the data left unexplained, which can be compared between stages.
    /// </summary>
    public double? MisfitOfSilence { get; init; }

    /// <summary>The objective, penalties included, at the start and after each iteration.</summary>
    public required IReadOnlyList<double> Misfits { get; init; }

    /// <summary>
    /// For each of those, the RMS change of vp since the stage's start, in m/s. It is empty for a stage that began in a
    /// checkpoint of version 1.
    /// </summary>
    public IReadOnlyList<double> Changes { get; init; } = [];

    /// <summary>The gradients that it computed.</summary>
    public required int Evaluations { get; init; }

    /// <summary>The products with the Hessian that it computed.</summary>
    public int HessianProducts { get; init; }

    /// <summary>Each penalty's absolute weight, and its unweighted value at the end.</summary>
    public IReadOnlyList<(double Weight, double Value)> Penalties { get; init; } = [];

    /// <summary>The misfit at the end, without the penalties.</summary>
    public double DataMisfit =>
        Misfits.Count == 0 ? double.NaN : Misfits[^1] - Penalties.Sum(penalty => penalty.Weight * penalty.Value);

    /// <summary>Why it ended.</summary>
    public required StopReason Stop { get; init; }

    /// <summary>The time that it took.</summary>
    public required TimeSpan Elapsed { get; init; }

    /// <summary>The source factors, as in <see cref="WaveformObjective.EstimatedSources"/>; empty if known.</summary>
    public IReadOnlyList<Complex> EstimatedSources { get; init; } = [];

    /// <summary>As in <see cref="WaveformObjective.EstimatedWavelets"/>.</summary>
    public IReadOnlyList<SampledWavelet> EstimatedWavelets { get; init; } = [];

    /// <summary>The steps that it took.</summary>
    public int Iterations => Math.Max(0, Misfits.Count - 1);
}

/// <summary>Where an inversion stands. It is reported at the start of each stage and after each iteration.</summary>
public sealed record InversionProgress
{
    internal InversionProgress() { }

    /// <summary>The index of the stage.</summary>
    public required int Stage { get; init; }

    /// <summary>The number of stages.</summary>
    public required int StageCount { get; init; }

    /// <summary>The iterations done in this stage.</summary>
    public required int Iteration { get; init; }

    /// <summary>The most iterations that this stage may take.</summary>
    public required int IterationLimit { get; init; }

    /// <summary>The objective now.</summary>
    public required double Misfit { get; init; }

    /// <summary>The objective at the start of this stage.</summary>
    public required double FirstMisfit { get; init; }

    /// <summary>The model now.</summary>
    public required EarthModel Model { get; init; }

    /// <summary>What the run has found so far that the user should know.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The share of the whole inversion's work that is done.</summary>
    public required double Fraction { get; init; }

    /// <summary>The time left if every stage uses all its iterations.</summary>
    public required TimeSpan Remaining { get; init; }
}

/// <summary>Thrown when an inversion is cancelled. It carries the best model so far.</summary>
public sealed class InversionCancelledException : OperationCanceledException
{
    internal InversionCancelledException(InversionResult result, CancellationToken cancellation)
        : base("The inversion was cancelled.", cancellation) => Result = result;

    /// <summary>The result up to the last finished iteration.</summary>
    public InversionResult Result { get; }
}
