using System.Numerics;

namespace Fwi;

/// <summary>An ordinary stage's waveform misfit. Derive from it to change a part, such as the gradient.</summary>
public class WaveformProblem : StageProblem, ISecondOrderObjective
{
    private const string NoScale =
        "The misfit is not finite for modelled data that are all zero. So stages cannot stop at the noise, "
        + "and priors are weighed against each stage's first misfit. Return a finite value there.";

    private readonly WaveformObjective _objective;

    /// <summary>Creates the problem of a stage's own data and fit.</summary>
    public WaveformProblem(StagePlan plan, Engine engine, EarthModel start, CancellationToken cancellation)
        : this(
            new WaveformObjective(
                engine,
                (plan ?? throw new ArgumentNullException(nameof(plan))).Data(),
                start,
                plan.Parameters,
                plan.Fit,
                cancellation,
                plan
            )
        ) { }

    /// <summary>Creates the problem for any data. The engine must already have validated the model.</summary>
    public WaveformProblem(
        Engine engine,
        SeismicData observed,
        EarthModel start,
        IReadOnlyList<Parameter> parameters,
        DataFit fit,
        CancellationToken cancellation
    )
        : this(new WaveformObjective(engine, observed, start, parameters, fit, cancellation)) { }

    private WaveformProblem(WaveformObjective objective)
    {
        _objective = objective;

        // A normalised misfit may be 0 / 0 for modelled zeros.
        MisfitOfSilence = Comparison.MisfitOfSilence() is var silence && double.IsFinite(silence) ? silence : null;
    }

    /// <inheritdoc/>
    public override int Size => _objective.Size;

    /// <inheritdoc/>
    public override double? MisfitOfSilence { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<Complex> EstimatedSources => _objective.EstimatedSources;

    /// <inheritdoc/>
    public override IReadOnlyList<SampledWavelet> EstimatedWavelets => _objective.EstimatedWavelets;

    /// <inheritdoc/>
    public override IEnumerable<string> Warnings =>
        MisfitOfSilence is null ? [.. Simulation.Warnings, NoScale] : Simulation.Warnings;

    /// <summary>The running simulation, which uses the estimated wavelet if there is one.</summary>
    protected ISimulation Simulation => _objective.Simulation;

    /// <summary>The stage's fit, bound to its data.</summary>
    protected DataComparison Comparison => _objective.Comparison;

    /// <inheritdoc/>
    public override double EvaluateLit(
        ReadOnlySpan<double> point,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    ) => _objective.Evaluate(point, gradient, pseudoHessian, cancellation);

    /// <inheritdoc/>
    public ILinearOperator Hessian(
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation = default
    ) => _objective.Hessian(point, kind, cancellation);

    /// <inheritdoc/>
    public override IEnumerable<string> DataWarnings() => _objective.DataWarnings();

    /// <inheritdoc/>
    public override void Dispose()
    {
        _objective.Dispose();
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Another fit, bound to the same data.</summary>
    protected DataComparison Compare(DataFit fit) => _objective.Compare(fit);

    /// <summary>Returns the model at a point: the same object for the same point, so factors can be reused.</summary>
    protected EarthModel ModelAt(ReadOnlySpan<double> point) => _objective.ModelAt(point);
}
