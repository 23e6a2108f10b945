using System.Numerics.Tensors;

namespace Fwi;

/// <summary>A point on the search path, with the derivative along the path there.</summary>
public sealed record Trial(double Step, double[] Point, double Value, double[] Gradient, double Slope);

/// <summary>
/// A search for the Wolfe conditions along the path clamp(x + step d), by bracketing and cubic interpolation. It has no
/// absolute scale, recovers from a first step that is wrong by many powers of ten, and returns the lowest point that it
/// saw.
/// </summary>
public sealed record LineSearch
{
    private const double SufficientDecrease = 1e-4;

    /// <summary>The most evaluations that are worth spending when the gradient is only approximate.</summary>
    public const int MostApproximateEvaluations = 4;

    /// <summary>The fraction of its initial value to which the slope must fall (Wolfe's curvature condition).</summary>
    public double Curvature
    {
        get;
        init =>
            field = Setting.Checked(
                value,
                value is > SufficientDecrease and < 1,
                "The curvature condition must lie between 1e-4 and 1"
            );
    } = 0.9;

    /// <summary>Whether to use the strong Wolfe condition, so that the step lands near the line's minimum.</summary>
    public bool Strong { get; init; }

    /// <summary>The largest relative change of any unknown at the first trial, while no curvature is known.</summary>
    public double FirstChange
    {
        get;
        init => field = Sign.Positive(value, "The first change must be positive");
    } = 0.02;

    /// <summary>The most evaluations in one search.</summary>
    public int MaxEvaluations
    {
        get;
        init => field = Setting.Checked(value, value > 0, "A line search needs at least one evaluation");
    } = 20;

    /// <summary>Searches along a direction within the bounds. Returns the best trial; null if none is lower.</summary>
    public (Trial? Best, int Evaluations) Search(
        OptimizationProblem problem,
        OptimizerState start,
        Proposal proposal,
        CancellationToken cancellation
    )
    {
        double[] direction = proposal.Direction;
        ReadOnlySpan<double> origin = start.Point.Span;
        for (int i = 0; i < direction.Length; i++)
        {
            if (problem.Blocks(i, origin[i], direction[i]))
                direction[i] = 0;
        }

        double firstSlope = TensorPrimitives.Dot<double>(start.Gradient.Span, direction);
        if (!(firstSlope < 0))
            return (null, 0);

        Trial low = new(0, [], start.Value, [], firstSlope);
        Trial? high = null,
            best = null;
        double step = proposal.Step ?? FirstChange / (problem.RelativeChange ?? RelativeChange)(origin, direction);
        double[] move = new double[direction.Length];
        int evaluations = 0;
        while (
            evaluations
            < Math.Min(MaxEvaluations, problem.HasApproximateGradient ? MostApproximateEvaluations : int.MaxValue)
        )
        {
            cancellation.ThrowIfCancellationRequested();
            Trial trial = Evaluate(problem, origin, direction, step, cancellation);
            evaluations++;

            // An approximate slope may never flatten, but that of the parabola through the values does.
            if (problem.HasApproximateGradient && double.IsFinite(trial.Value))
                trial = trial with
                {
                    Slope = Math.Max(trial.Slope, (2 * (trial.Value - start.Value) / step) - firstSlope),
                };
            if (trial.Value < (best?.Value ?? start.Value))
                best = trial;

            // A step that is lost in rounding counts as too short, though it shows no decrease.
            TensorPrimitives.Subtract(trial.Point, origin, move);
            double expected = Math.Min(0, TensorPrimitives.Dot<double>(start.Gradient.Span, move));
            bool decreased = trial.Value <= start.Value + (SufficientDecrease * expected) && trial.Value <= low.Value;
            bool lost =
                high is null
                && Math.Abs(trial.Value - start.Value) <= 1e-13 * Math.Abs(start.Value)
                && trial.Slope < Curvature * firstSlope;
            decreased &= !Strong || trial.Slope <= -Curvature * firstSlope;
            if (decreased && trial.Slope >= Curvature * firstSlope && best is not null)
                break;

            Trial previous = low;
            if (decreased || lost)
                low = trial;
            else
                high = trial;
            step = high is null ? Extrapolate(previous, low) : Interpolate(low, high, evaluations);
            if (high is not null && (high.Step - low.Step) * -firstSlope <= 1e-15 * Math.Abs(start.Value))
                break;
        }

        return (best, evaluations);
    }

    private static Trial Evaluate(
        OptimizationProblem problem,
        ReadOnlySpan<double> origin,
        double[] direction,
        double step,
        CancellationToken cancellation
    )
    {
        double[] point = new double[origin.Length],
            gradient = new double[origin.Length];
        for (int i = 0; i < point.Length; i++)
            point[i] = problem.Clamp(i, origin[i] + (step * direction[i]));
        double value = problem.Objective.Evaluate(point, gradient, cancellation),
            slope = 0;
        for (int i = 0; i < point.Length; i++)
            slope += problem.Blocks(i, point[i], direction[i]) ? 0 : gradient[i] * direction[i];
        return new Trial(
            step,
            point,
            double.IsFinite(value) && double.IsFinite(slope) ? value : double.PositiveInfinity,
            gradient,
            slope
        );
    }

    // Where the slope, continued as a straight line, reaches zero; between 2 and 100 times the step.
    private static double Extrapolate(Trial previous, Trial last)
    {
        double flattening = (last.Slope - previous.Slope) / (last.Step - previous.Step);
        double zero = flattening > 0 ? last.Step - (last.Slope / flattening) : double.PositiveInfinity;
        bool linear = Math.Abs(last.Slope - previous.Slope) < 0.01 * -previous.Slope;
        return Math.Clamp(zero, 2 * last.Step, (linear ? 100 : 5) * last.Step);
    }

    private static double Interpolate(Trial low, Trial high, int evaluations)
    {
        if (low.Step > 0 && high.Step > 20 * low.Step)
            return Math.Sqrt(low.Step * high.Step);

        // The minimum of the cubic through both values and slopes.
        double width = high.Step - low.Step;
        double a = low.Slope + high.Slope - (3 * (high.Value - low.Value) / width),
            b = Math.Sqrt((a * a) - (low.Slope * high.Slope));
        double share = 1 - ((high.Slope + b - a) / (high.Slope - low.Slope + (2 * b)));
        if (!double.IsFinite(share))
            share = 0.1;

        // Until a decrease is found each retreat is longer than the last, to leave a plateau where all is clipped.
        double most = low.Step > 0 ? 0.9 : Math.Max(Math.Pow(0.5, evaluations), 0.001);
        return low.Step + (width * Math.Clamp(share, Math.Min(0.1, most), most));
    }

    /// <summary>The largest share of itself by which a unit step changes any value.</summary>
    internal static double RelativeChange(ReadOnlySpan<double> point, ReadOnlySpan<double> direction)
    {
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude(point)),
            floor = largest > 0 ? 1e-3 * largest : 1,
            change = 0;
        for (int i = 0; i < point.Length; i++)
            change = Math.Max(change, Math.Abs(direction[i]) / Math.Max(Math.Abs(point[i]), floor));
        return change;
    }
}
