using System.Globalization;
using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>A job's [data]: spectra, or traces, whose headers may also give the survey.</summary>
internal sealed class JobData
{
    // Resampled traces keep this many samples in the shortest period, which leaves room to measure their noise above
    // it.
    private const double SamplesInPeriod = 5;

    private readonly JobTable _table;
    private readonly JobFiles _files;
    private readonly SpectralTransform _transform;
    private readonly Preprocessing? _processing;
    private readonly Action<string> _note;
    private readonly bool _willWrite;
    private RecordedSurvey? _fromHeaders;

    // The times that an array's own file states, once it has been looked at.
    private (TimeAxis? Axis, bool IsKnown) _stated;

    public JobData(JobTable root, Action<string> note, bool willWrite)
    {
        _willWrite = willWrite;
        string[] keys =
        [
            "file",
            "picks",
            "noise",
            "seed",
            "dt",
            "delay",
            "mute",
            "end_taper",
            "process",
            .. JobFiles.TraceKeys,
            .. JobFiles.ArrayKeys,
        ];
        (_table, _note) = (root.Required("data").Table(keys), note);
        _files = new JobFiles(_table, note);
        if (willWrite && _files.AreSeveral)
            throw _files.Place.Error("fwi model writes one file, so it needs one name.");
        if (willWrite)
            _table.Refuse(["axes"], "fwi model writes its own order of axes, so the data would be read back wrongly.");
        Noise = (
            _table["noise"] is { Number: < 0 } negative
                ? throw negative.Error("the level cannot be negative.")
                : _table["noise"]?.Number ?? 0,
            _table["seed"]?.Integer ?? 1
        );
        _transform = _table.Place.Make(_ => new SpectralTransform
        {
            Window = JobTime.Window(_table["mute"]),
            EndTaper = _table["end_taper"]?.Number ?? 0,
        });
        _processing = _table["process"]?.Make(JobTime.Processing);
    }

    /// <summary>The file, or the first name of several.</summary>
    public string Path => _files.Names[0];

    public JobFiles Files => _files;

    public JobTable Table => _table;

    public Preprocessing? Processing => _processing;

    /// <summary>The interval to which the job has its traces resampled, if it does.</summary>
    public double? Resampling =>
        _table["resample"]
            ?.Make(value => Sign.Positive(value.Number, "The interval must be a positive number of seconds"));

    public double? Delay => _table["delay"]?.Number;

    public double? GivenInterval => _table["dt"]?.Number;

    /// <summary>Every name, of which some may be patterns.</summary>
    public string[] Names => _files.Names;

    public bool Exists => _files.Missing is null;

    /// <summary>What fwi model adds to the data.</summary>
    public (double Level, int Seed) Noise { get; }

    /// <summary>Whether the processing changes the wavelet in the observed traces.</summary>
    public bool ReshapesWavelet => _processing is { Band: not null } or { Whitening: not null };

    /// <summary>The survey in the traces' headers.</summary>
    public Survey SurveyFromHeaders(Grid grid, RecordedSurveyOptions placement)
    {
        if (!IsInTraceFiles)
            throw _files.Place.Error(
                $"{_files.Missing ?? Path} is not an existing SEG-Y, "
                    + "Seismic Unix or SEG-2 file, so [survey] needs sources and receivers."
            );
        using TraceFile file = _files.Traces();
        _fromHeaders = new RecordedSurvey(file, grid, placement with { Note = _note });
        return _fromHeaders.Survey;
    }

    /// <summary>
    /// Whether the first and last traces' receivers lie over the grid, with their coordinates as they stand.
    /// </summary>
    public bool LiesIn(Grid grid)
    {
        using TraceFile? file = IsInTraceFiles ? _files.Traces() : null;
        return file is { Count: > 0 }
            && ((int[])[0, file.Count - 1]).All(trace =>
                grid.Contains(file.ReadHeader(trace).Receiver with { Z = grid.Z.Origin })
            );
    }

    /// <summary>Whether the headers give the first, the middle or the last trace's receiver a z.</summary>
    public bool HasElevations()
    {
        using TraceFile? file = IsInTraceFiles ? _files.Traces() : null;
        return file is { Count: > 0 }
            && ((int[])[0, file.Count / 2, file.Count - 1]).Any(trace => file.ReadHeader(trace).Receiver.Z != 0);
    }

    /// <summary>The data's own interval, if it is known.</summary>
    public double? Interval()
    {
        using TraceFile? file = !_willWrite && IsInTraceFiles ? _files.Traces() : null;
        return file is null
            ? _table["dt"]?.Number ?? StatedTimes?.Interval
            : file.SettleInterval(_table["dt"]?.Number, "data.dt");
    }

    /// <summary>
    /// The mutes and the end taper, which spectra take as they are made, and traces from each stage's fit.
    /// </summary>
    public SpectralTransform Shape => _transform;

    /// <summary>Whether the file holds traces in time, as far as that can be told if it is missing.</summary>
    public bool HoldsTraces =>
        _table["dt"] is not null || _files.Format() == ArrayFormat.Traces || StatedTimes is not null;

