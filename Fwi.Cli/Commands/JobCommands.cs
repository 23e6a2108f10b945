using System.CommandLine;

namespace Fwi.Cli;

/// <summary>The commands that take a job and little else.</summary>
internal sealed class JobCommands(Terminal terminal, CancellationToken cancellation)
{
    private readonly SharedOptions _shared = new();

    public Command Plan()
    {
        Command command = _shared.Reading("plan", "Show the automatic plan of a job, with the reason for each choice.");
        command.SetAction(parsed => JobDescription.ShowPlan(Open(parsed), cancellation));
        return command;
    }

    public Command Model()
    {
        Command command = _shared.Propagating(
            "model",
            "Write synthetic data to the job's data.file, from [true_model] if there is one and otherwise from [model]."
        );
        command.SetAction(parsed =>
            JobModelling.Run(PathOf(parsed), _shared.OptionsOf(parsed, terminal), cancellation)
        );
        return command;
    }

    public Command Invert()
    {
        Command command = _shared.Propagating(
            "invert",
            "Invert the job's data, judge the result, and write the models and a report.",
            _shared.Resume
        );
        command.SetAction(parsed =>
        {
            new JobInversion { Resume = parsed.GetValue(_shared.Resume) }.Run(Open(parsed), cancellation);
        });
        return command;
    }

    public Command Check()
    {
        Command command = _shared.Reading(
            "check",
            "Validate a job, estimate its time and memory, and run the dot-product and Taylor tests on it."
        );
        command.SetAction(parsed => JobCheck.Run(Open(parsed), cancellation) ? Outcome.Done : Outcome.Failed);
        return command;
    }

    public Command LCurve()
    {
        var list = new Option<string>("--factors")
        {
            Description = "The factors on every penalty's weight.",
            HelpName = "A,B,C",
            DefaultValueFactory = _ => "0.01,0.1,1,10,100",
        };
        Command command = _shared.Propagating(
            "l-curve",
            "Invert the job once for each factor on its penalties, into l-curve in its output directory.",
            list
        );
        command.SetAction(parsed =>
        {
            double[] factors = FieldArguments.Numbers(parsed.GetRequiredValue(list), "--factors");
            JobLCurve.Run(Open(parsed), factors, cancellation);
        });
        return command;
    }

    public Command Tomography()
    {
        Command command = _shared.Writing(
            "tomography",
            "Invert the job's first breaks for vp, and write it with a report.",
            _shared.Resume
        );
        command.SetAction(parsed =>
        {
            TomographyJob job = TomographyJob.Open(PathOf(parsed), _shared.OptionsOf(parsed, terminal));
            new JobTomography { Resume = parsed.GetValue(_shared.Resume) }.Run(job, cancellation);
        });
        return command;
    }

    public Command Dispersion()
    {
        Command command = _shared.Writing(
            "dispersion",
            "Pick the surface waves' dispersion in the job's traces, and fit a layered starting model for vs to it."
        );
        command.SetAction(parsed =>
        {
            JobDispersion.Run(PathOf(parsed), _shared.OptionsOf(parsed, terminal), cancellation);
        });
        return command;
    }

    private string PathOf(ParseResult parsed) => parsed.GetRequiredValue(_shared.Job);

    private Job Open(ParseResult parsed) => _shared.OpenJob(parsed, terminal);
}
