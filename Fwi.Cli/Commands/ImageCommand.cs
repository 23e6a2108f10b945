using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi image: the quality checks of a job's starting model, and of its result if it has one.</summary>
internal sealed class ImageCommand
{
    private readonly SharedOptions _shared = new();
    private readonly Option<double?> _bin = new("--bin")
    {
        Description = "The metres in an offset bin; by default a twelfth of the offsets.",
        HelpName = "L",
    };
    private readonly Option<double?> _maxOffset = new("--max-offset")
    {
        Description = "The longest offset to migrate; by default twice the grid's depth.",
        HelpName = "L",
    };
    private readonly Option<double> _maxAngle = new("--max-angle")
    {
        Description = "The largest angle in a gather.",
        HelpName = "DEGREES",
        DefaultValueFactory = _ => 45,
    };
    private readonly Option<double?> _smooth = new("--smooth")
    {
        Description = "The Gaussian's sigma on the model, in metres; two cells by default.",
        HelpName = "L",
    };
    private readonly Option<double?> _below = new("--below")
    {
        Description = "The depth under which moveout is measured; a third of the grid's by default.",
        HelpName = "Z",
    };
    private readonly Option<string?> _mute = new("--mute")
    {
        Description = "Mute traces before T + offset / V, in place of the job's window.",
        HelpName = "T,V",
    };
    private readonly Option<int?> _leastSquares = new("--least-squares")
    {
        Description = "Add a least-squares image, of so many iterations.",
        HelpName = "N",
    };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new ImageCommand();
        Command command = self._shared.Propagating(
            "image",
            "Migrate the job's data in its start and its result, "
                + "with gathers and the reach of diving waves, into image in its output directory.",
            [self._bin, self._maxOffset, self._maxAngle, self._smooth, self._below, self._mute, self._leastSquares]
        );
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation) =>
        new JobImage
        {
            Bin = parsed.GetValue(_bin),
            MaxOffset = parsed.GetValue(_maxOffset),
            MaxAngle = parsed.GetValue(_maxAngle),
            Smoothing = parsed.GetValue(_smooth),
            Below = parsed.GetValue(_below),
            Mute = Mute(parsed),
            LeastSquares = parsed.GetValue(_leastSquares),
        }.Run(_shared.OpenJob(parsed, terminal), cancellation);

    private TimeWindow? Mute(ParseResult parsed) =>
        parsed.GetValue(_mute) is not { } text ? null
        : FieldArguments.Numbers(text, "--mute") is [double time, > 0 and double velocity]
            ? new TimeWindow { Start = offset => time + (offset / velocity) }
        : throw new ArgumentException($"--mute needs a time and a positive velocity, as in 0.3,1800, not '{text}'.");
}
