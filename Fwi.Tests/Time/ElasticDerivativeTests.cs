using System.Numerics.Tensors;

namespace Fwi.Tests;

/// <summary>The elastic time step's kernels, symmetry and derivatives, on awkward cases.</summary>
public class ElasticDerivativeTests
{
    [SeededProperty(8)]
    public void TheKernelsOfEveryWidthMatchAPlainReference(Seed seed)
    {
        var drawn = new ElasticScenario(seed);
        int shot = seed.Value % drawn.Channels.Length;
        double[] expected = new PlainElastic(drawn.Engine(), drawn.Model, shot).Traces();
        foreach (
            var (bits, precise) in from bits in (int[])[128, 256, 512]
            from precise in (bool[])[true, false]
            select (bits, precise)
        )
        {
            TimeData data = drawn.Engine(precise, bits: bits).SelectShots([shot]).Simulate(drawn.Model);
            for (int trace = 0, samples = data.Time.Samples; trace < drawn.Channels.Length; trace++)
                Below(
                    precise ? 1e-9 : 1e-3,
                    RelativeError(data.Trace(trace), expected.AsSpan(trace * samples, samples))
                );
        }
    }

    // A geophone under an explosion records minus the integral of what a hydrophone would under a force.
    [SeededProperty(20)]
    public void SourcesAndReceiversCanChangePlaces(Seed seed)
    {
        var drawn = new ElasticScenario(seed);
        TimeEngine engine = drawn.Engine();
        var time = new TimeAxis(400, 0.0005);
        TimeData data = new TimeEngine(engine.Grid, engine.Survey, time, engine.Wavelet)
        {
            Settings = engine.Settings,
            Order = engine.Order,
            DoublePrecision = true,
        }.Simulate(drawn.Model);
        double[] Trace(int source, int receiver) => data.Trace((3 * source) + receiver).ToArray();
        Below(1e-9, RelativeError(Trace(1, 2), Trace(2, 1)));

        // The two components count together, as one of them may be as weak as the error of resampling.
        IEnumerable<double> Slowing(double[] v) =>
            Enumerable
                .Range(2, v.Length - 4)
                .Select(i => (v[i + 2] - v[i - 2] - (8 * (v[i + 1] - v[i - 1]))) / (12 * time.Interval));
        double[] slowing = [.. Slowing(Trace(0, 1)), .. Slowing(Trace(0, 2))];
        Below(1e-3, RelativeError(slowing, [.. Trace(1, 0)[2..^2], .. Trace(2, 0)[2..^2]]));
    }

    // The traces are balanced, or the pressures would hide the errors of the velocities.
    [SeededProperty(30)]
    public void BornAndMigrationAreAdjoint(Seed seed, bool precise, bool checkpointed)
    {
        var drawn = new ElasticScenario(seed);
        TimeEngine engine = drawn.Engine(
            precise,
            checkpointed ? WavefieldStorage.Checkpointed : WavefieldStorage.Automatic,
            bits: 128 << (seed.Value % 3)
        );
        using Jacobian jacobian = engine.Jacobian(drawn.Model, drawn.Parameters);
        double[] weights = Balance(drawn.Observed());
        var balanced = new LinearOperator(
            jacobian.InputSize,
            jacobian.OutputSize,
            (model, data) =>
            {
                jacobian.Apply(model, data);
                TensorPrimitives.Multiply(data, weights, data);
            },
            (data, model) => jacobian.ApplyAdjoint([.. data.ToArray().Zip(weights, (d, w) => d * w)], model)
        );
        DotProductTest test = DotProductTest.Run(balanced, seed.Value);
        Assert.NotEqual(0, test.Forward);
        Below(precise ? 1e-10 : 1e-3, test.RelativeError);
    }

    [SeededProperty(3)]
    public void TheGradientOfEveryParameterPassesTheTaylorTest(Seed seed)
    {
        var drawn = new ElasticScenario(seed);
        TimeData observed = drawn.Observed();
        foreach (Parameter parameter in drawn.Model.Parameters)
        {
            using var objective = new WaveformObjective(drawn.Engine(), observed, drawn.Model, [parameter]);
            double[] point = drawn.Model.ToVector(parameter);
            Passes(TaylorTest.Run(objective, point, Direction(point, seed)));
        }
    }

