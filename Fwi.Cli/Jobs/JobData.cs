using Fwi.Frequency;
using Fwi.IO;
using Fwi.Time;

namespace Fwi.Cli;

/// <summary>A job's [data]: spectra, or traces, whose headers may also give the survey.</summary>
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
    private readonly Preprocessing? _processing;
    private readonly Action<string> _note;
    private readonly bool _willWrite;
    private RecordedSurvey? _fromHeaders;

    public JobData(JobTable root, Action<string> note, bool willWrite)
    {
        _willWrite = willWrite;
        (_table, _note) = (root.Required("data").Table("file", "noise", "seed", "dt", "delay", "headers", "mute", "end_taper", "process"), note);
        Path = _table.Required("file").Path;
        Noise = (_table["noise"] is { Number: < 0 } negative ? throw negative.Error("the level cannot be negative.") : _table["noise"]?.Number ?? 0,
            _table["seed"]?.Integer ?? 1);
        JobTable? headers = _table["headers"]?.Table([.. Words.Select(word => word.Key)]);
        foreach (var (key, set, size) in Words)
            _headers = headers?[key]?.Make(value => set(_headers, Word(value, size))) ?? _headers;
        _transform = _table.Place.Make(_ => new SpectralTransform { Window = JobTime.Window(_table["mute"]), EndTaper = _table["end_taper"]?.Number ?? 0 });
        _processing = _table["process"]?.Make(JobTime.Processing);
    }

    public string Path { get; }

    /// <summary>What fwi model adds to the data.</summary>
    public (double Level, int Seed) Noise { get; }

    /// <summary>Whether the processing changes the wavelet in the observed traces.</summary>
    public bool ReshapesWavelet => _processing is { Band: not null } or { Whitening: not null };

    /// <summary>The survey in the traces' headers.</summary>
    public Survey SurveyFromHeaders(Grid grid, RecordedSurveyOptions placement)
    {
        if (!File.Exists(Path) || ArrayFile.Detect(Path) != ArrayFormat.Traces)
            throw _table.Required("file").Error($"{Path} is not an existing SEG-Y or Seismic Unix file, so [survey] needs sources and receivers.");
        using var file = new TraceFile(Path, _headers);
        _fromHeaders = new RecordedSurvey(file, grid, placement with { Note = _note });
        return _fromHeaders.Survey;
    }

    /// <summary>The data file's own interval, if it is known.</summary>
    public double? Interval()
    {
        using TraceFile? file = !_willWrite && File.Exists(Path) && ArrayFile.Detect(Path) == ArrayFormat.Traces ? new TraceFile(Path, _headers) : null;
        return _table["dt"]?.Number ?? file?.Interval;
    }

    /// <summary>The mutes and the end taper, which spectra take as they are made, and traces from each stage's fit.</summary>
    public SpectralTransform Shape => _transform;

    /// <summary>Whether the file holds traces in time, as far as that can be told if it is missing.</summary>
    public bool HoldsTraces => _table["dt"] is not null
        || (File.Exists(Path) ? ArrayFile.Detect(Path) : ArrayFile.ByExtension(Path)) == ArrayFormat.Traces;

    /// <summary>The times of a time engine's traces. What [physics] leaves out comes from a trace file's headers.</summary>
    public TimeAxis Axis(JobTable physics)
    {
        _table.Refuse(["end_taper"], "this applies to spectra. For traces in time, give mute an end.");
        bool isOwn = _willWrite && physics["dt"] is not null && physics["samples"] is not null;
        if (isOwn && _table["dt"] is { } other && other.Number != physics.Required("dt").Number)
            throw other.Error("the data are written at physics.dt, so they would be read back wrongly.");
        if (isOwn || !File.Exists(Path) || ArrayFile.Detect(Path) != ArrayFormat.Traces)
            return physics.Place.Make(_ => new TimeAxis(physics.Required("samples").Integer, physics.Required("dt").Number, _table["delay"]?.Number ?? 0));

        using var file = new TraceFile(Path, _headers);
        TimeAxis own = physics.Place.Make(_ => Span(file, _table["dt"]?.Number ?? file.Interval ?? physics.Required("dt").Number));
        double dt = physics["dt"]?.Number ?? own.Interval;
        return physics.Place.Make(_ => new TimeAxis(physics["samples"]?.Integer ?? (int)(((own.End - own.Delay) / dt) + 1.001), dt, own.Delay));
    }

    /// <summary>This rank's share of the data, as the engine models them, or else as traces.</summary>
    public SeismicData Read(Engine engine, Terminal terminal, CancellationToken cancellation, bool asTraces = false)
    {
        JobValue place = _table.Required("file");
        if (!File.Exists(Path))
            throw place.Error($"{Path} does not exist. For synthetic data, run fwi model first.");
        if (engine.Grid.Rank == 3 && _processing is { LineSource: not LineSourceCorrection.None })
            throw _table.Required("process").Error("line_source makes data fit a 2D model, and this one is 3D.");
        Survey share = engine.Survey.ShareOf(engine.Cluster);
        TimeAxis? time = (engine as TimeEngine)?.Time;
        using TraceFile? file = ArrayFile.Detect(Path, 4L * engine.DataLength) == ArrayFormat.Traces ? new TraceFile(Path, _headers) : null;
        double? dt = _table["dt"]?.Number ?? file?.Interval ?? time?.Interval;
        if (file is null && dt is null)
        {
            _table.Refuse(
                ["mute", "end_taper", "delay", "headers", "process"],
                "this applies to traces in time. For an array of them give dt too; spectra cannot take it.");
            return DataFile.ReadSpectra(Path, share, ((FrequencyEngine)engine).Frequencies, _note);
        }

        if (file is null)
            _table.Refuse(["headers"], "this applies to SEG-Y and Seismic Unix files.");
        IEnumerable<ShotRecord> records = Records(engine.Grid, share, file, dt);
        if (time is not null || asTraces || _processing is not null)
        {
            TimeData traces = place.Make(_ =>
                terminal.Track("reading traces", progress => Gathered(share, records, file, time, progress, cancellation)));
            Process(traces, engine.Threads, terminal, cancellation);
            if (time is not null || asTraces)
                return traces;
            records = traces.Records;
        }

        var spectra = (FrequencyEngine)engine;
        return place.Make(_ => terminal.Track("reading traces", progress =>
            (_transform with { Damping = spectra.Damping }).Apply(share, records, spectra.Frequencies, progress, cancellation)));
    }

    /// <summary>Whether this rank's traces would take under half of its memory budget.</summary>
    public bool TracesFit(Engine engine)
    {
        // An array of traces is read whole anyway.
        if (ArrayFile.Detect(Path) != ArrayFormat.Traces)
            return true;
        using var file = new TraceFile(Path, _headers);
        double numbers = (double)engine.Survey.ShareOf(engine.Cluster).TraceCount * file.Samples;
        return !engine.Cluster.Any(16 * numbers > engine.MemoryBudget || !InputFile.HasRoom(2 * numbers));
    }

    private static HeaderWord Word(JobValue value, int usualSize)
    {
        if (value.Content is not JobTable)
            return value.Content is false ? default : new HeaderWord(value.Integer, usualSize);
        JobTable table = value.Table("byte", "type");
        var (size, isReal) = table.Required("type").Choice(("int16", (2, false)), ("int32", (4, false)), ("float32", (4, true)));
        return new HeaderWord(table.Required("byte").Integer, size, isReal);
    }

    private IEnumerable<ShotRecord> Records(Grid grid, Survey share, TraceFile? file, double? dt)
    {
        RecordedSurvey? field = file is null ? null : _fromHeaders is null ? new RecordedSurvey(file, share) : new RecordedSurvey(file, _fromHeaders, share);
        if (_fromHeaders is null)
            field?.CompareOffsets(grid.X.Spacing, _note);
        IEnumerable<ShotRecord> records = field?.ReadShots(dt, reuseMemory: true) ?? DataFile.ReadTraces(Path, share, dt ?? 0);
        return _table["delay"]?.Number is not double delay ? records : records.Select(record =>
        {
            record.Delays.Fill(delay);
            return record;
        });
    }

    // From the first trace's start to the last one's end.
    private TimeAxis Span(TraceFile file, double dt)
    {
        double[] delays = _table["delay"] is { } given
            ? [given.Number]
            : [.. Enumerable.Range(0, file.Count).Select(trace => file.ReadHeader(trace).Delay).DefaultIfEmpty()];
        return new TimeAxis((int)Math.Min(int.MaxValue, file.Samples + Math.Round((delays.Max() - delays.Min()) / dt)), dt, delays.Min());
    }

    // On the engine's axis, or else on the file's.
    private TimeData Gathered(
        Survey survey,
        IEnumerable<ShotRecord> records,
        TraceFile? file,
        TimeAxis? time,
        IProgress<double> progress,
        CancellationToken cancellation)
    {
        // The first shot is rank 0's.
        ShotRecord first = records.First();
        TimeAxis own = file is null
            ? new TimeAxis(first.Samples, first.Interval, survey.Holders.Sum(first.Delays is [var delay, ..] ? delay : 0))
            : Span(file, first.Interval);
        time ??= own;
        InputFile.RequireRoom(2.0 * survey.TraceCount * time.Samples, Path);
        if (time.End > own.End + time.Interval)
            throw new ArgumentException($"{Path} has {own}, which end before the job's {time}.");
        if (!own.Matches(time))
            _note($"{Path} has {own}, and is put on the job's {time}.");
        return TimeData.FromRecords(survey, records, time, progress, cancellation);
    }

    private void Process(TimeData traces, int threads, Terminal terminal, CancellationToken cancellation)
    {
        if (_processing is null)
            return;
        double killed = traces.Survey.Holders.Sum(_table
            .Required("process")
            .Make(_ => terminal.Track("processing", progress => (_processing with { Threads = threads }).Apply(traces, progress, cancellation)))
            .Count);
        if (killed > 0)
            _note($"Editing killed {killed} of {traces.Survey.Whole.TraceCount} traces as noisy.");
    }
}
