using System.Numerics;
using Fwi.Frequency;
using static Fwi.Benchmarks.MumpsFiles;

namespace Fwi.Benchmarks;

/// <summary>One frequency on the GPU, beside NVIDIA's direct solver on the same matrix and sources.</summary>
internal static class CudssBenchmark
{
    private const int Rounds = 5;

    public static void Run(Device gpu)
    {
        if (Compare(gpu, new(Environment.ProcessorCount, [10])))
            Compare(gpu, new(48, sources: 128, isDouble: true));
    }

    // Our time also holds the assembly, the residual check and the receivers. Neither holds the symbolic analysis.
    private static bool Compare(Device gpu, BenchmarkProblem problem)
    {
        using var peer = new CProgram("cudss");
        string[] flags = ["-O2", "-I/usr/local/cuda/include", "-L/usr/local/cuda/lib64", "-lcudss", "-lcudart"];
        if (peer.Build(flags) is { } fault)
        {
            Console.WriteLine($"cuDSS was left out: {fault.Split('\n')[0]}");
            return false;
        }

        StencilMatrix matrix = problem.Matrix();
        (int Node, Complex Value)[][] sources = problem.RightHandSides();
        WriteSystem(peer.PathOf("system"), [.. matrix.UpperTriangle()], [.. Enumerable.Range(0, matrix.Size)], sources);
        peer.Start(Environment.ProcessorCount, peer.PathOf("system"), peer.PathOf("solution"));
        double[] theirs = Enumerable.Range(0, Rounds).Select(_ => peer.Measure()).MinBy(times => times.Sum())!;

        Engine engine = problem.Engine.With(problem.Engine.Settings with { Device = gpu });
        using ISimulation simulation = engine.Start(problem.Model, []);
        double[] data = new double[engine.DataLength];
        EarthModel model = problem.Model;
        double ours = Best(
            Rounds,
            () => simulation.Simulate(model, data, null, default),
            () => model = model.With(Parameter.Vp, model.Vp.Map(vp => vp))
        );

        using HelmholtzSystem exact = problem.Engine.Factorize(model, problem.Engine.Frequencies[0]);
        Complex[] field = exact.Solve(exact.Source(engine.Survey.Shots[^1]));
        Console.WriteLine(
            $"{matrix.Pattern}, {sources.Length} sources, float64: "
                + $"cuDSS factorises in {1000 * theirs[0]:0} ms and solves in "
                + $"{1000 * theirs[1]:0} ms, with an error of {Difference(Solution(peer), field):0e0}. "
                + $"Fwi models the data in {1000 * ours:0} ms: {theirs.Sum() / ours:0.0} times as fast."
        );
        return true;
    }
}
