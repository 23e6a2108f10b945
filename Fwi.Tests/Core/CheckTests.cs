namespace Fwi.Tests;

/// <summary>The public checks must catch mistakes, or their passing means nothing.</summary>
public class CheckTests
{
    // Along d, the remainder h^2 - 250 h^3 nearly vanishes at one of the last steps above the noise of a large value.
    [Theory]
    [InlineData(0, true)]
    [InlineData(0.01, false)]
    [InlineData(-0.01, false)]
    public void TermsThatCancelOnOneSideDoNotFailARightGradient(double error, bool passes) =>
        Assert.Equal(passes, TaylorTest.Run(new Cubic(error), [0], [1]).Passed);

    [SeededProperty(15)]
    public void AnAdjointThatForgetsToConjugateFailsTheDotProductTest(Scenario scenario)
    {
        using Jacobian jacobian = scenario.Engine().Jacobian(scenario.Model());
        var wrong = new LinearOperator(jacobian.InputSize, jacobian.OutputSize, jacobian.Apply, (data, image) =>
            jacobian.ApplyAdjoint([.. data.ToArray().Select((value, i) => i % 2 == 0 ? value : -value)], image)
        );
        Assert.False(DotProductTest.Run(wrong, scenario.Seed).Passed);
    }

    [Fact]
    public void AnAdjointThatIsOffByAMillionthOrLeavesOutputUnwrittenFails()
    {
        Assert.True(DotProductTest.Run(LinearOperator.Symmetric(50, (x, y) => x.CopyTo(y)), 1).Passed);
        Assert.False(
            DotProductTest
                .Run(
                    new LinearOperator(
                        50,
                        50,
                        (x, y) => x.CopyTo(y),
                        (y, x) => System.Numerics.Tensors.TensorPrimitives.Multiply(y, 1.000001, x)
                    ),
                    1
                )
                .Passed
        );
        Assert.False(DotProductTest.Run(LinearOperator.Symmetric(50, (x, y) => x[1..].CopyTo(y[1..])), 1).Passed);
    }

    [SeededProperty(15)]
    public void AGradientThatIsOffByATenthOfAPercentFailsTheTaylorTest(Scenario scenario)
    {
        FrequencyEngine engine = scenario.Engine();
        using var exact = new WaveformObjective(engine, engine.Simulate(scenario.Model(1)), scenario.Model());
        var wrong = new Objective(exact.Size, (x, gradient) => 1.001 * exact.Evaluate(x, gradient));
        Assert.False(TaylorTest.Run(wrong, scenario.Model().ToVector(Parameter.Vp), scenario.Seed).Passed);
    }

    [Fact]
    public void ALinearFunctionPassesAndOneThatIsNotFiniteFails()
    {
        Passes(TaylorTest.Run(new Objective(1, (x, g) => (g[0] = 3) * x[0]), [2.0], seed: 1));
        Assert.False(TaylorTest.Run(new Objective(1, (x, g) => (g[0] = 3) * x[0] * 2), [2.0], seed: 1).Passed);
        Assert.False(TaylorTest.Run(new Objective(1, (_, _) => double.NaN), [2.0], seed: 1).Passed);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(1.05)]
    [InlineData(1000)]
    public void AWrongDerivativePassesAtNoLevelOfNoise(double factor) => Assert.All(NoisyTests(factor), trial =>
        {
            Assert.False(trial.Test.Passed, $"{trial}");
            Assert.False(trial.Noise < 1e-8 && trial.Test.IsInconclusive, $"{trial}");
        });

