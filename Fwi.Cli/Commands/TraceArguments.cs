using System.CommandLine;
using System.Globalization;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>The options that supply what a trace file does not state, or states wrongly.</summary>
internal sealed class TraceArguments
{
    // A --dt of this size or more, given without a unit, is nearly always meant as milliseconds.
    private const double LongestBareInterval = 0.5;

    private readonly Option<string?> _sources =
            new("--sources")
            {
                Description = "A table of the sources, if the headers have no geometry.",
                HelpName = "FILE",
            },
        _receivers =
            new("--receivers") { Description = "A table of the receivers, in the traces' order.", HelpName = "FILE" },
        _headers =
            new("--headers")
            {
                Description =
                    "The first bytes of header words that are not the standard's, by a job's keys; 0 for no word.",
                HelpName = "source_x=181,...",
            },
        _channels =
            new("--channels")
            {
                Description = "The channels to keep of each record. 1::3 keeps the first of three components.",
                HelpName = "FIRST:LAST:EVERY",
            };
    private readonly Option<double?> _delay = new("--delay")
    {
        Description =
            "The time of the first sample in seconds, in place of the headers'. Before the shot it is negative.",
        HelpName = "S",
    };
    private readonly Option<int?> _code = new("--trace-code")
    {
        Description = "The code of the component to keep, such as 12 for the vertical.",
        HelpName = "N",
    };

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

    /// <summary>The options that give geometry and timing, as a job's keys do.</summary>
    public Option[] Geometry => [_sources, _receivers, _headers, _delay, _channels, _code];

    /// <summary>Opens a job's traces, or some trace files. The options override the job's keys.</summary>
    public JobTraces OpenJob(ParseResult parsed, params IReadOnlyList<string> names)
    {
        var traces = JobTraces.Open(names, SettingsOf(parsed));
        _ = Seconds(parsed, traces.File);
        return traces;
    }

    public TraceSettings SettingsOf(ParseResult parsed) =>
        new()
        {
            Sources = parsed.GetValue(_sources),
            Receivers = parsed.GetValue(_receivers),
            Headers = parsed.GetValue(_headers)?.Split(',', StringSplitOptions.TrimEntries).Select(Word).ToDictionary(),
            Delay = parsed.GetValue(_delay),
            Interval = Seconds(parsed),
            Channels = parsed.GetValue(_channels) is { } range ? Channels(range) : null,
            TraceCode = parsed.GetValue(_code),
            SampleFormat = FormatOf(parsed),
        };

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
    /// Returns --dt in seconds, after checking it against a file's headers. Radar and ultrasound files store
    /// picoseconds or nanoseconds in the microsecond word, so a factor of a thousand or a million is accepted.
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

    private static (string Key, int Byte) Word(string text) =>
        text.Split('=', StringSplitOptions.TrimEntries) is [var key, var place]
        && int.TryParse(place, CultureInfo.InvariantCulture, out int first)
            ? (key, first)
            : throw new ArgumentException(
                $"--headers needs keys and bytes, as in source_x=181,receiver_x=185, not '{text}'."
            );

    private static ChannelRange Channels(string text)
    {
        string[] parts = text.Split(':');
        return new ChannelRange(
            Part(0) ?? 1,
            Part(1) ?? (parts.Length == 1 ? Part(0) : null) ?? int.MaxValue,
            Part(2) ?? 1
        );

        int? Part(int index) =>
            parts.ElementAtOrDefault(index) is null or "" ? null
            : parts.Length <= 3 && int.TryParse(parts[index], CultureInfo.InvariantCulture, out int number) ? number
            : throw new ArgumentException($"--channels needs FIRST:LAST:EVERY, as in 1:24 or 1::3, not '{text}'.");
    }
}
