using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Checks a derivative: the remainder |f(x + h d) - f(x) - h f'(x) d| must fall as h^2. With a wrong derivative it
/// falls only as h. The step shrinks by 4 until the remainder meets the function's measured rounding noise.
/// </summary>
public sealed class TaylorTest
{
    private const int MaxSteps = 12;
    private const double Shrink = 4;

    private TaylorTest(List<(double Step, double Remainder)> remainders, bool reachedNoise)
    {
        Remainders = remainders;
        int last = remainders.Count - 1,
            first = Math.Max(0, last - 2);
        Order =
            remainders.Any(r => !double.IsFinite(r.Remainder)) ? double.NaN
            : last < 1 && reachedNoise ? double.PositiveInfinity
            : Math.Log(remainders[first].Remainder / remainders[last].Remainder, Shrink) / (last - first);
    }

    /// <summary>Each step h with its remainder, for as long as that stood above the rounding noise.</summary>
    public IReadOnlyList<(double Step, double Remainder)> Remainders { get; }

    /// <summary>
    /// The power of h over the last steps: 2 if the derivative is right, and infinite if the function is linear.
    /// </summary>
    public double Order { get; }

    /// <summary>Whether the order is above 1.8.</summary>
    public bool Passed => Order > 1.8;

    /// <summary>
    /// Tests an objective's gradient in a random direction, which moves each value by about 1 % at the first step.
    /// </summary>
    public static TaylorTest Run(IObjective objective, ReadOnlySpan<double> point, int seed) =>
        Run(objective, point, RandomDirection(point, seed));

    /// <summary>Tests an objective's gradient in a given direction, which is also the first step.</summary>
    public static TaylorTest Run(IObjective objective, ReadOnlySpan<double> point, ReadOnlySpan<double> direction)
    {
        ArgumentNullException.ThrowIfNull(objective);
        Lengths.Require(direction, point.Length, "The direction");
        double[] gradient = new double[point.Length];
        double value = objective.Evaluate(point, gradient, CancellationToken.None);
        double slope = TensorPrimitives.Dot(gradient, direction);
        return Run(
            (x, f) => f[0] = objective.Evaluate(x, gradient, CancellationToken.None),
            point,
            direction,
            [value],
            [slope]
        );
    }

    /// <summary>
    /// Tests that an operator is the derivative of a function: a Jacobian of the data, or a Hessian of a gradient.
    /// </summary>
    public static TaylorTest Run(
        VectorFunction function,
        ILinearOperator derivative,
        ReadOnlySpan<double> point,
        int seed
    )
    {
        ArgumentNullException.ThrowIfNull(function);
        ArgumentNullException.ThrowIfNull(derivative);
        double[] direction = RandomDirection(point, seed),
            value = new double[derivative.OutputSize],
            slope = new double[value.Length];
        function(point, value);
        derivative.Apply(direction, slope);
        return Run(function, point, direction, value, slope);
    }

    /// <summary>Tests a misfit's adjoint source on one gather.</summary>
    public static TaylorTest Run(
        IMisfit misfit,
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        int seed
    )
    {
        ArgumentNullException.ThrowIfNull(misfit);
        Lengths.Require(modelled, gather.Length, "The modelled gather");
        Lengths.Require(observed, gather.Length, "The observed gather");
        return Run(new MisfitObjective(misfit, gather, observed.ToArray()), modelled, seed);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"{(Passed ? "passed" : "FAILED")}, the remainder falls as h^{Order:0.00}");

    private static TaylorTest Run(
        VectorFunction function,
        ReadOnlySpan<double> point,
        ReadOnlySpan<double> direction,
        double[] value,
        double[] slope
    )
    {
        double[] x = point.ToArray(),
            d = direction.ToArray(),
            moved = new double[x.Length],
            result = new double[value.Length];
        double noise = Math.Max(
            Math.Max(Remainder(1e-11), Remainder(-1e-11)),
            1e-15 * TensorPrimitives.Norm<double>(value)
        );
        List<(double Step, double Remainder)> remainders = [];
        for (double step = 1; remainders.Count < MaxSteps; step /= Shrink)
        {
            double remainder = Remainder(step);
            if (remainder <= 100 * noise)
                break;
            remainders.Add((step, remainder));
        }

        // The terms in h^2 and h^3 may cancel on one side, but not on both. So a failure is judged by the worse side.
        bool reachedNoise = remainders.Count < MaxSteps;
        if (new TaylorTest(remainders, reachedNoise) is { Passed: true } passed)
            return passed;
        for (int i = Math.Max(0, remainders.Count - 3); i < remainders.Count; i++)
            remainders[i] = (remainders[i].Step, Math.Max(remainders[i].Remainder, Remainder(-remainders[i].Step)));
        return new TaylorTest(remainders, reachedNoise);

        double Remainder(double step)
        {
            TensorPrimitives.MultiplyAdd(d, step, x, moved);
            function(moved, result);
            TensorPrimitives.Subtract<double>(result, value, result);
            TensorPrimitives.MultiplyAdd(slope, -step, result, result);
            return TensorPrimitives.Norm<double>(result);
        }
    }

    private static double[] RandomDirection(ReadOnlySpan<double> point, int seed)
    {
        double[] direction = DotProductTest.Gaussian(new Random(seed), point.Length);

        // A zero may be an epsilon among velocities, so it cannot take its size from a large vector.
        double rms = TensorPrimitives.Norm(point) / Math.Sqrt(point.Length);
        for (int i = 0; i < direction.Length; i++)
            direction[i] *=
                0.01
                * (
                    point[i] != 0 ? Math.Abs(point[i])
                    : rms > 0 ? Math.Min(rms, 0.1)
                    : 0.1
                );
        return direction;
    }

    private sealed class MisfitObjective(IMisfit misfit, Gather gather, double[] observed) : IObjective
    {
        public int Size => observed.Length;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation) =>
            misfit.Evaluate(gather, point, observed, gradient);
    }
}
