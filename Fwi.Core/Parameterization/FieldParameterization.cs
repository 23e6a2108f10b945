namespace Fwi;

/// <summary>A parameterisation of one field. A stage's other unknown fields keep a value for each cell.</summary>
public abstract record FieldParameterization : IParameterization
{
    /// <summary>The parameter whose field it describes; vp by default.</summary>
    public Parameter Parameter { get; init; }

    /// <inheritdoc/>
    public abstract string Description { get; }

    /// <inheritdoc/>
    public ModelMap Bind(CellBounds bounds)
    {
        ArgumentNullException.ThrowIfNull(bounds);
        Range own = bounds.RangeOf(Parameter);
        if (own.Start.Equals(own.End))
            throw new ArgumentException(
                $"The parameterisation ({Description}) is of {Parameter.Key()}, which is not among the unknowns."
            );
        return new Among(BindField(Part(bounds.Point), Part(bounds.Lower), Part(bounds.Upper)), bounds, own);

        Field Part(double[] vector) => new(bounds.Model.Grid, vector.AsSpan(own));
    }

    /// <summary>Returns this field's map, given its starting values and its bounds (equal in frozen cells).</summary>
    protected abstract ModelMap BindField(Field start, Field lower, Field upper);

    /// <summary>The field's unknowns, between the cells of the fields before and after it.</summary>
    private sealed class Among(ModelMap inner, CellBounds bounds, Range own) : ModelMap
    {
        public override ReadOnlyMemory<double> Start { get; } = Splice(bounds.Point, own, inner.Start.Span);

        public override ReadOnlyMemory<double> Lower =>
            Splice(bounds.Lower, own, OrEndless(inner.Lower, double.NegativeInfinity));

        public override ReadOnlyMemory<double> Upper =>
            Splice(bounds.Upper, own, OrEndless(inner.Upper, double.PositiveInfinity));

        public override ILinearOperator Carrier => Around(inner.Carrier);

        private Range Unknowns => own.Start..(own.Start.Value + inner.Start.Length);

        public override void Apply(ReadOnlySpan<double> unknowns, Span<double> fields) =>
            Pass(unknowns, Unknowns, fields, own, inner.Apply);

        public override ILinearOperator Derivative(ReadOnlySpan<double> unknowns) =>
            Around(inner.Derivative(unknowns[Unknowns]));

        private static double[] Splice(double[] vector, Range place, ReadOnlySpan<double> part) =>
            [.. vector.AsSpan(..place.Start), .. part, .. vector.AsSpan(place.End..)];

        // One part goes through a function, and the rest is copied.
        private static void Pass(
            ReadOnlySpan<double> input,
            Range from,
            Span<double> output,
            Range to,
            VectorFunction function
        )
        {
            input[..from.Start].CopyTo(output);
            function(input[from], output[to]);
            input[from.End..].CopyTo(output[to.End..]);
        }

        private double[] OrEndless(ReadOnlyMemory<double> limits, double endless) =>
            limits.IsEmpty ? [.. Enumerable.Repeat(endless, inner.Start.Length)] : limits.ToArray();

        private LinearOperator Around(ILinearOperator part) =>
            new(
                Start.Length,
                bounds.Point.Length,
                (unknowns, fields) => Pass(unknowns, Unknowns, fields, own, part.Apply),
                (fields, unknowns) => Pass(fields, own, unknowns, Unknowns, part.ApplyAdjoint)
            );
    }
}
