using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Checks a derivative: the remainder |f(x + h d) - f(x) - h f'(x) d| must fall as h^2. With a wrong derivative it
/// falls only as h. The step shrinks by 4 until the remainder meets the function's measured noise. If that noise could
/// hide an error of 1 % in the slope, the test is inconclusive.
/// </summary>
public sealed class TaylorTest
{
    private const int MaxSteps = 12;
    private const double Shrink = 4;
    private const double LeastOrder = 1.8;

    // A pass confirms the slope to this share of itself.
    private const double Resolution = 0.01;

    // A slope under this share of the first step's change counts as zero, as at a minimum.
    private const double Negligible = 1e-5;

    private readonly string? _doubt;

    private TaylorTest(List<(double Step, double Remainder)> remainders, double order, string? doubt = null) =>
        (Remainders, Order, _doubt) = (remainders, order, doubt);

    /// <summary>Each step h with its remainder, for as long as that stood above the noise.</summary>
    public IReadOnlyList<(double Step, double Remainder)> Remainders { get; }

    /// <summary>
    /// The power of h over the last steps: 2 if the derivative is right, and infinite if the function is linear. It is
    /// NaN if the test is inconclusive, or met a value that is not finite.
    /// </summary>
    public double Order { get; }

    /// <summary>Whether the order is above 1.8. An inconclusive test has not passed.</summary>
    public bool Passed => Order > LeastOrder;

    /// <summary>
    /// Whether the test could not tell a right derivative from a wrong one, because the function is too noisy or does
    /// not change. <see cref="ToString"/> gives the cause.
    /// </summary>
    public bool IsInconclusive => _doubt is not null;

