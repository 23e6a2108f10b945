namespace Fwi;

/// <summary>The bounds of each unknown in each cell for one stage, and its starting point inside them.</summary>
internal sealed class CellBounds
{
    private readonly StagePlan _plan;
    private readonly EarthModel _start;

    public CellBounds(StagePlan plan, EarthModel start)
    {
        (_plan, _start, Point) = (plan, start, start.ToVector(plan.Parameters));
        (Lower, Upper) = (new double[Point.Length], new double[Point.Length]);
        int cells = plan.Frozen.Length;
        for (int i = 0; i < Point.Length; i++)
        {
            (Lower[i], Upper[i]) = plan.Frozen[i % cells] || plan.Unknowns[i / cells].IsHeld ? (Point[i], Point[i]) : plan.Bounds[i / cells];
            Point[i] = Math.Clamp(Point[i], Lower[i], Upper[i]);
        }

        KeepDeltaUnderEpsilon();
    }

    public double[] Point { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The upper bound of vp, if it is an unknown and the user gave one.</summary>
    public double? StatedVelocity => _plan.Unknowns.FirstOrDefault(unknown => unknown.Parameter == Parameter.Vp)?.Max;

    /// <summary>The largest values that a parameter may take: its own if it is not an unknown, and zeros if the model lacks it.</summary>
    public ReadOnlySpan<double> Highest(Parameter parameter) =>
        Part(Upper, parameter) is { IsEmpty: false } upper ? upper : _start.OrZero(parameter).Values;

    /// <summary>Lowers the upper bounds of epsilon and vp, but not below the starting point, so that no wave can travel faster than this.</summary>
    public void LimitVelocity(double fastest)
    {
        Span<double> upper = Part(Upper, Parameter.Vp);
        ReadOnlySpan<double> now = upper.IsEmpty ? _start.Vp.Values : Part(Point, Parameter.Vp), start = Part(Point, Parameter.Epsilon);
        Span<double> ceiling = Part(Upper, Parameter.Epsilon);
        for (int i = 0; i < ceiling.Length; i++)
            ceiling[i] = Math.Max(start[i], Math.Min(ceiling[i], (Math.Pow(fastest / now[i], 2) - 1) / 2));
        ReadOnlySpan<double> epsilon = Highest(Parameter.Epsilon);
        for (int i = 0; i < upper.Length; i++)
            upper[i] = Math.Max(now[i], Math.Min(upper[i], fastest / EarthModel.Speedup(epsilon[i])));
    }

    /// <summary>The cells in which vp has risen to a limit that the user did not state.</summary>
    public int CellsAtHiddenLimit(EarthModel model)
    {
        ReadOnlySpan<double> upper = Part(Upper, Parameter.Vp);
        int count = 0;
        for (int i = 0; i < upper.Length; i++)
            count += !_plan.Frozen[i] && model.Vp.Values[i] >= upper[i] && upper[i] < (StatedVelocity ?? double.MaxValue) * (1 - 1e-9) ? 1 : 0;
        return count;
    }

    private Span<double> Part(double[] vector, Parameter parameter) =>
        Array.IndexOf(_plan.Parameters, parameter) is int p and >= 0 ? vector.AsSpan(p * _plan.Frozen.Length, _plan.Frozen.Length) : [];

    // A fixed one bounds the other. Two unknowns share the gap between them, which keeps the bounds a box.
    private void KeepDeltaUnderEpsilon()
    {
        Span<double> epsilonFloor = Part(Lower, Parameter.Epsilon), deltaCeiling = Part(Upper, Parameter.Delta);
        if (epsilonFloor.IsEmpty && deltaCeiling.IsEmpty)
            return;
        ReadOnlySpan<double> epsilon = epsilonFloor.IsEmpty ? _start.OrZero(Parameter.Epsilon).Values : Part(Point, Parameter.Epsilon);
        ReadOnlySpan<double> delta = deltaCeiling.IsEmpty ? _start.OrZero(Parameter.Delta).Values : Part(Point, Parameter.Delta);
        for (int i = 0; i < delta.Length; i++)
        {
            if (delta[i] > epsilon[i])
                throw new ArgumentException($"The bounds put delta above epsilon at {_start.Grid.Describe(i)}, where waves would grow without limit.");
            double line = epsilonFloor.IsEmpty ? epsilon[i] : deltaCeiling.IsEmpty ? delta[i] : (epsilon[i] + delta[i]) / 2;
            if (!epsilonFloor.IsEmpty)
                epsilonFloor[i] = Math.Max(epsilonFloor[i], line);
            if (!deltaCeiling.IsEmpty)
                deltaCeiling[i] = Math.Min(deltaCeiling[i], line);
        }
    }
}
