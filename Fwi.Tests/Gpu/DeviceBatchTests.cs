using Fwi.Gpu;

namespace Fwi.Tests;

/// <summary>Several frequencies and shots at once, within a budget and on several ranks.</summary>
/// <remarks>They run alone, as they count the memory that is reserved on the device.</remarks>
[Trait("Category", "Device")]
[Collection(nameof(DeviceBatchTests))]
[CollectionDefinition(nameof(DeviceBatchTests), DisableParallelization = true)]
public class DeviceBatchTests
{
    private static readonly Grid Section = new(new Axis(21, 10), new Axis(90, 12));
    private static readonly Survey Streamer = Survey.MovingSpread(
        Position.Line(95, 187, 5, 13),
        Position.Line(31, 23.5, 7, 17),
        Section
    );
    private static readonly EarthModel Rock = new(
        new Random(1).Field(Section, 1900, 2300),
        new Random(2).Field(Section, 1500, 2000)
    );

    private static FrequencyEngine InFrequency =>
        new(Section, Streamer, [8, 13, 17]) { PmlCells = 8, Wavelet = new RickerWavelet(12) };

    [DeviceTheory]
    [InlineData(1.0)]
    [InlineData(0.6)]
    [InlineData(0.0)]
    public void FrequenciesAndShotsAreBatchedWithinTheBudget(double share)
    {
        FrequencyEngine roomy = (FrequencyEngine)OnGpu(InFrequency);
        IScheme scheme = roomy.SchemeFor(Rock, Parameter.Vp);
        long least = MemoryNeed.Within(roomy, scheme, Workload.Gradient).Least,
            budget = (long)double.Lerp(least, roomy.EstimateBytes(Rock, Parameter.Vp), share);
        var engine = (FrequencyEngine)roomy.With(roomy.Settings with { MemoryBudget = budget });
        DevicePlan plan = DevicePlan.For(engine, scheme, Workload.Gradient);
        Assert.Equal(
            share switch
            {
                1 => (3, 5),
                0 => (1, 1),
                _ => (2, 5),
            },
            (plan.Frequencies, plan.Shots)
        );
        var (gradient, bytes) = Gradient(engine, Rock);
        Below(1e-11, RelativeError(gradient, Gradient(InFrequency, Rock).Values));
        Assert.InRange(bytes, 1, plan.Bytes);
        Refused<ArgumentException>(
            () => roomy.With(roomy.Settings with { MemoryBudget = least - 1 }).EstimateBytes(Rock, Parameter.Vp),
            "memory budget"
        );
    }

    [DeviceFact]
    public void ElasticMeshesTakeTurnsIfTheyDoNotFitTogether()
    {
        Engine onCpu = InFrequency.With(InFrequency.Settings with { Physics = Physics.Elastic });
        EarthModel solid = Rock.With(Parameter.Vs, Rock.Vp.Map(vp => vp / 2));
        long budget = OnGpu(onCpu).EstimateBytes(solid, Parameter.Vp) / 2;
        var (gradient, bytes) = Gradient(onCpu.With(OnGpu(onCpu).Settings with { MemoryBudget = budget }), solid);
        Below(1e-10, RelativeError(gradient, Gradient(onCpu, solid).Values));
        Assert.InRange(bytes, 1, budget);
    }

