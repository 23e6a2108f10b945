namespace Fwi.Tests;

public class OptimizerTests
{
    private static readonly Objective Rosenbrock = new(2, (x, g) =>
    {
        double valley = x[1] - (x[0] * x[0]);
        (g[0], g[1]) = ((-400 * x[0] * valley) - (2 * (1 - x[0])), 200 * valley);
        return (100 * valley * valley) + Math.Pow(1 - x[0], 2);
    });

    public static TheoryData<string> Names => [.. Methods.Keys];

    private static Dictionary<string, (Optimizer Method, int Iterations)> Methods =>
        new()
        {
            ["steepest descent"] = (new SteepestDescent(), 40_000),
            ["conjugate gradient"] = (new ConjugateGradient(), 200),
            ["L-BFGS"] = (new Lbfgs(), 60),
            ["Gauss-Newton"] = (new TruncatedNewton(HessianKind.GaussNewton), 100),
            ["Newton"] = (new TruncatedNewton(HessianKind.Full), 100),
        };

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryOptimiserSolvesRosenbrockWithAndWithoutAnActiveBound(string name)
    {
        var (method, iterations) = Methods[name];
        Below(
            1e-7,
            RelativeError(
                method.Minimize(new OptimizationProblem(new SecondOrderRosenbrock()), [-1.2, 1], iterations).Point.Span,
                [1, 1]
            )
        );
        Below(
            1e-7,
            RelativeError(
                method
                    .Minimize(
                        new OptimizationProblem(new SecondOrderRosenbrock(), [-2, -2], [0.5, 2]),
                        [-1.2, 1],
                        iterations
                    )
                    .Point.Span,
                [0.5, 0.25]
            )
        );
    }

    [Fact]
    public void NewtonTakesDifferencesOfAnObjectiveWithoutAHessian() =>
        Below(
            1e-7,
            RelativeError(
                new TruncatedNewton(HessianKind.Full)
                    .Minimize(new OptimizationProblem(Rosenbrock), [-1.2, 1], 100)
                    .Point.Span,
                [1, 1]
            )
        );

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryOptimiserSolvesASmallBoundedAndPreconditionedInversion(string name)
    {
        Optimizer method = Methods[name].Method;
        Inversion inversion = Crosswell.Inversion(method is TruncatedNewton ? 4 : 15) with
        {
            Optimizer = method,
            Unknowns = [new(Parameter.Vp, 2000, 2230)],
            Preconditioner = new AilSmoother(Crosswell.Grid, 30, 30),
        };
        InversionResult result = inversion.Run(Crosswell.Start);
        Below(0.25, Crosswell.Error(result));
        Assert.Equal(2000, result.Model.Vp.Min);
        Assert.InRange(result.Model.Vp.Max, 2190, 2230);
    }

    [SeededProperty]
    public void ABoundedQuadraticEndsAtItsClampedMinimum(Seed seed)
    {
        Random random = seed.Random();
        int size = random.Next(1, 30);
        double[] centre = random.Values(size, -2, 2),
            weights = random.Values(size, 0.1, 30),
            lower = random.Values(size, -1, 0),
            upper = random.Values(size, 0, 1);
        upper[0] = lower[0];
        foreach (var (method, iterations) in Methods.Values)
        {
            OptimizerState state = method.Minimize(
                new OptimizationProblem(Bowl(centre, weights), lower, upper),
                random.Values(size),
                4 * iterations
            );
            Below(
                1e-6,
                RelativeError(state.Point.Span, [.. centre.Select((c, i) => Math.Clamp(c, lower[i], upper[i]))])
            );
        }
    }

    [Fact]
    public void AnExactPreconditionerFindsTheMinimumInTwoSteps()
    {
        double[] weights = [1, 1e3, 1e6];
        var problem = new OptimizationProblem(Bowl([1, 2, 3], weights))
        {
            Preconditioner = LinearOperator.Symmetric(3, (g, d) =>
                System.Numerics.Tensors.TensorPrimitives.Divide(g, weights, d)
            ),
        };
        Below(1e-10, RelativeError(new Lbfgs().Minimize(problem, [5, 5, 5], 2).Point.Span, [1, 2, 3]));
    }