    /// <summary>Tests a gradient in a random direction. The first step changes each value by about 1 %.</summary>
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
        VectorFunction function = (x, f) => f[0] = objective.Evaluate(x, gradient, CancellationToken.None);
        return Run(new Line(function, point.ToArray(), direction.ToArray(), [value], [slope]));
    }

    /// <summary>Tests that an operator is a function's derivative, such as a Jacobian or a Hessian.</summary>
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
        return Run(new Line(function, point.ToArray(), direction, value, slope));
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
        IsInconclusive ? $"inconclusive, as {_doubt}"
        : double.IsNaN(Order) ? "FAILED, the function or its derivative is not finite"
        : Invariant($"{(Passed ? "passed" : "FAILED")}, the remainder falls as h^{Order:0.00}");

    private static TaylorTest Run(Line line)
    {
        double noise = Math.Max(line.WorseRemainder(1e-11), 1e-15 * line.Size);
        List<(double Step, double Remainder)> remainders = [];
        for (double step = 1; remainders.Count < MaxSteps; step /= Shrink)
        {
            double remainder = line.Remainder(step);
            if (remainder <= 100 * noise)
                break;
            remainders.Add((step, remainder));
        }

        if (!line.IsFinite)
            return new TaylorTest(remainders, double.NaN);

        // An order of 2 says nothing of a slope that the curvature outweighs. One remainder may be small by chance.
        if (OrderOf(remainders) > LeastOrder)
        {
            double curved = Math.Max(remainders[^1].Remainder, remainders[^2].Remainder / (Shrink * Shrink));
            if (curved <= Resolution * line.Slope * remainders[^1].Step)
                return new TaylorTest(remainders, OrderOf(remainders));
        }

        TaylorTest test = LookCloser(line, remainders, noise);
        return line.IsFinite ? test : new TaylorTest(remainders, double.NaN);
    }

    private static TaylorTest LookCloser(Line line, List<(double Step, double Remainder)> remainders, double noise)
    {
        // Two samples can underrate the noise, and they miss the coarse steps of a value in single precision.
        noise = Math.Max(noise, Math.Max(line.WorseRemainder(2e-11), line.WorseRemainder(3e-11)));
        noise = Math.Max(noise, line.Quantum());
        remainders = [.. remainders.TakeWhile(r => r.Remainder > 20 * noise)];

        // The terms in h^2 and h^3 may cancel on one side, but not on both. So a failure is judged by the worse side.
        if (OrderOf(remainders) <= LeastOrder)
        {
            for (int i = Math.Max(0, remainders.Count - 3); i < remainders.Count; i++)
                remainders[i] = (remainders[i].Step, line.WorseRemainder(remainders[i].Step));
        }

        double order = OrderOf(remainders);
        if (order <= LeastOrder && remainders.Count > 2)
            return new TaylorTest(remainders, order);

        // A central difference has no term in h^2, so it shows a wrong slope at steps that are far above the noise.
        double change = Math.Max(line.Change(1), line.Change(-1));
        List<(double Step, double Remainder)> central = [];
        List<double> errorBounds = [];
        bool isLinear = false;
        for (int i = 0; i < MaxSteps; i++)
        {
            double step = Math.Pow(Shrink, -i),
                remainder = line.CentralRemainder(step);
            errorBounds.Add((remainder + (3 * noise)) / step);
            if (remainders.Count < 2 && !isLinear)
                isLinear = line.WorseRemainder(step) + (3 * noise) < Resolution * line.Slope * step;
            if (remainder > Math.Max(10 * noise, Negligible * change * step))
                central.Add((step, remainder));
            else if (i > 0)
                break;
        }

        // A wrong slope persists at the smallest step. The effect of a kink nearby does not.
        double centralOrder = OrderOf(central[Math.Max(0, central.Count - 2)..]);
        if (centralOrder is > 0.7 and < 1.3 && central[^1].Remainder / central[^1].Step < 2 * errorBounds[^1])
            return new TaylorTest(remainders, centralOrder);
        if (order > LeastOrder && errorBounds.Min() < Math.Max(Resolution * line.Slope, Negligible * change))
            return new TaylorTest(remainders, order);
        if (isLinear)
            return new TaylorTest(remainders, double.PositiveInfinity);
        return new TaylorTest(
            remainders,
            double.NaN,
            change == 0
                ? "the function does not change in the direction tested"
                : Invariant(
                    $"the function's noise of {noise:0.0e+0} is too large beside the change of {line.Slope:0.0e+0} "
                ) + "that the derivative predicts"
        );
    }

    // Over the last three steps. Fewer than two give NaN.
    private static double OrderOf(List<(double Step, double Remainder)> remainders)
    {
        if (remainders.Count < 2)
            return double.NaN;
        var (first, last) = (remainders[Math.Max(0, remainders.Count - 3)], remainders[^1]);
        return Math.Log(first.Remainder / last.Remainder, first.Step / last.Step);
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

    // The function along the direction. Every measure is a norm over its outputs.
    private sealed class Line(VectorFunction function, double[] x, double[] d, double[] value, double[] slope)
    {
        private readonly double[] _moved = new double[x.Length],
            _ahead = new double[value.Length],
            _behind = new double[value.Length];

        public double Size { get; } = DotProductTest.Norm(value);

        public double Slope { get; } = DotProductTest.Norm(slope);

        public bool IsFinite { get; private set; } = true;

        public double Change(double step) => Norm(Move(step, _ahead));

        public double Remainder(double step) => LessSlope(Move(step, _ahead), step);

        public double WorseRemainder(double step) => Math.Max(Remainder(step), Remainder(-step));

        public double CentralRemainder(double step)
        {
            TensorPrimitives.Subtract<double>(Move(step, _ahead), Move(-step, _behind), _ahead);
            return LessSlope(_ahead, 2 * step) / 2;
        }

        // The first jump of a function that the smallest steps leave unchanged.
        public double Quantum()
        {
            if (Change(1e-11) > 0)
                return 0;
            for (double step = 1e-10; step < 0.5; step *= 10)
            {
                if (Change(step) is > 0 and var jump)
                    return jump;
            }

            return 0;
        }

        private double[] Move(double step, double[] change)
        {
            TensorPrimitives.MultiplyAdd(d, step, x, _moved);
            function(_moved, change);
            TensorPrimitives.Subtract<double>(change, value, change);
            return change;
        }

        private double LessSlope(double[] change, double step)
        {
            TensorPrimitives.MultiplyAdd(slope, -step, change, change);
            return Norm(change);
        }

        private double Norm(double[] values)
        {
            double norm = DotProductTest.Norm(values);
            IsFinite &= double.IsFinite(norm);
            return norm;
        }
    }

    private sealed class MisfitObjective(IMisfit misfit, Gather gather, double[] observed) : IObjective
    {
        public int Size => observed.Length;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation) =>
            misfit.Evaluate(gather, point, observed, gradient);
    }
}
