using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>
/// Trace files with the geometry and the timing that a job gives them. It needs only [data] and [survey], so it serves
/// the work that comes before there is a grid: picking, converting, plotting and drafting a job.
/// </summary>
public sealed class JobTraces : IDisposable
{
    private readonly JobData _data;

    internal JobTraces(JobTable survey, JobData data, bool hasSurface)
    {
        _data = data;
        using TraceFile stored = data.Files.Traces();
        double datum = survey["datum"]?.Number ?? 0;
        double? delay = data.Delay;

        // Under a surface, depths count from the ground, which only a whole job knows.
        double? Depth(string key) => hasSurface ? null : survey[key]?.Number - datum;
        var (sourceZ, receiverZ) = (Depth("source_depth"), Depth("receiver_depth"));
        TraceHeader?[]? listed = JobPoints.AreGiven(survey)
            ? survey.Place.Make(_ => FromTables(survey, stored, datum, data.Components.IsElastic))
            : null;
        File = (listed, delay, sourceZ, receiverZ) is (null, null, null, null)
            ? stored
            : data.Files.Amended(Amend, movesPositions: listed is not null);

        TraceHeader Amend(int trace, TraceHeader header)
        {
            if (listed?[trace] is { } given)
                header = header with
                {
                    Shot = given.Shot,
                    Source = given.Source,
                    Receiver = given.Receiver,
                    Kind =
                        TraceCodes.IsSeismic(header.Kind) && TraceCodes.KindOf(header.Kind) is null && given.Kind > 1
                            ? given.Kind
                            : header.Kind,
                };
            return header with
            {
                Source = header.Source with { Z = sourceZ ?? header.Source.Z },
                Receiver = header.Receiver with { Z = receiverZ ?? header.Receiver.Z },
                Delay = delay ?? header.Delay,
            };
        }
    }

    /// <summary>The traces. Their headers read as the tables and the keys say, with z as minus the elevation.</summary>
    public TraceFile File { get; }

    /// <summary>The seconds between samples that were given, if they were.</summary>
    public double? Interval => _data.GivenInterval;

    internal bool IsElastic => _data.Components.IsElastic;

    /// <summary>The job's tables.</summary>
    internal JobTable Root { get; private init; } = new("", 0, "");

    /// <summary>Opens a job's traces, or some trace files.</summary>
    /// <param name="names">One job, whose name ends in .toml; or trace files, or patterns of them.</param>
    /// <param name="settings">What replaces the job's keys.</param>
    /// <exception cref="FormatException">A file or a setting is wrong.</exception>
    public static JobTraces Open(IReadOnlyList<string> names, TraceSettings? settings = null)
    {
        ArgumentNullException.ThrowIfNull(names);
        var empty = new JobTable("", 0, "");
        JobTable given = names is [var job] && IsJob(job)
                ? JobFile.Parse(job, _ => { })
                : empty.New(("data", empty.New(("file", names is [var only] ? only : names)))),
            root = settings?.Over(given) ?? given;
        bool hasSurface = (root["grid"]?.Content as JobTable)?["surface"] is not null;
        return new JobTraces(JobSite.TableOf(root), new JobData(root, _ => { }, willWrite: false), hasSurface)
        {
            Root = root,
        };
    }

    /// <summary>Whether a name is that of a job.</summary>
    public static bool IsJob(string name) => InputFile.HasExtension(name, ".toml");

    /// <summary>Whether a job has the grid and the starting model that <see cref="Job.Open"/> needs.</summary>
    public static bool IsWhole(string job) =>
        JobFile.Parse(job, _ => { }) is var root && root["grid"] is not null && root["model"] is not null;

    /// <summary>Closes the files.</summary>
    public void Dispose() => File.Dispose();

    /// <summary>The ends of each trace, by its record and its channel.</summary>
    internal ILookup<(int Record, int Channel), Shot> ByChannel()
    {
        var recorded = RecordedSurvey.OnMap(File);
        var (records, channels) = (recorded.ShotNumbers(), File.Channels());
        return recorded
            .Survey.Shots.SelectMany(
                (shot, s) =>
                    shot.Receivers.Zip(recorded.Traces[s], (receiver, trace) =>
                        (Key: (records[s], channels[trace]), Ends: new Shot(shot.Source, [receiver]))
                    )
            )
            .ToLookup(trace => trace.Key, trace => trace.Ends);
    }

    /// <summary>Returns each trace's pick, from a file or else from the job's picks; NaN where there is none.</summary>
    internal double[]? PickedTimes(Survey survey, string? path, Action<string> note)
    {
        JobValue? own = ((JobTable)Root.Required("data").Content)["picks"];
        path ??= own is not null && System.IO.File.Exists(own.Path) ? own.Path : null;
        if (path is null)
            return null;
        FirstBreaks picks;
        if (Root["grid"] is not null)
        {
            JobTable data = ((JobTable)Root.Required("data").Content).With(
                    ("picks", new JobValue("", 0, "picks", path))
                ),
                root = Root.With(("data", data));
            var site = new JobSite(root, _data, JobEngine.ReadLine(root, _data), note);
            if (site.Survey is { } placed && placed.TraceCount != survey.TraceCount)
            {
                note($"The picks of {path} are not drawn, as the components do not all have the same receivers.");
                return null;
            }

            (picks, survey) = (site.Picks(), site.Survey ?? survey);
        }
        else
        {
            double spacing = survey
                .Shots.SelectMany(ReceiverOrder.Gaps)
                .Where(step => step > 0)
                .DefaultIfEmpty(1)
                .Min();
            picks = FirstBreakFile.ReadWithDepths(path, note, null, ByChannel).Picks.On(survey, spacing / 2);
        }

        bool isLine = survey.Shots.All(shot => shot.Source.Y == 0 && shot.Receivers.All(receiver => receiver.Y == 0));
        Position Key(Position point) => isLine ? point with { Y = 0 } : point;
        var times = picks.Picks.ToLookup(pick => (Key(pick.Source), Key(pick.Receiver)), pick => pick.Time);
        return
        [
            .. survey.Shots.SelectMany(shot =>
                shot.Receivers.Select(receiver => times[(shot.Source, receiver)].FirstOrDefault(double.NaN))
            ),
        ];
    }

    // A shot keeps its field record's number, if those tell the shots apart.
    private static TraceHeader?[] FromTables(JobTable keys, TraceFile file, double datum, bool isElastic)
    {
        PointTable[] tables = JobPoints.Tables(keys, readsComponents: isElastic);
        foreach (PointTable table in tables.Where(table => !table.HoldsElevations))
            table.Move(point => point with { Z = point.Z - datum });
        Survey listed = SurveyFile.Of(tables[0], tables[1], null);
        RecordedSurvey recorded = isElastic ? new(file, listed, Enum.GetValues<PointKind>(), null) : new(file, listed);
        int[] numbers = recorded.ShotNumbers();
        var headers = new TraceHeader?[file.Count];
        foreach (var (s, shot) in recorded.Survey.Shots.Index())
        {
            foreach (var (receiver, kind, trace) in shot.Receivers.Zip(Components.KindsOf(shot), recorded.Traces[s]))
                headers[trace] = new TraceHeader(numbers[s], shot.Source, receiver, 0) { Kind = TraceCodes.Of(kind) };
        }

        return headers;
    }
}