    [Theory]
    [InlineData(1e-6, false)]
    [InlineData(1e6, false)]
    [InlineData(1e6, true)]
    public void TheSearchRecoversFromAWildFirstStepAndKeepsItsBestPoint(double factor, bool bounded)
    {
        double lowest = double.PositiveInfinity;
        var watched = new Objective(2, (x, g) =>
        {
            double value = Rosenbrock.Evaluate(x, g, default);
            lowest = Math.Min(lowest, value);
            return value;
        });
        OptimizationProblem problem = bounded ? new(watched, [-3, -3], [3, 3]) : new(watched);
        var optimizer = new Lbfgs { LineSearch = new LineSearch { FirstChange = 0.02 * factor } };
        OptimizerState start = Optimizer.Start(problem, [-1.2, 1]),
            next = optimizer.Step(problem, start);
        Below(0.9 * start.Value, next.Value);
        Assert.Equal(lowest, next.Value);
        Assert.InRange(next.Evaluations, 2, 12);
    }

    [Fact]
    public void TheSearchRetreatsFromValuesThatAreNotFinite()
    {
        var barrier = new Objective(1, (x, g) =>
        {
            g[0] = 1 - (1 / x[0]);
            return x[0] - Math.Log(x[0]);
        });
        Assert.Equal(
            1,
            new Lbfgs { LineSearch = new LineSearch { FirstChange = 1e4 } }
                .Minimize(new OptimizationProblem(barrier), [7], 30)
                .Point.Span[0],
            1e-6
        );
    }

    [Fact]
    public void AStepWithoutCurvatureIsNotRememberedAndTheBoundsEndTheRun()
    {
        var problem = new OptimizationProblem(
            new Objective(2, (x, g) => ((g[0] = 1) * x[0]) + ((g[1] = 2) * x[1])),
            [0, 0],
            [9, 9]
        );
        OptimizerState state = new Lbfgs().Minimize(problem, [3, 3], 10);
        Assert.Equal((StopReason.Stationary, 0.0), (state.Stop, state.Value));
        Assert.Empty(state.History);
    }

    [Fact]
    public void AWrongGradientStopsTheRunWhereItWas()
    {
        OptimizerState state = new Lbfgs().Minimize(
            new OptimizationProblem(new Objective(1, (x, g) => (g[0] = -x[0]) * -x[0])),
            [2],
            10
        );
        Assert.Equal((StopReason.NoDescent, 4.0), (state.Stop, state.Value));
    }

    [Fact]
    public void ACopyOfTheStateContinuesToTheSameBits()
    {
        var problem = new OptimizationProblem(Rosenbrock);
        OptimizerState half = new Lbfgs { History = 3 }.Minimize(problem, [-1.2, 1], 8);
        var state = new OptimizerState(half.Point.ToArray(), half.Value, half.Gradient.ToArray())
        {
            Iteration = half.Iteration,
            StepLength = half.StepLength,
            History = [.. half.History.Select(vector => new ReadOnlyMemory<double>(vector.ToArray()))],
        };
        Assert.Equal(6, state.History.Count);
        while (state.Iteration < 16)
            state = new Lbfgs { History = 3 }.Step(problem, state);
        Assert.Equal(
            new Lbfgs { History = 3 }
                .Minimize(problem, [-1.2, 1], 16)
                .Point.Span,
            state.Point.Span
        );
    }

    private static Objective Bowl(double[] centre, double[] weights) =>
        new(centre.Length, (x, g) =>
            x.Select((value, i) => 0.5 * (g[i] = weights[i] * (value - centre[i])) * (value - centre[i])).Sum()
        );

    private sealed class SecondOrderRosenbrock : ISecondOrderObjective
    {
        public int Size => 2;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation) =>
            Rosenbrock.Evaluate(point, gradient, cancellation);

        public ILinearOperator Hessian(ReadOnlySpan<double> point, HessianKind kind, CancellationToken cancellation)
        {
            double x = point[0],
                xx = (800 * x * x) + 2 - (kind == HessianKind.Full ? 400 * (point[1] - (x * x)) : 0);
            return LinearOperator.Symmetric(2, (d, result) =>
                (result[0], result[1]) = ((xx * d[0]) - (400 * x * d[1]), (200 * d[1]) - (400 * x * d[0]))
            );
        }
    }
}
