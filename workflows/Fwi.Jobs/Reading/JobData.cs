using System.Globalization;
using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>A job's [data]: spectra, or traces, whose headers may also give the survey.</summary>
internal sealed class JobData
{
    // Resampled traces keep this many samples in the shortest period, which leaves room to measure their noise above
    // it.
    private const double SamplesInPeriod = 5;

    private readonly Action<string> _note;
    private readonly bool _willWrite;

    // The traces of each shot, if they were found when the survey was.
    private RecordedSurvey? _matched;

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
        (Table, _note) = (root.Required("data").Table(keys), note);
        Files = new JobFiles(Table, JobPoints.AreListed(root["survey"]?.Content as JobTable), note);
        Components = new JobComponents(root);
        if (willWrite && Files.AreSeveral)
            throw Files.Place.Error("fwi model writes one file, so it needs one name.");
        if (willWrite)
        {
            Table.Refuse(["axes"], "fwi model writes its own order of axes, so the data would be read back wrongly.");
            Table.Refuse(
                ["component", "reversed"],
                "fwi model writes its own components and polarity, so the data would be read back wrongly."
            );
        }

        Noise = (
            Table["noise"] is { Number: < 0 } negative
                ? throw negative.Error("the level cannot be negative.")
                : Table["noise"]?.Number ?? 0,
            Table["seed"]?.Integer ?? 1
        );
        Shape = Table.Place.Make(_ => new SpectralTransform
        {
            Window = JobTime.Window(Table["mute"]),
            EndTaper = Table["end_taper"]?.Number ?? 0,
        });
        Processing = Table["process"]?.Make(JobTime.Processing);
    }

    /// <summary>The file, or the first name of several.</summary>
    public string Path => Files.Names[0];

    public JobFiles Files { get; }

    public JobTable Table { get; }

    public JobComponents Components { get; init; }

    /// <summary>
    /// Whether an elastic job keeps all its components. Otherwise it keeps one, the vertical if it can.
    /// </summary>
    public bool KeepsComponents { get; init; }

    public Preprocessing? Processing { get; }

    /// <summary>The interval to which the job has its traces resampled, if it does.</summary>
    public double? Resampling =>
        Table["resample"]
            ?.Make(value => Sign.Positive(value.Number, "The interval must be a positive number of seconds"));

    public double? Delay => Table["delay"]?.Number;

    public double? GivenInterval => Table["dt"]?.Number;

    /// <summary>Every name, of which some may be patterns.</summary>
    public string[] Names => Files.Names;

    public bool Exists => Files.Missing is null;

    /// <summary>What fwi model adds to the data.</summary>
    public (double Level, int Seed) Noise { get; }

    /// <summary>Whether the processing changes the wavelet in the observed traces.</summary>
    public bool ReshapesWavelet => Processing is { Band: not null } or { Whitening: not null };

    /// <summary>The survey in the traces' headers.</summary>
    public Survey SurveyFromHeaders(Grid grid, RecordedSurveyOptions placement)
    {
        if (!IsInTraceFiles)
            throw Files.Place.Error(
                $"{Files.Missing ?? Path} is not an existing SEG-Y, "
                    + "Seismic Unix or SEG-2 file, so [survey] needs sources and receivers."
            );
        using TraceFile file = Files.Traces();
        return Keep(
            new RecordedSurvey(
                file,
                grid,
                placement with
                {
                    Note = _note,
                    Components = Components.IsElastic ? Components.Wanted : null,
                }
            )
        );
    }

    /// <summary>A survey from tables. In an elastic job its receivers get the components of their traces.</summary>
    public Survey SurveyFromTables(Survey listed, Grid grid)
    {
        if (!Components.IsElastic)
            return listed;
        if (_willWrite || !IsInTraceFiles)
            return Components.Expand(listed);
        using TraceFile file = Files.Traces();
        var recorded = new RecordedSurvey(file, listed, Components.Wanted, _note);
        recorded.CompareOffsets(grid.X.Spacing, _note);
        return Keep(recorded);
    }

    /// <summary>Whether the first and last receivers lie over the grid, with their coordinates unchanged.</summary>
    public bool LiesIn(Grid grid)
    {
        using TraceFile? file = IsInTraceFiles ? Files.Traces() : null;
        return file is { Count: > 0 }
            && ((int[])[0, file.Count - 1]).All(trace =>
                grid.Contains(file.ReadHeader(trace).Receiver with { Z = grid.Z.Origin })
            );
    }

    /// <summary>Whether the headers give the first, the middle or the last trace's receiver a z.</summary>
    public bool HasElevations()
    {
        using TraceFile? file = IsInTraceFiles ? Files.Traces() : null;
        return file is { Count: > 0 }
            && ((int[])[0, file.Count / 2, file.Count - 1]).Any(trace => file.ReadHeader(trace).Receiver.Z != 0);
    }

    /// <summary>The data's own interval, if it is known.</summary>
    public double? Interval()
    {
        using TraceFile? file = !_willWrite && IsInTraceFiles ? Files.Traces() : null;
        return file is null
            ? Table["dt"]?.Number ?? StatedTimes?.Interval
            : file.SettleInterval(Table["dt"]?.Number, "data.dt");
    }

    /// <summary>The mutes and the end taper. They are applied as spectra are made, or by each stage's fit.</summary>
    public SpectralTransform Shape { get; }

    /// <summary>Whether the file holds traces in time, as far as that can be told if it is missing.</summary>
    public bool HoldsTraces =>
        Table["dt"] is not null || Files.Format() == ArrayFormat.Traces || StatedTimes is not null;

    private bool IsInTraceFiles => Exists && Files.Format() == ArrayFormat.Traces;

    public TimeAxis? StatedTimes
    {
        get
        {
            if (
                !_stated.IsKnown
                && !_willWrite
                && Exists
                && Files.Format() is ArrayFormat.Rsf or ArrayFormat.Hdf5 or ArrayFormat.NetCdf
            )
            {
                DataArray source = Files.PeekArray();
                _stated = (
                    source.Time.Spacing is not null
                    && source.SettleInterval(Table["dt"]?.Number, "data.dt") is double dt
                        ? new TimeAxis(source.Array?.Shape[^1] ?? 1, dt, Table["delay"]?.Number ?? source.Time.Origin)
                        : null,
                    true
                );
            }

            return _stated.Axis;
        }
    }

    /// <summary>Returns the time engine's time axis. What [physics] leaves out comes from the trace headers.</summary>
    public TimeAxis Axis(JobTable physics)
    {
        Table.Refuse(["end_taper"], "this applies to spectra. For traces in time, give mute an end.");
        bool isOwn = _willWrite && physics["dt"] is not null && physics["samples"] is not null;
        if (isOwn && Table["dt"] is { } other && other.Number != physics.Required("dt").Number)
            throw other.Error("the data are written at physics.dt, so they would be read back wrongly.");
        if (isOwn || !(IsInTraceFiles || (physics["samples"] is null && StatedTimes is not null)))
        {
            double Interval() => physics["dt"]?.Number ?? StatedTimes?.Interval ?? physics.Required("dt").Number;
            return physics.Place.Make(_ => new TimeAxis(
                physics.Required("samples").Integer,
                Interval(),
                Table["delay"]?.Number ?? 0
            ));
        }

        using TraceFile? file = IsInTraceFiles ? Files.Traces() : null;
        TimeAxis own = StatedTimes
            ?? physics.Place.Make(_ =>
                Span(
                    file ?? Files.Traces(),
                    file?.SettleInterval(Table["dt"]?.Number, "data.dt") ?? physics.Required("dt").Number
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
        using TraceFile file = Files.Traces();
        double processed = Math.Max(Processing?.Band?.StopHigh ?? 0, Processing?.Whitening?.High ?? 0),
            factor = Math.Floor(1 / (own * Math.Max(SamplesInPeriod * highest, 2.5 * processed)));
        return factor >= 2 && JobRecords.AreMany((double)engine.Survey.TraceCount * file.Samples)
            ? double.Parse(Invariant($"{factor * own:G12}"), CultureInfo.InvariantCulture)
            : null;
    }

    /// <summary>The samples in all its trace files, or 0 if it has none.</summary>
    public double Samples(Engine engine) =>
        IsInTraceFiles ? (double)engine.Survey.TraceCount * Files.Traces().Samples : 0;

    public void Note(string message) => _note(message);

    /// <summary>A share of the shots in trace files, after any warnings about them.</summary>
    public RecordedSurvey Recorded(Engine engine, Survey share, TraceFile file, double? dt)
    {
        RecordedSurvey field = _matched is null ? new RecordedSurvey(file, share) : new RecordedSurvey(_matched, share);
        if (_matched is null)
        {
            field.CompareOffsets(engine.Grid.X.Spacing, _note);
            file.Warnings.ToList().ForEach(_note);
        }

        if (Table["reversed"] is not null && (KeepsComponents || !Components.IsElastic))
            field = new RecordedSurvey(field, share) { Reversed = Components.Reversed(engine) };
        if (!Components.IsElastic && field.IsVertical && engine.ReceiverKind == PointKind.Monopole)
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
        double[] delays = Table["delay"] is { } given
            ? [given.Number]
            : [.. Enumerable.Range(0, file.Count).Select(trace => file.ReadHeader(trace).Delay).DefaultIfEmpty()];
        return new TimeAxis(
            (int)Math.Min(int.MaxValue, file.Samples + Math.Round((delays.Max() - delays.Min()) / dt)),
            dt,
            delays.Min()
        );
    }

    private Survey Keep(RecordedSurvey recorded)
    {
        if (KeepsComponents)
            Components.Check(recorded.Survey, _note);
        _matched = KeepsComponents ? recorded : recorded.Only(PointKind.AlongZ, PointKind.Monopole, PointKind.AlongX);
        return _matched.Survey;
    }
}
