namespace Fwi;

/// <summary>A choice of the unknowns that the optimiser works on, in place of each cell's own values.</summary>
public interface IParameterization
{
    /// <summary>Its name and settings. A run resumes only if this is unchanged.</summary>
    string Description { get; }

    /// <summary>The map for one stage, given its starting fields and their bounds.</summary>
    ModelMap Bind(CellBounds bounds);
}

/// <summary>
/// A map from unknowns x to the fields m(x) that a stage inverts for, laid out as by <see cref="EarthModel.ToVector"/>.
/// Check your own with <see cref="DotProductTest"/> and <see cref="TaylorTest"/>.
/// </summary>
/// <remarks>Frozen cells always keep their values. A step that takes any other out of bounds is shortened.</remarks>
public abstract class ModelMap
{
    /// <summary>The unknowns at the stage's start.</summary>
    public abstract ReadOnlyMemory<double> Start { get; }

    /// <summary>The lower bounds of the unknowns; empty if there are none.</summary>
    public virtual ReadOnlyMemory<double> Lower => default;

    /// <summary>Their upper bounds.</summary>
    public virtual ReadOnlyMemory<double> Upper => default;

    /// <summary>
    /// The operator C through which the unknowns take the fields' preconditioner P, as C^T P C. By default it is the
    /// derivative at the start, which suits a basis of functions.
    /// </summary>
    public virtual ILinearOperator Carrier => Derivative(Start.Span);

    /// <summary>Overwrites <paramref name="fields"/> with m(x).</summary>
    public abstract void Apply(ReadOnlySpan<double> unknowns, Span<double> fields);

    /// <summary>The derivative dm/dx, with its adjoint.</summary>
    public abstract ILinearOperator Derivative(ReadOnlySpan<double> unknowns);
}
