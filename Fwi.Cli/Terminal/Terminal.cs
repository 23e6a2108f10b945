using System.Diagnostics;
using Fwi.Experiments;
using Spectre.Console;

namespace Fwi.Cli;

/// <summary>
/// Results go to the output, and notes and progress to the error stream: a live bar on a terminal, and plain lines in a log.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter errors, bool live) : IExperimentDisplay
{
    private readonly HashSet<string> _warned = [];

    // While a bar is drawn, lines must go through its console to stay above it.
    private IAnsiConsole? _bar;

    private delegate void Show(double fraction, TimeSpan remaining, string detail);

    public TextWriter Output => output;

    public TextWriter Errors => errors;

    public static string Duration(TimeSpan time) => time.TotalSeconds switch
    {
        < 10 => Invariant($"{time.TotalSeconds:G2} s"),
        < 60 => $"{time.Seconds} s",
        < 3600 => $"{time.Minutes} min {time.Seconds:00} s",
        _ => $"{(long)time.TotalHours} h {time.Minutes:00} min",
    };

    public void Silence() => (output, errors, live) = (TextWriter.Null, TextWriter.Null, false);

    public void Note(string message)
    {
        if (_bar is null)
            errors.WriteLine(message);
        else
            _bar.WriteLine(message);
    }

    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Where(_warned.Add))
            Note($"warning: {warning}");
    }

    public T Track<T>(string title, Func<IProgress<double>, T> work) => Display(title, show =>
    {
        var clock = Stopwatch.StartNew();
        return work(new Relay<double>(fraction => show(fraction, clock.Elapsed * ((1 - fraction) / Math.Max(fraction, 1e-6)), "")));
    });

    public InversionResult Invert(string title, Inversion inversion, EarthModel start, CancellationToken cancellation) =>
        Invert(title, inversion, start, resume: false, cancellation);

    public InversionResult Invert(string title, Inversion inversion, EarthModel start, bool resume, CancellationToken cancellation)
    {
        var (plans, warnings) = inversion.Plan(start);
        Warn(warnings);
        if (inversion.Engine.Grid.Rank == 3 && plans.Length > 0)
            Note($"{title}: {Estimates.OfInversion(plans, start, cancellation)}");
        InversionResult result = Display(title, show =>
        {
            var progress = new Relay<InversionProgress>(now =>
            {
                Warn(now.Warnings);
                show(now.Fraction, now.Remaining, Detail(now));
            });
            return resume ? inversion.Resume(start, progress, cancellation) : inversion.Run(start, progress, cancellation);
        });
        Warn(result.Warnings);
        foreach (var (index, stage) in result.Stages.Index().Where(stage => stage.Item.Stop is not (StopReason.IterationLimit or StopReason.NoiseReached)))
            Note($"{title}: stage {index + 1} ended after {stage.Iterations} iterations, because {stage.Stop.Describe()}.");
        return result;
    }

    public InversionResult Judge(Inversion inversion, EarthModel start, InversionResult result, CancellationToken cancellation) =>
        result with { Trust = Track("judging", progress => Trust.Assess(inversion, start, result, progress, cancellation)) };

    private static string Detail(InversionProgress now) =>
        (now.StageCount > 1 ? $"stage {now.Stage + 1}/{now.StageCount}, " : "")
        + Invariant($"iteration {now.Iteration}/{now.IterationLimit}, misfit {(now.FirstMisfit > 0 ? now.Misfit / now.FirstMisfit : 0):0.0000} of first, ");

    private T Display<T>(string title, Func<Show, T> work)
    {
        if (!live)
        {
            // A log gets the first and last lines, and otherwise one every few seconds.
            Stopwatch? sinceLast = null;
            return work((fraction, remaining, detail) =>
            {
                if (sinceLast is { Elapsed.TotalSeconds: < 3 } && fraction < 1)
                    return;
                sinceLast = Stopwatch.StartNew();
                Note(Invariant($"{title}: {100 * fraction:0} %, {detail}{Duration(remaining)} left"));
            });
        }

        _bar = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(errors) });
        try
        {
            return _bar.Progress()
                .Columns(new ProgressBarColumn { Width = 12 }, new PercentageColumn(), new TaskDescriptionColumn { Alignment = Justify.Left })
                .Start(context =>
                {
                    ProgressTask task = context.AddTask(Markup.Escape(title), maxValue: 1);
                    T result = work((fraction, remaining, detail) =>
                        (task.Value, task.Description) = (fraction, Markup.Escape($"{title}: {Duration(remaining)} left, {detail}".TrimEnd(',', ' '))));
                    task.Value = 1;
                    return result;
                });
        }
        finally
        {
            _bar = null;
        }
    }

    // Progress<T> would post to the thread pool, and so lose the order.
    private sealed class Relay<TValue>(Action<TValue> report) : IProgress<TValue>
    {
        public void Report(TValue value) => report(value);
    }
}
