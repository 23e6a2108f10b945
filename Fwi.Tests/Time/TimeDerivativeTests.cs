namespace Fwi.Tests;

/// <summary>The time engine's adjoints, derivatives and kernels, on awkward cases.</summary>
public class TimeDerivativeTests
{
    [SeededProperty(30)]
    public void BornAndMigrationAreAdjointWithEveryFilterOn(Scenario drawn, bool precise, bool checkpointed)
    {
        var scenario = new TimeScenario(drawn);
        TimeEngine engine = scenario.Engine(
            precise,
            checkpointed ? WavefieldStorage.Checkpointed : WavefieldStorage.Automatic,
            threads: 1 + (drawn.Seed % 2)
        );
        using Jacobian jacobian = engine.Jacobian(scenario.Model(), scenario.SomeParameters);
        var layout = new TimeData(engine.Survey, engine.Time);
        layout.Values.Fill(1);
        var weighting = new DataWeighting(layout, scenario.Fit(engine.Survey));
        var filtered = new LinearOperator(
            jacobian.InputSize,
            jacobian.OutputSize,
            (model, data) =>
            {
                jacobian.Apply(model, data);
                weighting.Apply(data, 0);
            },
            (data, model) =>
            {
                double[] weighted = data.ToArray();
                weighting.ApplyAdjoint(weighted, 0);
                jacobian.ApplyAdjoint(weighted, model);
            }
        );
        foreach (ILinearOperator linear in (ILinearOperator[])[jacobian, filtered])
        {
            DotProductTest test = DotProductTest.Run(linear, drawn.Seed);
            Assert.NotEqual(0, test.Forward);
            Below(precise ? 1e-10 : 1e-4, test.RelativeError);
        }
    }

    [SeededProperty(8)]
    public void TheGradientOfEveryParameterPassesTheTaylorTest(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn with { Shots = 3 });
        TimeEngine engine = scenario.Engine();
        EarthModel model = scenario.Model();
        TimeData observed = engine.Simulate(scenario.Model(1));
        foreach (
            Parameter[] parameters in scenario
                .Parameters.Select(parameter => (Parameter[])[parameter])
                .Append(scenario.Parameters)
        )
        {
            using var objective = new WaveformObjective(
                engine,
                observed,
                model,
                parameters,
                scenario.Fit(engine.Survey)
            );
            Passes(TaylorTest.Run(objective, model.ToVector(parameters), drawn.Seed));
        }
    }

    [SeededProperty(10)]
    public void BornModellingIsTheDerivativeOfTheData(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        var (engine, model, parameters) = (scenario.Engine(), scenario.Model(), scenario.SomeParameters);
        using Jacobian jacobian = engine.Jacobian(model, parameters);
        Passes(
            TaylorTest.Run(
                (x, data) => engine.Simulate(model.WithVector(x, parameters)).Values.CopyTo(data),
                jacobian,
                model.ToVector(parameters),
                drawn.Seed
            )
        );
    }

    [SeededProperty(8)]
    public void TheGaussNewtonProductIsSymmetricAndIsTheHessianWhereTheDataFit(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        var (engine, model, parameters) = (
            scenario.Engine(storage: drawn.MovingSpread ? WavefieldStorage.Checkpointed : default),
            scenario.Model(),
            scenario.SomeParameters
        );
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(model),
            model,
            parameters,
            scenario.Fit(engine.Survey)
        );
        ILinearOperator hessian = objective.Hessian(model.ToVector(parameters), HessianKind.GaussNewton);
        Below(1e-10, DotProductTest.Run(hessian, drawn.Seed).RelativeError);
        Passes(
            TaylorTest.Run(
                (x, gradient) => objective.Evaluate(x, gradient),
                hessian,
                model.ToVector(parameters),
                drawn.Seed
            )
        );
    }

    [SeededProperty(15)]
    public void CheckpointsAndThreadsChangeNoBitOfAGradient(Scenario drawn, bool precise)
    {
        var scenario = new TimeScenario(drawn);
        double[] stored = Gradient(scenario, scenario.Engine(precise, WavefieldStorage.Full));
        Assert.Contains(stored, value => value != 0);
        Assert.Equal(stored, Gradient(scenario, scenario.Engine(precise, WavefieldStorage.Checkpointed, threads: 3)));

        TimeEngine roomy = scenario.Engine(precise);
        StoragePlan whole = roomy.Plan(scenario.Model(), scenario.SomeParameters);
        TimeEngine tight = scenario.Engine(precise, threads: 2, memory: whole.Bytes - 1);
        Assert.True(whole.Segments == 1 && tight.Plan(scenario.Model(), scenario.SomeParameters).Segments > 1);
        Assert.Equal(Gradient(scenario, roomy), Gradient(scenario, tight));
    }

    [SeededProperty(15)]
    public void ASubsampledGradientIsCloseToTheExactOneEvenForNoisyData(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        TimeEngine subsampled = scenario.Engine(precise: false);
        Assert.True(subsampled.Plan(scenario.Model(), []).Stride > 2);
        Below(1e-3, RelativeError(Gradient(scenario, subsampled), Gradient(scenario, scenario.Engine())));
    }

    [SeededProperty(12)]
    public void TheTunedKernelsEqualThePlainOneAtEveryWidthAndPrecision(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn with { Shots = 3 });
        EarthModel model = scenario.Model();
        double[] plain = new PlainPropagator(scenario.Engine(aperture: 1e9), model).Traces(0);
        int bits = 128 << (drawn.Seed % 3);
        Below(
            1e-11,
            RelativeError(scenario.Engine(bits: bits, aperture: 1e9, threads: 2).Simulate(model).Values, plain)
        );
        Below(
            1e-4,
            RelativeError(scenario.Engine(precise: false, bits: bits, aperture: 1e9).Simulate(model).Values, plain)
        );
        Below(
            1e-11,
            RelativeError(Gradient(scenario, scenario.Engine(bits: bits)), Gradient(scenario, scenario.Engine()))
        );
    }

    // The gradient for noisy data, with the pseudo-Hessian after it.
    private static double[] Gradient(TimeScenario scenario, TimeEngine engine)
    {
        TimeData observed = scenario.Engine().Simulate(scenario.Model(1));
        observed.AddNoise(1, seed: 1);
        var (model, parameters) = (scenario.Model(), scenario.SomeParameters);
        using var objective = new WaveformObjective(engine, observed, model, parameters);
        double[] gradient = new double[objective.Size],
            diagonal = new double[objective.Size];
        objective.Evaluate(model.ToVector(parameters), gradient, diagonal, default);
        double share = Math.Sqrt(Dot(gradient, gradient) / Dot(diagonal, diagonal));
        return [.. gradient, .. diagonal.Select(value => share * value)];
    }
}
