using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>The files that a job's [data] names, and the keys for their layout. Each is parsed once.</summary>
internal sealed class JobFiles
{
    private static readonly (string Key, Func<HeaderLayout, HeaderWord, HeaderLayout> Set, int Size)[] Words =
    [
        ("shot", (h, w) => h with { Shot = w }, 4),
        ("source_x", (h, w) => h with { SourceX = w }, 4),
        ("source_y", (h, w) => h with { SourceY = w }, 4),
        ("source_depth", (h, w) => h with { SourceDepth = w }, 4),
        ("source_elevation", (h, w) => h with { SourceElevation = w }, 4),
        ("receiver_x", (h, w) => h with { ReceiverX = w }, 4),
        ("receiver_y", (h, w) => h with { ReceiverY = w }, 4),
        ("receiver_depth", (h, w) => h with { ReceiverDepth = w }, 4),
        ("receiver_elevation", (h, w) => h with { ReceiverElevation = w }, 4),
        ("coordinate_scalar", (h, w) => h with { CoordinateScalar = w }, 2),
        ("elevation_scalar", (h, w) => h with { ElevationScalar = w }, 2),
        ("delay", (h, w) => h with { Delay = w }, 2),
        ("time_scalar", (h, w) => h with { TimeScalar = w }, 2),
    ];

    private readonly JobTable _table;
    private readonly TraceFileOptions _options;
    private readonly bool _textIsRecord;
    private TraceFile? _traces;
    private DataArray? _array;

    /// <param name="table">The job's [data].</param>
    /// <param name="listsPoints">Whether the job lists its own positions, as one does for records in text.</param>
    /// <param name="note">Receives what the readers have to say.</param>
    public JobFiles(JobTable table, bool listsPoints, Action<string> note)
    {
        (_table, _textIsRecord) = (table, listsPoints && table["axes"] is null);
        Names = table.Required("file").Items is [_, ..] items
            ? [.. items.Select(item => item.Path)]
            : throw Place.Error("name at least one file.");
        JobTable? headers = table["headers"]?.Table([.. Words.Select(word => word.Key)]);
        var layout = new HeaderLayout();
        foreach (var (key, set, size) in Words)
            layout = headers?[key]?.Make(value => set(layout, Word(value, size))) ?? layout;
        _options = new TraceFileOptions
        {
            Headers = layout,
            SampleFormat = table["sample_format"]?.Choice(JobWords.SampleFormats),
            TraceCode = table["trace_code"]?.Integer,
            CodesOfNames = JobComponents.CodesOf(table["component"], Names.Length),
            Channels = table["channels"]?.Table("first", "last", "every") is { } channels
                ? new(
                    channels["first"]?.Integer ?? 1,
                    channels["last"]?.Integer ?? int.MaxValue,
                    channels["every"]?.Integer ?? 1
                )
                : null,
        };
        Reader = new DataReader { Array = table["array"]?.Text, Note = note };
        Reader = table["axes"]
            ?.Make(axes =>
                Reader with
                {
                    Axes = [.. axes.Items.SelectMany(item => item.Text.Split(',', StringSplitOptions.TrimEntries))],
                }
            )
            ?? Reader;
    }

    public static string[] TraceKeys { get; } =
    ["headers", "sample_format", "trace_code", "channels", "component", "reversed", "resample"];

    public static string[] ArrayKeys { get; } = ["axes", "array"];

    /// <summary>The names as the job gives them, which may be patterns.</summary>
    public string[] Names { get; }

    public DataReader Reader { get; }

    public JobValue Place => _table.Required("file");

    public bool AreSeveral => Names.Length > 1 || FilePattern.IsPattern(Names[0]);

    /// <summary>The first name that stands for no file, if there is one.</summary>
    public string? Missing => Array.Find(Names, name => !FilePattern.Exists(name));

    /// <summary>
    /// The format, as far as that can be told if the file is missing. A file of exactly <paramref name="rawBytes"/> may
    /// be raw.
    /// </summary>
    public ArrayFormat? Format(long rawBytes = 0) =>
        AreSeveral || (_textIsRecord && Missing is null && TextSource.Recognizes(Names[0])) ? ArrayFormat.Traces
        : Missing is null ? ArrayFile.Detect(Names[0], rawBytes)
        : ArrayFile.ByExtension(Names[0]);

    /// <summary>The trace files. Disposing of them only closes them until they are next read.</summary>
    public TraceFile Traces()
    {
        _table.Refuse(ArrayKeys, "this applies to arrays, and the data are trace files.");
        return _traces ??= Place.Make(_ => TraceFile.Open(Names, _options));
    }

    /// <summary>The trace files once more, with their headers changed.</summary>
    public TraceFile Amended(Func<int, TraceHeader, TraceHeader> amend, bool movesPositions) =>
        TraceFile.Open(Names, _options with { Amend = amend, AmendsPositions = movesPositions });

    /// <summary>The array, which is kept until it is taken.</summary>
    public DataArray PeekArray(long rawBytes = 0)
    {
        _table.Refuse(TraceKeys, "this applies to SEG-Y, Seismic Unix and SEG-2 files.");
        return _array ??= new DataArray(Names[0], Reader, rawBytes);
    }

    public DataArray TakeArray(long rawBytes)
    {
        DataArray array = PeekArray(rawBytes);
        _array = null;
        return array;
    }

    private static HeaderWord Word(JobValue value, int usualSize)
    {
        if (value.Content is not JobTable)
            return value.Content is false ? default : new HeaderWord(value.Integer, usualSize);
        JobTable table = value.Table("byte", "type");
        var (size, isReal) = table
            .Required("type")
            .Choice(("int16", (2, false)), ("int32", (4, false)), ("float32", (4, true)));
        return new HeaderWord(table.Required("byte").Integer, size, isReal);
    }
}