    [SeededProperty(10)]
    public void BornModellingIsTheDerivativeOfEveryTrace(Seed seed)
    {
        const double Step = 1e-3;
        var drawn = new ElasticScenario(seed);
        TimeEngine engine = drawn.Engine();
        double[] point = drawn.Model.ToVector(drawn.Parameters),
            direction = Direction(point, seed),
            weights = Balance(drawn.Observed()),
            born = new double[weights.Length];
        double[] At(double step) =>
            engine
                .Simulate(drawn.Model.WithVector([.. point.Zip(direction, (x, d) => x + (step * d))], drawn.Parameters))
                .Values.ToArray();
        using Jacobian jacobian = engine.Jacobian(drawn.Model, drawn.Parameters);
        jacobian.Apply(direction, born);
        double[] difference = [.. At(Step).Zip(At(-Step), (ahead, behind) => (ahead - behind) / (2 * Step))];
        TensorPrimitives.Multiply(born, weights, born);
        TensorPrimitives.Multiply(difference, weights, difference);
        Below(1e-6, RelativeError(born, difference));
    }

    [SeededProperty(6)]
    public void TheGaussNewtonProductIsMigrationAfterBornModelling(Seed seed)
    {
        var drawn = new ElasticScenario(seed);
        TimeEngine engine = drawn.Engine(storage: seed.Value % 2 == 0 ? WavefieldStorage.Checkpointed : default);
        using var objective = new WaveformObjective(engine, drawn.Observed(), drawn.Model, drawn.Parameters);
        using Jacobian jacobian = engine.Jacobian(drawn.Model, drawn.Parameters);
        double[] point = drawn.Model.ToVector(drawn.Parameters),
            direction = Direction(point, seed),
            data = new double[jacobian.OutputSize],
            expected = new double[point.Length],
            product = new double[point.Length];
        jacobian.Apply(direction, data);
        jacobian.ApplyAdjoint(data, expected);
        objective.Hessian(point, HessianKind.GaussNewton).Apply(direction, product);

        // The misfit has a constant factor of its own.
        TensorPrimitives.Multiply(expected, Dot(product, direction) / Dot(data, data), expected);
        Below(1e-9, RelativeError(product, expected));
    }

    [SeededProperty(8)]
    public void CheckpointsAndThreadsChangeNoBitOfAGradientAndSubsamplingLittle(Seed seed, bool precise)
    {
        var drawn = new ElasticScenario(seed);
        TimeData observed = drawn.Observed();
        double[] Gradient(WavefieldStorage storage, int threads)
        {
            TimeEngine engine = drawn.Engine(precise, storage, threads);
            using var objective = new WaveformObjective(engine, observed, drawn.Model, drawn.Parameters);
            double[] gradient = new double[objective.Size];
            objective.Evaluate(drawn.Model.ToVector(drawn.Parameters), gradient);
            return gradient;
        }

        double[] exact = Gradient(WavefieldStorage.Full, 1);
        Assert.Equal(exact, Gradient(WavefieldStorage.Checkpointed, 7));
        Below(2e-3, RelativeError(Gradient(WavefieldStorage.Subsampled, 1), exact));
        Assert.All(drawn.Model.ToVector(drawn.Parameters).Zip(exact), pair =>
            Assert.True(pair.First > 0 || pair.Second == 0)
        );
    }

    // A change of about 1 % in each value, which leaves water as it is.
    private static double[] Direction(double[] point, Seed seed) =>
        [.. point.Zip(seed.Random().Values(point.Length, -0.01, 0.01), (value, share) => value * share)];

    // One over the size of each sample's trace.
    private static double[] Balance(TimeData data) =>
        [
            .. Enumerable
                .Range(0, data.Survey.TraceCount)
                .SelectMany(trace =>
                    Enumerable.Repeat(1 / TensorPrimitives.Norm<double>(data.Trace(trace)), data.Time.Samples)
                ),
        ];
}
