using System.Numerics.Tensors;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>What the time engine does with elastic waves beside stepping them.</summary>
public class ElasticEngineTests(ITestOutputHelper output)
{
    private static readonly Grid Grid = new(36, 60, 10);
    private static readonly TimeAxis Time = new(130, 0.005);
    private static readonly RickerWavelet Wavelet = new(10, 0.12);

    // Water down to 105 m, over a solid.
    private static readonly EarthModel Sea = new EarthModel(
        Field.FromFunction(Grid, p => p.Z < 105 ? 1500 : 2000 + p.Z),
        Field.FromFunction(Grid, p => p.Z < 105 ? 1000 : 2000)
    ).With(Parameter.Vs, Field.FromFunction(Grid, p => p.Z < 105 ? 0 : 1000 + (0.5 * p.Z)));

    private static readonly Survey Cable = Survey.FixedSpread(
        Position.Line(100, 200, 3, 20),
        Position.Line(20, 50, 12, 105)
    );

    [Fact]
    public void InWaterAloneTheTracesAreTheAcousticOnes()
    {
        var survey = Survey.FixedSpread([new(283, 4)], [new(350, 27), new(200, 6), new(270, 120)]);
        var model = new EarthModel(Field.FromFunction(Grid, p => 1500 + p.Z), q: Field.Constant(Grid, 30));
        TimeData Traces(Physics physics) =>
            new TimeEngine(Grid, survey, new TimeAxis(60, 0.005), Wavelet)
            {
                Physics = physics,
                FreeSurface = true,
            }.Simulate(model.With(Parameter.Vs, Field.Constant(Grid, 0)));
        Below(1e-5, RelativeError(Traces(Physics.Elastic).Values, Traces(Physics.Acoustic).Values));
    }

    [Theory]
    [InlineData(PointKind.Monopole)]
    [InlineData(PointKind.AlongX)]
    [InlineData(PointKind.AlongZ)]
    public void ASnapshotShowsWhatReceiversRecord(PointKind kind)
    {
        // A snapshot keeps the time step's dispersion, which a trace does not, so the step is made short.
        const double Fast = 12_000;
        Position[] nodes = [new(300, 60), new(220, 130), new(380, 120), new(330, 200), new(250, 10)];
        var survey = Survey.FixedSpread([new(310, 150)], nodes);
        Snapshot? seen = null;
        Engine(survey, Time, kind, Fast).Watch(Sea, 0, [0.21], snapshot => seen = snapshot);
        Assert.NotNull(seen);
        TimeData data = Engine(survey, new TimeAxis(2, 0.005, seen.At), kind, Fast).Simulate(Sea);
        double[] recorded = [.. nodes.Select((_, trace) => data.Trace(trace)[0])];
        Below(0.005, RelativeError(Array.ConvertAll(nodes, seen.Real.Nearest), recorded));
    }

    [Fact]
    public void PointsNearTheSeaFloorAreOnTheirOwnSideOfIt()
    {
        double[] Trace(PointKind kind, double depth) =>
            Engine(Survey.FixedSpread([new(100, 20)], [new(333, depth)]), Time, kind).Simulate(Sea).Values.ToArray();
        double[] geophone = Trace(PointKind.AlongX, 105),
            hydrophone = Trace(PointKind.Monopole, 105);
        Assert.Equal(geophone, Trace(PointKind.AlongX, 95));
        Assert.Equal(hydrophone, Trace(PointKind.Monopole, 110));
        Below(0.05, RelativeError(Trace(PointKind.AlongX, 106), geophone));
        Below(0.05, RelativeError(Trace(PointKind.Monopole, 104), hydrophone));
        Assert.True(RelativeError(Trace(PointKind.AlongX, 94), geophone) > 0.5);
    }

