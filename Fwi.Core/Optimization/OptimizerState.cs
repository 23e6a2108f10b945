namespace Fwi;

/// <summary>Why an optimisation or a stage ended.</summary>
public enum StopReason
{
    /// <summary>It has not.</summary>
    None,

    /// <summary>It used all its iterations.</summary>
    IterationLimit,

    /// <summary>The gradient is zero for every unknown that the bounds leave free.</summary>
    Stationary,

    /// <summary>The line search found no lower value, even downhill along the preconditioned gradient.</summary>
    NoDescent,

    /// <summary>The misfit fell to the share of its first value that was asked for.</summary>
    ToleranceReached,

    /// <summary>The data are fitted to rounding error.</summary>
    DataFitted,

    /// <summary>The user cancelled it.</summary>
    Cancelled,
}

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

    /// <summary>The last step's multiple of its search direction.</summary>
    public double StepLength { get; init; }

    /// <summary>The vectors that the method remembers. For L-BFGS they are pairs of a step and its change of gradient, oldest first.</summary>
    public IReadOnlyList<ReadOnlyMemory<double>> History { get; init; } = [];

    /// <summary>Why no further step can be taken, if none can.</summary>
    public StopReason Stop { get; init; }
}
