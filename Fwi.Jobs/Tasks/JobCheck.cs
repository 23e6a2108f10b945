using System.Diagnostics;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>
/// What fwi check does: validates a job, estimates its cost, and tests its adjoint and gradient on one frequency or
/// shot.
/// </summary>
public static class JobCheck
{
    /// <summary>
    /// Checks a job, tells its monitor the figures, and returns whether the tests passed. An inconclusive one has not.
    /// </summary>
    public static bool Run(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        JobMonitor monitor = job.Monitor;
        bool hasData = job.Data.Exists || job.IsAutomatic;
        JobRun run = hasData ? job.Load(cancellation) : WithNoiseAsData(job, monitor);
        var (plans, warnings) = job.Blame(() => run.Listed.Plan(job.Model));
        monitor.Warn(warnings);
        if (hasData)
            monitor.Warn(run.Forewarnings(cancellation));
        if (run.Plan?.Forecast[0] is { Weights.Max: not null } narrowed)
            monitor.Warn($"The first stage: {narrowed.Reason}");
        if (job.TrueModel is not null && !job.IsAutomatic)
            monitor.Warn(job.ValidateForModelling());
        monitor.Print(
            $"The job is valid: a grid of {job.Engine.Grid}, {job.Engine.Survey.Shots.Length} shots, "
                + $"{job.Engine.Survey.TraceCount} traces, {plans.Length} stages."
        );
        monitor.Print(
            $"Memory: about {Text.Bytes(plans.Max(plan => plan.Bytes))} for factors and wavefields, "
                + $"within a budget of {Text.Bytes(job.Engine.MemoryBudget)}."
        );

        if (job.Engine.Grid.Rank == 3 && Estimates.OfInversion(plans, job.Model, cancellation) is { } estimate)
            monitor.Print(estimate);

        // The density and the impedance cannot be tested together.
        Parameter[] parameters =
        [
            .. plans
                .SelectMany(plan => plan.Parameters)
                .DistinctBy(parameter => parameter == Parameter.Impedance ? Parameter.Density : parameter),
        ];
        EarthModel model = plans[0].Prepare(job.Model);

        // Of a joint cycle it is the second stage that has the user's misfit.
        var sample = CheckSample.Of(plans[JointFwi.IsJoint(run.Stages[0]) ? 1 : 0]);
        if (job.Engine.Cluster.Gather(sample.Shortfall(model, parameters) ?? "").Max() is { Length: > 0 } reason)
        {
            monitor.Warn(
                "The tests are left out, as they run in float64 on the exact wavefield, "
                    + $"and so need more memory than the job. {reason}"
            );
            return true;
        }

        sample = sample with { Engine = sample.Engine.ForChecks(model, parameters) };
        if (job.Engine.HasApproximateGradient)
            monitor.Print("The tests are of the exact gradient, which the job's arrivals only approximate.");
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

        monitor.Print($"Dot-product test of the Jacobian ({subject}): {dot}");
        TaylorTest taylor;
        TimeSpan unit;
        using (
            var objective = new WaveformProblem(sample.Engine, sample.Data, model, parameters, sample.Fit, cancellation)
        )
        {
            (taylor, unit) = monitor.Track("Taylor test", progress =>
            {
                var timed = new TimedObjective(objective, progress, cancellation);
                return (TaylorTest.Run(timed, model.ToVector(parameters), seed: 1), timed.Fastest);
            });
            monitor.Warn(hasData ? objective.DataWarnings() : []);
        }

        monitor.Print($"Taylor test of the gradient ({subject}): {taylor}");
        if (dot.IsInconclusive || taylor.IsInconclusive)
        {
            monitor.Warn(
                "An inconclusive test is not a pass. Check that the wavelet, the weights and the windows leave some "
                    + "data, and that the misfit is repeatable and depends on the model."
            );
        }

        bool byShot = plans[0].Frequencies.Count == 0;
        if (byShot)
            unit = TimeOfShot(plans[0], model, monitor, cancellation);

        double gradients = plans.Sum(plan => CheckSample.Units(plan) * Estimates.Gradients(plan));
        monitor.Print(
            $"Time: about {Text.Duration(unit * gradients)}, at {Text.Duration(unit)} for each "
                + $"{(byShot ? "shot" : "frequency")} of a gradient (threads: {job.Engine.Threads})."
        );
        return dot.Passed && taylor.Passed;
    }

    private static JobRun WithNoiseAsData(Job job, JobMonitor monitor)
    {
        monitor.Warn($"{job.Data.Path} does not exist yet, so the tests use noise as data. fwi model writes it.");
        SeismicData noise = job.Engine.NewData();
        noise.Values.Fill(1);
        noise.AddNoise(level: 1, seed: 1);
        return new JobRun(job, job.Inversion(noise));
    }

    // The tests ran in float64, so the job's own settings are timed apart, on a shot for each thread.
    private static TimeSpan TimeOfShot(
        StagePlan plan,
        EarthModel model,
        JobMonitor monitor,
        CancellationToken cancellation
    )
    {
        var sample = CheckSample.OfShots(plan, (int)plan.Engine.Cluster.Sum(plan.Engine.Threads));
        Engine engine = (sample.Engine as IModelLimits)?.Within(model, plan.Fix(model).Bounds) ?? sample.Engine;
        if (engine is ITimedEngine described)
            monitor.Print(described.DescribeGradient(model, plan.Parameters));
        DataFit known = sample.Fit with { SourceEstimation = SourceEstimation.None };
        using var objective = new WaveformProblem(engine, sample.Data, model, plan.Parameters, known, cancellation);
        var timed = new TimedObjective(objective, null, cancellation);
        for (int round = 0; round < 2; round++)
            timed.Evaluate(model.ToVector(plan.Parameters), new double[objective.Size], cancellation);
        return timed.Fastest / engine.Survey.Shots.Length;
    }

    private sealed class TimedObjective(IObjective objective, IProgress<double>? progress, CancellationToken interrupt)
        : IObjective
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

            // A doubtful test takes more evaluations, but its end is reported only once.
            if (++_evaluations <= MostEvaluations)
                progress?.Report(_evaluations / MostEvaluations);
            return value;
        }
    }
}
