using System.Numerics.Tensors;
using Xunit.Abstractions;

namespace Fwi.Tests;

public class JointTests(ITestOutputHelper output)
{
    private static readonly Grid Grid = new(45, 111, 25);
    private static readonly Parameter[] Both = [Parameter.Vp, Parameter.Impedance];
    private static readonly EarthModel Smooth = new(Field.Constant(Grid, 2000), Field.Constant(Grid, 2000));
    private static readonly EarthModel Layered = Smooth.With(Parameter.Density, Field.FromFunction(Grid, p => 2000
            + (
                p.Z > 400 + (0.05 * p.X) && p.Z < 480 + (0.05 * p.X) ? 300
                : p.Z is > 850 and < 950 ? -300
                : 0
            )));

    [SeededProperty(8)]
    public void TheKeptAndDroppedTermsSumToTheExactGradient(Scenario drawn, bool transport)
    {
        var scenario = new TimeScenario(drawn);
        TimeEngine engine = scenario.Engine();
        EarthModel whole = scenario.Model(),
            background = whole.With(Parameter.Impedance, scenario.Model(2)[Parameter.Impedance]);
        var joint = new JointFwi(background, offset => 0.08 + (offset / 4000)) { Taper = 0.03 };
        var fit = new DataFit
        {
            Misfit = transport ? new OptimalTransportMisfit(0.1) : new L2Misfit(),
            Band = new(2, 6, 20, 35),
        };
        TimeData observed = engine.Simulate(scenario.Model(1)),
            modelled = engine.Simulate(whole);
        DataFit[] fits = [joint.EarlyArrivals(fit), joint.Reflections(fit, 0, double.PositiveInfinity)];

        StagePlan plan = new Inversion(engine, observed) { Stages = [joint.MacromodelStage(new Stage { Fit = fit })] }
            .Plan(whole)
            .Stages[0];
        using StageProblem objective = plan.Method!.Open(plan, engine, whole, default);
        double[] point = whole.ToVector(Both),
            kept = new double[point.Length],
            exact = new double[point.Length];
        double misfit = objective.Evaluate(point, kept);
        foreach (DataFit part in fits)
        {
            using var plain = new WaveformObjective(engine, observed, whole, Both, part);
            double[] gradient = new double[point.Length];
            misfit -= plain.Evaluate(point, gradient);
            TensorPrimitives.Add<double>(exact, gradient, exact);
        }

        // The terms with a scattered field and the early arrivals' adjoint, and the migration of the reflections.
        double[] dropped =
        [
            .. Migrated(whole, 0)
                .Zip(Migrated(background, 0), Migrated(background, 1))
                .Select(term => term.First - term.Second + term.Third),
        ];
        Assert.Equal(0, misfit, 1e-12 * objective.Evaluate(point, new double[point.Length]));
        Below(
            1e-10,
            RelativeError(
                [.. kept.Zip(dropped, (a, b) => a + b).Take(whole.Grid.Size)],
                exact.AsSpan(..whole.Grid.Size)
            )
        );
        Assert.True(RelativeError(kept.AsSpan(..whole.Grid.Size), exact.AsSpan(..whole.Grid.Size)) > 1e-3);

        double[] Migrated(EarthModel model, int part)
        {
            double[] source = new double[modelled.Values.Length],
                image = new double[point.Length];
            new DataComparison(observed, fits[part]).AdjointSource(
                new ShotRange(0, 0, engine.Survey.Shots.Length),
                modelled.Values,
                source
            );
            using Jacobian jacobian = engine.Jacobian(model, Both);
            jacobian.ApplyAdjoint(source, image);
            return image;
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheApproximateInverseFitsShortOffsetsBetterInThreeIterations(bool freeSurface)
    {
        Inversion inversion = Streamer(freeSurface);
        JointFwi joint = Joint(Smooth);
        double guided = Left(joint, inversion.Optimizer),
            plain = Math.Min(
                Left(joint with { UsesApproximateInverse = false }, new Lbfgs()),
                Left(joint with { UsesApproximateInverse = false }, new ConjugateGradient())
            );
        output.WriteLine(Invariant($"{guided:G3} of the misfit is left, against {plain:G3}."));
        Below(plain, guided);

        double Left(JointFwi how, Optimizer optimizer)
        {
            InversionResult result = (inversion with { Stages = [how.ImpedanceStage()], Optimizer = optimizer }).Run(
                Smooth
            );
            Assert.Equal(Smooth.Vp.Values, result.Model.Vp.Values);
            return result.Stages[0].Misfits[3] / result.Stages[0].Misfits[0];
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void ReflectionsAloneCorrectTheVelocityAboveThem(bool transport)
    {
        Field water = Field.FromFunction(Grid, p => p.Z < 110 ? 1 : 0);
        EarthModel start = Smooth.With(Parameter.Vp, water.Map(wet => wet > 0 ? 2000 : 1880));
        var settings = new Stage
        {
            Iterations = 4,
            Preconditioner = new GaussianSmoother(Grid, 500, 150),
            Fit = new() { Misfit = transport ? new OptimalTransportMisfit(0.2) : new L2Misfit() },
        };
        JointFwi joint = Joint(start);
        EarthModel result = (Streamer(false) with { Frozen = water, Stages = joint.Stages(4, settings) })
            .Run(start)
            .Model;
        Assert.InRange(result.Vp.Profile(1400)[8..32].Average(), 1940, 2060);
        Assert.Equal(start.Density.Values, joint.RestoreDensity(result).Density.Values);
    }

    [Fact]
    public void AParameterizationShapesTheVelocityAndLeavesTheImpedanceToItsCells()
    {
        Inversion inversion = Streamer(false) with { Stages = Joint(Smooth).Stages(1), Iterations = 1 };
        InversionResult plain = inversion.Run(Smooth),
            splined = (inversion with { Parameterization = new BSplines(300, 600) }).Run(Smooth);
        Assert.Equal(plain.Stages[0].Misfits, splined.Stages[0].Misfits);
        Below(splined.Stages[1].Misfits[0], splined.Stages[1].Misfits[^1]);
        Below(Roughness(plain), Roughness(splined));

        static double Roughness(InversionResult result)
        {
            Field update = result.Model.Vp.Combine(Smooth.Vp, (found, start) => found - start);
            return RelativeError(update.Values[1..], update.Values[..^1]);
        }
    }

    [Fact]
    public void WhatItCannotDoIsRefused()
    {
        JointFwi joint = Joint(Smooth);
        Inversion inversion = Streamer(false) with { Stages = joint.Stages(1) };
        Refused<ArgumentException>(
            () => (inversion with { Optimizer = new TruncatedNewton() }).Validate(Smooth),
            "Stage 2",
            "no Hessian"
        );
        Refused<ArgumentException>(
            () => (inversion with { Unknowns = [new(Parameter.Density)] }).Validate(Smooth),
            "not rho"
        );
        Refused<ArgumentException>(
            () => (inversion with { Stages = (joint with { ShortOffset = 10 }).Stages(1) }).Validate(Smooth),
            "0 to 10 m"
        );
        Refused<ArgumentException>(
            () => (inversion with { Stages = new JointFwi(Smooth, _ => 9).Stages(1) }).Validate(Smooth),
            "after the traces end"
        );
        Refused<ArgumentException>(
            () => (Crosswell.Inversion() with { Stages = Joint(Crosswell.Start).Stages(1) }).Validate(Crosswell.Start),
            "time engine"
        );
    }

    [Fact]
    public void FrozenCellsKeepTheirImpedanceAndItsBoundsAndPenaltiesAct()
    {
        Field top = Field.FromFunction(Grid, p => p.Z < 500 ? 1 : 0);
        Inversion inversion = Streamer(true) with
        {
            Stages = [Joint(Smooth).ImpedanceStage()],
            Frozen = top,
            Shots = [3],
        };
        EarthModel result = (inversion with { Unknowns = [new(Parameter.Impedance, 3.9e6, 4.1e6)] }).Run(Layered).Model;
        Assert.Equal(Layered.Density.Profile(1000)[..20], result.Density.Profile(1000)[..20]);
        Assert.Equal(1950, result.Density.Profile(1000)[20..].Min(), 1e-9);
        var rough = new Penalty(new TikhonovPenalty(Grid, 1, 1), 1)
        {
            Relative = true,
            Parameter = Parameter.Impedance,
        };
        Assert.Single((inversion with { Penalties = [rough] }).Run(Smooth).Stages[0].Penalties);
        Refused<ArgumentException>(
            () => (inversion with { Fit = new() { BalanceAmplitudes = true } }).Validate(Smooth),
            "cannot balance"
        );
        Refused<ArgumentException>(
            () => (Streamer(false) with { Fit = new() { Misfit = new OptimalTransportMisfit(300) } }).Validate(Smooth),
            "seconds"
        );
    }

    private static JointFwi Joint(EarthModel start) =>
        new(start, offset => 0.27 + (offset / 2000)) { ShortOffset = 400, Taper = 0.06 };

    private static Inversion Streamer(bool freeSurface)
    {
        var survey = Survey.MovingSpread(Position.Line(100, 250, 10, 25), Position.Line(50, 50, 30, 25), Grid);
        var engine = new TimeEngine(Grid, survey, new TimeAxis(130, 0.012), new RickerWavelet(8, 0.15))
        {
            FreeSurface = freeSurface,
            PmlCells = 8,
            Aperture = 200,
        };
        return new Inversion(engine, engine.Simulate(Layered));
    }
}
