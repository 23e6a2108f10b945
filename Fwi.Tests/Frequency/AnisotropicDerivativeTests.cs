namespace Fwi.Tests;

/// <summary>The derivatives of the frequency engine in VTI and TTI rock, where epsilon equals delta too.</summary>
public class AnisotropicDerivativeTests
{
    private static readonly Parameter[] All =
    [
        .. Scenario.AllParameters,
        Parameter.Epsilon,
        Parameter.Delta,
        Parameter.Tilt,
    ];

    [SeededProperty(10)]
    public void EachParametersJacobianIsTheDerivativeOfTheDataAndHasItsAdjoint(Scenario drawn)
    {
        Scenario scenario = Small(drawn);
        var (engine, model) = (scenario.Engine(), scenario.AnisotropicModel());
        foreach (Parameter parameter in All)
        {
            using Jacobian jacobian = engine.Jacobian(model, parameter);
            Below(1e-10, DotProductTest.Run(jacobian, scenario.Seed).RelativeError);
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

    [SeededProperty(15)]
    public void TheGradientAndBothHessiansAreExact(Scenario drawn)
    {
        Scenario scenario = Small(drawn);
        Parameter[] parameters = scenario.Seed % 7 is int choice and < 6 ? [All[choice]] : All;
        var (engine, model) = (scenario.Engine(), scenario.AnisotropicModel());
        FrequencyData observed = engine.Simulate(scenario.AnisotropicModel(1));
        using var objective = new WaveformObjective(
            engine,
            observed,
            model,
            parameters,
            scenario.Fit(engine.Survey, smooth: true)
        );
        double[] point = model.ToVector(parameters);
        SecondOrder(TaylorTest.Run(objective, point, scenario.Seed));
        Assert.All(Enum.GetValues<HessianKind>(), kind =>
            Below(1e-9, DotProductTest.Run(objective.Hessian(point, kind), scenario.Seed).RelativeError)
        );
        SecondOrder(
            TaylorTest.Run(
                (x, gradient) => objective.Evaluate(x, gradient),
                objective.Hessian(point, HessianKind.Full),
                point,
                scenario.Seed
            )
        );
    }

    [SeededProperty(10)]
    public void SwappingASourceAndAReceiverGivesTheSameData(Scenario scenario)
    {
        Shot shot = scenario.Survey().Shots[0];
        Survey there = Survey.FixedSpread([shot.Source], shot.Receivers),
            back = Survey.FixedSpread(shot.Receivers, [shot.Source]);
        EarthModel model = scenario.AnisotropicModel();
        Below(
            1e-10,
            RelativeError(
                scenario.Engine(back, swapKinds: true).Simulate(model).Values,
                scenario.Engine(there).Simulate(model).Values
            )
        );
    }

    [SeededProperty(10)]
    public void IsotropicRockGivesTheSameGradientWithOneUnknownANodeAndWithTwo(Scenario scenario)
    {
        FrequencyEngine engine = scenario.Engine();
        EarthModel model = scenario.Model().With(Parameter.Epsilon, Field.Constant(scenario.Grid, 0));
        Assert.Equal(
            [1, 2],
            [engine.PaddedGrid(model).UnknownsPerNode, engine.PaddedGrid(model, Parameter.Epsilon).UnknownsPerNode]
        );
        FrequencyData observed = engine.Simulate(scenario.Model(1));
        double[] one = Gradient(Scenario.AllParameters);
        Below(1e-6, RelativeError(Gradient([.. Scenario.AllParameters, Parameter.Epsilon]).AsSpan(0, one.Length), one));

        double[] Gradient(IReadOnlyList<Parameter> parameters)
        {
            using var objective = new WaveformObjective(engine, observed, model, parameters);
            double[] gradient = new double[objective.Size];
            objective.Evaluate(model.ToVector(parameters), gradient);
            return gradient;
        }
    }

    [SeededProperty(10)]
    public void TheTunedOperatorEqualsTheCellsFormulas(Scenario scenario)
    {
        FrequencyEngine engine = scenario.Engine();
        var (model, grid) = (scenario.Model(), engine.PaddedGrid(null));
        double[] direction = new Random(scenario.Seed).Values(3 * model.Grid.Size);
        double[][] tuned = Results(new PlaneOperator(grid, Scenario.AllParameters)),
            plain = Results(
                new CellOperator(new CellPrograms(grid, Scenario.AllParameters, new AcousticPhysics().Matrix))
            );
        Assert.All(tuned.Zip(plain), pair => Below(1e-11, RelativeError(pair.First, pair.Second)));

        double[][] Results(IWaveOperator helmholtz)
        {
            StencilMatrix matrix = new(grid.Pattern),
                change = new(grid.Pattern);
            double[] gradient = new double[direction.Length],
                curvature = new double[direction.Length];
            helmholtz.MoveTo(model, engine.Omega(0), engine.Attenuation(0));
            helmholtz.Assemble(matrix);
            helmholtz.AssembleChange(direction, new MatrixPair(change));
            helmholtz.AddGradient(new MatrixPair(matrix), gradient);
            helmholtz.AddCurvature(new MatrixPair(matrix), direction, curvature);
            return [Parts(matrix), Parts(change), gradient, curvature];
        }

        static double[] Parts(StencilMatrix matrix) =>
            [.. matrix.Values.SelectMany(value => (double[])[value.Real, value.Imaginary])];
    }

    [SeededProperty(5)]
    public void ThreadsSolversAndCoarserGridsKeepTheGradient(Scenario drawn)
    {
        Scenario scenario = Small(drawn) with { Nz = drawn.Nz + 16, Nx = drawn.Nx + 16 };
        EarthModel model = scenario.AnisotropicModel();
        FrequencyData observed = scenario.Engine().Simulate(scenario.AnisotropicModel(1));
        double[] exact = Gradient(scenario.Engine());
        Assert.Equal(exact, Gradient(scenario.Engine(threads: 3)));
        Below(1e-8, RelativeError(Gradient(scenario.Engine(solver: new PivotedLuSolver())), exact));
        Below(
            5e-3,
            RelativeError(Gradient(scenario.Engine(solver: new MultifrontalSolver { DoublePrecision = false })), exact)
        );
        using var coarse = new WaveformObjective(scenario.Engine(nodesPerWavelength: 5), observed, model, All);
        SecondOrder(TaylorTest.Run(coarse, model.ToVector(All), scenario.Seed));

        double[] Gradient(FrequencyEngine engine)
        {
            using var objective = new WaveformObjective(engine, observed, model, All);
            double[] gradient = new double[objective.Size];
            objective.Evaluate(model.ToVector(All), gradient);
            return gradient;
        }
    }

    private static Scenario Small(Scenario scenario) =>
        scenario with
        {
            Shots = 1 + (scenario.Shots % 5),
            FrequencyCount = 1,
        };

    private static void SecondOrder(TaylorTest test)
    {
        Passes(test);
        Assert.True(test.Remainders.Count >= 2);
    }
}
