namespace Fwi;

/// <summary>A function to minimise. Check your own with <see cref="TaylorTest"/>.</summary>
public interface IObjective
{
    /// <summary>The number of unknowns.</summary>
    int Size { get; }

    /// <summary>Returns the value at a point, and overwrites the gradient with the one at that point.</summary>
    double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation);
}

/// <summary>An objective that can multiply by its Hessian.</summary>
public interface ISecondOrderObjective : IObjective
{
    /// <summary>The Hessian at a point, as a symmetric operator.</summary>
    ILinearOperator Hessian(ReadOnlySpan<double> point, HessianKind kind, CancellationToken cancellation);
}

/// <summary>Which second derivative is meant.</summary>
public enum HessianKind
{
    /// <summary>J^T (the misfit's curvature) J, which is never negative for a convex misfit.</summary>
    GaussNewton,

    /// <summary>The exact derivative of the gradient, double scattering included.</summary>
    Full,
}
