namespace Fwi.IO;

/// <summary>
/// Finds the traces of a survey from tables in files of several components. The tables may list every trace, with or
/// without its component, or each receiver once for all its components.
/// </summary>
internal sealed class ListedTraces(TraceFile file, TraceComponents components, Survey listed)
{
    private readonly int[] _seismic = [.. components.Seismic];
    private readonly Row[] _rows =
    [
        .. listed.Shots.SelectMany((shot, s) => Components.KindsOf(shot).Select((kind, r) => new Row(s, r, kind))),
    ];

    private bool HasColumn => _rows[0].Kind is not null;

    /// <summary>
    /// Returns the survey of the traces that are kept, with their components, and each shot's traces.
    /// </summary>
    /// <exception cref="FormatException">The file and the tables disagree.</exception>
    public (Survey Survey, List<int>[] Traces) Match(Action<string>? note)
    {
        IEnumerable<Row> matched =
            !components.AreStated ? ByColumn(note)
            : !HasColumn && OneForEachRow() is { } traces ? ByCodes(traces)
            : ByComponent();
        ILookup<int, Row> ofShots = matched
            .OrderBy(row => HasColumn ? row.Receiver : row.Trace)
            .ToLookup(row => row.Shot);
        IEnumerable<Shot> shots = listed.Shots.Select(
            (shot, s) =>
                Components
                    .Select(shot, [.. ofShots[s].Select(row => row.Receiver)])
                    .Recording([.. ofShots[s].Select(row => row.Kind).OfType<PointKind>()])
        );
        return (new Survey(shots), [.. listed.Shots.Select((_, s) => ofShots[s].Select(row => row.Trace).ToList())]);
    }

    // The tables may count the auxiliary traces and the components that are left out, or not.
    private int[]? OneForEachRow() =>
        (
            (int[][])[_seismic, [.. Enumerable.Range(0, file.Count)], [.. _seismic.Where(components.Keeps)]]
        ).FirstOrDefault(traces => traces.Length == _rows.Length);

    // The file states no component, so its traces are in the order of the rows.
    private IEnumerable<Row> ByColumn(Action<string>? note)
    {
        int[] traces = OneForEachRow() ?? throw Miscounted($"{_seismic.Length} traces", _rows.Length);
        Row[] rows = [.. _rows.Zip(traces, (row, trace) => row with { Trace = trace })];
        components.NoteCrossLine([.. rows.Select(row => row.Kind).Distinct()]);
        bool SpansRecords(IEnumerable<Row> own) => own.DistinctBy(row => file.ReadHeader(row.Trace).Shot).Count() > 1;
        if (
            HasColumn
            && file.Paths.Count > 1
            && rows.GroupBy(row => (row.Shot, file.FileOf(row.Trace))).Any(SpansRecords)
        )
            note?.Invoke(
                $"{file.Path}: in the tables' order, a shot takes its traces from several records of one file. "
                    + "If each file holds one component, give data.component."
            );
        return rows.Where(row => row.Kind is not { } kind || components.Wants(kind));
    }

    // Each row is one trace, whose code gives its component.
    private Row[] ByCodes(int[] traces)
    {
        Row[] rows =
        [
            .. _rows
                .Zip(traces, (row, trace) => row with { Kind = components.KindOf(trace), Trace = trace })
                .Where(row => components.Keeps(row.Trace)),
        ];
        int distinct = rows.DistinctBy(row => (row.Shot, listed.Shots[row.Shot].Receivers[row.Receiver], row.Kind))
            .Count();
        return 2 * distinct > rows.Length
            ? rows
            : throw new FormatException(
                $"{file.Path}: in the tables' order, the receivers would record one component twice. "
                    + "List each receiver once, or add a component column."
            );
    }

    // The traces of one component are in the order of its rows, however the components are mixed.
    private IEnumerable<Row> ByComponent()
    {
        ILookup<PointKind?, int> traces = _seismic.Where(components.Keeps).ToLookup(components.KindOf);
        IEnumerable<PointKind?> kinds = HasColumn
            ? _rows.Select(row => row.Kind).Distinct()
            : traces.Select(same => same.Key);
        foreach (PointKind kind in kinds.OfType<PointKind>().Where(components.Wants))
        {
            Row[] own = [.. _rows.Where(row => (row.Kind ?? kind) == kind)];
            if (traces[kind].Count() is int count && count != own.Length)
                throw Miscounted($"{count} traces of {Components.Name(kind)}", own.Length);
            foreach (var (row, trace) in own.Zip(traces[kind]))
                yield return row with
                {
                    Kind = kind,
                    Trace = trace,
                };
        }
    }

    private FormatException Miscounted(string found, int wanted) =>
        new(
            $"{file.Path} has {found}, and the survey has {wanted} in {listed.Shots.Length} shots. {components.Advice}"
        );

    private readonly record struct Row(int Shot, int Receiver, PointKind? Kind, int Trace = 0);
}
