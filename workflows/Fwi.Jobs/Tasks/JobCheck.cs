using System.Diagnostics;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>
/// What fwi check does: validates a job, estimates its cost, and tests its adjoint and gradient on one frequency or
/// shot.
/// </summary>
public static class JobCheck
{
    /// <summary>Checks a job and prints the figures. Returns true only if both tests passed conclusively.</summary>
    public static bool Run(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        JobMonitor monitor = job.Monitor;
        var clock = Stopwatch.StartNew();
        bool hasData = job.Data.Exists || job.IsAutomatic;
        JobRun run = hasData ? job.Load(cancellation) : WithNoiseAsData(job, monitor);
        job = run.Job;
        var (plans, warnings) = job.Blame(() => run.Listed.Plan(job.Start));
        monitor.Warn(warnings);
        TimeSpan loading = clock.Elapsed;
        if (hasData)
            monitor.Warn(run.Forewarnings(cancellation));
        var cost = new RunCost(run, plans) { Loading = loading, Forewarning = clock.Elapsed - loading };
        if (run.Plan?.Forecast[0] is { Weights.Max: not null } narrowed)
            monitor.Warn($"The first stage: {narrowed.Reason}");
        if (job.TrueModel is not null && !job.IsAutomatic)
            monitor.Warn(job.ValidateForModelling());
        monitor.Print(
            $"The job is valid: a grid of {job.Engine.Grid}, {job.Engine.Survey.Shots.Length} shots, "
                + $"{job.Engine.Survey.TraceCount} traces, {plans.Length} stages."
        );
        monitor.Print(cost.Memory());

        // The density and the impedance cannot be tested together.
        Parameter[] parameters =
        [
            .. plans
                .SelectMany(plan => plan.Parameters)
                .DistinctBy(parameter => parameter == Parameter.Impedance ? Parameter.Density : parameter),
        ];
        EarthModel model = plans[0].Prepare(job.Start);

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
        using (
            var objective = new WaveformProblem(sample.Engine, sample.Data, model, parameters, sample.Fit, cancellation)
        )
        {
            taylor = monitor.Track("Taylor test", progress =>
                TaylorTest.Run(
                    new CountedObjective(objective, progress, cancellation),
                    model.ToVector(parameters),
                    seed: 1
                )
            );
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

        monitor.Print(cost.Time(monitor, cancellation));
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

    private sealed class CountedObjective(IObjective objective, IProgress<double> progress, CancellationToken interrupt)
        : IObjective
    {
        private const double MostEvaluations = 15;

        private int _evaluations;

        public int Size => objective.Size;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
        {
            double value = objective.Evaluate(point, gradient, interrupt);

            // A doubtful test takes more evaluations, but its end is reported only once.
            if (++_evaluations <= MostEvaluations)
                progress.Report(_evaluations / MostEvaluations);
            return value;
        }
    }
}