    [Fact]
    public void SimultaneousSourcesOfSeveralKindsAddUp()
    {
        WeightedSource[] sources =
        [
            new(new(200, 30), 1) { Kind = PointKind.Monopole },
            new(new(330, 150), -4e4) { Kind = PointKind.AlongX },
        ];
        double[] Traces(params WeightedSource[] fired) =>
            Engine(new Survey([Shot.Simultaneous(fired, Cable.Shots[0].Receivers)]), Time)
                .Simulate(Sea)
                .Values.ToArray();
        var (first, second) = (Traces(sources[0]), Traces(sources[1]));
        Assert.InRange(TensorPrimitives.Norm<double>(first) / TensorPrimitives.Norm<double>(second), 0.05, 20);
        Below(1e-4, RelativeError(Traces(sources), [.. first.Zip(second, (a, b) => a + b)]));
    }

    [Fact]
    public void SkippingCellsAtRestChangesNeitherTracesNorGradients()
    {
        var grid = new Grid(120, 200, 10);
        EarthModel model = new EarthModel(Field.FromFunction(grid, p => 2000 + p.Z), q: Field.Constant(grid, 40)).With(
            Parameter.Vs,
            Field.FromFunction(grid, p => 1000 + (0.5 * p.Z))
        );
        (double[] Traces, double[] Gradient) Run(bool everyCell)
        {
            var engine = new TimeEngine(
                grid,
                Survey.FixedSpread([new(300, 0)], Position.Line(0, 100, 9, 0)),
                Time,
                Wavelet
            )
            {
                Settings = Engine(Cable, Time).Settings with { SourceKind = PointKind.AlongZ },
                StepsEveryCell = everyCell,
            };
            TimeData observed = engine.Simulate(model.With(Parameter.Q, Field.Constant(grid, 20)));
            using var objective = new WaveformObjective(engine, observed, model, [Parameter.Vs]);
            double[] gradient = new double[grid.Size];
            objective.Evaluate(model.ToVector(Parameter.Vs), gradient);
            return (observed.Values.ToArray(), gradient);
        }

        var (skipping, whole) = (Run(everyCell: false), Run(everyCell: true));
        Below(1e-5, RelativeError(skipping.Traces, whole.Traces));
        Below(1e-4, RelativeError(skipping.Gradient, whole.Gradient));
    }

    [Fact]
    public void AnInversionOnTwoRanksFindsVsAndLeavesTheWaterAlone()
    {
        Field lens = Field.FromFunction(Grid, p =>
            1 - (0.08 * Math.Exp(-Math.Pow(p.DistanceTo(new(300, 170)) / 50, 2)))
        );
        EarthModel start = Sea.With(Parameter.Qs, Field.Constant(Grid, 50)),
            truth = start.With(Parameter.Vs, Sea[Parameter.Vs].Combine(lens, (vs, share) => vs * share));
        TimeEngine engine = Engine(Cable, Time);
        TimeData observed = engine.Simulate(truth);
        var stage = new Stage { Unknowns = [new(Parameter.Vs), new(Parameter.Qs, Min: 1)] };
        Field Invert(Cluster cluster) =>
            new Inversion(engine.With(engine.Settings with { Cluster = cluster }), observed)
            {
                Stages = [stage],
                Iterations = 8,
            }
                .Run(start)
                .Model[Parameter.Vs];
        Field[] found = ThreadCluster.Run(2, Invert);
        Assert.Equal(found[0].Values, found[1].Values);
        double left =
            found[0].RmsDifference(truth[Parameter.Vs]) / start[Parameter.Vs].RmsDifference(truth[Parameter.Vs]);
        output.WriteLine($"left: {left:P0}");
        Below(0.8, left);
        Assert.Equal(0, found[0].Nearest(new(300, 100)));
    }

    [Fact]
    public void ThePseudoHessianFollowsTheWavesThatEachVelocityScatters()
    {
        TimeEngine engine = Engine(Cable, Time);
        Parameter[] unknowns = [Parameter.Vp, Parameter.Vs];
        using var objective = new WaveformObjective(engine, engine.Simulate(Sea), Sea, unknowns);
        double[] diagonal = objective.PseudoHessian(Sea.ToVector(unknowns));
        var (vp, vs) = (new Field(Grid, diagonal.AsSpan(..Grid.Size)), new Field(Grid, diagonal.AsSpan(Grid.Size..)));
        Assert.Equal(0, vs.Nearest(new(300, 50)));
        Assert.True(vp.Nearest(new(300, 50)) > vp.Nearest(new(300, 300)) && vp.Nearest(new(300, 300)) > 0);
        Assert.True(vs.Nearest(new(300, 120)) > vs.Nearest(new(300, 300)));
        Assert.True(vs.Nearest(new(300, 300)) > vp.Nearest(new(300, 300)));
    }

