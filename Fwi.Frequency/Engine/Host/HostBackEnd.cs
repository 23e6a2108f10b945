using System.Diagnostics;

namespace Fwi.Frequency;

/// <summary>The processor as a back end, with any <see cref="IDirectSolver"/> for its factors.</summary>
internal sealed class HostBackEnd(IDirectSolver solver) : IFrequencyBackEnd
{
    public bool IsSingle => solver is MultifrontalSolver { DoublePrecision: false };

    public double Compression => (solver as MultifrontalSolver)?.Compression ?? 0;

    public MemoryNeed? Need(FrequencyEngine engine, IScheme scheme, Workload work) => scheme.NeedOnHost(work);

    public long Bytes(FrequencyEngine engine, IScheme scheme, Workload work) =>
        MemoryPlan.For(engine, scheme, work).Bytes;

    // The second factorisation is timed, as the first compiles the kernels.
    public double ProductsPerSecond(int rank, int threads, CancellationToken cancellation)
    {
        var matrix = new StencilMatrix(rank == 3 ? new StencilPattern(24, 24, 24) : new(200, 200));
        for (int i = 0; i < matrix.Values.Length; i += matrix.Pattern.RowLength)
            matrix.Values[i] = 1;
        using IFactorization factors = solver.Factorize(matrix, threads, cancellation);
        var clock = Stopwatch.StartNew();
        factors.Refactorize(matrix, threads, cancellation);
        double seconds = clock.Elapsed.TotalSeconds;
        var dissection = new Dissection(matrix.Pattern);
        return dissection.SpaceOf(dissection.Whole).Products / seconds;
    }

    public ISimulation Start(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters) =>
        new FrequencySimulation(engine, model, parameters);
}
