namespace Fwi.Tests;

public class SpreadWorkTests : ToolTests
{
    [SeededProperty(25)]
    public void RanksGiveTheFrequencyEnginesDataAndDerivatives(Scenario scenario)
    {
        SeismicData observed = scenario.Engine().Simulate(scenario.Model(1));
        SameOnRanks(2 + (scenario.Seed % 4), cluster =>
            Everything(
                scenario.Engine(cluster: cluster),
                observed.ShareOf(cluster),
                scenario.Model(),
                scenario.Fit(observed.Survey),
                HessianKind.Full
            )
        );
    }

    [SeededProperty(5)]
    public void RanksGiveThemInAnisotropicRockToo(Scenario scenario)
    {
        SeismicData observed = scenario.Engine().Simulate(scenario.AnisotropicModel(1));
        SameOnRanks(2 + (scenario.Seed % 3), cluster =>
            Everything(
                scenario.Engine(cluster: cluster),
                observed.ShareOf(cluster),
                scenario.AnisotropicModel(),
                new DataFit(),
                HessianKind.Full
            )
        );
    }

    [SeededProperty(8)]
    public void RanksGiveTheTimeEnginesDataAndDerivatives(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        SeismicData observed = scenario.Engine().Simulate(scenario.Model(1));
        DataFit fit = scenario.Fit(observed.Survey) with
        {
            SourceEstimation = (SourceEstimation)(drawn.Seed % 3),
            BalanceAmplitudes = drawn.Damped,
        };
        SameOnRanks(2 + (drawn.Seed % 2), cluster =>
            Everything(scenario.Engine(cluster: cluster), observed, scenario.Model(), fit, HessianKind.GaussNewton)
        );
    }

    [SeededProperty]
    public void EveryShotOfEveryFrequencyGoesToOneRank(Seed seed)
    {
        Random random = seed.Random();
        var (ranks, frequencies, shots) = (random.Next(1, 12), random.Next(1, 20), random.Next(1, 9));
        var parts = ThreadCluster.Run(ranks, cluster => new WorkShare(cluster, frequencies, shots).Parts);
        Assert.Equal(
            Enumerable.Range(0, frequencies * shots),
            parts
                .SelectMany(own => own)
                .SelectMany(part => Enumerable.Range((part.Panel * shots) + part.First, part.Count))
                .Order()
        );
        Assert.All(parts, own => Assert.Equal((frequencies + ranks - 1) / ranks, own.Count));
    }

    [Theory]
    [InlineData("job-1-priors", "", "", 3)]
    [InlineData("job-1-time", "edit = 5,", "edit = 5, whiten = [3, 15],", 7)]
    [InlineData("job-1-joint", "", "", 3)]
    [InlineData("job-1-salt3d", "", "", 2)]
    [InlineData("job-1-migration", "", "", 3)]
    [InlineData("job-1-migration", "modelling-free", "post-stack", 2)]
    [InlineData(
        "job-1-migration",
        "\"modelling-free\", band = [4, 16], widening = 6, control_shots = 2, max_angle = 35, wells = \"well.csv\"",
        "\"classic\", band = [4, 10], widening = 6",
        2
    )]
    [Trait("Category", "Slow")]
    public void EachRankReadsItsOwnShotsAndEveryWorkflowEndsAsItDoesAlone(
        string fixture,
        string old,
        string replacement,
        int ranks
    )
    {
        Use(fixture);
        Edit(old, replacement);
        Succeeds("model", Job);
        var (whole, expected) = Invert(Cluster.Alone);
        var spread = ThreadCluster.Run(ranks, Invert);
        Assert.Equal(whole, spread.Sum(rank => rank.Values));
        Assert.All(spread, rank => Below(whole, rank.Values));
        Assert.All(spread, rank => Below(0.01, rank.Vp.Combine(expected, (a, b) => Math.Abs(a - b)).Max));

        (int Values, Field Vp) Invert(Cluster cluster)
        {
            var job = new Job(Job, new JobOptions { Cluster = cluster }, _ => { });
            SeismicData data = job.Data.ReadFor(job.Engine);
            return (data.Values.Length, job.Inversion(data).Run(job.Model).Model.Vp);
        }
    }

    [Fact]
    public void RanksThatPartWaysAreStopped()
    {
        Assert.Throws<IOException>(() =>
            ThreadCluster.Run(3, cluster => cluster.Rank == 2 ? throw new IOException() : cluster.Sum(1))
        );
        Assert.ThrowsAny<OperationCanceledException>(() =>
            ThreadCluster.Run(2, cluster => cluster.IsRoot ? 0 : cluster.Sum(1))
        );
        Refused<InvalidOperationException>(
            () => ThreadCluster.Run(2, cluster => cluster.IsRoot ? cluster.Sum(1) : cluster.Gather([1])[0][0]),
            "out of step"
        );
    }

    [Fact]
    public void OtherStartsAndAShareWithoutItsClusterAreRefused()
    {
        var scenario = new Scenario(9, 8, 3, 1, false, false, false, 1);
        SeismicData observed = scenario.Engine().Simulate(scenario.Model(5));
        Refused<ArgumentException>(
            () =>
                ThreadCluster.Run(2, cluster =>
                    new Inversion(scenario.Engine(cluster: cluster), observed).Run(scenario.Model(cluster.Rank))
                ),
            "same start"
        );
        var inTime = new TimeScenario(scenario);
        TimeData traces = inTime.Engine().Simulate(inTime.Model());
        Refused<ArgumentException>(
            () =>
                ThreadCluster.Run(2, cluster => new WaveformObjective(
                    inTime.Engine(),
                    traces.ShareOf(cluster),
                    inTime.Model()
                )),
            "that cluster"
        );
    }

    private static void SameOnRanks(int ranks, Func<Cluster, double[][]> program)
    {
        double[][] alone = program(Cluster.Alone);
        foreach (double[][] spread in ThreadCluster.Run(ranks, program))
            Assert.All(alone.Zip(spread), pair => Below(1e-8, RelativeError(pair.Second, pair.First)));
    }

    internal static double[][] Everything(
        Engine engine,
        SeismicData observed,
        EarthModel model,
        DataFit fit,
        HessianKind kind
    )
    {
        double[] point = model.ToVector(Parameter.Vp),
            gradient = new double[point.Length],
            image = new double[point.Length],
            direction = new Random(1).Values(point.Length);
        using var objective = new WaveformObjective(engine, observed, model, null, fit);
        using Jacobian jacobian = engine.Jacobian(model);
        double[] illumination = objective.PseudoHessian(point),
            scattered = jacobian.Times(direction);
        jacobian.ApplyAdjoint(scattered, image);
        return
        [
            [objective.Evaluate(point, gradient)],
            gradient,
            illumination,
            scattered,
            image,
            engine.Simulate(model).Values.ToArray(),
            objective.Hessian(point, kind).Times(direction),
            [1, .. objective.EstimatedSources.Select(source => source.Imaginary)],
        ];
    }
}
