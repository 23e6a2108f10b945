using System.CommandLine;
using System.Diagnostics;
using Fwi.Frequency;

namespace Fwi.Cli;

/// <summary>fwi check: validates a job, estimates its cost, and tests its adjoint and gradient at one of its frequencies.</summary>
internal static class CheckCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command("check", "Validate a job, estimate its time and memory, and run the dot-product and Taylor tests on it.")
        {
            shared.Job, shared.Threads, shared.Memory,
        };
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal), terminal, cancellation));
        return command;
    }

    private static int Run(Job job, Terminal terminal, CancellationToken cancellation)
    {
        FrequencyData? observed = File.Exists(job.Data.Path) ? job.Data.Read(job.Engine, terminal, cancellation) : null;
        if (observed is null)
        {
            terminal.Warn($"{job.Data.Path} does not exist yet, so the tests use noise as data. fwi model writes it.");
            observed = new FrequencyData(job.Engine.Survey, job.Engine.Frequencies);
            observed.Values.Fill(1);
            observed.AddNoise(level: 1, seed: 1);
        }

        terminal.Warn(job.Blame(() => job.Inversion(observed).Validate(job.Model)));
        if (job.TrueModel is not null)
            terminal.Warn(job.ValidateForModelling());
        FrequencyEngine[] engines = [.. job.Stages.Select(stage => job.Engine.Select(stage.Frequencies ?? job.Engine.Frequencies))];
        TextWriter output = terminal.Output;
        output.WriteLine(
            $"The job is valid: a grid of {job.Engine.Grid}, {job.Engine.Survey.Shots.Length} shots, {job.Engine.Survey.TraceCount} traces, {job.Stages.Count} stages.");
        output.WriteLine(
            $"Memory: about {Text.Bytes(engines.Max(engine => engine.EstimateBytes()))} for factors and wavefields, within a budget of {Text.Bytes(job.Engine.MemoryBudget)}.");

        Stage first = job.Stages[0];
        Parameter[] parameters = [.. job.Stages.SelectMany(stage => stage.Unknowns ?? []).Select(unknown => unknown.Parameter).Distinct()];
        FrequencyEngine tested = engines[0].Select([engines[0].Frequencies.Max()]);
        if (!File.Exists(job.Data.Path))
        {
            observed = tested.Simulate(job.Model, null, cancellation);
            observed.AddNoise(level: 1, seed: 1);
        }

        string subject = Invariant($"{string.Join(", ", parameters.Select(parameter => parameter.Key()))} at {tested.Frequencies[0]} Hz");
        DotProductTest dot;
        using (Jacobian jacobian = tested.Jacobian(job.Model, parameters))
        {
            jacobian.Cancellation = cancellation;
            dot = DotProductTest.Run(jacobian, seed: 1);
        }

        output.WriteLine($"Dot-product test of the Jacobian ({subject}): {dot}");
        using var objective = new WaveformObjective(tested, observed, job.Model, parameters, first.Fit);
        var (taylor, fastest) = terminal.Track("Taylor test", progress =>
        {
            var timed = new TimedObjective(objective, progress, cancellation);
            return (TaylorTest.Run(timed, job.Model.ToVector(parameters), seed: 1), timed.Fastest);
        });
        if (File.Exists(job.Data.Path))
            terminal.Warn(objective.Comparison.Warnings);
        output.WriteLine($"Taylor test of the gradient ({subject}): {taylor}");

        double gradients = job
            .Stages.Zip(engines, (stage, engine) =>
                engine.Frequencies.Length * (1 + (GradientsPerIteration(stage.Optimizer) * (stage.Iterations ?? 0))))
            .Sum();
        output.WriteLine(
            $"Time: about {Terminal.Duration(fastest * gradients)}, at {Terminal.Duration(fastest)} for each frequency of a gradient (threads: {job.Engine.Threads}).");
        return dot.Passed && taylor.Passed ? Tool.Done : Tool.Failed;
    }

    // L-BFGS accepts most of its first trials. A Hessian product costs about as much as a gradient, and half the limit is typical.
    private static double GradientsPerIteration(Optimizer? optimizer) => optimizer switch
    {
        TruncatedNewton newton => 1.2 + (0.5 * newton.InnerIterations),
        SteepestDescent or ConjugateGradient => 1.7,
        _ => 1.15,
    };

    private sealed class TimedObjective(IObjective objective, IProgress<double> progress, CancellationToken interrupt) : IObjective
    {
        private const double MostEvaluations = 15;

        private int _evaluations;

        public int Size => objective.Size;

        public TimeSpan Fastest { get; private set; } = TimeSpan.MaxValue;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
        {
            var clock = Stopwatch.StartNew();
            double value = objective.Evaluate(point, gradient, interrupt);
            Fastest = clock.Elapsed < Fastest ? clock.Elapsed : Fastest;
            progress.Report(Math.Min(1, ++_evaluations / MostEvaluations));
            return value;
        }
    }
}