    // In frequency, one of the three frequencies is divided between the two ranks.
    [DeviceTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void RanksShareTheWork(bool inTime)
    {
        Engine engine = inTime ? InTime(WavefieldStorage.Automatic) : InFrequency;
        var fit = new DataFit { SourceEstimation = inTime ? SourceEstimation.None : SourceEstimation.AllShots };
        double[] alone = Gradient(engine, Rock, fit).Values;
        double[][] shared = ThreadCluster.Run(2, cluster =>
            Gradient(engine.With(OnGpu(engine).Settings with { Cluster = cluster }), Rock, fit).Values
        );
        Assert.All(shared, gradient => Below(inTime ? 1e-4 : 1e-11, RelativeError(gradient, alone)));
    }

    [Fact]
    public void TheRanksOfEachMachineTakeItsGpusInTurn()
    {
        string[] machines = ["a", "b", "a", "a", "b"];
        (int Place, int Sharers)[] chosen = ThreadCluster.Run(5, cluster =>
        {
            int place = GpuChoice.PlaceOnMachine(cluster, machines[cluster.Rank]);
            return (place, GpuChoice.Sharers(cluster, $"{machines[cluster.Rank]} {place % 2}"));
        });
        Assert.Equal([(0, 2), (0, 1), (1, 1), (2, 2), (1, 1)], chosen);
    }

    // The shots have windows of different widths, and their waves take a while to fill them.
    [DeviceFact]
    public void ShotsInTimeGiveTheSameGradientHoweverTheyAreStored()
    {
        var (full, bytes) = Gradient(OnGpu(InTime(WavefieldStorage.Full)), Rock);
        Below(1e-4, RelativeError(full, Gradient(InTime(WavefieldStorage.Full), Rock).Values));
        Assert.InRange(bytes, 1, OnGpu(InTime(WavefieldStorage.Full)).EstimateBytes(Rock, Parameter.Vp));
        Engine checkpointed = OnGpu(InTime(WavefieldStorage.Checkpointed));
        Assert.Equal(full, Gradient(checkpointed, Rock).Values);
        long half = checkpointed.EstimateBytes(Rock, Parameter.Vp) / 2;
        var (inBatches, fewer) = Gradient(checkpointed.With(checkpointed.Settings with { MemoryBudget = half }), Rock);
        Below(1e-13, RelativeError(inBatches, full));
        Assert.InRange(fewer, 1, half);
        Refused<ArgumentException>(() => Gradient(OnGpu(InTime(WavefieldStorage.Excitation)), Rock), "CPU alone");
    }

    // One shot's window is the wider and the other's is the longer, and neither starts at the grid's corner.
    [DeviceFact]
    public void ShotsInAVolumeKeepToTheirOwnWindows()
    {
        var grid = new Grid(new Axis(8, 10), new Axis(30, 11), new Axis(26, 12));
        var model = new EarthModel(new Random(3).Field(grid, 1900, 2300));
        var survey = new Survey([
            new Shot(new(60, 14, 200), [new(290, 22, 215)]),
            new Shot(new(230, 31, 70), [new(205, 9, 260), new(222, 40, 90)]),
        ]);
        var engine = new TimeEngine(grid, survey, new TimeAxis(30, 0.006), new RickerWavelet(16, 0.05))
        {
            Order = 4,
            PmlCells = 8,
            Aperture = 20,
        };
        Below(1e-4, RelativeError(Gradient(OnGpu(engine), model).Values, Gradient(engine, model).Values));
    }

    [DeviceTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void GroupedImagesAndTheApproximateInverseAgreeWithTheCpu(bool freeSurface)
    {
        Engine engine = InTime(WavefieldStorage.Automatic).SelectShots([1, 4]);
        engine = engine.With(engine.Settings with { FreeSurface = freeSurface });
        SeismicData data = engine.Simulate(Rock);
        EarthModel model = Rock.With(Parameter.Impedance, Rock[Parameter.Impedance]);
        int[] groups = [.. Enumerable.Range(0, data.Survey.TraceCount).Select(trace => trace % 2)];
        Assert.All(Images(OnGpu(engine)).Zip(Images(engine)), pair =>
            Below(1e-4, RelativeError(pair.First, pair.Second))
        );

        double[][] Images(Engine own)
        {
            double[][] images = [.. Enumerable.Range(0, 4).Select(_ => new double[Section.Size])];
            using ISimulation simulation = own.Start(model, [Parameter.Impedance]);
            simulation.MigrateGroups(model, data, groups, images[..2], images[2], null, default);
            ((IApproximateInverse)simulation).Invert(model, new TraceGroup(data, groups, 0), images[3], default);
            return images;
        }
    }

    private static TimeEngine InTime(WavefieldStorage storage) =>
        new(Section, Streamer, new TimeAxis(40, 0.005), new RickerWavelet(14, 0.06))
        {
            Order = 4,
            PmlCells = 8,
            Aperture = 150,
            Storage = storage,
        };

    private static Engine OnGpu(Engine engine) => engine.With(engine.Settings with { Device = TestDevice.Gpu });

    // It also returns the device's memory that the gradient took, all of which must be freed again.
    private static (double[] Values, long Bytes) Gradient(Engine engine, EarthModel model, DataFit? fit = null)
    {
        SeismicData observed = engine
            .With(engine.Settings with { Device = Device.Cpu, Cluster = Cluster.Alone, MemoryBudget = 1L << 30 })
            .Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.1 * vp)));
        double[] gradient = new double[model.Grid.Size];
        long before = TestDevice.Gpu.Card.Bytes,
            taken;
        using (var objective = new WaveformObjective(engine, observed, model, fit: fit))
        {
            objective.Evaluate(model.ToVector(Parameter.Vp), gradient);
            taken = TestDevice.Gpu.Card.Bytes - before;
        }

        Assert.True(engine.Cluster.Size > 1 || TestDevice.Gpu.Card.Bytes == before);
        return (gradient, taken);
    }
}
