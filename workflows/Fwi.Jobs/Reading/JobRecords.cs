using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Reads the values of a job's [data]: whole if they are few, and otherwise a few shots at a time.</summary>
/// <param name="data">The table and its files.</param>
/// <param name="engine">The engine for which they are read.</param>
/// <param name="monitor">Shows the progress.</param>
/// <param name="cancellation">Cancels the reading, also of traces that are streamed later.</param>
internal sealed class JobRecords(JobData data, Engine engine, JobMonitor monitor, CancellationToken cancellation)
{
    // Traces are streamed if they would fill more than this many batches.
    private const double MostBatches = 1.5;

    // Resampled traces may take this share of the memory budget, and at most so many bytes. They leave room for the
    // spectra and the weights of each trace.
    private const double KeptShare = 0.25,
        MostKept = 4.5e8,
        RoomForTrace = 500;

    private readonly Survey _share = engine.Survey.ShareOf(engine.Cluster);

    /// <summary>Whether the traces must all be in memory, however many they are.</summary>
    public bool ReadsAll { get; init; }

    /// <summary>The interval to which the traces are resampled, if they are.</summary>
    public double? Resampling { get; init; }

    private JobValue Place => data.Files.Place;

    /// <summary>Whether so many samples are too many to hold.</summary>
    public static bool AreMany(double samples) => samples > MostBatches * StreamedTraces.BatchLength;

    /// <summary>The bytes that streamed traces keep of their samples.</summary>
    public static long Allowance(Engine engine) =>
        (long)Math.Clamp(MostKept - (RoomForTrace * engine.Survey.TraceCount), 0, KeptShare * engine.HostMemoryBudget);

    /// <summary>This rank's share of the data, as the engine models them, or else as traces.</summary>
    public SeismicData Read(bool asTraces)
    {
        if (data.Files.Missing is { } missing)
            throw Place.Error(
                FilePattern.IsPattern(missing)
                    ? $"no file matches {missing}."
                    : $"{missing} does not exist. For synthetic data, run fwi model first."
            );
        if (engine.Grid.Rank == 3 && data.Processing is { LineSource: not LineSourceCorrection.None })
            throw data.Table.Required("process").Error("line_source makes data fit a 2D model, and this one is 3D.");
        TimeAxis? time = (engine as ITraceEngine)?.Time;
        if (time is not null)
            data.Table.Refuse(["resample"], "the time engine's traces have the interval physics.dt.");
        long rawBytes = 4L * engine.DataLength;
        using TraceFile? file = data.Files.Format(rawBytes) == ArrayFormat.Traces ? data.Files.Traces() : null;
        double? dt = (
            file is null
                ? data.GivenInterval ?? data.StatedTimes?.Interval
                : file.SettleInterval(data.GivenInterval, "data.dt")
        ) ?? time?.Interval;
        if (file is null && dt is null)
        {
            data.Table.Refuse(
                ["mute", "end_taper", "delay", "headers", "process"],
                "this applies to traces in time. For an array of them give dt too; spectra cannot take it."
            );
            return data.Files.Reader.ReadSpectra(
                data.Files.TakeArray(rawBytes),
                _share,
                ((ISpectralEngine)engine).Frequencies
            );
        }

        RecordedSurvey? recorded = file is null ? null : data.Recorded(engine, _share, file, dt);
        IEnumerable<ShotRecord> records = recorded?.ReadShots(file?.RequireInterval(dt, "data.dt"), reuseMemory: true)
            ?? DataReader.ReadTraces(data.Files.TakeArray(rawBytes), _share, dt);
        if (data.Delay is double delay)
            records = records.Select(record => Delayed(record, delay));
        if (time is null && !asTraces && data.Processing is null && Resampling is null)
            return Spectra(records);
        TimeAxis own = file is null ? AxisOf(records.First()) : data.Span(file, file.RequireInterval(dt, "data.dt"));
        SeismicData traces = Place.Make(_ => Traces(records, recorded, own, time ?? Resampled(own)));
        return time is not null || asTraces
            ? traces
            : Spectra((traces as StreamedTraces)?.Records ?? ((TimeData)traces).Records);
    }

    private static ShotRecord Delayed(ShotRecord record, double delay)
    {
        record.Delays.Fill(delay);
        return record;
    }

    // The first shot is rank 0's.
    private TimeAxis AxisOf(ShotRecord first) =>
        new(first.Samples, first.Interval, _share.Holders.Sum(first.Delays is [var delay, ..] ? delay : 0));

    private TimeAxis Resampled(TimeAxis own) =>
        Resampling is double step
            ? new TimeAxis(1 + (int)(((own.End - own.Delay) / step) + 1e-6), step, own.Delay)
            : own;

    private FrequencyData Spectra(IEnumerable<ShotRecord> records)
    {
        var spectral = (ISpectralEngine)engine;
        SpectralTransform transform = data.Shape with { Damping = spectral.Damping };
        return Place.Make(_ =>
            monitor.Track("reading traces", progress =>
                transform.Apply(_share, records, spectral.Frequencies, progress, cancellation)
            )
        );
    }

    private SeismicData Traces(IEnumerable<ShotRecord> records, RecordedSurvey? recorded, TimeAxis own, TimeAxis time)
    {
        if (time.End > own.End + time.Interval)
            throw new ArgumentException($"{data.Path} has {own}, which end before the job's {time}.");
        if (!own.Matches(time) && Resampling is null)
            data.Note($"{data.Path} has {own}, and is put on the job's {time}.");

        // A whitening filter is designed on all the traces together.
        bool streams =
            !ReadsAll && data.Processing?.Whitening is null && AreMany((double)engine.Survey.TraceCount * time.Samples);
        StreamedTraces? streamed = recorded is null
            ? null
            : new TraceStream(recorded, own, time, engine.Threads)
            {
                Delay = data.Delay,
                Processing = streams ? data.Processing : null,
                Resamples = Resampling is not null,
                Allowance = streams ? Allowance(engine) : 0,
                Cancellation = cancellation,
            }.Traces;
        if (streams && streamed is not null)
            return streamed;
        RequireRoom(time);
        TimeData traces = monitor.Track("reading traces", progress =>
            TimeData.FromRecords(
                _share,
                Resampling is null || streamed is null ? records : streamed.Records,
                time,
                progress,
                cancellation
            )
        );
        Process(traces);
        return traces;
    }

    private void RequireRoom(TimeAxis time)
    {
        double numbers = 2.0 * _share.TraceCount * time.Samples;
        if (!InputFile.HasRoom(numbers))
            throw new ArgumentException(
                "Whitening, imaging and arrays of data need all the traces in memory, "
                    + $"which would take {Text.Bytes(8 * numbers)}. "
                    + "Use fewer shots or a longer interval, or leave out the whitening, and give the traces as SEG-Y."
            );
    }

    private void Process(TimeData traces)
    {
        if (data.Processing is not { } steps)
            return;
        IReadOnlyList<int> own = data
            .Table.Required("process")
            .Make(_ =>
                monitor.Track("processing", progress =>
                    (steps with { Threads = engine.Threads }).Apply(traces, progress, cancellation)
                )
            );
        if (traces.Survey.Holders.Sum(own.Count) is > 0 and double killed)
            data.Note($"Editing killed {killed} of {traces.Survey.Whole.TraceCount} traces as noisy.");
    }
}
