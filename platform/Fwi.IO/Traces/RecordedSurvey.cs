using System.Numerics.Tensors;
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

    /// <summary>
    /// The components to keep, of those that the trace codes state. Each receiver then has its own, and a rise in
    /// pressure, motion downward and motion toward +x are positive. By default only one component is kept.
    /// </summary>
    public IReadOnlyList<PointKind>? Components { get; init; }

    /// <summary>Receives what the user should know about the geometry.</summary>
    public Action<string>? Note { get; init; }
}

/// <summary>A trace file's survey, and its traces shot by shot.</summary>
public sealed class RecordedSurvey
{
    private readonly TraceFile _file;
    private readonly List<int>[] _traces;
    private readonly TraceComponents? _components;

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
        _components = options.Components is { } wanted ? new TraceComponents(file, wanted, options.Note) : null;
        foreach (
            string warning in Warnings(_components?.AreStated == true).Concat(file.Review.Warnings(file.Path, Concerns))
        )
            options.Note?.Invoke(warning);
        Gather[] shots = ShotGrouping.Group(file, options.Note, _components);

        var placement = new Placement(grid, options.Line);
        double aside = 0;
        _traces = [.. shots.Select(shot => shot.Traces)];
        Survey = new Survey(
            shots.Select(shot =>
                new Shot(
                    Place(shot.Source, options.SourceDepth, "source", shot.Traces[0]),
                    shot.Receivers.Select(
                        (receiver, i) => Place(receiver, options.ReceiverDepth, "receiver", shot.Traces[i])
                    )
                ).Recording([.. shot.Traces.Select(trace => _components?.KindOf(trace)).OfType<PointKind>()])
            )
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
        if (file.Options.CodesOfNames is null)
            RequireWholeRecords();
    }

    /// <summary>
    /// Finds the traces of some components for a survey from tables, and gives each receiver its own.
    /// </summary>
    internal RecordedSurvey(TraceFile file, Survey listed, IReadOnlyList<PointKind> wanted, Action<string>? note)
    {
        (_file, _components) = (file, new TraceComponents(file, wanted, note));
        (Survey, _traces) = new ListedTraces(file, _components, listed).Match(note);
        if (!_components.AreStated)
            RequireWholeRecords();
        foreach (string warning in Warnings(Survey.Shots[0].ReceiverKinds.Length > 0))
            note?.Invoke(warning);
    }

    /// <summary>Takes a share of the shots that were found before, without reading the headers again.</summary>
    internal RecordedSurvey(RecordedSurvey earlier, Survey share)
        : this(
            earlier,
            share,
            [.. earlier._traces.Select((traces, shot) => share.Shots[shot].Receivers.IsEmpty ? [] : traces)]
        ) { }

    private RecordedSurvey(TraceFile file, Gather[] shots) =>
        (_file, Survey, _traces) = (
            file,
            new Survey(shots.Select(shot => new Shot(shot.Source, shot.Receivers))),
            [.. shots.Select(shot => shot.Traces)]
        );

    private RecordedSurvey(RecordedSurvey all, Survey survey, List<int>[] traces) =>
        (_file, _components, Reversed, Survey, _traces) = (all._file, all._components, all.Reversed, survey, traces);

    /// <summary>The survey, in the model's coordinates.</summary>
    public Survey Survey { get; }

    /// <summary>Whether the traces' codes say that they are vertical motion, and not pressure.</summary>
    public bool IsVertical =>
        _components is null
            ? TraceCodes.Choose(_file, null) is TraceCodes.Vertical or TraceCodes.RotatedVertical
            : Components.Of(Survey.Whole.Shots) is [(PointKind.AlongZ, _)];

    /// <summary>
    /// The components whose sign is changed as they are read. Null stands for traces that state none.
    /// </summary>
    internal IReadOnlyList<PointKind?> Reversed { get; init; } = [];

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
    public RecordedSurvey SelectShots(IEnumerable<int> shots)
    {
        int[] chosen = [.. shots];
        return new(this, Survey.SelectShots(chosen), [.. chosen.Select(shot => _traces[shot])]);
    }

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
                if (TraceCodes.IsDead(header.Kind))
                    continue;
                _file.ReadTrace(trace, record.Trace(index));
                PointKind? kind = shot.ReceiverKinds.IsEmpty ? null : shot.ReceiverKinds[index];
                bool isOpposite = kind is not null && _components?.SignOf(trace, shot, index) < 0;
                if (isOpposite != Reversed.Contains(kind))
                    TensorPrimitives.Negate<double>(record.Trace(index), record.Trace(index));
            }

            return record;
        });
    }

    /// <summary>Returns the survey of each shot's traces of one component: the first of these that it has.</summary>
    internal RecordedSurvey Only(params PointKind[] preferred)
    {
        (PointKind? Kind, int[] Traces)[] present = Components.Of(Survey.Shots);
        if (present.Length < 2)
            return this;
        PointKind kept = preferred.First(kind => present.Any(component => component.Kind == kind));
        var shots = Survey
            .Shots.Select(
                (shot, s) =>
                    (
                        Index: s,
                        Own: shot.ReceiverKinds.Index().Where(r => r.Item == kept).Select(r => r.Index).ToArray()
                    )
            )
            .Where(shot => shot.Own.Length > 0)
            .ToArray();
        return new RecordedSurvey(
            this,
            new Survey(shots.Select(shot => Components.Select(Survey.Shots[shot.Index], shot.Own))),
            [.. shots.Select(shot => shot.Own.Select(r => _traces[shot.Index][r]).ToList())]
        );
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

    // SEG-Y's word for the polarity can be applied only to traces whose component is known.
    private IEnumerable<string> Warnings(bool knowsComponents) =>
        _file.Warnings.Except(
            knowsComponents ? _file.Review.Warnings(_file.Path, topic => topic == HeaderTopic.Polarity) : []
        );

    // A text file is one record, so a missing column would move every later trace to another receiver.
    private void RequireWholeRecords()
    {
        if (_file.Sources.Count != _traces.Length || !_file.Sources.All(source => source is TextSource))
            return;
        foreach (var (shot, traces) in _traces.Index())
        {
            if (traces.Exists(trace => _file.FileOf(trace) != shot))
                throw new FormatException(
                    $"{_file.Paths[shot]} has {_file.Sources[shot].Count} channels, "
                        + $"and shot {shot + 1} of the survey has {traces.Count} receivers."
                );
        }
    }
}
