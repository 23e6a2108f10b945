namespace Fwi.Time;

/// <summary>Tightens a stage's bounds so that every model within them is one that the scheme can step.</summary>
internal static class AnisotropicBounds
{
    /// <summary>The largest epsilon that each cell may take: the model's own if it is not an unknown.</summary>
    public static ReadOnlySpan<double> HighestEpsilon(CellBounds bounds) =>
        OrFixed(bounds, bounds.Upper, Parameter.Epsilon);

    /// <summary>Caps the bounds of epsilon and vp so that no wave is faster than this. Starting values stay.</summary>
    public static void LimitVelocity(CellBounds bounds, double fastest)
    {
        ReadOnlySpan<double> vp = OrFixed(bounds, bounds.Point, Parameter.Vp),
            start = OrFixed(bounds, bounds.Point, Parameter.Epsilon);
        Span<double> ceiling = bounds.Upper.AsSpan(bounds.RangeOf(Parameter.Epsilon));
        for (int i = 0; i < ceiling.Length; i++)
            ceiling[i] = Math.Max(start[i], Math.Min(ceiling[i], (Math.Pow(fastest / vp[i], 2) - 1) / 2));
        ReadOnlySpan<double> epsilon = HighestEpsilon(bounds);
        Span<double> upper = bounds.Upper.AsSpan(bounds.RangeOf(Parameter.Vp));
        for (int i = 0; i < upper.Length; i++)
            upper[i] = Math.Max(vp[i], Math.Min(upper[i], fastest / Stability.Speedup(epsilon[i])));
    }

    /// <summary>
    /// Tightens the bounds so that delta never exceeds epsilon. If only one is unknown, the other is its bound. If both
    /// are, each is bounded by the midpoint between them.
    /// </summary>
    public static void KeepDeltaUnderEpsilon(CellBounds bounds)
    {
        Span<double> epsilonFloor = bounds.Lower.AsSpan(bounds.RangeOf(Parameter.Epsilon));
        Span<double> deltaCeiling = bounds.Upper.AsSpan(bounds.RangeOf(Parameter.Delta));
        if (epsilonFloor.IsEmpty && deltaCeiling.IsEmpty)
            return;
        ReadOnlySpan<double> epsilon = OrFixed(bounds, bounds.Point, Parameter.Epsilon),
            delta = OrFixed(bounds, bounds.Point, Parameter.Delta);
        for (int i = 0; i < delta.Length; i++)
        {
            if (delta[i] > epsilon[i])
                throw new ArgumentException(
                    $"The bounds put delta above epsilon at {bounds.Model.Grid.Describe(i)}, "
                        + "where waves would grow without limit."
                );
            double line =
                epsilonFloor.IsEmpty ? epsilon[i]
                : deltaCeiling.IsEmpty ? delta[i]
                : (epsilon[i] + delta[i]) / 2;
            if (!epsilonFloor.IsEmpty)
                epsilonFloor[i] = Math.Max(epsilonFloor[i], line);
            if (!deltaCeiling.IsEmpty)
                deltaCeiling[i] = Math.Min(deltaCeiling[i], line);
        }
    }

    // A parameter's part of a vector, or the model's field if it is not an unknown.
    private static ReadOnlySpan<double> OrFixed(CellBounds bounds, double[] vector, Parameter parameter) =>
        vector.AsSpan(bounds.RangeOf(parameter)) is { IsEmpty: false } part
            ? part
            : bounds.Model.OrZero(parameter).Values;
}
