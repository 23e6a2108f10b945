using static Fwi.Text;

namespace Fwi;

/// <summary>An objective with bounds on its unknowns and a preconditioner. Equal bounds freeze an unknown.</summary>
public sealed class OptimizationProblem
{
    private readonly double[] _lower;
    private readonly double[] _upper;

    /// <summary>Creates a problem. Empty bounds mean none on that side.</summary>
    public OptimizationProblem(
        IObjective objective,
        ReadOnlySpan<double> lower = default,
        ReadOnlySpan<double> upper = default
    )
    {
        ArgumentNullException.ThrowIfNull(objective);
        Objective = objective;
        _lower = lower.IsEmpty ? [.. Enumerable.Repeat(double.NegativeInfinity, objective.Size)] : lower.ToArray();
        _upper = upper.IsEmpty ? [.. Enumerable.Repeat(double.PositiveInfinity, objective.Size)] : upper.ToArray();
        Lengths.Require(_lower, objective.Size, "The lower bounds");
        Lengths.Require(_upper, objective.Size, "The upper bounds");
        for (int i = 0; i < _lower.Length; i++)
        {
            if (!(_lower[i] <= _upper[i]))
                throw new ArgumentException(
                    Invariant($"Unknown {i} has a lower bound of {_lower[i]} and an upper bound of {_upper[i]}.")
                );
        }
    }

    /// <summary>The function to minimise.</summary>
    public IObjective Objective { get; }

    /// <summary>A symmetric positive approximate inverse Hessian, of any scale; null for the identity.</summary>
    public ILinearOperator? Preconditioner { get; init; }

    /// <summary>The stage's misfit without penalties or parameterisation, for optimisers that need it.</summary>
    public StageProblem? Misfit { get; init; }

    /// <summary>Gives the model's relative change for a unit step, if the unknowns are not the model itself.</summary>
    internal Func<ReadOnlySpan<double>, ReadOnlySpan<double>, double>? RelativeChange { get; init; }

    /// <summary>Whether the objective's values are exact, but its gradients only near the true ones.</summary>
    internal bool HasApproximateGradient { get; init; }

    /// <summary>A value of an unknown, moved inside its bounds.</summary>
    public double Clamp(int index, double value) => Math.Min(Math.Max(value, _lower[index]), _upper[index]);

    /// <summary>Whether a bound stops an unknown at this value from moving this way.</summary>
    internal bool Blocks(int index, double value, double move) =>
        (move <= 0 && value <= _lower[index]) || (move >= 0 && value >= _upper[index]);
}