    [Fact]
    public void ARightDerivativePassesOrIsInconclusiveAsTheNoiseGrows() => Assert.All(NoisyTests(1), trial =>
        {
            Assert.True(trial.Test.Passed != trial.Test.IsInconclusive, $"{trial}");
            Assert.True(trial.Noise > 1e-8 || trial.Test.Passed, $"{trial}");
            Assert.True(trial.Noise < 5e-3 || trial.Test.IsInconclusive, $"{trial}");
        });

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.07)]
    [InlineData(0.001)]
    public void AFunctionThatIsLinearUpToAKinkBehindThePointPasses(double distance) =>
        Passes(TaylorTest.Run(new Objective(1, (x, g) => (g[0] = Math.Sign(x[0])) * x[0]), [distance], [1]));

    [Fact]
    public void AnInconclusiveTestGivesItsCauseAndNoOrder()
    {
        var random = new Random(1);
        var noisy = new Objective(1, (x, g) => ((g[0] = 1) * x[0]) + random.NextDouble());
        var (hidden, constant) = (
            TaylorTest.Run(noisy, [2.0], 1),
            TaylorTest.Run(new Objective(1, (_, _) => 7), [2.0], 1)
        );
        Assert.StartsWith("inconclusive, as the function's noise of ", $"{hidden}", StringComparison.Ordinal);
        Assert.StartsWith("inconclusive, as the function does not change", $"{constant}", StringComparison.Ordinal);
        TaylorTest empty = TaylorTest.Run(new Objective(0, (_, _) => 0), [], 1),
            unmoved = TaylorTest.Run(new Cubic(0), [1], [0]);
        Assert.All([hidden, constant, empty, unmoved], test =>
            Assert.Equal((true, false, double.NaN), (test.IsInconclusive, test.Passed, test.Order))
        );
    }

    [Fact]
    public void AConstantWithASlopeAnInfiniteSlopeAndARemainderThatVanishesByChanceFail()
    {
        Func<double[], double[], double>[] functions =
        [
            (_, g) => g[0] = 1,
            (x, g) => Math.Min(g[0] = double.PositiveInfinity, x[0]),
            (x, g) => (g[0] = 1) * x[0] * x[0],
            (x, g) => (g[0] = 1) * x[0] * x[0] * x[0],
        ];
        Assert.All(functions, function =>
            Assert.StartsWith(
                "FAILED",
                $"{TaylorTest.Run(new Objective(1, function), [0], [1])}",
                StringComparison.Ordinal
            )
        );
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void NeitherTestDependsOnTheUnits(double unit) => Assert.All([1.0, -1], sign =>
        {
            var square = new Objective(1, (x, g) => sign * (g[0] = sign * 2 * unit * x[0]) * x[0] / 2);
            var scaling = new LinearOperator(1, 1, (x, y) => y[0] = unit * x[0], (y, x) => x[0] = sign * unit * y[0]);
            Assert.Equal(sign > 0, TaylorTest.Run(square, [2.0], 1).Passed);
            Assert.Equal(sign > 0, DotProductTest.Run(scaling, 1).Passed);
        });

    [Theory]
    [InlineData(1, "passed")]
    [InlineData(-1, "FAILED")]
    [InlineData(0, "FAILED")]
    public void AValueInSinglePrecisionIsJudgedAboveItsRounding(double factor, string word)
    {
        var rounded = new Objective(1, (x, g) =>
        {
            g[0] = factor * Math.Exp(x[0]);
            return (float)Math.Exp(x[0]);
        });
        Assert.StartsWith(word, $"{TaylorTest.Run(rounded, [1.0], [0.1])}", StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(3, 4)]
    [InlineData(0, 4)]
    [InlineData(3, 0)]
    [InlineData(0, 0)]
    public void AnOperatorThatGivesOnlyZerosOrNothingIsInconclusive(int inputs, int outputs)
    {
        var test = DotProductTest.Run(new LinearOperator(inputs, outputs, (_, y) => y.Clear(), (_, x) => x.Clear()), 1);
        Assert.Equal((true, false), (test.IsInconclusive, test.Passed));
        Assert.StartsWith("inconclusive", $"{test}", StringComparison.Ordinal);
    }

    [Fact]
    public void AnOperatorThatIsInfiniteOrZeroOneWayFails() =>
        Assert.All(
            [
                LinearOperator.Symmetric(1, (x, y) => y[0] = x[0] * double.PositiveInfinity),
                new LinearOperator(1, 1, (x, y) => y[0] = x[0], (_, x) => x.Clear()),
            ],
            wrong => Assert.StartsWith("FAILED", $"{DotProductTest.Run(wrong, 1)}", StringComparison.Ordinal)
        );

    // The function is t + c t^2 in t = x - 1, alone and as a vector. Its curvature is absent, slight or overwhelming.
    private static IEnumerable<(double Noise, double Curvature, int Seed, TaylorTest Test)> NoisyTests(double factor)
    {
        foreach (double curvature in (double[])[0, 1, -30, 1e4])
        {
            for (int seed = 0; seed <= 200; seed++)
            {
                var random = new Random(seed);
                double noise = Math.Pow(10, -12 + (seed / 20.0));
                double Value(double t) => t + (curvature * t * t) + (noise * ((2 * random.NextDouble()) - 1));
                var scalar = new Objective(1, (x, g) =>
                {
                    g[0] = factor * (1 + (2 * curvature * (x[0] - 1)));
                    return Value(x[0] - 1);
                });
                yield return (noise, curvature, seed, TaylorTest.Run(scalar, [1.0], [0.01]));

                VectorFunction vector = (x, f) =>
                {
                    for (int i = 0; i < f.Length; i++)
                        f[i] = Value(x[i] - 1);
                };
                ILinearOperator derivative = Operators.Diagonal([factor, factor, factor, factor]);
                yield return (noise, curvature, seed, TaylorTest.Run(vector, derivative, [1, 1, 1, 1], seed));
            }
        }
    }

    private sealed class Cubic(double error) : IObjective
    {
        public int Size => 1;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
        {
            double x = point[0];
            gradient[0] = (2 * x) - (750 * x * x) + error;
            return 1e5 + (x * x) - (250 * x * x * x);
        }
    }
}
