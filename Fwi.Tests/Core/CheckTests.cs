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
