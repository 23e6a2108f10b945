using System.Diagnostics;
using System.Numerics;
using Fwi.Frequency;
using static Fwi.Benchmarks.MumpsFiles;

namespace Fwi.Benchmarks;

/// <summary>
/// Factorises one matrix and solves for its sources with our solver, MUMPS and CSparse, all on one ordering, and with
/// PARDISO on its own. The analysis is not timed. The contenders take turns, so that they see the same machine, and
/// each keeps its best round.
/// </summary>
internal sealed class SolverBenchmark
{
    private readonly StencilMatrix _matrix;
    private readonly (int Node, Complex Value)[][] _sources;
    private readonly WavefieldBlock[] _blocks;

    private SolverBenchmark(BenchmarkProblem problem)
    {
        (_matrix, _sources) = (problem.Matrix(), problem.RightHandSides());
        _blocks =
        [
            .. _sources.Chunk(WavefieldBlock.MaxCount).Select(batch => new WavefieldBlock(_matrix.Size, batch.Length)),
        ];
    }

    public static void Run(BenchmarkProblem problem, bool withPeers, int rounds) =>
        new SolverBenchmark(problem).Compare((MultifrontalSolver)problem.Engine.Solver, withPeers, rounds);

    private void Compare(MultifrontalSolver solver, bool withPeers, int rounds)
    {
        var clock = Stopwatch.StartNew();
        EliminationTree tree = solver.Analyze(_matrix.Pattern);
        Console.WriteLine(
            $"{_matrix.Pattern}, {_sources.Length} sources, "
                + $"complex {(solver.DoublePrecision ? "double" : "single")}, "
                + $"{VectorWidth.Bits}-bit vectors"
        );
        Console.WriteLine(
            $"Our analysis, once for a grid: {clock.Elapsed.TotalSeconds:0.00} s, "
                + $"{tree.Root.FactorLength / 2e6:0.0} M stored entries, "
                + $"{8e-9 * tree.Root.Space.Products:0} GFlop"
        );

        using CProgram mumps = new("mumps"),
            tuned = new("mumps");
        // In 3D a round takes minutes, so only the tuned MUMPS runs.
        bool isBrief = _matrix.Pattern.Rank == 3;
        string[] flags = solver.DoublePrecision ? ["-O2", "-lzmumps_seq"] : ["-O2", "-DSINGLE", "-lcmumps_seq"];
        string? fault = withPeers ? mumps.Build(flags) ?? tuned.Build(flags) : "--no-peers was given";
        if (fault is null)
        {
            WriteSystem(mumps.PathOf("system"), [.. _matrix.UpperTriangle()], tree.Order(), _sources);
            if (!isBrief)
                mumps.Start(1, mumps.PathOf("system"), mumps.PathOf("solution"), "default");
            tuned.Start(1, mumps.PathOf("system"), tuned.PathOf("solution"), "tuned");
        }

        using IFactorization factors = solver.Factorize(_matrix, 2, CancellationToken.None);
        bool withPardiso = withPeers && solver.DoublePrecision;
        using IFactorization? pardiso =
            withPardiso && PardisoSolver.IsAvailable ? new PardisoSolver().Factorize(_matrix, 1, default) : null;
        Complex[] pardisoField = [];
        List<Timing> one = [],
            two = [],
            dense = [],
            mumpsRounds = [],
            tunedRounds = [],
            pardisoRounds = [];
        for (int round = 0; round < rounds; round++)
        {
            if (fault is null && !isBrief && mumps.Measure() is [double factorize, double solve, _])
                mumpsRounds.Add(new Timing(factorize, solve));
            if (fault is null && tuned.Measure() is [double tunedFactorize, double tunedSolve, _])
                tunedRounds.Add(new Timing(tunedFactorize, tunedSolve));
            if (pardiso is not null)
            {
                pardisoRounds.Add(Time(() => pardiso.Refactorize(_matrix, 1, default), pardiso, 1));
                pardisoField = LastField(_blocks[^1]);
            }

            if (!isBrief)
                dense.Add(Time(() => factors.Refactorize(_matrix, 1, default), factors, 1, dense: true));
            one.Add(Time(() => factors.Refactorize(_matrix, 1, default), factors, 1));
            two.Add(Time(() => factors.Refactorize(_matrix, 2, default), factors, 2));
        }

        Complex[] ours = LastField(_blocks[^1]);
        Console.WriteLine(
            $"Our residual: {((CheckedFactorization)factors).Probe(_matrix, 1):0.0e+0}, "
                + $"and {((CheckedFactorization)factors).ExpectedResidual:0.0e+0} by the growth\n"
        );
        Console.WriteLine(
            "| Solver | Cores | Factorise (s) | Solve (s) | Total (s) | Difference from ours |\n"
                + "|---|---|---|---|---|---|"
        );
        double oneCore = Row("Fwi", 1, one),
            twoCores = Row("Fwi", 2, two),
            allDense = isBrief ? 0 : Row("Fwi, sources given as dense", 1, dense);
        string verdict = $"MUMPS was not run ({fault}). It needs gcc, libmumps-seq-dev and libopenblas-dev.";
        if (fault is null)
        {
            double plain = isBrief ? 0 : Row("MUMPS", 1, mumpsRounds, Difference(Solution(mumps), ours)),
                best = Row(
                    "MUMPS, no pivoting or scaling, sparse sources",
                    1,
                    tunedRounds,
                    Difference(Solution(tuned), ours)
                );
            verdict = $"On one core we are {best / oneCore:0.00} times as fast as the tuned MUMPS.";
            if (!isBrief)
                verdict +=
                    $" Against the plain one it is {plain / oneCore:0.00}, "
                    + $"or {plain / allDense:0.00} with dense sources.";
        }

        if (pardiso is not null)
        {
            double total = Row("PARDISO", 1, pardisoRounds, Difference(pardisoField, ours));
            verdict +=
                $"\nOn one core we are {total / oneCore:0.00} times as fast as PARDISO"
                + (isBrief ? "." : $", or {total / allDense:0.00} with dense sources.");
        }
        else if (withPardiso)
            verdict += "\nPARDISO was not run. It needs MKL: see docs/frequency-engine.md.";

        if (isBrief && !solver.DoublePrecision)
            RunCompressed(ours, ((CheckedFactorization)factors).Bytes);
        if (fault is null && isBrief && !solver.DoublePrecision)
            RunLowRank(mumps.PathOf("system"), flags, ours);
        if (withPeers && _matrix.Pattern.IsNinePoint)
            RunCSparse(ours);
        Console.WriteLine($"\n{verdict}\nTwo cores are {oneCore / twoCores:0.00} times as fast as one.");
    }

