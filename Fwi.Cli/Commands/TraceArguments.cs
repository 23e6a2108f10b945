using System.CommandLine;
using System.Globalization;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>The options with which a command settles what a trace file leaves open.</summary>
internal sealed class TraceArguments
{
    // A bare number of this many seconds is nearly always meant as milliseconds.
    private const double LongestBareInterval = 0.5;

    public TraceArguments() =>
        SampleFormat.AcceptOnlyFromAmong([.. JobWords.SampleFormats.Select(choice => choice.Word)]);

    public Option<string?> Interval { get; } =
        new("--dt")
        {
            Description =
                "The time between samples, if the file does not say or says two things: "
                + "in seconds, or as 4ms or 0.1us.",
            HelpName = "S",
        };

    public Option<string?> SampleFormat { get; } =
        new("--sample-format") { Description = "SEG-Y's samples, if its header is wrong." };

    public SampleFormat? FormatOf(ParseResult parsed) =>
        parsed.GetValue(SampleFormat) is { } word
            ? JobWords.SampleFormats.First(choice => choice.Word == word).Format
            : null;

    public TraceFile Open(ParseResult parsed, params IEnumerable<string> paths) =>
        TraceFile.Open(paths, new TraceFileOptions { SampleFormat = FormatOf(parsed) });

    /// <summary>The value of --dt in seconds, if it is given.</summary>
    public double? Seconds(ParseResult parsed)
    {
        if (parsed.GetValue(Interval) is not { } text)
            return null;
        string number = text.TrimEnd([.. text.Where(char.IsLetter).Where(letter => letter is not ('e' or 'E'))]),
            unit = text[number.Length..];
        if (!double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            throw new ArgumentException($"--dt needs a number of seconds, not '{text}'.");
        return unit.Length == 0 && value >= LongestBareInterval
            ? throw new ArgumentException(
                $"--dt is in seconds, and {text} looks like milliseconds. Write {text}ms, or {text}s if that is meant."
            )
            : Sign.Positive(value * (unit.Length == 0 ? 1 : Units.Time(unit)), "--dt must be positive");
    }

    /// <summary>
    /// The same, held against a file's headers. Radar and ultrasound put picoseconds or nanoseconds into the word for
    /// microseconds, so it may differ from theirs by a factor of a thousand or a million.
    /// </summary>
    public double? Seconds(ParseResult parsed, TraceFile file)
    {
        double? given = Seconds(parsed);
        return
            given is null
            || file.Interval is not double own
            || ((double[])[1, 1e3, 1e6]).Any(factor => Math.Abs((factor * given.Value) - own) < 1e-4 * own)
            ? given
            : throw new ArgumentException(
                Invariant($"{file.Path} states an interval of {own:G6} s, and --dt is {given} s. Make them agree.")
            );
    }
}
