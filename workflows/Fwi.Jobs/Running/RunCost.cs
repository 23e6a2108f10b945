using System.Diagnostics;

namespace Fwi.Jobs;

/// <summary>Estimates the time and memory of fwi invert, by timing the reading, stages and verdict.</summary>
/// <param name="run">The job, with its data read.</param>
/// <param name="plans">Its stages, as far as they are known.</param>
internal sealed class RunCost(JobRun run, IReadOnlyList<StagePlan> plans)
{
    // The runtime with its compiled code, and the drawing of the report.
    private const double FixedBytes = 1.1e8,
        FixedSeconds = 1.5;

    // The verdict models the data about this many times as often as the forewarnings do.
    private const double VerdictOverForewarning = 2.7;

    // The automatic plan's stages mostly stop at the noise, after about this share of their iterations. Before each one
    // it compares the data with the model about this many times as often as the forewarnings do.
    private const double UsedShare = 0.6,
        TrialsOverForewarning = 1.5;

    // The copies that are made of the traces in memory as they are conditioned, of a stage's data as they are compared,
    // and of the verdict's spectra. Each counts what the garbage collector has not yet freed.
    private const double TraceCopies = 7,
        StageCopies = 5,
        SpectraCopies = 14,
        VerdictFrequencies = 12;

    /// <summary>The time that reading the job and its data, and planning, have taken.</summary>
    public TimeSpan Loading { get; init; }

    /// <summary>The time that the forewarnings have taken.</summary>
    public TimeSpan Forewarning { get; init; }

    private Engine Engine => run.Engine;

    /// <summary>The peak memory of one rank, in a sentence.</summary>
    public string Memory()
    {
        double waves = plans.Max(plan => plan.Bytes),
            rest =
                FixedBytes
                + HeldBytes()
                + plans.Max(Estimates.ModelBytes)
                + Math.Max(plans.Max(StageBytes), VerdictBytes());
        if (Engine.Device != Device.Cpu)
            return $"Memory: about {Text.Bytes(waves)} for factors and wavefields on {Engine.Device}, "
                + $"within a budget of {Text.Bytes(Engine.MemoryBudget)}. "
                + $"The data, the verdict and the tool take about {Text.Bytes(rest)} of the machine's own.";
        return $"Memory: about {Text.Bytes(waves + rest)}. Of that, {Text.Bytes(waves)} is for factors and wavefields, "
            + $"within a budget of {Text.Bytes(Engine.MemoryBudget)}, "
            + "and the rest for the data, the verdict and the tool.";
    }

    /// <summary>Describes the run's time in a sentence, after timing the first and last stage's gradient.</summary>
    public string Time(JobMonitor monitor, CancellationToken cancellation)
    {
        EarthModel model = plans[0].Prepare(run.Job.Start);
        var first = TimeOf(plans[0], model, monitor, cancellation);
        bool areAlike =
            plans[^1].Bytes / CheckSample.Units(plans[^1]) < 1.5 * plans[0].Bytes / CheckSample.Units(plans[0])
            || plans[0].Frequencies.Count == 0;
        TimeSpan last = areAlike ? first.Unit : TimeOf(plans[^1], model, new JobMonitor(), cancellation).Unit;
        bool isPlanned = run.Plan is not null;
        double? narrowed = run.Plan?.Forecast[0].Weights.Max;
        int opening = narrowed is null ? 0 : run.Plan?.StepOf(run.Plan.Forecast[0]).Parts.Count ?? 0;
        double stages = plans.Sum(plan =>
        {
            double unit = double.Lerp(
                    first.Unit.TotalSeconds,
                    last.TotalSeconds,
                    plan.Index / Math.Max(1.0, plans.Count - 1)
                ),
                solving = CheckSample.Units(plan) * unit * Estimates.Gradients(plan) * (isPlanned ? UsedShare : 1);
            double own =
                solving
                + first.Observing.TotalSeconds
                + (isPlanned ? TrialsOverForewarning * Forewarning.TotalSeconds : 0);
            return own * (plan.Index < opening ? Widenings(narrowed) : 1);
        });
        double verdict = (VerdictOverForewarning + (isPlanned ? 1 : 0)) * Forewarning.TotalSeconds;
        var total = TimeSpan.FromSeconds(FixedSeconds + Loading.TotalSeconds + stages + verdict);
        return $"Time: about {Text.Duration(total)}, "
            + $"with {Text.Duration(TimeSpan.FromSeconds(verdict))} for the verdict, "
            + $"at {Text.Duration(first.Unit)} for each "
            + $"{(plans[0].Frequencies.Count == 0 ? "shot" : "frequency")} of a gradient (threads: {Engine.Threads}).";
    }

