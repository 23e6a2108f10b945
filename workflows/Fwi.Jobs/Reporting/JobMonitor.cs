using System.Diagnostics;

namespace Fwi.Jobs;

/// <summary>Shows how far some work is.</summary>
/// <param name="fraction">The share that is done.</param>
/// <param name="remaining">About how long the rest will take.</param>
/// <param name="detail">What it is doing, or nothing.</param>
public delegate void ShowProgress(double fraction, TimeSpan remaining, string detail);

/// <summary>Receives a job's results, warnings and progress. Derive from it to show them another way.</summary>
/// <param name="results">Takes the results, such as the verdict and the report's path.</param>
/// <param name="notes">Takes the warnings and a line of progress every few seconds.</param>
public class JobMonitor(TextWriter results, TextWriter notes)
{
    private readonly HashSet<string> _warned = [];

    /// <summary>Creates a monitor that shows nothing.</summary>
    public JobMonitor()
        : this(TextWriter.Null, TextWriter.Null) { }

    /// <summary>Prints a result.</summary>
    public virtual void Print(string line) => results.WriteLine(line);

    /// <summary>Prints a note, such as a warning or progress.</summary>
    public virtual void Note(string message) => notes.WriteLine(message);

    /// <summary>Prints the warnings that it has not printed before.</summary>
    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Where(_warned.Add))
            Note($"warning: {warning}");
    }

    /// <summary>Runs work that reports the share that it has done.</summary>
    public T Track<T>(string title, Func<IProgress<double>, T> work) => Display(title, show =>
        {
            var clock = Stopwatch.StartNew();
            return work(
                new Relay<double>(fraction =>
                    show(fraction, clock.Elapsed * ((1 - fraction) / Math.Max(fraction, 1e-6)), "")
                )
            );
        });

    /// <summary>Runs or resumes an inversion, and reports its warnings, progress and stages that ended early.</summary>
    public InversionResult Invert(
        string title,
        Inversion inversion,
        EarthModel start,
        bool resume = false,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inversion);
        var (plans, warnings) = inversion.Plan(start);
        Warn(warnings);
        if (inversion.Engine.Grid.Rank == 3 && Estimates.OfInversion(plans, start, cancellation) is { } estimate)
            Note($"{title}: {estimate}");
        InversionResult result = Display(title, show =>
        {
            var progress = new Relay<InversionProgress>(now =>
            {
                Warn(now.Warnings);
                show(now.Fraction, now.Remaining, Detail(now));
            });
            return resume
                ? inversion.Resume(start, progress, cancellation)
                : inversion.Run(start, progress, cancellation);
        });
        Warn(result.Warnings);
        foreach (
            var (index, stage) in result
                .Stages.Index()
                .Where(stage => stage.Item.Stop is not (StopReason.IterationLimit or StopReason.NoiseReached))
        )
            Note(
                $"{title}: stage {index + 1} ended after {stage.Iterations} iterations, "
                    + $"because {stage.Stop.Describe()}."
            );
        return result;
    }

    /// <summary>Judges a result, and returns it with its verdict.</summary>
    public InversionResult Judge(
        Inversion inversion,
        EarthModel start,
        InversionResult result,
        CancellationToken cancellation = default
    ) =>
        result with
        {
            Trust = Track("judging", progress => Trust.Assess(inversion, start, result, progress, cancellation)),
        };

    /// <summary>Runs work and shows its progress: by default at the start, the end, and every few seconds.</summary>
    protected virtual T Display<T>(string title, Func<ShowProgress, T> work)
    {
        ArgumentNullException.ThrowIfNull(work);
        Stopwatch? sinceLast = null;
        return work(
            (fraction, remaining, detail) =>
            {
                if (sinceLast is { Elapsed.TotalSeconds: < 3 } && fraction < 1)
                    return;
                sinceLast = Stopwatch.StartNew();
                Note(Invariant($"{title}: {100 * fraction:0} %, {detail}{Text.Duration(remaining)} left"));
            }
        );
    }

    private static string Detail(InversionProgress now)
    {
        string stage = now.StageCount > 1 ? $"stage {now.Stage + 1}/{now.StageCount}, " : "";
        double share = now.FirstMisfit > 0 ? now.Misfit / now.FirstMisfit : 0;
        return Invariant($"{stage}iteration {now.Iteration}/{now.IterationLimit}, misfit {share:0.0000} of first, ");
    }

    // Progress<T> would post to the thread pool, and so lose the order.
    internal sealed class Relay<TValue>(Action<TValue> report) : IProgress<TValue>
    {
        public void Report(TValue value) => report(value);
    }
}
