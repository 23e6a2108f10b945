namespace Fwi;

/// <summary>The part that a stage plays in a workflow, where that needs more than settings: its own gradient, or its own directions.</summary>
internal abstract class StageMethod
{
    /// <summary>What it is, as checkpoints record it.</summary>
    public abstract string Name { get; }

    /// <summary>Whether it is a stage of a joint cycle, which changes the impedance.</summary>
    public virtual bool IsJoint => false;

    /// <summary>Whether it estimates the source, whatever the fit says.</summary>
    public virtual bool EstimatesWavelet => false;

    /// <summary>About how many plain gradients an iteration on so many shots costs.</summary>
    public virtual double Gradients(int shots) => 2;

    /// <summary>The settings to run with, given those of the user with the inversion's filled in.</summary>
    public abstract Stage Adapt(Stage stage, Engine engine);

    /// <summary>Refuses, before any work, data that it cannot take.</summary>
    public virtual void Require(SeismicData data, EarthModel start)
    {
    }

    /// <summary>For a <see cref="PicaDescent"/>: what takes the place of the whole objective, if the stage has no gradient.</summary>
    public virtual IDirectedObjective? Direct(StagePlan plan, Engine engine, EarthModel start, CancellationToken cancellation) => null;

    /// <summary>What stands in for the objective's value and gradient, if anything. <paramref name="compare"/> binds a fit to the stage's data.</summary>
    public virtual StageEvaluation? Bind(ISimulation simulation, DataComparison comparison, Func<DataFit, DataComparison> compare) => null;

    /// <summary>For a <see cref="GuidedDescent"/>: an estimate of the model's error, of any positive scale.</summary>
    public virtual double[] Guide(ISimulation simulation, DataComparison comparison, EarthModel model, CancellationToken cancellation) =>
        throw new InvalidOperationException("This stage has no directions of its own.");
}

/// <summary>Returns the misfit in a model, with a gradient, and the pseudo-Hessian unless its span is empty.</summary>
internal delegate double StageEvaluation(EarthModel model, Span<double> gradient, Span<double> pseudoHessian, CancellationToken cancellation);
