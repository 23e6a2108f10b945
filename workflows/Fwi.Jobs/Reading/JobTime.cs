using Fwi.IO;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>Reads a job's keys for traces in time: their axis, wavelets, bands, windows and processing.</summary>
internal static class JobTime
{
    public static string[] PhysicsKeys { get; } =
    ["dt", "samples", "order", "storage", "arrivals", "aperture", "max_velocity", "time_step"];

    public static string[] StageKeys { get; } =
    ["band", "window", "source_window", "source_length", "tau", "transport_frequency", "joint", "migration"];

    public static TimeEngine Engine(JobTable physics, JobData data, SharedKeys shared)
    {
        TimeAxis time = data.Axis(physics);

        // A wavelet without an interval has the traces', unless those have two.
        double? usual =
            data.Interval() is double own && Math.Abs(own - time.Interval) > 1e-6 * own ? null : time.Interval;
        Wavelet[] wavelets =
            physics["wavelet"] is null && shared.IsPlanned
                ? [new RickerWavelet(time.Nyquist / 10, Math.Max(0, time.Delay))]
            : LacksWavelet(physics, shared.Survey) ? [new RickerWavelet(1 / (time.Samples * time.Interval))]
            : physics.Required("wavelet").Make(value => Wavelets(value, usual));
        Wavelet wavelet = wavelets[wavelets.Length / 2];
        WavefieldStorage storage = physics["storage"]
            ?.Choice([.. Enum.GetValues<WavefieldStorage>().Select(kind => (kind.ToString().ToLowerInvariant(), kind))])
            ?? default;
        if (storage != WavefieldStorage.Excitation)
            physics.Refuse(["arrivals"], "this has no effect without storage = \"excitation\".");
        TimeEngine defaults = physics.Place.Make(_ => new TimeEngine(shared.Grid, shared.Survey, time, wavelet));
        return physics.Place.Make(_ => new TimeEngine(shared.Grid, shared.Survey, time, wavelet)
        {
            Settings = shared.Settings,
            ShotWavelets = wavelets.Length > 1 ? wavelets : null,
            Order = physics["order"]?.Integer ?? defaults.Order,
            DoublePrecision = shared.DoublePrecision ?? defaults.DoublePrecision,
            Storage = storage,
            Arrivals = physics["arrivals"]?.Integer ?? defaults.Arrivals,
            Aperture = physics["aperture"] is { Content: "all" or double.PositiveInfinity }
                ? double.PositiveInfinity
                : physics["aperture"]?.Number ?? defaults.Aperture,
            MaxVelocity = physics["max_velocity"]?.Number,
            TimeStep = physics["time_step"]?.Number,
            ReferenceFrequency = physics["reference_frequency"]?.Number,
        });
    }

    /// <summary>
    /// Whether the job is a zero-offset section with no wavelet. Migration needs none, so its engine gets a placeholder
    /// that any grid can sample.
    /// </summary>
    public static bool LacksWavelet(JobTable physics, Survey survey) =>
        physics["wavelet"] is null && survey.IsZeroOffset;

    /// <summary>Reads a Ricker wavelet or a file of wavelets. The usual interval serves if none is stated.</summary>
    public static Wavelet[] Wavelets(JobValue value, double? usual)
    {
        if (value.Content is string)
            return WaveletFile.ReadAll(value.Path, null, 0, usual);
        if (value.Table("ricker", "file", "dt", "delay", "amplitude")["file"] is { } file)
        {
            JobTable sampled = value.Table("file", "dt", "delay");
            return WaveletFile.ReadAll(file.Path, sampled["dt"]?.Number, sampled["delay"]?.Number ?? 0, usual);
        }

        JobTable table = value.Table("ricker", "delay", "amplitude");
        return
        [
            new RickerWavelet(
                table.Required("ricker").Number,
                table["delay"]?.Number ?? 0,
                table["amplitude"]?.Number ?? 1
            ),
        ];
    }

    public static Butterworth? Band(JobValue? value) =>
        value is null || value.Content is false
            ? null
            : value.Make(_ => JobWords.Band([.. value.Items.Select(item => item.Number)]));

    public static TimeWindow? Window(JobValue? value) =>
        value is null || value.Content is false
            ? null
            : value.Make(_ =>
            {
                JobTable any = value.Table("start", "end", "taper", "distance", "direct_wave", "length", "offsets");
                bool byDistance = any["distance"]?.Boolean ?? false;
                if (any["direct_wave"] is { } velocity)
                {
                    JobTable direct = value.Table("direct_wave", "length", "offsets", "distance");
                    var (nearest, farthest) = direct["offsets"]?.Pair ?? (0, double.PositiveInfinity);
                    return TimeWindow.DirectWave(
                        velocity.Number,
                        direct.Required("length").Number,
                        nearest,
                        farthest
                    ) with
                    {
                        ByDistance = byDistance,
                    };
                }

                JobTable table = value.Table("start", "end", "taper", "distance");
                var window = new TimeWindow
                {
                    Start = table["start"]?.Make(Line),
                    End = table["end"]?.Make(Line),
                    ByDistance = byDistance,
                };
                return table["taper"] is { } taper ? window with { Taper = taper.Number } : window;
            });

    public static Preprocessing Processing(JobValue value)
    {
        JobTable table = value.Table("edit", "fk", "whiten", "line_source", "line_source_velocity", "band");
        if (table["line_source"] is null)
            table.Refuse(["line_source_velocity"], "this has no effect without line_source.");
        return new Preprocessing
        {
            NoisyTraceFactor = table["edit"]?.Number,
            SlowestVelocity = table["fk"]?.Number,
            Whitening = table["whiten"]?.Pair,
            LineSource = table["line_source"]?.Choice(JobWords.LineSources) ?? default,
            LineSourceVelocity = table["line_source_velocity"]?.Number ?? new Preprocessing().LineSourceVelocity,
            Band = Band(table["band"]),
        };
    }

    /// <summary>A time, a time plus offset over a velocity, or a table of offsets and times.</summary>
    public static Func<double, double> Line(JobValue value)
    {
        if (value.Content is List<JobValue>)
            return value.Function;
        JobTable? table = value.Content is JobTable ? value.Table("time", "velocity") : null;
        double time = table is null ? value.Number : table["time"]?.Number ?? 0,
            velocity = table?.Required("velocity").Number ?? double.PositiveInfinity;
        return velocity > 0
            ? offset => time + (offset / velocity)
            : throw value.Error("the velocity must be positive.");
    }
}
