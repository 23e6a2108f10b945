using System.Diagnostics;
using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>A GPU as the frequency engine's back end.</summary>
internal sealed class FrequencyBackEnd(Device device, Card card, bool isSingle) : IFrequencyBackEnd
{
    public bool IsSingle => isSingle;

    public double Compression => 0;

    public MemoryNeed? Need(FrequencyEngine engine, IScheme scheme, Workload work) =>
        scheme.Largest is { } mesh ? DevicePlan.Need(engine, mesh, scheme.Parameters, work) : null;

    public long Bytes(FrequencyEngine engine, IScheme scheme, Workload work) =>
        DevicePlan.For(engine, scheme, work).Bytes;

    // The second model is timed, as the first compiles the kernels. The grid is large enough to fill the device.
    public double ProductsPerSecond(int rank, int threads, CancellationToken cancellation)
    {
        var grid = new Grid([.. Enumerable.Repeat(new Axis(rank == 3 ? 24 : 300, 10), rank)]);
        Position[] point = [grid.PositionOf(0)];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread(point, point), rank == 3 ? [10] : [5, 10])
        {
            Device = device,
            Threads = threads,
            Solver = new MultifrontalSolver { DoublePrecision = !isSingle },
        };
        EarthModel NewModel() => new(Field.Constant(grid, 2000));
        using ISimulation simulation = Start(engine, NewModel(), []);
        double[] data = new double[engine.DataLength];
        simulation.Simulate(NewModel(), data, null, cancellation);
        var clock = Stopwatch.StartNew();
        simulation.Simulate(NewModel(), data, null, cancellation);
        double seconds = clock.Elapsed.TotalSeconds;
        return engine.Frequencies.Length * engine.SchemeFor(null).WorkAt(0).Products / seconds;
    }

    public ISimulation Start(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters) =>
        new DeviceSimulation(card, engine, model, parameters);
}
