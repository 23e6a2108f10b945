using System.CommandLine;
using Fwi.Imaging;

namespace Fwi.Cli;

/// <summary>
/// fwi migrate: phase-shift depth migration of a job's shots, of their stack, or of a zero-offset section.
/// </summary>
internal sealed class MigrateCommand
{
    private readonly SharedOptions _shared = new();
    private readonly Option<string> _band = new("--band")
    {
        Description = "The frequencies to migrate, in Hz.",
        HelpName = "LOW,HIGH",
        Required = true,
    };
    private readonly Option<string?> _model = new("--model")
    {
        Description = "The velocities, in place of the job's starting ones.",
        HelpName = "FILE",
    };
    private readonly Option<bool> _stack = new("--stack")
    {
        Description = "Stack the shots first, and migrate that section.",
    };
    private readonly Option<bool> _correlate = new("--correlate")
    {
        Description = "Image by correlation, and not by deconvolution.",
    };
    private readonly Option<double?> _maxAngle = new("--max-angle")
    {
        Description = "The widest angle from a source; 50 by default.",
        HelpName = "DEGREES",
    };
    private readonly Option<double?> _stretch = new("--stretch")
    {
        Description = "The stretch mute of the stack; 0.25 by default.",
        HelpName = "SHARE",
    };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new MigrateCommand();
        Command command = self._shared.Propagating(
            "migrate",
            "Migrate the job's traces by phase shift plus interpolation, into migration in its output directory.",
            [self._band, self._model, self._stack, self._correlate, self._maxAngle, self._stretch]
        );
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var usual = new PhaseShiftMigration(
            FieldArguments.Numbers(parsed.GetRequiredValue(_band), "--band") is [double low, double high]
                ? new Passband(low, high)
                : throw new ArgumentException("--band needs LOW,HIGH, in Hz.")
        );
        PhaseShiftMigration migration = usual with
        {
            Condition = parsed.GetValue(_correlate) ? ImagingCondition.Correlation : ImagingCondition.Deconvolution,
            MaxAngle = parsed.GetValue(_maxAngle) ?? usual.MaxAngle,
        };
        var task = new JobMigration(migration)
        {
            ModelFile = parsed.GetValue(_model),
            Stacks = parsed.GetValue(_stack),
            MaxStretch = parsed.GetValue(_stretch),
        };
        task.Run(_shared.OpenJob(parsed, terminal), cancellation);
    }
}
