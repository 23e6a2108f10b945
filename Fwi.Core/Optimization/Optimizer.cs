using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>An optimiser's choice of where to search next.</summary>
/// <param name="Direction">The search direction.</param>
/// <param name="Step">The multiple of it to try first; null if nothing is known of its length.</param>
public readonly record struct Proposal(double[] Direction, double? Step = null)
{
    /// <summary>The products with the Hessian that it took.</summary>
    public int HessianProducts { get; init; }

    /// <summary>
    /// Proposes a direction of unknown length, with a first step that would repeat the last search's first-order
    /// decrease. It needs the history to begin with the two vectors that an <see cref="Optimizer"/> keeps by default.
    /// </summary>
    public static Proposal LikeLast(OptimizerState state, FreeUnknowns free, double[] direction)
    {
        ArgumentNullException.ThrowIfNull(state);
        ArgumentNullException.ThrowIfNull(free);
        if (state.History is not [var last, var lastGradient, ..])
            return new Proposal(direction);
        double ratio =
            TensorPrimitives.Dot(lastGradient.Span, last.Span) / TensorPrimitives.Dot<double>(free.Gradient, direction);
        return new Proposal(direction, state.StepLength * Math.Min(10, ratio));
    }
}

/// <summary>A bounded, preconditioned descent method with a Wolfe line search. It holds no state.</summary>
/// <remarks>
/// Your own overrides <see cref="Propose"/>, and <see cref="Remember"/> if it needs more than the last direction and
/// gradient.
/// </remarks>
public abstract class Optimizer
{
    private LineSearch _lineSearch = new();

    /// <summary>The line search.</summary>
    public LineSearch LineSearch
    {
        get => _lineSearch;
        init => _lineSearch = value;
    }

    /// <summary>The method and its settings, as checkpoints record them.</summary>
    public virtual string Settings => GetType().Name;

    /// <summary>The state at a point, after moving it inside the bounds.</summary>
    public static OptimizerState Start(
        OptimizationProblem problem,
        ReadOnlySpan<double> point,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        Lengths.Require(point, problem.Objective.Size, "The starting point");
        double[] inside = new double[point.Length],
            gradient = new double[point.Length];
        for (int i = 0; i < inside.Length; i++)
            inside[i] = problem.Clamp(i, point[i]);
        double value = problem.Objective.Evaluate(inside, gradient, cancellation);
        return double.IsFinite(value)
            ? new OptimizerState(inside, value, gradient)
            : throw new ArgumentException(Invariant($"The objective is {value} at the starting point."));
    }

    /// <summary>Takes one step to a lower value, or returns the same point with the reason why it cannot.</summary>
    public OptimizerState Step(
        OptimizationProblem problem,
        OptimizerState state,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(state);
        return Advance(problem, state, cancellation);
    }

    /// <summary>Steps from a point until the iterations are used or no step can be taken.</summary>
    public OptimizerState Minimize(
        OptimizationProblem problem,
        ReadOnlySpan<double> point,
        int iterations,
        CancellationToken cancellation = default
    )
    {
        OptimizerState state = Start(problem, point, cancellation);
        while (state.Stop == StopReason.None)
            state =
                state.Iteration < iterations
                    ? Step(problem, state, cancellation)
                    : state with
                    {
                        Stop = StopReason.IterationLimit,
                    };
        return state;
    }

    /// <summary>This optimiser with another line search.</summary>
    public Optimizer With(LineSearch search)
    {
        var copy = (Optimizer)MemberwiseClone();
        copy._lineSearch = search;
        return copy;
    }

    /// <summary>Takes one step. By default it tries the proposed direction, then downhill if that fails.</summary>
    protected virtual OptimizerState Advance(
        OptimizationProblem problem,
        OptimizerState state,
        CancellationToken cancellation
    )
    {
        var free = new FreeUnknowns(problem, state);
        if (!free.Gradient.AsSpan().ContainsAnyExcept(0.0))
            return state with { Stop = StopReason.Stationary };

        Proposal proposal = Propose(problem, state, free, cancellation);
        var (best, evaluations) = LineSearch.Search(problem, state, proposal, cancellation);
        state = state with
        {
            Evaluations = state.Evaluations + evaluations,
            HessianProducts = state.HessianProducts + proposal.HessianProducts,
        };
        if (best is null && proposal.Step is not null)
        {
            // What the method has learnt misled it, so it forgets that and goes downhill.
            (best, evaluations) = LineSearch.Search(
                problem,
                state,
                proposal = new Proposal(free.Downhill(), null),
                cancellation
            );
            state = state with { Evaluations = state.Evaluations + evaluations, History = [] };
        }

        if (best is null)
            return state with { Stop = StopReason.NoDescent };
        OptimizerState next = state with
        {
            Point = best.Point,
            Value = best.Value,
            Gradient = best.Gradient,
            Iteration = state.Iteration + 1,
            StepLength = best.Step,
        };
        return next with { History = Remember(state, next, proposal.Direction), Stop = StopReason.None };
    }

    /// <summary>The next direction for the line search: by default downhill.</summary>
    protected virtual Proposal Propose(
        OptimizationProblem problem,
        OptimizerState state,
        FreeUnknowns free,
        CancellationToken cancellation
    ) => Proposal.LikeLast(state, free, free.Downhill());

    /// <summary>
    /// The vectors to remember after a step: by default its direction, and the gradient before it. Checkpoints keep
    /// them.
    /// </summary>
    protected virtual IReadOnlyList<ReadOnlyMemory<double>> Remember(
        OptimizerState before,
        OptimizerState after,
        double[] direction
    ) => [direction, before.Gradient];
}
