namespace Fwi.Tests;

public class EngineTests
{
    private static readonly Scenario Busy = new(
        14,
        21,
        35,
        3,
        FreeSurface: true,
        Damped: false,
        MovingSpread: true,
        Seed: 4
    );
    private static readonly Grid Small = new(20, 30, 10);

    [SeededProperty]
    public void SwappingSourcesAndReceiversGivesTheSameData(Scenario scenario)
    {
        Survey survey = (scenario with { MovingSpread = false }).Survey();
        var swapped = Survey.FixedSpread(survey.Shots[0].Receivers, survey.Shots.Select(shot => shot.Source));
        FrequencyData data = scenario.Engine(survey).Simulate(scenario.Model()),
            reciprocal = scenario.Engine(swapped, swapKinds: true).Simulate(scenario.Model());
        int shots = survey.Shots.Length,
            receivers = swapped.Shots.Length;
        for (int f = 0; f < scenario.FrequencyCount; f++)
        {
            Below(
                1e-10,
                RelativeError(
                    [
                        .. Enumerable
                            .Range(0, survey.TraceCount)
                            .Select(i => reciprocal[f, (i % receivers * shots) + (i / receivers)]),
                    ],
                    data.Spectra(f)
                )
            );
        }
    }

    [SeededProperty]
    public void BothSolversAndEveryVectorWidthGiveTheSameDataAndGradient(Scenario scenario)
    {
        double[][] reference = Results(scenario, scenario.Engine(solver: new PivotedLuSolver()), hessians: false);
        foreach (int bits in (int[])[512, 256, 128])
        {
            foreach (
                var (actual, expected) in Results(
                        scenario,
                        scenario.Engine(solver: new MultifrontalSolver(bits)),
                        hessians: false
                    )
                    .Zip(reference)
            )
                Below(1e-9, RelativeError(actual, expected));
        }
    }

    [SeededProperty(15)]
    public void TheNumberOfThreadsChangesNoBit(Scenario scenario)
    {
        double[][] serial = Results(scenario, scenario.Engine(threads: 1));
        Assert.All((int[])[2, 3, 8], threads =>
            Assert.Equal(serial, Results(scenario, scenario.Engine(threads: threads)))
        );
    }

    [Fact]
    public void ATightMemoryBudgetIsKeptAndChangesNoBit()
    {
        FrequencyEngine roomy = Busy.Engine(threads: 6);
        Parameter[] all = [.. Scenario.AllParameters];
        long least = MemoryNeed.Within(roomy, roomy.SchemeFor(null, all), Workload.FullHessian).Least;
        Assert.Equal(Results(Busy, roomy), Results(Busy, Busy.Engine(threads: 6, memory: least)));

        // A user's solver gives whole fields, which another kernel correlates, so it is compared with itself.
        var counter = new CountingSolver();
        FrequencyEngine tight = Busy.Engine(threads: 6, memory: least, solver: counter);
        Assert.Equal(Results(Busy, Busy.Engine(threads: 6, solver: new CountingSolver())), Results(Busy, tight));
        Assert.InRange(tight.EstimateBytes(), 1, least);
        Assert.InRange(counter.MostAlive, 1, 2);
        Assert.Equal(0, counter.Alive);
    }

    [Fact]
    public void MemoryDoesNotGrowWithSourcesOrFrequencies()
    {
        Assert.Equal(Bytes(shots: 128, frequencies: 2), Bytes(shots: 3200, frequencies: 200));

        static long Bytes(int shots, int frequencies) =>
            new FrequencyEngine(
                Small,
                Survey.FixedSpread(Position.Line(0, 0.05, shots, 10), [new(5, 5)]),
                Enumerable.Range(1, frequencies).Select(f => 0.1 * f)
            )
            {
                Threads = 2,
            }.EstimateBytes();
    }

    [Fact]
    public void OneFactorisationAFrequencyServesTheGradientAndEveryHessianProduct()
    {
        var counter = new CountingSolver();
        FrequencyEngine engine = Busy.Engine(solver: counter, threads: 2);
        using var objective = new WaveformObjective(engine, Busy.Engine().Simulate(Busy.Model(1)), Busy.Model());
        double[] point = Busy.Model().ToVector(Parameter.Vp);
        objective.Evaluate(point, new double[point.Length]);
        Assert.Equal(3, counter.Factorizations);

        objective.Hessian(point, HessianKind.Full).Times(point);
        point[0]++;
        int before = counter.Factorizations;
        objective.Evaluate(point, new double[point.Length]);
        foreach (HessianKind kind in (HessianKind[])[HessianKind.Full, HessianKind.GaussNewton, HessianKind.Full])
            objective.Hessian(point, kind).Times(point);
        Assert.Equal(before + 3, counter.Factorizations);
    }

    [Fact]
    public void ABudgetBelowOneFrequencyIsRefusedWithBothSizes() =>
        Refused<ArgumentException>(
            () => Busy.Engine(memory: 200_000).Simulate(Busy.Model()),
            "needs",
            "the memory budget is 0.2 MB"
        );

