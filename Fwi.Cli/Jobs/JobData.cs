using Fwi.Frequency;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>A job's [data]: spectra, or traces that are turned into spectra, whose headers may also give the survey.</summary>
internal sealed class JobData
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
    private readonly HeaderLayout _headers = new();
    private readonly SpectralTransform _transform;
    private readonly Action<string> _note;
    private FieldSurvey? _fromHeaders;

    public JobData(JobTable root, Action<string> note)
    {
        (_table, _note) = (root.Required("data").Table("file", "noise", "seed", "dt", "delay", "headers", "mute", "end_taper"), note);
        Path = _table.Required("file").Path;
        Noise = (
            _table["noise"] is { Number: < 0 } negative ? throw negative.Error("the level cannot be negative.") : _table["noise"]?.Number ?? 0,
            _table["seed"]?.Integer ?? 1);
        JobTable? headers = _table["headers"]?.Table([.. Words.Select(word => word.Key)]);
        foreach (var (key, set, size) in Words)
            _headers = headers?[key]?.Make(value => set(_headers, Word(value, size))) ?? _headers;
        _transform = _table.Place.Make(_ => new SpectralTransform { Window = _table["mute"]?.Make(Mute), EndTaper = _table["end_taper"]?.Number ?? 0 });
    }

    public string Path { get; }

    /// <summary>What fwi model adds to the data.</summary>
    public (double Level, int Seed) Noise { get; }

    /// <summary>The survey in the traces' headers.</summary>
    public Survey SurveyFromHeaders(Grid grid, FieldSurveyOptions placement)
    {
        if (!File.Exists(Path) || ArrayFile.Detect(Path) != ArrayFormat.Traces)
            throw _table.Required("file").Error($"{Path} is not an existing SEG-Y or Seismic Unix file, so [survey] needs sources and receivers.");
        using var file = new TraceFile(Path, _headers);
        _fromHeaders = new FieldSurvey(file, grid, placement with { Note = _note });
        return _fromHeaders.Survey;
    }

    public FrequencyData Read(FrequencyEngine engine, Terminal terminal, CancellationToken cancellation)
    {
        if (!File.Exists(Path))
            throw _table.Required("file").Error($"{Path} does not exist. For synthetic data, run fwi model first.");
        double? dt = _table["dt"]?.Number;
        using TraceFile? file =
            ArrayFile.Detect(Path, 8L * engine.Frequencies.Length * engine.Survey.TraceCount) == ArrayFormat.Traces
                ? new TraceFile(Path, _headers)
                : null;
        if (file is null && dt is null)
        {
            return ((string[])["mute", "end_taper", "delay", "headers"]).Select(key => _table[key]).OfType<JobValue>().FirstOrDefault() is { } unused
                ? throw unused.Error("this applies to traces in time. For an array of them give dt too; spectra cannot take it.")
                : DataFile.ReadSpectra(Path, engine.Survey, engine.Frequencies, _note);
        }

        FieldSurvey? field = file is null ? null : _fromHeaders is null ? new FieldSurvey(file, engine.Survey) : new FieldSurvey(file, _fromHeaders);
        if (_fromHeaders is null)
            field?.CompareOffsets(engine.Grid.X.Spacing, _note);
        IEnumerable<ShotRecord> records = field?.ReadShots(dt, reuseMemory: true) ?? DataFile.ReadTraces(Path, engine.Survey, dt ?? 0);
        if (_table["delay"]?.Number is double delay)
        {
            records = records.Select(record =>
            {
                record.Delays.Fill(delay);
                return record;
            });
        }

        return _table
            .Required("file")
            .Make(_ =>
                terminal.Track("reading traces", progress =>
                    (_transform with { Damping = engine.Damping }).Apply(engine.Survey, records, engine.Frequencies, progress, cancellation)));
    }

    private static HeaderWord Word(JobValue value, int usualSize)
    {
        if (value.Content is not JobTable)
            return value.Content is false ? default : new HeaderWord(value.Integer, usualSize);
        JobTable table = value.Table("byte", "type");
        var (size, isReal) = table.Required("type").Choice(("int16", (2, false)), ("int32", (4, false)), ("float32", (4, true)));
        return new HeaderWord(table.Required("byte").Integer, size, isReal);
    }

    private static TimeWindow Mute(JobValue value)
    {
        JobTable table = value.Table("start", "end", "taper");
        return new TimeWindow { Start = table["start"]?.Make(Line), End = table["end"]?.Make(Line), Taper = table["taper"]?.Number ?? new TimeWindow().Taper };
    }

    // A time, a time plus offset over a velocity, or a table of offsets and times.
    private static Func<double, double> Line(JobValue value)
    {
        if (value.Content is List<JobValue>)
            return value.Function;
        JobTable? table = value.Content is JobTable ? value.Table("time", "velocity") : null;
        double time = table is null ? value.Number : table["time"]?.Number ?? 0, velocity = table?.Required("velocity").Number ?? double.PositiveInfinity;
        return velocity > 0 ? offset => time + (offset / velocity) : throw value.Error("the velocity must be positive.");
    }
}
