using Fwi.Experiments;
using Spectre.Console;

namespace Fwi.Cli;

/// <summary>
/// Results go to the output, and notes and progress to the error stream: a live bar on a terminal, and plain lines in a
/// log.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter errors, bool live) : JobMonitor, IExperimentDisplay
{
    // While a bar is drawn, lines must go through its console to stay above it.
    private IAnsiConsole? _bar;

    public TextWriter Output => output;

    public TextWriter Errors => errors;

    public void Silence() => (output, errors, live) = (TextWriter.Null, TextWriter.Null, false);

    public override void Print(string line) => output.WriteLine(line);

    public override void Note(string message)
    {
        if (_bar is null)
            errors.WriteLine(message);
        else
            _bar.WriteLine(message);
    }

    protected override T Display<T>(string title, Func<ShowProgress, T> work)
    {
        if (!live)
            return base.Display(title, work);
        _bar = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(errors) });
        try
        {
            return _bar.Progress()
                .Columns(
                    new ProgressBarColumn { Width = 12 },
                    new PercentageColumn(),
                    new TaskDescriptionColumn { Alignment = Justify.Left }
                )
                .Start(context =>
                {
                    ProgressTask task = context.AddTask(Markup.Escape(title), maxValue: 1);
                    T result = work(
                        (fraction, remaining, detail) =>
                        {
                            task.Value = fraction;
                            task.Description = Markup.Escape(
                                $"{title}: {Text.Duration(remaining)} left, {detail}".TrimEnd(',', ' ')
                            );
                        }
                    );
                    task.Value = 1;
                    return result;
                });
        }
        finally
        {
            _bar = null;
        }
    }
}
