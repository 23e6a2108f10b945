using System.Numerics;

namespace Fwi;

/// <summary>
/// The misfit that one stage minimises. Its points are the unknown fields, laid out as by
/// <see cref="EarthModel.ToVector"/>.
/// </summary>
public abstract class StageProblem : IObjective, IDisposable
{
    /// <inheritdoc/>
    public abstract int Size { get; }

    /// <summary>Whether it gives a gradient. If not, the optimiser must find its directions some other way.</summary>
    public virtual bool HasGradient => true;

    /// <summary>The misfit if the modelled data were all zero, which sets the scale; null if undefined.</summary>
    public virtual double? MisfitOfSilence => null;

    /// <inheritdoc cref="WaveformObjective.EstimatedSources"/>
    public virtual IReadOnlyList<Complex> EstimatedSources => [];

    /// <inheritdoc cref="WaveformObjective.EstimatedWavelets"/>
    public virtual IReadOnlyList<SampledWavelet> EstimatedWavelets => [];

    /// <summary>What the user should know about the evaluations so far.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <inheritdoc/>
    public double Evaluate(
        ReadOnlySpan<double> point,
        Span<double> gradient,
        CancellationToken cancellation = default
    ) => EvaluateLit(point, gradient, [], cancellation);

    /// <summary>
    /// Returns the misfit and overwrites the gradient. Unless its span is empty it may also fill the pseudo-Hessian,
    /// which says how well each unknown is illuminated. That is asked for once, at the start of the stage.
    /// </summary>
    public abstract double EvaluateLit(
        ReadOnlySpan<double> point,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    );

    /// <summary>Returns warnings that the data do not suit the engine. All ranks must call it together.</summary>
    public virtual IEnumerable<string> DataWarnings() => [];

    /// <summary>Frees what it holds.</summary>
    public virtual void Dispose() => GC.SuppressFinalize(this);
}
