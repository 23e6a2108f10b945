namespace Fwi.Tests;

public class DerivativeTests
{
    [SeededProperty]
    public void TheJacobianPassesTheDotProductTestForEveryParameter(Scenario scenario)
    {
        IReadOnlyList<Parameter>[] choices =
        [
            [Parameter.Vp],
            [Parameter.Density],
            [Parameter.Q],
            Scenario.AllParameters,
        ];
        foreach (IReadOnlyList<Parameter> parameters in choices)
        {
            using Jacobian jacobian = scenario.Engine().Jacobian(scenario.Model(), parameters);
            Below(1e-10, DotProductTest.Run(jacobian, scenario.Seed).RelativeError);
        }
    }

    [SeededProperty(20)]
    public void TheJacobianIsTheDerivativeOfTheData(Scenario scenario)
    {
        var (engine, model) = (scenario.Engine(), scenario.Model());
        foreach (Parameter parameter in Scenario.AllParameters)
        {
            using Jacobian jacobian = engine.Jacobian(model, parameter);
            SecondOrder(
                TaylorTest.Run(
                    (x, data) => engine.Simulate(model.WithVector(x, parameter)).Values.CopyTo(data),
                    jacobian,
                    model.ToVector(parameter),
                    scenario.Seed
                )
            );
        }
    }

    [SeededProperty]
    public void TheGradientHasASecondOrderRemainderForEveryParameter(Scenario scenario)
    {
        foreach (Parameter parameter in Scenario.AllParameters)
        {
            using WaveformObjective objective = ObjectiveOf(scenario, [parameter]);
            SecondOrder(TaylorTest.Run(objective, scenario.Model().ToVector(parameter), scenario.Seed));
        }
    }

    [SeededProperty(20)]
    public void TheGradientIsExactInTheEdgeCellsAlone(Scenario scenario)
    {
        var random = new Random(scenario.Seed);
        foreach (Parameter parameter in Scenario.AllParameters)
        {
            using WaveformObjective objective = ObjectiveOf(scenario, [parameter]);
            double[] point = scenario.Model().ToVector(parameter);
            double[] direction =
            [
                .. point.Select(
                    (value, i) =>
                        i % scenario.Nz % (scenario.Nz - 1) == 0 || i < scenario.Nz || i >= point.Length - scenario.Nz
                            ? 0.05 * value * (random.NextDouble() - 0.5)
                            : 0
                ),
            ];
            SecondOrder(TaylorTest.Run(objective, point, direction));
        }
    }

    [SeededProperty]
    public void BothHessiansAreSymmetricAndGaussNewtonIsNotNegative(Scenario scenario)
    {
        using WaveformObjective objective = ObjectiveOf(scenario, Scenario.AllParameters);
        double[] point = scenario.Model().ToVector(Scenario.AllParameters),
            direction = new Random(scenario.Seed).Values(point.Length);
        Assert.All(Enum.GetValues<HessianKind>(), kind =>
            Below(1e-10, DotProductTest.Run(objective.Hessian(point, kind), scenario.Seed).RelativeError)
        );
        Assert.True(Dot(direction, objective.Hessian(point, HessianKind.GaussNewton).Times(direction)) > 0);
    }

    [SeededProperty]
    public void TheFullHessianIsTheDerivativeOfTheGradient(Scenario scenario)
    {
        IReadOnlyList<Parameter> parameters = scenario.Seed % 4 is int choice and < 3
            ? [Scenario.AllParameters[choice]]
            : Scenario.AllParameters;
        using WaveformObjective objective = ObjectiveOf(scenario, parameters);
        double[] point = scenario.Model().ToVector(parameters);
        SecondOrder(
            TaylorTest.Run(
                (x, gradient) => objective.Evaluate(x, gradient),
                objective.Hessian(point, HessianKind.Full),
                point,
                scenario.Seed
            )
        );
    }

    [SeededProperty(20)]
    public void GaussNewtonIsTheJacobianTimesItsAdjoint(Scenario scenario)
    {
        var (engine, model) = (scenario.Engine(), scenario.Model());
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            model,
            Scenario.AllParameters
        );
        using Jacobian jacobian = engine.Jacobian(model, Scenario.AllParameters);
        double[] direction = new Random(scenario.Seed).Values(objective.Size),
            expected = new double[objective.Size];
        jacobian.ApplyAdjoint(jacobian.Times(direction), expected);
        Below(
            1e-10,
            RelativeError(
                objective.Hessian(model.ToVector(Scenario.AllParameters), HessianKind.GaussNewton).Times(direction),
                expected
            )
        );
    }

    [SeededProperty(20)]
    public void WithNoResidualTheTwoHessiansAreOne(Scenario scenario)
    {
        var (engine, model) = (scenario.Engine(), scenario.Model());
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(model),
            model,
            Scenario.AllParameters,
            scenario.Fit(engine.Survey)
        );
        double[] point = model.ToVector(Scenario.AllParameters),
            direction = new Random(scenario.Seed).Values(point.Length);
        Below(
            1e-8,
            RelativeError(
                objective.Hessian(point, HessianKind.Full).Times(direction),
                objective.Hessian(point, HessianKind.GaussNewton).Times(direction)
            )
        );
    }

    [Fact]
    public void ThePseudoHessianIsTheEnergyOfTheVirtualSources()
    {
        var grid = new Grid(30, 41, 10);
        var model = new EarthModel(Field.FromFunction(grid, p => 1800 + (3 * p.Z)));
        Position[] sources = [new(100, 20), new(310, 30)];
        var engine = new FrequencyEngine(
            grid,
            Survey.FixedSpread(sources, [grid.PositionOf(grid.IndexOf(22, 17))]),
            [5, 8]
        );
        FrequencyData field = engine.Simulate(model);
        using var objective = new WaveformObjective(engine, field, model);

        double derivative = 2 / (1000 * Math.Pow(model.Vp[22, 17], 3));
        double expected = Enumerable
            .Range(0, 4)
            .Sum(i =>
                Math.Pow(
                    Math.Pow(2 * Math.PI * engine.Frequencies[i / 2], 2) * derivative * field[i / 2, i % 2].Magnitude,
                    2
                )
            );
        Assert.InRange(
            objective.PseudoHessian(model.ToVector(Parameter.Vp))[grid.IndexOf(22, 17)] / expected,
            0.99,
            1.01
        );
    }

    private static WaveformObjective ObjectiveOf(Scenario scenario, IReadOnlyList<Parameter> parameters)
    {
        FrequencyEngine engine = scenario.Engine();
        return new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            scenario.Model(),
            parameters,
            scenario.Fit(engine.Survey)
        );
    }

    // A remainder lost in the noise from the first step would pass without showing anything.
    private static void SecondOrder(TaylorTest test)
    {
        Passes(test);
        Assert.True(test.Remainders.Count >= 2);
    }
}