    [Fact]
    public void AnEstimatedSourceFitsDataFromAnotherWavelet()
    {
        TimeEngine engine = Engine(Cable, Time);
        SeismicData observed = engine.WithWavelet(new RickerWavelet(9, 0.14, -3)).Simulate(Sea);
        Engine fitted = engine.WithEstimatedSource(Sea, observed, new DataFit(), default).Engine;
        Below(0.02, RelativeError(fitted.Simulate(Sea).Values, observed.Values));
    }

    [Fact]
    public void AGradientKeepsWithinItsBudgetAndCanBeCancelled()
    {
        TimeEngine roomy = Engine(Cable, Time);
        long bytes = roomy.EstimateBytes(Sea, Parameter.Vs);
        var tight = (TimeEngine)roomy.With(roomy.Settings with { MemoryBudget = bytes - 1 });
        Assert.True(tight.Plan(Sea, [Parameter.Vs]).Segments > 1 && tight.EstimateBytes(Sea, Parameter.Vs) < bytes);
        Assert.True(roomy.CostOfGradient(Sea, default).Bytes == bytes);
        Assert.ThrowsAny<OperationCanceledException>(() => roomy.Simulate(Sea, null, new CancellationToken(true)));
    }

    [Fact]
    public void WhatItCannotModelIsRefused()
    {
        TimeEngine engine = Engine(Cable, Time);
        EarthModel With(Parameter parameter, double value) => Sea.With(parameter, Field.Constant(Grid, value));
        Refused<ArgumentException>(() => engine.Simulate(With(Parameter.Epsilon, 0.1)), "isotropic");
        Refused<ArgumentException>(() => engine.Simulate(With(Parameter.Qs, 2)), "Q falls to 2");
        Refused<ArgumentException>(() => engine.Jacobian(Sea, Parameter.Impedance), "no gradient for impedance");
        EarthModel overtaking = With(Parameter.Vs, 1450).With(Parameter.Q, Field.Constant(Grid, 8));
        Refused<UnstableModelException>(
            () => engine.Simulate(overtaking.With(Parameter.Qs, Field.Constant(Grid, 500))),
            "overtake"
        );
        var hills = new Relief(Grid, (x, _) => 5 + (x / 100));
        Refused<ArgumentException>(() => engine.With(engine.Settings with { Surface = hills }).Simulate(Sea), "relief");
        var arrivals = new TimeEngine(Grid, Cable, Time, Wavelet)
        {
            Physics = Physics.Elastic,
            Storage = WavefieldStorage.Excitation,
        };
        Refused<ArgumentException>(() => arrivals.Simulate(Sea), "Excitation");
        var cube = new Grid(new Axis(12, 10), new Axis(60, 10), new Axis(4, 10));
        EarthModel solid = new EarthModel(Field.Constant(cube, 2000)).With(Parameter.Vs, Field.Constant(cube, 1000));
        Refused<ArgumentException>(
            () => new TimeEngine(cube, Cable, Time, Wavelet) { Physics = Physics.Elastic }.Simulate(solid),
            "2D"
        );
    }

    private static TimeEngine Engine(
        Survey survey,
        TimeAxis time,
        PointKind kind = PointKind.AlongZ,
        double fastest = 3400
    ) =>
        new(Grid, survey, time, Wavelet)
        {
            Physics = Physics.Elastic,
            FreeSurface = true,
            ReceiverKind = kind,
            MaxVelocity = fastest,
            Aperture = double.PositiveInfinity,
            Threads = 1,
        };
}
