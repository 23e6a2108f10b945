using static Fwi.Text;

namespace Fwi.IO;

/// <summary>How a trace file's headers are placed on a model.</summary>
public sealed record RecordedSurveyOptions
{
    /// <summary>Where the model lies on the map. Without it, the headers' x and y must be the model's.</summary>
    public MapLine? Line { get; init; }

    /// <summary>The elevation of z = 0, in metres.</summary>
    public double Datum { get; init; }

    /// <summary>A z for every source, in place of the headers'.</summary>
    public double? SourceDepth { get; init; }

    /// <summary>A z for every receiver, in place of the headers'.</summary>
    public double? ReceiverDepth { get; init; }

    /// <summary>Receives what the user should know about the geometry.</summary>
    public Action<string>? Note { get; init; }
}

/// <summary>A trace file's survey, and its traces shot by shot.</summary>
public sealed class RecordedSurvey
{
    private readonly TraceFile _file;
    private readonly List<int>[] _traces;

    /// <summary>
    /// Takes the geometry from the headers. Traces of one file, record number and source position form a shot, in any
    /// sort order. Auxiliary traces are left out, and those marked dead read as zeros. Of several components, pressure
    /// is kept, or else the vertical.
    /// </summary>
    /// <exception cref="FormatException">The headers have no geometry, or it does not fit the grid.</exception>
    public RecordedSurvey(TraceFile file, Grid grid, RecordedSurveyOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(grid);
        options ??= new RecordedSurveyOptions();
        _file = file;
        foreach (string warning in file.Warnings.Concat(file.Review.Warnings(file.Path, Concerns)))
            options.Note?.Invoke(warning);
        Gather[] shots = ShotGrouping.Group(file, options.Note);

        var placement = new Placement(grid, options.Line);
        double aside = 0;
        _traces = [.. shots.Select(shot => shot.Traces)];
        Survey = new Survey(
            shots.Select(shot => new Shot(
                Place(shot.Source, options.SourceDepth, "source", shot.Traces[0]),
                shot.Receivers.Select(
                    (receiver, i) => Place(receiver, options.ReceiverDepth, "receiver", shot.Traces[i])
                )
            ))
        );
        if (aside > grid.X.Spacing)
        {
            options.Note?.Invoke(
                Invariant($"{file.Path}: points lie up to {aside:G3} m to the side of the line. ")
                    + "Waves are modelled as if they lay on it, which shortens their offsets. "
                    + "Tomography takes the true ones."
            );
        }

        // Do not warn about depths in the headers if the user has replaced them.
        bool Concerns(HeaderTopic topic) =>
            topic switch
            {
                HeaderTopic.SourceDepth => options.SourceDepth is null,
                HeaderTopic.ReceiverDepth => options.ReceiverDepth is null,
                _ => topic == HeaderTopic.Geometry,
            };

        Position Place(Position map, double? depth, string what, int trace)
        {
            Position point = placement.FromMap(map);
            if (options.Line is not null && grid.Rank != 3)
                (aside, point) = (Math.Max(aside, Math.Abs(point.Y)), point with { Y = 0 });
            point = point with { Z = depth ?? point.Z + options.Datum };
            return grid.Contains(point)
                ? point
                : throw new FormatException(
                    $"{file.Path}, trace {trace + 1}: the {what} is at {point}, "
                        + $"outside the grid, which spans {grid.Extents}. {Mend(point, what)}"
                );
        }

        string Mend(Position point, string what)
        {
            if (grid.X.Contains(point.X) && grid.Y.Contains(point.Y))
                return $"Depth is minus the elevation. Set datum, or {what}_depth, or name another header word.";
            if (options.Line is null && grid.Rank == 3)
                return "If these are map coordinates, give the first column's as the grid's origin; or, "
                    + "if x does not run east, give the line.";
            Position[] ends =
            [
                .. shots.SelectMany(shot => (Position[])[shot.Source, shot.Receivers[0], shot.Receivers[^1]]),
            ];
            return options.Line is null && MapLine.Through(ends) is { } fit
                ? "If these are map coordinates, say where the model's first column lies and which way x runs. "
                    + $"The line through the survey's own ends is line = {fit}."
                : "Check the line, and the coordinate scalar.";
        }
    }

    /// <summary>Uses a survey that is known from elsewhere. The file must hold its traces in order.</summary>
    public RecordedSurvey(TraceFile file, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(survey);
        int kept = TraceCodes.Choose(file, null);
        IEnumerable<int> all = Enumerable.Range(0, file.Count);

        // Tables may list every trace, or only those of the component that is kept.
        int[] listed =
            file.Count == survey.Whole.TraceCount
                ? [.. all]
                : [.. all.Where(trace => TraceCodes.IsOf(kept, file.ReadHeader(trace).Kind))];
        if (listed.Length != survey.Whole.TraceCount)
            throw new FormatException(
                $"{file.Path} has {file.Count} traces, "
                    + $"and the survey has {survey.Whole.TraceCount} in {survey.Shots.Length} shots."
                    + (
                        file.Count % survey.Whole.TraceCount == 0
                            ? " If it has several components, keep one with channels."
                            : ""
                    )
            );
        (_file, Survey, _traces) = (
            file,
            survey,
            [
                .. survey.Shots.Select(
                    (shot, s) => listed.Skip(survey.Whole.FirstTrace(s)).Take(shot.Receivers.Length).ToList()
                ),
            ]
        );
    }

