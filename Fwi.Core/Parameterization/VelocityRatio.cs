namespace Fwi;

/// <summary>
/// The unknowns of an elastic inversion as the logarithms of one velocity and of vp / vs. The velocity is whichever of
/// vp and vs comes first among the stage's unknowns. The other follows it, except where the data change their ratio.
/// </summary>
/// <remarks>
/// The second velocity's <see cref="Unknown.Scale"/> says how freely the ratio moves. The ratio stays between 1.4 and
/// 12, or no farther outside than it starts. Any other unknowns keep a value for each cell.
/// </remarks>
public sealed record VelocityRatio : IParameterization
{
    /// <summary>The least vp / vs, at which Poisson's ratio is about zero.</summary>
    public const double Least = 1.4;

    /// <summary>The greatest vp / vs, which is that of a soft soil under water.</summary>
    public const double Greatest = 12;

    /// <inheritdoc/>
    public string Description => "log velocity and log vp / vs";

    /// <inheritdoc/>
    public ModelMap Bind(CellBounds bounds)
    {
        ArgumentNullException.ThrowIfNull(bounds);
        Parameter[] order =
        [
            .. bounds.Unknowns.Select(each => each.Parameter).Where(p => p is Parameter.Vp or Parameter.Vs),
        ];
        return order is [var first, var second]
            ? new Map(
                bounds,
                bounds.RangeOf(first).Start.Value,
                bounds.RangeOf(second).Start.Value,
                first == Parameter.Vs ? 1 : -1
            )
            : throw new ArgumentException($"The parameterisation ({Description}) needs both vp and vs as unknowns.");
    }

    // The second velocity is the first times the ratio to the power of a sign. Where either is held, as in water, each
    // unknown is its own velocity's logarithm.
    private sealed class Map : ModelMap
    {
        private readonly CellBounds _bounds;
        private readonly int _lead,
            _other,
            _sign,
            _cells;
        private readonly double[] _start,
            _lower,
            _upper;

        public Map(CellBounds bounds, int lead, int other, int sign)
        {
            (_bounds, _lead, _other, _sign, _cells) = (bounds, lead, other, sign, bounds.Model.Grid.Size);
            (_start, _lower, _upper) = ([.. bounds.Point], [.. bounds.Lower], [.. bounds.Upper]);
            for (int cell = 0; cell < _cells; cell++)
            {
                foreach (double[] vector in (double[][])[_start, _lower, _upper])
                    (vector[lead + cell], vector[other + cell]) = (Log(vector[lead + cell]), Log(vector[other + cell]));
                if (!Follows(cell))
                    continue;
                double ratio = _start[other + cell] = sign * (_start[other + cell] - _start[lead + cell]);
                (_lower[other + cell], _upper[other + cell]) = (
                    Math.Min(ratio, Math.Log(Least)),
                    Math.Max(ratio, Math.Log(Greatest))
                );
            }

            static double Log(double velocity) => velocity > 0 ? Math.Log(velocity) : 0;
        }

        public override ReadOnlyMemory<double> Start => _start;

        public override ReadOnlyMemory<double> Lower => _lower;

        public override ReadOnlyMemory<double> Upper => _upper;

        // The preconditioner is in units of each field's mean, and logarithms have none.
        public override ILinearOperator Carrier
        {
            get
            {
                double[] factors = [.. Enumerable.Repeat(1.0, _start.Length)];
                foreach (int first in (int[])[_lead, _other])
                    factors.AsSpan(first, _cells).Fill(1 / _bounds.Point.Skip(first).Take(_cells).Average());
                return Operators.Diagonal(factors);
            }
        }

        public override void Apply(ReadOnlySpan<double> unknowns, Span<double> fields)
        {
            unknowns.CopyTo(fields);
            for (int cell = 0; cell < _cells; cell++)
            {
                var (lead, other) = (unknowns[_lead + cell], unknowns[_other + cell]);
                fields[_lead + cell] = Math.Exp(lead);
                fields[_other + cell] = Math.Exp(Follows(cell) ? lead + (_sign * other) : other);
            }
        }

        public override ILinearOperator Derivative(ReadOnlySpan<double> unknowns)
        {
            double[] velocities = new double[unknowns.Length];
            Apply(unknowns, velocities);
            return new LinearOperator(
                velocities.Length,
                velocities.Length,
                (change, fields) =>
                {
                    change.CopyTo(fields);
                    for (int cell = 0, a = _lead, b = _other; cell < _cells; cell++, a++, b++)
                    {
                        fields[a] = velocities[a] * change[a];
                        fields[b] = velocities[b] * (Follows(cell) ? change[a] + (_sign * change[b]) : change[b]);
                    }
                },
                (fields, change) =>
                {
                    fields.CopyTo(change);
                    for (int cell = 0, a = _lead, b = _other; cell < _cells; cell++, a++, b++)
                    {
                        double byOther = velocities[b] * fields[b];
                        change[a] = (velocities[a] * fields[a]) + (Follows(cell) ? byOther : 0);
                        change[b] = Follows(cell) ? _sign * byOther : byOther;
                    }
                }
            );
        }

        private bool Follows(int cell) => IsFree(_lead + cell) && IsFree(_other + cell);

        private bool IsFree(int index) => _bounds.Lower[index] < _bounds.Upper[index];
    }
}
