namespace Fwi.Tests;

public class MisfitTests
{
    [SeededProperty]
    public void EachMisfitHasAnExactAdjointSourceAndHessian(Seed seed, bool spectra, bool huber)
    {
        Random random = seed.Random();
        Gather gather = spectra
            ? new Gather(random.Next(1, 9), 1) { Frequency = 5 }
            : new Gather(random.Next(1, 5), random.Next(1, 12));
        IMisfit misfit = huber ? new HuberMisfit(1) : new L2Misfit();
        double[] modelled = random.Values(gather.Length),
            observed = random.Values(gather.Length);
        Passes(TaylorTest.Run(misfit, gather, modelled, observed, seed.Value));

        var hessian = LinearOperator.Symmetric(gather.Length, (direction, result) =>
            misfit.ApplyHessian(gather, modelled, observed, direction, result)
        );
        VectorFunction adjointSource = (x, source) => misfit.Evaluate(gather, x, observed, source);
        TaylorTest second = TaylorTest.Run(adjointSource, hessian, modelled, seed.Value);

        // If every residual is past Huber's threshold, the adjoint source is constant and the Hessian is zero.
        if (huber && hessian.Times(modelled).All(value => Math.Abs(value) < 1e-14))
            Assert.Contains("does not change", $"{second}", StringComparison.Ordinal);
        else
            Passes(second);

        // A misfit that gives no Hessian of its own gets a numerical one.
        double[] direction = random.Values(gather.Length),
            numerical = new double[gather.Length];
        ((IMisfit)new FirstOrderOnly(misfit)).ApplyHessian(gather, modelled, observed, direction, numerical);
        Assert.All(numerical.Zip(hessian.Times(direction)), pair => Assert.Equal(pair.Second, pair.First, 1e-7));
    }

    [Fact]
    public void HuberIsQuadraticUpToItsThresholdAndLinearBeyond()
    {
        // The median of the non-zero amplitudes is 4, so the threshold is 2.
        double[] source = new double[4];
        double value = new HuberMisfit(0.5).Evaluate(new Gather(1, 4), [1, 3, 14, -1000], [0, 3, 4, -1000], source);
        Assert.Equal(0.5 + (2 * (10 - 1)), value);
        Assert.Equal([1, 0, 2, 0], source);
    }

    [Theory]
    [InlineData(SourceEstimation.AllShots)]
    [InlineData(SourceEstimation.EachShot)]
    public void AnUnknownSourceIsRecovered(SourceEstimation estimation)
    {
        var scenario = new Scenario(9, 12, 17, 2, false, false, true, 5);
        FrequencyEngine engine = scenario.Engine();
        FrequencyData observed = engine.Simulate(scenario.Model());
        Complex[] factors =
        [
            .. Enumerable
                .Range(0, 2 * 17)
                .Select(i => new Complex(1 + (i / 17), estimation == SourceEstimation.EachShot ? i : 3)),
        ];
        for (int i = 0; i < factors.Length; i++)
        {
            for (int trace = engine.Survey.FirstTrace(i % 17); trace < engine.Survey.FirstTrace((i % 17) + 1); trace++)
                observed[i / 17, trace] *= factors[i];
        }

        using var objective = new WaveformObjective(
            engine,
            observed,
            scenario.Model(),
            fit: new DataFit { SourceEstimation = estimation }
        );
        double misfit = objective.Evaluate(scenario.Model().ToVector(Parameter.Vp), new double[objective.Size]);
        Below(1e-25, misfit / Dot(observed.Values, observed.Values));
        Below(1e-13, RelativeError([.. objective.EstimatedSources], factors));
    }

    [Fact]
    public void TheMisfitIsHalfTheWeightedSumOfSquaresOverLiveTraces()
    {
        var scenario = new Scenario(9, 12, 3, 1, false, false, false, 5);
        FrequencyEngine engine = scenario.Engine();
        FrequencyData observed = engine.Simulate(scenario.Model(1)),
            modelled = engine.Simulate(scenario.Model());
        observed[0, 4] = 0;
        double[] weights = engine.Survey.OffsetWeights(0.5);
        using var objective = new WaveformObjective(
            engine,
            observed,
            scenario.Model(),
            fit: new DataFit { TraceWeights = weights }
        );
        double expected = weights
            .Select((w, i) => i == 4 ? 0 : 0.5 * Math.Pow(w * (modelled[0, i] - observed[0, i]).Magnitude, 2))
            .Sum();
        Assert.Equal(
            1,
            objective.Evaluate(scenario.Model().ToVector(Parameter.Vp), new double[objective.Size]) / expected,
            1e-12
        );
    }

    private sealed class FirstOrderOnly(IMisfit inner) : IMisfit
    {
        public double Evaluate(
            Gather gather,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> observed,
            Span<double> adjointSource
        ) => inner.Evaluate(gather, modelled, observed, adjointSource);
    }
}