    [Fact]
    public void AGridBeyondMemoryIsRefusedBeforeAnythingIsAllocated() =>
        Refused<ArgumentException>(
            () =>
                new FrequencyEngine(new Grid(9000, 9000, 1), Line(10), [5]) { MemoryBudget = 8L << 30 }.EstimateBytes(),
            "9000 x 9000",
            "GB"
        );

    [Fact]
    public void CoarseSamplingWarnsUnderFourPointsAndIsRefusedUnderThree()
    {
        var model = new EarthModel(Field.Constant(Small, 1600));
        Assert.Empty(new FrequencyEngine(Small, Line(10), [40]).Validate(model));
        Assert.Contains(
            "highest safe frequency is 40 Hz",
            Assert.Single(new FrequencyEngine(Small, Line(10), [45]).Validate(model)),
            StringComparison.Ordinal
        );
        EarthModel slowSideways = model.With(Parameter.Epsilon, Field.Constant(Small, -0.18));
        Assert.Contains(
            "is 32 Hz",
            Assert.Single(new FrequencyEngine(Small, Line(10), [40]).Validate(slowSideways)),
            StringComparison.Ordinal
        );
        Refused<ArgumentException>(
            () => new FrequencyEngine(Small, Line(10), [5, 54]).Simulate(model),
            "54 Hz",
            "highest safe frequency is 40 Hz"
        );
        Refused<ArgumentException>(
            () => new FrequencyEngine(Small, Line(10), [5]).Simulate(new EarthModel(Field.Constant(Small, 1.6))),
            "km/s"
        );
    }

    [Fact]
    public void APointOutsideTheGridIsNamedWithBothExtents() =>
        Refused<ArgumentException>(
            () => new FrequencyEngine(Small, Line(200), [5]),
            "Receiver 1 of shot 1",
            "z = 200 m",
            "x = 0 to 290 m",
            "z = 0 to 190 m"
        );

    [Fact]
    public void APointOnAFreeSurfaceIsRefused() =>
        Refused<ArgumentException>(
            () =>
                new FrequencyEngine(Small, Line(0), [5]) { FreeSurface = true }.Simulate(
                    new EarthModel(Field.Constant(Small, 2000))
                ),
            "Receiver 1 of shot 1",
            "pressure is zero"
        );

    [Fact]
    public void ModellingReportsProgressAndCanBeCancelled()
    {
        List<double> seen = [];
        using var cancel = new CancellationTokenSource();
        var progress = new Relay<double>(fraction =>
        {
            seen.Add(fraction);
            if (seen.Count == 2)
                cancel.Cancel();
        });
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Busy.Engine().Simulate(Busy.Model(), progress, cancel.Token)
        );
        Assert.Equal([1 / 3.0, 2 / 3.0], seen);
    }

    private static Survey Line(double depth) =>
        Survey.FixedSpread([new Position(50, 10)], Position.Line(0, 20, 5, depth));

    private static double[][] Results(Scenario scenario, FrequencyEngine engine, bool hessians = true)
    {
        FrequencyData observed = engine.Simulate(scenario.Model(1));
        using var objective = new WaveformObjective(
            engine,
            observed,
            scenario.Model(),
            Scenario.AllParameters,
            scenario.Fit(engine.Survey)
        );
        double[] point = scenario.Model().ToVector(Scenario.AllParameters),
            gradient = new double[point.Length];
        double misfit = objective.Evaluate(point, gradient);
        return
        [
            observed.Values.ToArray(),
            [misfit],
            gradient,
            .. Enum.GetValues<HessianKind>()
                .Where(_ => hessians)
                .Select(kind => objective.Hessian(point, kind).Times(gradient)),
        ];
    }

    /// <summary>A solver of the user's own, written on the public interface.</summary>
    private sealed class CountingSolver : IDirectSolver
    {
        private readonly MultifrontalSolver _inner = new();
        private readonly Lock _lock = new();

        public int Factorizations { get; private set; }

        public int Alive { get; private set; }

        public int MostAlive { get; private set; }

        public long EstimateBytes(int nz, int nx, int threads) => _inner.EstimateBytes(nz, nx, threads);

        public IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
        {
            Count(factorizations: 1, alive: 1);
            return new Counted(this, _inner.Factorize(matrix, threads, cancellation));
        }

        private void Count(int factorizations, int alive)
        {
            lock (_lock)
                (Factorizations, Alive, MostAlive) = (
                    Factorizations + factorizations,
                    Alive + alive,
                    Math.Max(MostAlive, Alive + alive)
                );
        }

        private sealed class Counted(CountingSolver owner, IFactorization inner) : IFactorization
        {
            public void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
            {
                owner.Count(factorizations: 1, alive: 0);
                inner.Refactorize(matrix, threads, cancellation);
            }

            public void Solve(WavefieldBlock block, int threads) => inner.Solve(block, threads);

            public void Dispose()
            {
                owner.Count(factorizations: 0, alive: -1);
                inner.Dispose();
            }
        }
    }
}
