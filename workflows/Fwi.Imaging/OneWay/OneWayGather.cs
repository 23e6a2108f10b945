using MathNet.Numerics.Statistics;

namespace Fwi.Imaging;

/// <summary>Traces that are continued together: a shot, or a whole zero-offset section (with no source).</summary>
internal sealed class OneWayGather
{
    private readonly Grid _grid;
    private readonly double _slope,
        _left,
        _right;

    private OneWayGather(
        Grid grid,
        Position? source,
        int firstTrace,
        (Position Source, Position Receiver)[] traces,
        PhaseShiftMigration settings
    )
    {
        (_grid, Source, FirstTrace, Traces, _slope) = (
            grid,
            source,
            firstTrace,
            traces,
            Math.Tan(settings.MaxAngle * Math.PI / 180)
        );
        double aperture = source is null
            ? double.PositiveInfinity
            : settings.Aperture ?? ((grid.Z.End - grid.Z.Origin) / 2);
        Imaged = LateralWindow.Under(grid.X, [.. traces.Select(trace => trace.Receiver), traces[0].Source], aperture);
        Taps = [.. traces.Select(trace => new HicksWeights(grid.X, trace.Receiver.X))];
        Rows = traces.Index().ToLookup(trace => RowOf(trace.Item.Receiver), trace => trace.Index);

        // Each trace represents the line halfway to each of its neighbours, but does not fill a gap in the spread.
        double[] x = [.. traces.Select(trace => trace.Receiver.X).Distinct().Order()];
        double usual = x.Length > 1 ? x.Zip(x.Skip(1), (a, b) => b - a).Median() : grid.X.Spacing;
        Dictionary<double, int> counts = traces.CountBy(trace => trace.Receiver.X).ToDictionary();
        Widths =
        [
            .. traces
                .Select(trace => Array.BinarySearch(x, trace.Receiver.X))
                .Select(i => (Gap(i) + Gap(i + 1)) / (2 * grid.X.Spacing * counts[x[i]])),
        ];
        (_left, _right) = (x[0] - usual, x[^1] + usual);

        double Gap(int after) => after > 0 && after < x.Length ? Math.Min(x[after] - x[after - 1], 2 * usual) : usual;
    }

    public Position? Source { get; }

    public int FirstTrace { get; }

    public (Position Source, Position Receiver)[] Traces { get; }

    /// <summary>The columns that it images.</summary>
    public Range Imaged { get; }

    public HicksWeights[] Taps { get; }

    /// <summary>The length of line that each trace represents, in cells.</summary>
    public double[] Widths { get; }

    /// <summary>The traces whose receivers are nearest to each row.</summary>
    public ILookup<int, int> Rows { get; }

    public static OneWayGather[] Of(Survey survey, Grid grid, PhaseShiftMigration settings) =>
        survey.IsZeroOffset
            ? [new(grid, null, 0, [.. survey.Shots.Select(shot => (shot.Source, shot.Receivers[0]))], settings)]
            :
            [
                .. from s in survey.HeldShots
                let shot = survey.Shots[s]
                select new OneWayGather(
                    grid,
                    shot.Source,
                    survey.FirstTrace(s),
                    [.. shot.Receivers.Select(to => (shot.Source, to))],
                    settings
                ),
            ];

    public int RowOf(Position point) => _grid.Z.Nearest(point.Z);

    /// <summary>
    /// Returns a node's weight in the image. It tapers to zero as tan(angle) goes from 2/3 of its limit to the limit.
    /// </summary>
    public double Weight(int row, int column)
    {
        if (Source is not { } source)
            return 1;
        double reach = (_slope * Math.Max(0, _grid.Z[row] - source.Z)) + _grid.X.Spacing;
        double inside = Math.Clamp(3 * (1 - (Math.Abs(_grid.X[column] - source.X) / reach)), 0, 1);
        return inside * inside * (3 - (2 * inside));
    }

    /// <summary>Whether a reflection from a flat reflector in this column arrives within the spread.</summary>
    public bool Covers(int column) =>
        Source is not { } source || ((2 * _grid.X[column]) - source.X is var x && x >= _left && x <= _right);
}
