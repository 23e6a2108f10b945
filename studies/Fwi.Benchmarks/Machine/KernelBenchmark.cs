using Fwi.Frequency;
using static Fwi.Benchmarks.Peaks;

namespace Fwi.Benchmarks;

/// <summary>
/// Each kernel's share of one core's peaks. Flops are the textbook's, without padding, and bytes are the least that a
/// sweep must move.
/// </summary>
internal static class KernelBenchmark
{
    public static void Run()
    {
        double flops = Flops(),
            bandwidth = Bandwidth();
        Console.WriteLine($"One core's peaks: {flops / 1e9:0} GFlop/s in float64, and {bandwidth / 1e9:0.0} GB/s.\n");
        Console.WriteLine("| Kernel | GFlop/s | Of the FMA peak | GB/s | Of the bandwidth |\n|---|---|---|---|---|");
        foreach (var (name, work, bytes, isSingle, seconds) in InFrequency().Concat(InTime()))
        {
            Console.WriteLine(
                $"| {name} | {work / seconds / 1e9:0.0} | {100 * work / seconds / (isSingle ? 2 * flops : flops):0} % "
                    + $"| {bytes / seconds / 1e9:0.0} | {100 * bytes / seconds / bandwidth:0} % |"
            );
        }
    }

    private static IEnumerable<Kernel> InFrequency()
    {
        var problem = new BenchmarkProblem(1, [10]);
        StencilMatrix matrix = problem.Matrix();
        var solver = new MultifrontalSolver();
        var (entries, products) = Count(solver.Analyze(matrix.Pattern).Root);
        double nodes = matrix.Size,
            field = 16.0 * WavefieldBlock.MaxCount * nodes;
        using IFactorization factors = solver.Factorize(matrix, 1, default);
        using WavefieldBlock incident = new(matrix.Size, WavefieldBlock.MaxCount),
            adjoint = new(matrix.Size, WavefieldBlock.MaxCount);
        yield return new(
            "Factorisation, with its check",
            8 * products,
            (32 * entries) + (160 * nodes),
            false,
            Best(5, () => factors.Refactorize(matrix, 1, default))
        );

        // One source leaves the way up next to nothing to do.
        yield return new(
            "Substitution, 16 sources",
            8 * WavefieldBlock.MaxCount * entries,
            (16 * entries) + field,
            false,
            Best(5, () => Solve(incident))
        );
        Solve(adjoint);
        var sum = new StencilMatrix(matrix.Nz, matrix.Nx);
        yield return new(
            "Correlation, 16 sources",
            9 * 8 * WavefieldBlock.MaxCount * nodes,
            (2 * field) + (160 * nodes),
            false,
            Best(5, () => StencilKernels.SubtractCorrelation(adjoint, incident, new MatrixPair(sum), 1))
        );

        // The patches of both fields are solved from their rings, and correlated in the cache.
        var outliner = (IOutlineSolver)factors;
        foreach (WavefieldBlock block in (WavefieldBlock[])[incident, adjoint])
            outliner.Outline(WithSource(block), 1);
        double inPatches = solver.Analyze(matrix.Pattern).Patches.Sum(patch => (double)patch.Shape.Plan.Entries);
        yield return new(
            "Completing and correlating outlines, 16 sources",
            8 * WavefieldBlock.MaxCount * ((2 * inPatches) + (9 * nodes)),
            (16 * inPatches) + (field / 2) + (160 * nodes),
            false,
            Best(5, () => outliner.SubtractCorrelation(new Correlation(adjoint, incident, sum), 1))
        );

        void Solve(WavefieldBlock block) => factors.Solve(WithSource(block), 1);

        static WavefieldBlock WithSource(WavefieldBlock block)
        {
            block.Reset(WavefieldBlock.MaxCount);
            block[20, 0] = 1;
            return block;
        }
    }

    // A cell has a difference for each velocity and each strain rate, and 7 flops for the moduli. It reads and writes
    // its pressures and velocities, and reads three moduli and its buoyancies.
    private static IEnumerable<Kernel> InTime() =>
        from rank in (int[])[2, 3]
        from order in (int[])[4, 8]
        let problem = new PropagationProblem(rank, order, IsVti: true)
        let engine = problem.Engine(shots: 1, threads: 1)
        let updates = problem.Cells * problem.Steps
        select new Kernel(
            $"VTI step in {rank}D, order {order}",
            updates * ((2 * rank * ((1.5 * order) - 2)) + (3 * rank) + 6),
            updates * 4 * ((2 * (2 + rank)) + 3 + rank),
            true,
            Best(2, () => engine.Simulate(problem.Model))
        );

    // The entries of U, and the complex multiply-adds that make them.
    private static (double Entries, double Products) Count(Front front)
    {
        if (front.Patch?.Shape.Plan is { } plan)
            return (plan.Entries, plan.Products);
        double p = front.Pivots.Length,
            b = front.BoundaryCount;
        return new[] { front.First, front.Second }
            .OfType<Child>()
            .Select(child => Count(child.Front))
            .Aggregate(
                (
                    Entries: (p * (p + 1) / 2) + (p * b),
                    Products: (p * p * p / 6) + (p * p * b / 2) + (p * b * (b + 1) / 2)
                ),
                (sum, child) => (sum.Entries + child.Entries, sum.Products + child.Products)
            );
    }

    private sealed record Kernel(string Name, double Flops, double Bytes, bool IsSingle, double Seconds);
}
