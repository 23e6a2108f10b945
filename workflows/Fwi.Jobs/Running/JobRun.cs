namespace Fwi.Jobs;

/// <summary>A job whose data have been read, and whose plan has been made if it is automatic.</summary>
internal sealed class JobRun
{
    public JobRun(Job job, Inversion inversion) => (Job, Inversion, Listed) = (job, inversion, inversion);

    public JobRun(JobPlan plan)
    {
        (Job, Plan, Inversion) = (plan.Job, plan, plan.Plan.Inversion);
        Listed = new Inversion(Inversion.Engine, Inversion.Observed)
        {
            Stages = [.. plan.Forecast.SelectMany(planned => plan.StepOf(planned).Parts)],
        };
    }

    public Job Job { get; }

    public JobPlan? Plan { get; }

    /// <summary>The inversion to run.</summary>
    public Inversion Inversion { get; }

    /// <summary>The same, with the stages that the plan foresees in place of the plan.</summary>
    public Inversion Listed { get; }

    public Engine Engine => Inversion.Engine;

    public IReadOnlyList<Stage> Stages => Listed.Stages;

    /// <summary>The starting model as the first stage takes it.</summary>
    public EarthModel PreparedModel => Stages[0].Prepare?.Invoke(Job.Start) ?? Job.Start;

    /// <summary>What the data say against the job before it is run.</summary>
    public IReadOnlyList<string> Forewarnings(CancellationToken cancellation)
    {
        Inversion inversion = Plan is null ? OnTraces(cancellation) : Listed;
        return Job.Blame(() => Trust.Forewarn(inversion, Job.Start, cancellation));
    }

    /// <summary>
    /// The inversion to judge by. If only spectra were kept, their traces are read again,
    /// since traces show their noise better, and have the frequencies that were left out.
    /// </summary>
    public Inversion OnTraces(CancellationToken cancellation)
    {
        if (Inversion.Observed.SampleTimes is not null || !Job.Data.HoldsTraces)
            return Inversion;
        var records = new JobRecords(Job.Data, Engine, Job.Monitor, cancellation)
        {
            Resampling = Job.CoarsestSampling(),
        };
        return new Inversion(Engine, records.Read(asTraces: true))
        {
            Stages = Job.StageReader(Engine, onTraces: true).Read(Job.Root),
            Checks = Inversion.Checks,
        };
    }
}