    private void RunCompressed(Complex[] ours, long bytes)
    {
        foreach (double tolerance in (double[])[1e-5, 1e-4, 1e-3])
        {
            var solver = new MultifrontalSolver { DoublePrecision = false, Compression = tolerance };
            using var factors = (CheckedFactorization)solver.Factorize(_matrix, 2, default);
            Timing timing = Time(() => factors.Refactorize(_matrix, 1, default), factors, 1);
            string name = $"Fwi, compressed to {tolerance:0e+0}, with {100 * factors.Bytes / bytes} % of the entries";
            Row(name, 1, [timing], Difference(LastField(_blocks[^1]), ours));
        }
    }

    // What block low-rank compression gains on this matrix, in the code that is best known for it.
    private void RunLowRank(string system, string[] flags, Complex[] ours)
    {
        const double Tolerance = 1e-4;

        // Its tolerance is absolute, so it goes by a diagonal entry in the middle of the grid.
        int middle = _matrix.Pattern.UnknownAt(new Triple(_matrix.Nz / 2, _matrix.Nx / 2, _matrix.Pattern.Ny / 2));
        using var peer = new CProgram("mumps");
        peer.Build(flags);
        peer.Start(
            1,
            system,
            peer.PathOf("solution"),
            FormattableString.Invariant($"{Tolerance * _matrix[middle, middle].Magnitude}")
        );
        double[] figures = peer.Measure();
        string name = $"MUMPS, compressed to {Tolerance:0e+0}, with {100 * figures[2]:0} % of the entries";
        Row(name, 1, [new Timing(figures[0], figures[1])], Difference(Solution(peer), ours));
    }

    private void RunCSparse(Complex[] ours)
    {
        var clock = Stopwatch.StartNew();
        using IFactorization factors = new PivotedLuSolver().Factorize(_matrix, 1, CancellationToken.None);
        double factorize = clock.Elapsed.TotalSeconds;
        Timing timing = Time(() => { }, factors, 1) with { Factorize = factorize };
        Row("CSparse (one round)", 1, [timing], Difference(LastField(_blocks[^1]), ours));
    }

    // As in the engine, batches of sources run side by side, and one that is left over gets all the threads.
    private Timing Time(Action factorize, IFactorization factors, int threads, bool dense = false)
    {
        double factorized = Seconds(factorize);
        var batches = _sources.Chunk(WavefieldBlock.MaxCount).ToArray();
        foreach (var (block, batch) in _blocks.Zip(batches))
        {
            block.Reset(batch.Length);
            for (int field = 0; field < batch.Length; field++)
            {
                foreach (var (node, value) in batch[field])
                    block[node, field] = value;
            }

            if (dense)
                block.FillGaps();
        }

        var clock = Stopwatch.StartNew();
        Workers.InWaves(
            batches.Length,
            threads,
            threads,
            (batch, _, share) => factors.Solve(_blocks[batch], share),
            (_, _) => { }
        );
        return new Timing(factorized, clock.Elapsed.TotalSeconds);
    }

    private static double Row(string name, int cores, List<Timing> rounds, double? difference = null)
    {
        double factorize = rounds.Min(round => round.Factorize),
            solve = rounds.Min(round => round.Solve);
        Console.WriteLine(
            $"| {name} | {cores} | {factorize:0.000} | {solve:0.000} "
                + $"| {factorize + solve:0.000} | {difference:0.0e+0} |"
        );
        return factorize + solve;
    }

    private sealed record Timing(double Factorize, double Solve);
}