    private bool IsInTraceFiles => Exists && _files.Format() == ArrayFormat.Traces;

    public TimeAxis? StatedTimes
    {
        get
        {
            if (
                !_stated.IsKnown
                && !_willWrite
                && Exists
                && _files.Format() is ArrayFormat.Rsf or ArrayFormat.Hdf5 or ArrayFormat.NetCdf
            )
            {
                DataArray source = _files.PeekArray();
                _stated = (
                    source.Time.Spacing is not null
                    && source.SettleInterval(_table["dt"]?.Number, "data.dt") is double dt
                        ? new TimeAxis(source.Array?.Shape[^1] ?? 1, dt, _table["delay"]?.Number ?? source.Time.Origin)
                        : null,
                    true
                );
            }

            return _stated.Axis;
        }
    }

    /// <summary>
    /// The times of a time engine's traces. What [physics] leaves out comes from a trace file's headers.
    /// </summary>
    public TimeAxis Axis(JobTable physics)
    {
        _table.Refuse(["end_taper"], "this applies to spectra. For traces in time, give mute an end.");
        bool isOwn = _willWrite && physics["dt"] is not null && physics["samples"] is not null;
        if (isOwn && _table["dt"] is { } other && other.Number != physics.Required("dt").Number)
            throw other.Error("the data are written at physics.dt, so they would be read back wrongly.");
        if (isOwn || !(IsInTraceFiles || (physics["samples"] is null && StatedTimes is not null)))
        {
            double Interval() => physics["dt"]?.Number ?? StatedTimes?.Interval ?? physics.Required("dt").Number;
            return physics.Place.Make(_ => new TimeAxis(
                physics.Required("samples").Integer,
                Interval(),
                _table["delay"]?.Number ?? 0
            ));
        }

        using TraceFile? file = IsInTraceFiles ? _files.Traces() : null;
        TimeAxis own = StatedTimes
            ?? physics.Place.Make(_ =>
                Span(
                    file ?? _files.Traces(),
                    file?.SettleInterval(_table["dt"]?.Number, "data.dt") ?? physics.Required("dt").Number
                )
            );
        double dt = physics["dt"]?.Number ?? own.Interval;
        return physics.Place.Make(_ => new TimeAxis(
            physics["samples"]?.Integer ?? (int)(((own.End - own.Delay) / dt) + 1.001),
            dt,
            own.Delay
        ));
    }

    /// <summary>
    /// The interval to which too many traces can be resampled, and still hold what a grid and a job can model. Null if
    /// they are few, or sampled coarsely already.
    /// </summary>
    public double? ResamplingFor(Engine engine, double highest)
    {
        if (Resampling is not null || engine is not ISpectralEngine || !IsInTraceFiles || Interval() is not double own)
            return Resampling;
        using TraceFile file = _files.Traces();
        double processed = Math.Max(_processing?.Band?.StopHigh ?? 0, _processing?.Whitening?.High ?? 0),
            factor = Math.Floor(1 / (own * Math.Max(SamplesInPeriod * highest, 2.5 * processed)));
        return factor >= 2 && JobRecords.AreMany((double)engine.Survey.TraceCount * file.Samples)
            ? double.Parse(Invariant($"{factor * own:G12}"), CultureInfo.InvariantCulture)
            : null;
    }

    /// <summary>The samples in all its trace files, or 0 if it has none.</summary>
    public double Samples(Engine engine) =>
        IsInTraceFiles ? (double)engine.Survey.TraceCount * _files.Traces().Samples : 0;

    public void Note(string message) => _note(message);

    /// <summary>A share of the shots in trace files, after any warnings about them.</summary>
    public RecordedSurvey Recorded(Engine engine, Survey share, TraceFile file, double? dt)
    {
        RecordedSurvey field = _fromHeaders is null
            ? new RecordedSurvey(file, share)
            : new RecordedSurvey(_fromHeaders, share);
        if (_fromHeaders is null)
        {
            field.CompareOffsets(engine.Grid.X.Spacing, _note);
            file.Warnings.ToList().ForEach(_note);
        }

        if (field.IsVertical && engine.ReceiverKind == PointKind.Monopole)
            _note(
                $"{file.Path} holds vertical motion, which is modelled as pressure. "
                    + "Set survey.receiver_type = \"dipole\"."
            );
        if (file.Interval is double own && Math.Abs(own - dt ?? 0) > 1e-4 * own)
            _note(Invariant($"{file.Path} states an interval of {own:G6} s, and data.dt = {dt} is used in its place."));
        return field;
    }

    /// <summary>From the first trace's start to the last one's end.</summary>
    public TimeAxis Span(TraceFile file, double dt)
    {
        double[] delays = _table["delay"] is { } given
            ? [given.Number]
            : [.. Enumerable.Range(0, file.Count).Select(trace => file.ReadHeader(trace).Delay).DefaultIfEmpty()];
        return new TimeAxis(
            (int)Math.Min(int.MaxValue, file.Samples + Math.Round((delays.Max() - delays.Min()) / dt)),
            dt,
            delays.Min()
        );
    }
}
