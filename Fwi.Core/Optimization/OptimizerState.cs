namespace Fwi;

/// <summary>
/// All that an optimiser knows between two steps. It never changes, and stepping from a copy gives the same bits, so it
/// can be saved and resumed.
/// </summary>
/// <param name="Point">The best point so far.</param>
/// <param name="Value">The objective there.</param>
/// <param name="Gradient">The gradient there.</param>
public sealed record OptimizerState(ReadOnlyMemory<double> Point, double Value, ReadOnlyMemory<double> Gradient)
{
    /// <summary>The steps taken.</summary>
    public int Iteration { get; init; }

    /// <summary>The evaluations of the objective so far.</summary>
    public int Evaluations { get; init; } = 1;

    /// <summary>The products with the Hessian so far.</summary>
    public int HessianProducts { get; init; }

    /// <summary>The last step's multiple of its search direction.</summary>
    public double StepLength { get; init; }

    /// <summary>
    /// The vectors that the method remembers. For L-BFGS they are pairs of a step and its change of gradient, oldest
    /// first.
    /// </summary>
    public IReadOnlyList<ReadOnlyMemory<double>> History { get; init; } = [];

    /// <summary>Why no further step can be taken, if none can.</summary>
    public StopReason Stop { get; init; }
}
