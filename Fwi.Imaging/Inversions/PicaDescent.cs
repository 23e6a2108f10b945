using System.Numerics.Tensors;

namespace Fwi.Imaging;

/// <summary>
/// Descent along a <see cref="MigrationProblem"/>'s own updates z, made conjugate by Polak and Ribière's beta.
/// The step is Pica's (1990): (J d)^T r / |J d|^2, where J d comes from one more modelling, a little way along the
/// direction d.
/// </summary>
internal sealed class PicaDescent : Optimizer
{
    // The largest relative change of any unknown, in that trial and in a step.
    private const double TrialChange = 0.02,
        MostChange = 0.4;

    // The least share of the misfit that a step must gain.
    private const double LeastGain = 0.002;

    public override string Settings => "conjugate directions with Pica's step";

    protected override OptimizerState Advance(
        OptimizationProblem problem,
        OptimizerState state,
        CancellationToken cancellation
    )
    {
        var objective =
            problem.Misfit as MigrationProblem
            ?? throw new InvalidOperationException("The problem has no updates of its own.");
        double[] residual = objective.Residual(state.Point.Span, cancellation),
            update = new double[objective.Size];
        problem.Preconditioner?.Apply(objective.Direction(state.Point.Span, cancellation), update);
        foreach (double[] direction in Directions(update, state))
        {
            double change = direction.Select((value, i) => Math.Abs(value / state.Point.Span[i])).Max(),
                trial = TrialChange / change;
            if (change == 0)
                return state with { Stop = StopReason.Stationary };
            double[] response = new double[residual.Length];
            TensorPrimitives.Subtract(residual, objective.Residual(Move(direction, trial), cancellation), response);
            double gain = TensorPrimitives.Dot<double>(response, residual),
                power = TensorPrimitives.SumOfSquares<double>(response);
            double step = Math.Clamp(trial * gain / power, -MostChange / change, MostChange / change);
            state = state with { Evaluations = state.Evaluations + 1 };

            // The data are not linear in a long step, so one that fails is halved once.
            for (int tries = 0; tries < 2 && gain * gain / (2 * power) > LeastGain * state.Value; tries++, step /= 2)
            {
                double[] point = Move(direction, step),
                    zeros = new double[update.Length];
                double value = objective.Evaluate(point, zeros, cancellation);
                state = state with { Evaluations = state.Evaluations + 1 };
                if (value < (1 - LeastGain) * state.Value)
                    return state with
                    {
                        Point = point,
                        Value = value,
                        Iteration = state.Iteration + 1,
                        StepLength = step,
                        History = [direction, update],
                    };
            }
        }

        return state with
        {
            Stop = StopReason.Converged,
        };

        double[] Move(double[] direction, double step) =>
            [.. direction.Select((value, i) => problem.Clamp(i, state.Point.Span[i] + (step * value)))];
    }

    // The conjugate one, and if that fails, the update alone.
    private static IEnumerable<double[]> Directions(double[] update, OptimizerState state)
    {
        if (state.History is [var last, var lastUpdate])
        {
            double beta =
                (TensorPrimitives.SumOfSquares<double>(update) - TensorPrimitives.Dot(update, lastUpdate.Span))
                / TensorPrimitives.SumOfSquares(lastUpdate.Span);
            if (beta > 0)
                yield return [.. update.Select((value, i) => value + (beta * last.Span[i]))];
        }

        yield return update;
    }
}
