using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>
/// The geometry and the timing that trace files lack. Each setting is a key of a job's [survey] or [data], and replaces
/// the job's own.
/// </summary>
public sealed record TraceSettings
{
    /// <summary>The table of sources.</summary>
    public string? Sources { get; init; }

    /// <summary>The table of receivers.</summary>
    public string? Receivers { get; init; }

    /// <summary>The first byte of each header word that is not the standard's, by its key; 0 for no word.</summary>
    public IReadOnlyDictionary<string, int>? Headers { get; init; }

    /// <summary>The time of the first sample after the shot, in seconds.</summary>
    public double? Delay { get; init; }

    /// <summary>The seconds between samples.</summary>
    public double? Interval { get; init; }

    /// <summary>The channels to keep.</summary>
    public ChannelRange? Channels { get; init; }

    /// <summary>The code of the component to keep.</summary>
    public int? TraceCode { get; init; }

    /// <summary>The format of SEG-Y's samples.</summary>
    public SampleFormat? SampleFormat { get; init; }

    /// <summary>Whether the traces are for elastic waves, whatever the job says.</summary>
    internal bool IsElastic { get; init; }

    /// <summary>A job's tables with these settings in them.</summary>
    internal JobTable Over(JobTable root)
    {
        // They stand in no file, so their paths count from the working directory.
        var own = new JobTable("", 0, "");
        JobTable survey = own.New(("sources", Sources), ("receivers", Receivers)),
            data = own.New(
                (
                    "headers",
                    Headers is null
                        ? null
                        : own.New(Headers.Select(word => (word.Key, (object?)(word.Value == 0 ? false : word.Value))))
                ),
                ("delay", Delay),
                ("dt", Interval),
                ("channels", Channels is { } range ? KeysOf(range, own) : null),
                ("trace_code", TraceCode),
                ("sample_format", JobWords.SampleFormats.FirstOrDefault(choice => choice.Format == SampleFormat).Word)
            );
        if (IsElastic)
            root = root.With(("physics", Joined("physics", own.New(("waves", Physics.Elastic.Name)))));
        return root.With(("survey", Joined("survey", survey)), ("data", Joined("data", data)));

        JobValue Joined(string name, JobTable keys) =>
            (root.OrEmpty(name).Content as JobTable)
                ?.With(keys.Entries.Select(entry => (entry.Key, (object?)entry.Value)))
                .Place
            ?? root.Required(name);
    }

    internal static JobTable KeysOf(ChannelRange range, JobTable place) =>
        place.New(
            ("first", range.First),
            ("last", range.Last < int.MaxValue ? range.Last : null),
            ("every", range.Every != 1 ? range.Every : null)
        );
}
