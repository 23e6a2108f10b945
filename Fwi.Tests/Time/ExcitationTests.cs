using System.Numerics.Tensors;
using Fwi.Experiments;

namespace Fwi.Tests;

/// <summary>The multi-excitation gradient against the exact one.</summary>
public class ExcitationTests
{
    [Theory]
    [InlineData(2, false, Parameter.Vp)]
    [InlineData(2, true, Parameter.Vp)]
    [InlineData(2, true, Parameter.Density)]
    [InlineData(2, false, Parameter.Vp, true)]
    [InlineData(3, true, Parameter.Vp)]
    public void OnSaltItsCosineRisesFromOneArrivalToFiveAndItsMisfitIsExact(
        int rank,
        bool freeSurface,
        Parameter parameter,
        bool isVti = false
    )
    {
        Grid grid = rank == 2 ? new(50, 120, 40) : new(new Axis(22, 60), new Axis(31, 60), new Axis(25, 60));
        Field salt = SaltModel.Create(grid),
            blurred = new GaussianSmoother(grid, 80).Smooth(salt).Combine(salt, (rock, v) => v == 1500 ? v : rock);
        var model = new EarthModel(blurred, epsilon: isVti ? salt.Map(v => v == 1500 ? 0 : 0.1) : null);
        Survey survey =
            rank == 2
                ? Survey.FixedSpread(Position.Line(900, 2500, 2, 40), Position.Line(0, 80, 60, 40))
                : Survey.FixedSpread([new(600, 60, 660)], Position.Carpet(0, 0, 120, 16, 13, 60));
        TimeData observed = Engine(default, 1).Simulate(model.With(Parameter.Vp, salt));
        var (exact, one, five) = (
            Gradient(WavefieldStorage.Full, 1),
            Gradient(WavefieldStorage.Excitation, 1),
            Gradient(WavefieldStorage.Excitation, 5)
        );
        Assert.Equal((exact.Misfit, exact.Misfit), (one.Misfit, five.Misfit));

        // The method is for vp. The density's gradient is a difference of terms that nearly cancel, and comes out
        // rougher.
        double cosine = TensorPrimitives.CosineSimilarity<double>(five.Values, exact.Values);
        Below(
            cosine,
            Math.Max(
                parameter == Parameter.Vp ? 0.9 : 0.7,
                TensorPrimitives.CosineSimilarity<double>(one.Values, exact.Values)
            )
        );
        Assert.InRange(Dot(five.Values, exact.Values) / Dot(exact.Values, exact.Values), 0.8, 1.25);

        if (isVti)
        {
            using var refused = new WaveformObjective(
                Engine(WavefieldStorage.Excitation, 5),
                observed,
                model,
                [Parameter.Epsilon]
            );
            Refused<ArgumentException>(
                () => refused.Evaluate(model.ToVector(Parameter.Epsilon), new double[grid.Size]),
                "too rough"
            );
        }

        TimeEngine Engine(WavefieldStorage storage, int arrivals) =>
            new(grid, survey, new TimeAxis(rank == 2 ? 180 : 110, 0.02), new RickerWavelet(rank == 2 ? 4 : 2.8, 0.35))
            {
                FreeSurface = freeSurface,
                Order = 4,
                PmlCells = 8,
                MaxVelocity = 5000,
                Storage = storage,
                Arrivals = arrivals,
            };

        (double Misfit, double[] Values) Gradient(WavefieldStorage storage, int arrivals)
        {
            using var objective = new WaveformObjective(Engine(storage, arrivals), observed, model, [parameter]);
            double[] gradient = new double[grid.Size];
            return (
                objective.Evaluate(model.ToVector(parameter), gradient),
                [.. gradient.Select((value, i) => salt.Values[i] == 1500 ? 0 : value)]
            );
        }
    }

    [SeededProperty(10)]
    public void ItsBitsDependOnNeitherTheThreadsNorTheVectorWidth(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        TimeData observed = scenario.Engine().Simulate(scenario.Model(1));
        Parameter[] parameters = scenario.Parameters[..(1 + (drawn.Seed / 2 % 2))];
        double[] gradient = Gradient(1, 256);
        Assert.Contains(gradient, value => value != 0);
        Assert.Equal(gradient, Gradient(3, 256));
        Below(1e-9, RelativeError(Gradient(1, 128 << (2 * (drawn.Seed % 2))), gradient));

        double[] Gradient(int threads, int bits)
        {
            TimeEngine engine = scenario.Engine(
                storage: WavefieldStorage.Excitation,
                threads: threads,
                bits: bits,
                arrivals: 1 + (drawn.Seed % 4)
            );
            using var objective = new WaveformObjective(engine, observed, scenario.Model(), parameters);
            double[] values = new double[objective.Size];
            objective.Evaluate(scenario.Model().ToVector(parameters), values);
            return values;
        }
    }

    [Fact]
    public void ItPlansItsArrivalsForAnyRecordAndComputesNothingTwice()
    {
        var grid = new Grid(new Axis(30, 20), new Axis(40, 20), new Axis(20, 20));
        StoragePlan brief = Plan(100, 5),
            lengthy = Plan(10_000, 5);
        Assert.Equal(
            (brief.Sizes.Snapshots, 0, 1),
            (lengthy.Sizes.Snapshots, lengthy.Sizes.Checkpoints, lengthy.Segments)
        );
        Assert.Equal(3 * Plan(100, 1).Sizes.Snapshots, brief.Sizes.Snapshots);

        StoragePlan Plan(int samples, int arrivals) =>
            new TimeEngine(
                grid,
                Survey.FixedSpread([default], [default]),
                new TimeAxis(samples, 0.004),
                new RickerWavelet(8, 0.2)
            )
            {
                Storage = WavefieldStorage.Excitation,
                Arrivals = arrivals,
            }.Plan(new EarthModel(Field.Constant(grid, 2000)), []);
    }

    [SeededProperty(3)]
    public void TheJacobianStaysExactAndNewtonIsRefused(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        TimeEngine engine = scenario.Engine(storage: WavefieldStorage.Excitation);
        using Jacobian jacobian = engine.Jacobian(scenario.Model());
        Below(1e-10, DotProductTest.Run(jacobian, drawn.Seed).RelativeError);
        var inversion = new Inversion(engine, engine.Simulate(scenario.Model(1)))
        {
            Optimizer = new TruncatedNewton(HessianKind.GaussNewton),
        };
        Refused<ArgumentException>(() => inversion.Validate(scenario.Model()), "excitation", "L-BFGS");
    }

    [Fact]
    public void TheLineSearchSpendsLittleOnAGradientThatIsWrong()
    {
        // The slope is biased, so it never flattens, and at the minimum it points uphill.
        var biased = new Objective(2, (x, gradient) =>
        {
            (gradient[0], gradient[1]) = ((2 * (x[0] - 3)) - 1.5, 20 * (x[1] - 5));
            return Math.Pow(x[0] - 3, 2) + (10 * Math.Pow(x[1] - 5, 2));
        });
        OptimizerState Run(bool told) =>
            new Lbfgs().Minimize(new OptimizationProblem(biased) { HasApproximateGradient = told }, [1, 1], 30);
        OptimizerState coping = Run(true);
        Below(0.6, coping.Value);
        Below(0.5 * Run(false).Evaluations, coping.Evaluations);
    }
}
