namespace Fwi;

/// <summary>
/// What a stage does, where settings are not enough: it may have its own misfit of the model, its own gradient, or its
/// own optimiser. Set it as <see cref="Stage.Method"/>. Joint inversion, source encoding and inversion by migration are
/// such methods.
/// </summary>
public abstract class StageMethod
{
    /// <summary>Its name and settings. A run resumes only if this is unchanged.</summary>
    public abstract string Name { get; }

    /// <summary>Whether it estimates the source, whatever the fit says.</summary>
    public virtual bool EstimatesWavelet => false;

    /// <summary>About how many plain gradients an iteration on so many shots costs.</summary>
    public virtual double Gradients(int shots) => 1;

    /// <summary>Returns the settings to run with, or refuses them. The stage has the inversion's filled in.</summary>
    public virtual Stage Adapt(Stage stage, Engine engine) => stage;

    /// <summary>Refuses, before any work, data that it cannot take.</summary>
    public virtual void Require(SeismicData data, EarthModel start) { }

    /// <summary>Tightens the stage's bounds, as by holding one unknown still.</summary>
    public virtual void Limit(CellBounds bounds) { }

    /// <summary>Returns the misfit to minimise. Penalties, bounds and the preconditioner are added as usual.</summary>
    /// <param name="plan">The stage's settings and data.</param>
    /// <param name="engine">Its engine, fixed for its bounds.</param>
    /// <param name="start">The model from which it starts.</param>
    /// <param name="cancellation">Cancels any work that this takes.</param>
    public abstract StageProblem Open(StagePlan plan, Engine engine, EarthModel start, CancellationToken cancellation);
}
