using System.CommandLine;
using System.Diagnostics;
using Fwi.Time;

namespace Fwi.Cli;

/// <summary>fwi check: validates a job, estimates its cost, and tests its adjoint and gradient on one frequency or shot.</summary>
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
        bool hasData = job.Data.Exists || job.IsAutomatic;
        JobRun run = hasData ? job.Load(terminal, cancellation) : WithNoiseAsData(job, terminal);
        var (plans, warnings) = job.Blame(() => run.Listed.Plan(job.Model));
        terminal.Warn(warnings);
        if (hasData)
            terminal.Warn(run.Forewarnings(terminal, cancellation));
        if (run.Plan?.Forecast[0] is { Weights.Max: not null } narrowed)
            terminal.Warn($"The first stage: {narrowed.Reason}");
        if (job.TrueModel is not null && !job.IsAutomatic)
            terminal.Warn(job.ValidateForModelling());
        TextWriter output = terminal.Output;
        output.WriteLine(
            $"The job is valid: a grid of {job.Engine.Grid}, {job.Engine.Survey.Shots.Length} shots, {job.Engine.Survey.TraceCount} traces, {plans.Length} stages.");
        output.WriteLine(
            $"Memory: about {Text.Bytes(plans.Max(plan => plan.Bytes))} for factors and wavefields, within a budget of {Text.Bytes(job.Engine.MemoryBudget)}.");

        if (job.Engine.Grid.Rank == 3)
            output.WriteLine(Estimates.OfInversion(plans, job.Model, cancellation));

        // The density and the impedance cannot be tested together.
        Parameter[] parameters =
        [
            .. plans.SelectMany(plan => plan.Parameters).DistinctBy(parameter => parameter == Parameter.Impedance ? Parameter.Density : parameter),
        ];
        EarthModel model = plans[0].Prepare(job.Model);

        // Of a joint cycle it is the second stage that has the user's misfit.
        var sample = CheckSample.Of(plans[plans[0].Method is { IsJoint: true } ? 1 : 0]);
        if (job.Engine.Cluster.Gather(sample.Shortfall(model, parameters) ?? "").Max() is { Length: > 0 } reason)
        {
            terminal.Warn($"The tests are left out, as they run in float64 on the exact wavefield, and so need more memory than the job. {reason}");
            return Tool.Done;
        }

        if (job.Engine.HasApproximateGradient)
            output.WriteLine("The tests are of the exact gradient, which the job's arrivals only approximate.");
        if (!hasData)
        {
            sample = sample with { Data = sample.Engine.Simulate(model, null, cancellation) };
            sample.Data.AddNoise(level: 1, seed: 1);
        }

        string subject = $"{string.Join(", ", parameters.Select(parameter => parameter.Key()))} {sample.Name}";
        DotProductTest dot;
        using (Jacobian jacobian = sample.Engine.Jacobian(model, parameters))
        {
            jacobian.Cancellation = cancellation;
            dot = DotProductTest.Run(jacobian, seed: 1);
        }

        output.WriteLine($"Dot-product test of the Jacobian ({subject}): {dot}");
        TaylorTest taylor;
        TimeSpan unit;
        using (var objective = new WaveformObjective(sample.Engine, sample.Data, model, parameters, sample.Fit, cancellation))
        {
            (taylor, unit) = terminal.Track("Taylor test", progress =>
            {
                var timed = new TimedObjective(objective, progress, cancellation);
                return (TaylorTest.Run(timed, model.ToVector(parameters), seed: 1), timed.Fastest);
            });
            terminal.Warn(hasData ? objective.DataWarnings() : []);
        }

        output.WriteLine($"Taylor test of the gradient ({subject}): {taylor}");
        if (job.Engine is TimeEngine)
            unit = TimeOfShot(plans[0], model, output, cancellation);

        double gradients = plans.Sum(plan => CheckSample.Units(plan.Engine) * Estimates.Gradients(plan));
        output.WriteLine($"Time: about {Terminal.Duration(unit * gradients)}, at {Terminal.Duration(unit)} for each "
            + $"{(job.Engine is TimeEngine ? "shot" : "frequency")} of a gradient (threads: {job.Engine.Threads}).");
        return dot.Passed && taylor.Passed ? Tool.Done : Tool.Failed;
    }

    private static JobRun WithNoiseAsData(Job job, Terminal terminal)
    {
        terminal.Warn($"{job.Data.Path} does not exist yet, so the tests use noise as data. fwi model writes it.");
        SeismicData noise = job.Engine.NewData();
        noise.Values.Fill(1);
        noise.AddNoise(level: 1, seed: 1);
        return new JobRun(job, job.Inversion(noise));
    }

    // The tests ran in float64, so the job's own settings are timed apart, on a shot for each thread.
    private static TimeSpan TimeOfShot(StagePlan plan, EarthModel model, TextWriter output, CancellationToken cancellation)
    {
        var sample = CheckSample.OfShots(plan, (int)plan.Engine.Cluster.Sum(plan.Engine.Threads));
        var engine = (TimeEngine)sample.Engine.Within(model, new CellBounds(plan, model));
        var (step, count) = engine.Steps(model);
        StoragePlan storage = engine.Plan(model, plan.Parameters);
        string kept = storage.Arrivals > 0
            ? $"{storage.Arrivals} arrivals are kept at each node"
            : $"One in {storage.Stride} is kept, {(storage.Segments > 1 ? "through checkpoints" : "in memory")}";
        output.WriteLine(Invariant($"Steps: {count} of {1000 * step:G3} ms. {kept}."));
        DataFit known = sample.Fit with { SourceEstimation = SourceEstimation.None };
        using var objective = new WaveformObjective(engine, sample.Data, model, plan.Parameters, known, cancellation);
        var timed = new TimedObjective(objective, null, cancellation);
        for (int round = 0; round < 2; round++)
            timed.Evaluate(model.ToVector(plan.Parameters), new double[objective.Size], cancellation);
        return timed.Fastest / engine.Survey.Shots.Length;
    }

    private sealed class TimedObjective(IObjective objective, IProgress<double>? progress, CancellationToken interrupt) : IObjective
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
            progress?.Report(Math.Min(1, ++_evaluations / MostEvaluations));
            return value;
        }
    }
}
