namespace Fwi;

/// <summary>
/// Shapes the updates of a model, as a smoother does. The optimiser's initial inverse Hessian is D S D, where S comes
/// from here and the diagonal D holds the illumination, the scales and the frozen cells. The gradient itself is never
/// altered.
/// </summary>
public interface IPreconditioner
{
    /// <summary>Returns S for one field and a whole stage. It must be linear, symmetric, positive definite.</summary>
    /// <param name="model">The model at the start of the stage.</param>
    /// <param name="gradient">The first unknown's gradient there, with the illumination compensated.</param>
    ILinearOperator ForStage(EarthModel model, Field gradient);
}

/// <summary>A preconditioner that is rebuilt from each stage's model and gradient, say to follow the dip.</summary>
public sealed class StagePreconditioner(Func<EarthModel, Field, ILinearOperator> create) : IPreconditioner
{
    /// <inheritdoc/>
    public ILinearOperator ForStage(EarthModel model, Field gradient) => create(model, gradient);
}
