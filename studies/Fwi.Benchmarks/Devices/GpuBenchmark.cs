using Fwi.Gpu;

namespace Fwi.Benchmarks;

/// <summary>Checks the GPU's data and gradients against the CPU's, and times whole gradients on both.</summary>
internal sealed class GpuBenchmark(GpuDevice gpu, bool withCpu)
{
    // The GPU's rounds are short, and the runtime optimises the host's code only after many calls.
    private const int GpuRounds = 6;

    private readonly CardLimits _limits = CardLimits.Of(gpu.Card);

    /// <summary>Runs the named parts, or all of them.</summary>
    public static void Run(string[] words)
    {
        GpuDevice gpu = GpuDevice.Open();
        var benchmark = new GpuBenchmark(gpu, withCpu: !words.Contains("--no-peers"));
        if (words.Contains("--no-cublas"))
            gpu.Card.Blas = new(() => null);
        CardLimits limits = benchmark._limits;
        Console.WriteLine(
            $"{gpu}, {(gpu.Card.Blas.Value is null ? "without" : "with")} cuBLAS, "
                + $"beside {Environment.ProcessorCount} cores. "
                + $"It moves {limits.Bytes / 1e12:0.00} TB/s, "
                + $"and does {limits.SingleOperations / 1e12:0} Tflop/s in float32 "
                + $"and {limits.DoubleOperations / 1e12:0} in float64."
        );
        Dictionary<string, Action> parts = new()
        {
            ["plane"] = () =>
                benchmark.Compare(DeviceProblem.Plane(DeviceProblem.EightFrequencies), [true, false], rounds: 5),
            ["elastic"] = () => benchmark.Compare(DeviceProblem.ElasticPlane(), [true, false], rounds: 2),
            ["small-cube"] = () => benchmark.Compare(DeviceProblem.Cube(48), [true, false], rounds: 0),
            ["cube"] = () => benchmark.Compare(DeviceProblem.Cube(100), [false], rounds: 1),
            ["exact-time"] = () => benchmark.Compare(DeviceProblem.InTime(2, shots: 2), [true], rounds: 0),
            ["time"] = () => benchmark.Compare(DeviceProblem.InTime(2, shots: 32), [false], rounds: 2),
            ["time-elastic"] = () =>
                benchmark.Compare(DeviceProblem.InTime(2, shots: 16, isElastic: true), [false], rounds: 1),
            ["time3d"] = () => benchmark.Compare(DeviceProblem.InTime(3, shots: 16), [false], rounds: 1),
            ["cudss"] = () => CudssBenchmark.Run(gpu),
            ["cores"] = CoreScaling.Run,
        };
        string[] chosen = [.. words.Where(word => !word.StartsWith('-'))];
        foreach (string part in chosen.Length > 0 ? chosen : [.. parts.Keys])
            (
                parts.GetValueOrDefault(part)
                ?? throw new ArgumentException($"The parts are {string.Join(", ", parts.Keys)}.")
            )();
    }

    // The observed data are those of a faster model. Errors are against the CPU in the first of the precisions.
    private void Compare(DeviceProblem problem, bool[] areDouble, int rounds)
    {
        Engine OnGpu(Engine engine) => engine.With(engine.Settings with { Device = gpu });
        EarthModel faster = problem.Model.With(Parameter.Vp, problem.Model.Vp.Map(vp => 1.03 * vp));
        SeismicData observed = OnGpu(problem.Engine(areDouble[0])).Simulate(faster);
        Outcome? reference = null;
        foreach (bool isDouble in areDouble)
        {
            Engine engine = problem.Engine(isDouble);
            Outcome own = Measure(
                OnGpu(engine),
                problem.Model,
                observed,
                rounds == 0 ? 1 : GpuRounds * rounds,
                profiles: rounds > 0
            );
            Outcome? cpu = withCpu
                ? Measure(engine, problem.Model, observed, Math.Max(1, rounds), profiles: false)
                : null;
            reference ??= cpu ?? own;
            Console.WriteLine(
                $"{problem.Name}, float{(isDouble ? 64 : 32)}: "
                    + $"the data differ by {RelativeError(own.Data, reference.Data):0.0e0} "
                    + $"and the gradients by {RelativeError(own.Gradient, reference.Gradient):0.0e0}. "
                    + (own.Repeats ? "It repeats bit for bit." : "IT DOES NOT REPEAT.")
            );
            if (own.Profile is null)
                continue;
            Console.WriteLine(
                $"  A gradient takes {own.Seconds:0.000} s in {own.Bytes / 1e9:0.0} GB "
                    + $"(the first, {own.FirstSeconds:0.0} s). "
                    + (
                        cpu is null
                            ? ""
                            : $"The CPU takes {cpu.Seconds:0.000} s: {cpu.Seconds / own.Seconds:0.0} times as long."
                    )
            );
            _limits.Print(own.Profile, isDouble);
        }
    }

    // Each gradient is of a new copy of the model, so none reuses the last one's factors.
    private Outcome Measure(Engine engine, EarthModel model, SeismicData observed, int rounds, bool profiles)
    {
        using ISimulation simulation = engine.Start(model, [Parameter.Vp]);
        var response = new LeastSquares(observed);
        double[] gradient = new double[model.Grid.Size];
        double Gradient()
        {
            EarthModel copy = model.With(Parameter.Vp, model.Vp.Map(vp => vp));
            return Seconds(() => simulation.Gradient(copy, response, gradient, [], default));
        }

        double[] times = [.. Enumerable.Range(0, rounds).Select(_ => Gradient())],
            last = [.. gradient];
        KernelProfile? profile = gpu.Card.Profile = profiles ? new() : null;
        if (engine.Device == gpu)
            Gradient();
        gpu.Card.Profile = null;
        return new(
            response.Modelled,
            gradient,
            times.Min(),
            times[0],
            gpu.Card.Bytes,
            last.SequenceEqual(gradient),
            profile
        );
    }

    private sealed record Outcome(
        double[] Data,
        double[] Gradient,
        double Seconds,
        double FirstSeconds,
        long Bytes,
        bool Repeats,
        KernelProfile? Profile
    );

    /// <summary>Sends back the residuals, and keeps the modelled data.</summary>
    private sealed class LeastSquares(SeismicData observed) : IDataResponse
    {
        public double[] Modelled { get; } = new double[observed.Values.Length];

        public bool CouplesShots => false;

        public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
        {
            int first = observed.Offset(shots.Panel, shots.First);
            modelled.CopyTo(Modelled.AsSpan(first));
            System.Numerics.Tensors.TensorPrimitives.Subtract(
                modelled,
                observed.Values.Slice(first, modelled.Length),
                adjointSource
            );
        }

        public void AdjointSourceChange(
            ShotRange shots,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> change,
            HessianKind kind,
            Span<double> result
        ) => change.CopyTo(result);
    }
}