    // The reach grows by about a quarter from stage to stage.
    private double Widenings(double? reach) =>
        1 + Math.Max(0, Math.Log(Engine.Survey.Distances().Max() / (reach ?? 1), 1.25));

    // The tests ran in float64, so the job's own settings are timed apart: in time, on a shot for each thread.
    private static (TimeSpan Unit, TimeSpan Observing) TimeOf(
        StagePlan plan,
        EarthModel model,
        JobMonitor monitor,
        CancellationToken cancellation
    )
    {
        bool byShot = plan.Frequencies.Count == 0;
        var clock = Stopwatch.StartNew();
        CheckSample sample = byShot
            ? CheckSample.OfShots(plan, (int)plan.Engine.Cluster.Sum(plan.Engine.Threads))
            : new(plan.Engine, plan.Data(), plan.Fit, "");
        TimeSpan observing = clock.Elapsed;
        Engine engine = (sample.Engine as IModelLimits)?.Within(model, plan.Fix(model).Bounds) ?? sample.Engine;
        if (byShot && engine is ITimedEngine described)
            monitor.Print(described.DescribeGradient(model, plan.Parameters));
        DataFit fit = byShot ? sample.Fit with { SourceEstimation = SourceEstimation.None } : sample.Fit;
        using var objective = new WaveformProblem(engine, sample.Data, model, plan.Parameters, fit, cancellation);

        // The point changes, or the second round would reuse the first one's factors.
        TimeSpan fastest = ((double[])[1, 1 - 1e-9]).Min(scale =>
        {
            double[] point = [.. model.ToVector(plan.Parameters).Select(value => scale * value)];
            clock.Restart();
            objective.Evaluate(point, new double[objective.Size], cancellation);
            return clock.Elapsed;
        });
        return (fastest / (byShot ? engine.Survey.Shots.Length : plan.Frequencies.Count), observing);
    }

    private double HeldBytes()
    {
        SeismicData observed = run.Inversion.Observed;
        double samples = (double)observed.Survey.TraceCount * (observed.SampleTimes?.Samples ?? 0);
        return observed is not StreamedTraces ? sizeof(double) * (double)observed.Storage.Length
            : run.Job.Resampling is null ? 0
            : Math.Min(sizeof(float) * samples, JobRecords.Allowance(Engine));
    }

    private double StageBytes(StagePlan plan) =>
        sizeof(double)
        * (
            plan.Frequencies.Count > 0
                ? (SpectraCopies * plan.Engine.DataLength) + (TraceCopies * TestedSamples())
                : StageCopies * plan.Engine.DataLength / Engine.Cluster.Size
        );

    private double VerdictBytes()
    {
        double traces = (run.Inversion.Observed as StreamedTraces)?.Sample.Survey.TraceCount
            ?? Math.Min(Engine.Survey.TraceCount, 32768);
        return sizeof(double) * ((TraceCopies * TestedSamples()) + (SpectraCopies * 2 * VerdictFrequencies * traces));
    }

    // The samples of the traces that are in memory at once.
    private double TestedSamples() =>
        run.Inversion.Observed switch
        {
            StreamedTraces streamed => streamed.Sample.Storage.Length,
            TimeData traces => traces.Storage.Length,
            _ => run.Job.Data.Samples(Engine) is var all && JobRecords.AreMany(all) ? StreamedTraces.BatchLength : all,
        };
}
