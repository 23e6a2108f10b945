namespace Fwi;

/// <summary>An unknown x for each cell, of which its value is a function that only rises or only falls.</summary>
/// <param name="Name">What x is.</param>
/// <param name="UnknownOf">x from the cell's value.</param>
/// <param name="ValueOf">The value from x.</param>
/// <param name="Slope">The derivative of the value by x, from x.</param>
public sealed record Pointwise(
    string Name,
    Func<double, double> UnknownOf,
    Func<double, double> ValueOf,
    Func<double, double> Slope
) : FieldParameterization
{
    /// <summary>x = 1 / vp. Travel times are linear in it.</summary>
    public static Pointwise Slowness { get; } = new("slowness", v => 1 / v, s => 1 / s, s => -1 / (s * s));

    /// <summary>x = 1 / vp^2. The wave equation is linear in it.</summary>
    public static Pointwise SquaredSlowness { get; } =
        new("slowness squared", v => 1 / (v * v), m => 1 / Math.Sqrt(m), m => -0.5 / (m * Math.Sqrt(m)));

    /// <summary>x = ln vp. A step changes low and high velocities by the same share.</summary>
    public static Pointwise LogVelocity { get; } = new("log velocity", Math.Log, Math.Exp, Math.Exp);

    /// <inheritdoc/>
    public override string Description => Name;

    /// <inheritdoc/>
    protected override ModelMap BindField(Field start, Field lower, Field upper)
    {
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(lower);
        ArgumentNullException.ThrowIfNull(upper);
        return new Map(this, start.Map(UnknownOf), lower.Map(UnknownOf), upper.Map(UnknownOf));
    }

    // A falling function turns the bounds round.
    private sealed class Map(Pointwise kind, Field start, Field one, Field other) : ModelMap
    {
        public override ReadOnlyMemory<double> Start { get; } = start.Values.ToArray();

        public override ReadOnlyMemory<double> Lower => one.Combine(other, Math.Min).Values.ToArray();

        public override ReadOnlyMemory<double> Upper => one.Combine(other, Math.Max).Values.ToArray();

        // One factor for all cells puts the preconditioner into the units of x, and leaves the steps those of x itself.
        public override ILinearOperator Carrier =>
            1 / start.Map(x => Math.Abs(kind.Slope(x))).Mean * Operators.Identity(Start.Length);

        public override void Apply(ReadOnlySpan<double> unknowns, Span<double> fields)
        {
            for (int i = 0; i < fields.Length; i++)
                fields[i] = kind.ValueOf(unknowns[i]);
        }

        public override ILinearOperator Derivative(ReadOnlySpan<double> unknowns) =>
            Operators.Diagonal([.. unknowns.ToArray().Select(kind.Slope)]);
    }
}