    /// <summary>Takes a share of the shots that were found before, without reading the headers again.</summary>
    internal RecordedSurvey(RecordedSurvey earlier, Survey share) =>
        (_file, Survey, _traces) = (
            earlier._file,
            share,
            [.. earlier._traces.Select((traces, shot) => share.Shots[shot].Receivers.IsEmpty ? [] : traces)]
        );

    private RecordedSurvey(TraceFile file, Gather[] shots) =>
        (_file, Survey, _traces) = (
            file,
            new Survey(shots.Select(shot => new Shot(shot.Source, shot.Receivers))),
            [.. shots.Select(shot => shot.Traces)]
        );

    private RecordedSurvey(RecordedSurvey all, int[] shots) =>
        (_file, Survey, _traces) = (
            all._file,
            all.Survey.SelectShots(shots),
            [.. shots.Select(shot => all._traces[shot])]
        );

    /// <summary>The survey, in the model's coordinates.</summary>
    public Survey Survey { get; }

    /// <summary>Whether the traces' codes say that they are vertical motion, and not pressure.</summary>
    public bool IsVertical => TraceCodes.Choose(_file, null) is TraceCodes.Vertical or TraceCodes.RotatedVertical;

    /// <summary>The indices in the file of each shot's traces.</summary>
    internal IReadOnlyList<IReadOnlyList<int>> Traces => _traces;

    /// <summary>Takes the geometry from the headers in map coordinates, for work that needs no model.</summary>
    /// <exception cref="FormatException">The headers have no geometry.</exception>
    public static RecordedSurvey OnMap(TraceFile file, Action<string>? note = null)
    {
        ArgumentNullException.ThrowIfNull(file);
        foreach (string warning in file.Warnings)
            note?.Invoke(warning);
        return new RecordedSurvey(file, ShotGrouping.Group(file, note));
    }

    /// <summary>Returns each shot's field record number, or 1, 2, 3... if those numbers are not unique.</summary>
    public int[] ShotNumbers()
    {
        int[] records =
        [
            .. _traces.Select(traces => traces is [var first, ..] ? (int)_file.ReadHeader(first).Shot : 0),
        ];
        return records.Distinct().Count() == records.Length ? records : [.. Enumerable.Range(1, records.Length)];
    }

    /// <summary>
    /// Returns this rank's <see cref="Survey.ShareOf">share</see> of the shots. It reads no samples of the others.
    /// </summary>
    public RecordedSurvey ShareOf(Cluster cluster) => new(this, Survey.ShareOf(cluster));

    /// <summary>Returns the survey of the shots with these indices.</summary>
    public RecordedSurvey SelectShots(IEnumerable<int> shots) => new(this, [.. shots]);

    /// <summary>Reads the shots one at a time.</summary>
    /// <param name="interval">The seconds between samples, in place of the headers'.</param>
    /// <param name="reuseMemory">
    /// Whether each record may overwrite the one before, which keeps a long file's memory low.
    /// </param>
    public IEnumerable<ShotRecord> ReadShots(double? interval = null, bool reuseMemory = false)
    {
        double dt = _file.RequireInterval(interval, "dt");
        ShotRecord? last = null;
        return Survey.Shots.Zip(_traces, (shot, traces) =>
        {
            ShotRecord record = last = new ShotRecord(shot, _file.Samples, dt, reuseMemory ? last : null);
            foreach (var (index, trace) in traces.Index())
            {
                TraceHeader header = _file.ReadHeader(trace);
                record.Delays[index] = header.Delay;
                if (!TraceCodes.IsDead(header.Kind))
                    _file.ReadTrace(trace, record.Trace(index));
            }

            return record;
        });
    }

    /// <summary>
    /// Warns if the headers' offsets are far from the survey's, as when the file is in another order.
    /// </summary>
    internal void CompareOffsets(double tolerance, Action<string> note)
    {
        int differing = 0;
        foreach (var (shot, traces) in Survey.Shots.Zip(_traces))
        {
            foreach (var (receiver, header) in shot.Receivers.Zip(traces.Select(_file.ReadHeader)))
            {
                double stated = header.Source.OffsetTo(header.Receiver);
                differing +=
                    stated > 0 && Math.Abs(stated - shot.Source.OffsetTo(receiver)) > tolerance + (0.02 * stated)
                        ? 1
                        : 0;
            }
        }

        if (differing > Survey.TraceCount / 10)
            note(
                $"{_file.Path}: {differing} traces have other offsets in their headers than in the tables. "
                    + "Is the file in the tables' order, shot by shot?"
            );
    }
}
