namespace Fwi.Tests;

/// <summary>The frequency engine's ways to save time: reciprocity, coarser grids and single precision.</summary>
public class ShortcutTests : ToolTests
{
    [SeededProperty(15)]
    public void SwappingSourcesAndReceiversChangesNothing(Scenario drawn)
    {
        // The shots share a few stations, each in its own order and number.
        Scenario scenario = drawn with { Shots = 20, MovingSpread = false };
        var survey = new Survey(
            scenario
                .Survey()
                .Shots.Select(
                    (shot, s) => new Shot(shot.Source, shot.Receivers.Skip(s % 3).Concat(shot.Receivers.Take(s % 2)))
                )
        );
        Assert.True(ReciprocalSimulation.Pays(scenario.Engine(survey)));
        SeismicData observed = scenario.Engine(survey).Simulate(scenario.Model(1));
        double[][] Run(bool maySwap) =>
            SpreadWorkTests.Everything(
                scenario.Engine(survey, maySwap: maySwap),
                observed,
                scenario.Model(),
                scenario.Fit(survey),
                (HessianKind)(scenario.Seed % 2)
            );
        Assert.All(Run(true).Zip(Run(false)), pair => Below(1e-9, RelativeError(pair.First, pair.Second)));
    }

    [SeededProperty]
    public void TheRestrictionKeepsConstantsAndPassesTheDotProductTest(Seed seed)
    {
        Random random = seed.Random();
        Grid fine = new(random.Next(9, 30), random.Next(9, 30), 1),
            coarse = new(random.Next(2, 10), random.Next(2, 10), 1);
        var restriction = new Restriction(fine, coarse, random.Next(1, 4));
        Below(1e-13, DotProductTest.Run(restriction, seed.Value).RelativeError);
        Assert.All(restriction.Times([.. Enumerable.Repeat(3.0, restriction.InputSize)]), value =>
            Assert.Equal(3, value, 1e-12)
        );
    }

    [SeededProperty(12)]
    public void CoarserGridsKeepTheDerivativesExact(Scenario drawn)
    {
        Scenario scenario = drawn with
        {
            Nz = drawn.Nz + 20,
            Nx = drawn.Nx + 20,
            Shots = 1 + (drawn.Shots % 18),
            FrequencyCount = 3,
        };
        var (engine, model) = (scenario.Engine(nodesPerWavelength: 5), scenario.Model());
        Assert.True(GridLevel.Of(engine, model).Length > 1);
        using Jacobian jacobian = engine.Jacobian(model, Scenario.AllParameters);
        Below(1e-10, DotProductTest.Run(jacobian, scenario.Seed).RelativeError);
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            model,
            Scenario.AllParameters,
            scenario.Fit(engine.Survey, smooth: true)
        );
        double[] point = model.ToVector(Scenario.AllParameters);
        Passes(TaylorTest.Run(objective, point, scenario.Seed));
        Passes(
            TaylorTest.Run(
                (x, gradient) => objective.Evaluate(x, gradient),
                objective.Hessian(point, HessianKind.Full),
                point,
                scenario.Seed
            )
        );
    }

    [Fact]
    public void CoarserGridsGiveNearlyTheSameData()
    {
        var grid = new Grid(61, 90, 10);
        var model = new EarthModel(Field.FromFunction(grid, point => 1600 + point.Z + (0.2 * point.X)));
        var survey = Survey.FixedSpread([new(203, 37)], Position.Line(400, 33, 14, 85));
        double[] frequencies = [12, 3, 7];
        var coarse = new FrequencyEngine(grid, survey, frequencies) { FreeSurface = true, NodesPerWavelength = 10 };
        Assert.Equal([61, 16, 31], GridLevel.Of(coarse, model).Select(level => level.Engine.Grid.Z.Count));
        FrequencyData exact = new FrequencyEngine(grid, survey, frequencies) { FreeSurface = true }.Simulate(model),
            near = coarse.Simulate(model);
        Assert.All((int[])[0, 1, 2], f => Below(0.03, RelativeError(near.Spectra(f), exact.Spectra(f))));
    }

    [SeededProperty(15)]
    public void SinglePrecisionKeepsThreeDigitsAtAnyScale(Scenario scenario)
    {
        using Jacobian exact = scenario.Engine().Jacobian(scenario.Model());
        using Jacobian single = scenario
            .Engine(threads: 2, solver: new MultifrontalSolver { DoublePrecision = false })
            .Jacobian(scenario.Model());
        double[] direction =
        [
            .. new Random(scenario.Seed)
                .Values(exact.InputSize)
                .Select(value => value * Math.Pow(10, (scenario.Seed % 121) - 60)),
        ];
        Assert.InRange(RelativeError(single.Times(direction), exact.Times(direction)), 1e-9, 1e-3);
    }

    [Fact]
    public void AJobTakesBothChoices()
    {
        Use("job-1-shortcuts");
        Succeeds("model", Job);
        Succeeds("check", Job);

        // Its receivers lie far below the sources. One that is moved up beside a source draws the warning.
        Assert.DoesNotContain("warning", Succeeds("invert", Job), StringComparison.Ordinal);
        File.AppendAllText(PathOf("receivers.csv"), "1090,15\n");
        Succeeds("model", Job, "--overwrite");
        Assert.Contains(
            "no weight to offsets under 100 m",
            Succeeds("invert", Job, "--overwrite"),
            StringComparison.Ordinal
        );
        Edit("inversion.iterations = 3", "inversion = { iterations = 3, offset_weights.min = 100 }");
        Assert.DoesNotContain("warning", Succeeds("invert", Job, "--overwrite"), StringComparison.Ordinal);
        var engine = (FrequencyEngine)new Job(Job, new JobOptions(), _ => { }).Engine;
        Assert.Equal((true, 8), (engine.BackEnd.IsSingle, engine.NodesPerWavelength));
        Edit("nodes_per_wavelength = 8", "nodes_per_wavelength = 3");
        IsRefused(["check", Job], "at least 4 nodes");
        Edit("nodes_per_wavelength = 3", "solver = \"lu\"");
        IsRefused(["check", Job], "only the multifrontal solver");
    }
}
