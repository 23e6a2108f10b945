using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Imaging;

/// <summary>
/// Descent along a <see cref="MigrationProblem"/>'s own updates z, made conjugate by Polak and Ribière's beta.
/// The step is Pica's (1990): (J d)^T r / |J d|^2, where J d comes from one more modelling, a little way along the
/// direction d. If the problem splits d into parts, each is modelled, and their steps are fitted together.
/// </summary>
internal sealed class PicaDescent : Optimizer
{
    // The largest relative change of any unknown: in the trial modelling, and in a step.
    private const double TrialChange = 0.02,
        MostChange = 0.4;

    // A step must lower the misfit by at least this fraction.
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
            if (Change(direction) == 0)
                return state with { Stop = StopReason.Stationary };
            double[][] trials =
            [
                .. objective
                    .Parts(direction, state.Point)
                    .Where(part => Change(part) > 0)
                    .Select(part => Scaled(part, TrialChange / Change(part))),
            ];
            var (lengths, gain) = BestSteps([.. trials.Select(Response)], residual);
            double[] move = new double[update.Length];
            foreach (var (trial, length) in trials.Zip(lengths))
                TensorPrimitives.MultiplyAdd(trial, length, move, move);
            double share = Math.Min(1, MostChange / Change(move));
            state = state with { Evaluations = state.Evaluations + trials.Length };

            // The data are not linear in a long step, so one that fails is halved once.
            for (int tries = 0; tries < 2 && gain > LeastGain * state.Value; tries++, share /= 2)
            {
                double[] point = Move(move, share),
                    zeros = new double[update.Length];
                double value = objective.Evaluate(point, zeros, cancellation);
                state = state with { Evaluations = state.Evaluations + 1 };
                if (value < (1 - LeastGain) * state.Value)
                    return state with
                    {
                        Point = point,
                        Value = value,
                        Iteration = state.Iteration + 1,
                        StepLength = share * Dot(move, direction) / Dot(direction, direction),
                        History = [direction, update],
                    };
            }
        }

        return state with
        {
            Stop = StopReason.Converged,
        };

        double Change(double[] direction) =>
            direction.Select((value, i) => Math.Abs(value / state.Point.Span[i])).Max();

        double[] Response(double[] trial) =>
            [.. residual.Zip(objective.Residual(Move(trial, 1), cancellation), (before, after) => before - after)];

        double[] Move(double[] direction, double step) =>
            [.. direction.Select((value, i) => problem.Clamp(i, state.Point.Span[i] + (step * value)))];
    }

    // Returns the lengths a that minimise |r - R a|, and the predicted drop in misfit. With one, it is Pica's step.
    private static (Vector<double> Lengths, double Gain) BestSteps(double[][] responses, double[] residual)
    {
        int count = responses.Length;
        var overlaps = Matrix<double>.Build.Dense(count, count, (i, j) => Dot(responses[i], responses[j]));
        var pull = Vector<double>.Build.Dense(count, i => Dot(responses[i], residual));
        Vector<double> lengths = overlaps.PseudoInverse() * pull;
        return (lengths, lengths.DotProduct(pull) / 2);
    }

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);

    private static double[] Scaled(double[] values, double factor) => [.. values.Select(value => factor * value)];

    // The directions to try in turn: the conjugate direction, then the update alone.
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
