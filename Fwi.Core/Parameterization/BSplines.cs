using static Fwi.Text;

namespace Fwi;

/// <summary>
/// The change from the stage's starting model as cubic B-splines on a coarse grid: m = m0 + B x. The update is smooth,
/// and there are far fewer unknowns than cells.
/// </summary>
/// <remarks>Each coefficient is limited by the tightest bound under its spline, so all the bounds hold.</remarks>
/// <param name="Across">The metres between knots in depth.</param>
/// <param name="Along">The metres between knots along x and y.</param>
public sealed record BSplines(double Across, double Along) : FieldParameterization
{
    /// <inheritdoc/>
    public override string Description => Invariant($"B-splines {Across} by {Along} m apart");

    /// <inheritdoc/>
    protected override ModelMap BindField(Field start, Field lower, Field upper)
    {
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(lower);
        ArgumentNullException.ThrowIfNull(upper);
        var knots = new Grid([.. start.Grid.Axes.Select((axis, index) => KnotsOf(axis, index == 0 ? Across : Along))]);
        var basis = new Resampler(knots, start.Grid, Weights);

        // The splines are positive and sum to one, so no cell moves further than the coefficients above it.
        double[] down = Room(lower),
            up = Room(upper);
        return new Map(start, basis, [.. down.Select(room => -room)], up);

        double[] Room(Field limit) =>
            basis.LeastUnderEach([.. Enumerable.Range(0, start.Grid.Size).Select(cell => RoomIn(cell, limit))]);

        // A frozen cell keeps its value anyway, so it limits nothing.
        double RoomIn(int cell, Field limit) =>
            lower.Values[cell] < upper.Values[cell]
                ? Math.Abs(limit.Values[cell] - start.Values[cell])
                : double.PositiveInfinity;
    }

    // One knot lies before the first node, and two after the last whole interval.
    private static Axis KnotsOf(Axis axis, double spacing) =>
        axis.Count == 1 ? axis
        : spacing >= axis.Spacing && double.IsFinite(spacing)
            ? new Axis((int)Math.Ceiling((axis.End - axis.Origin) / spacing) + 3, spacing, axis.Origin - spacing)
        : throw new ArgumentException(
            Invariant($"The knots must be at least a cell of {axis.Spacing} m apart, not {spacing} m.")
        );

    private static IEnumerable<(int Node, double Weight)> Weights(Axis knots, Axis cells, int cell)
    {
        if (knots.Count == 1)
            return [(0, 1)];
        double at = (cells[cell] - knots.Origin) / knots.Spacing;
        int interval = Math.Clamp((int)at, 1, knots.Count - 3);
        double t = at - interval,
            s = 1 - t;
        return
        [
            (interval - 1, s * s * s / 6),
            (interval, Middle(t)),
            (interval + 1, Middle(s)),
            (interval + 2, t * t * t / 6),
        ];

        static double Middle(double u) => (4 + (3 * u * u * (u - 2))) / 6;
    }

    private sealed class Map(Field start, Resampler basis, double[] lower, double[] upper) : ModelMap
    {
        public override ReadOnlyMemory<double> Start { get; } = new double[basis.InputSize];

        public override ReadOnlyMemory<double> Lower => lower;

        public override ReadOnlyMemory<double> Upper => upper;

        // A coefficient's gradient is a sum over its cells, and this makes it their mean.
        public override ILinearOperator Carrier => (double)basis.InputSize / basis.OutputSize * (ILinearOperator)basis;

        public override void Apply(ReadOnlySpan<double> unknowns, Span<double> fields)
        {
            basis.Apply(unknowns, fields);
            System.Numerics.Tensors.TensorPrimitives.Add(fields, start.Values, fields);
        }

        public override ILinearOperator Derivative(ReadOnlySpan<double> unknowns) => basis;
    }
}
