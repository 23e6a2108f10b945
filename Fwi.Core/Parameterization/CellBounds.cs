namespace Fwi;

/// <summary>
/// The bounds of each unknown in each cell for one stage, and its starting point inside them. The three vectors are
/// laid out as by <see cref="EarthModel.ToVector"/>. Equal bounds hold a value still.
/// </summary>
public sealed class CellBounds
{
    private readonly IReadOnlyList<bool> _frozen;

    /// <summary>Creates the bounds of some unknowns in a model, whose frozen cells keep their values.</summary>
    public CellBounds(EarthModel start, IReadOnlyList<Unknown> unknowns, IReadOnlyList<bool>? frozen = null)
        : this(start, unknowns, frozen, null) { }

    // A listed stage takes its default limits from the inversion's starting model, and not from its own.
    internal CellBounds(
        EarthModel start,
        IReadOnlyList<Unknown> unknowns,
        IReadOnlyList<bool>? frozen,
        (double Min, double Max)[]? limits
    )
    {
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(unknowns);
        (Model, Unknowns, _frozen) = (start, unknowns, frozen ?? new bool[start.Grid.Size]);
        limits ??= [.. unknowns.Select(unknown => unknown.BoundsFor(start[unknown.Parameter]))];
        Point = start.ToVector([.. unknowns.Select(unknown => unknown.Parameter)]);
        (Lower, Upper) = (new double[Point.Length], new double[Point.Length]);
        int cells = start.Grid.Size;
        IReadOnlyList<bool>[] held = [.. unknowns.Select(unknown => unknown.FrozenAmong(_frozen))];
        for (int i = 0; i < Point.Length; i++)
        {
            bool isHeld = held[i / cells][i % cells] || unknowns[i / cells].Parameter.MarksFluid(Point[i]);
            (Lower[i], Upper[i]) = isHeld ? (Point[i], Point[i]) : limits[i / cells];
            Point[i] = Math.Clamp(Point[i], Lower[i], Upper[i]);
        }
    }

    /// <summary>The model from which the stage starts.</summary>
    public EarthModel Model { get; }

    /// <summary>The unknowns, in the order of the vectors.</summary>
    public IReadOnlyList<Unknown> Unknowns { get; }

    /// <summary>The starting values.</summary>
    public double[] Point { get; }

    /// <summary>The lower bounds.</summary>
    public double[] Lower { get; }

    /// <summary>The upper bounds.</summary>
    public double[] Upper { get; }

    /// <summary>Where a parameter's field lies in the vectors; nowhere if it is not an unknown.</summary>
    public Range RangeOf(Parameter parameter) =>
        Unknowns.Select(unknown => unknown.Parameter).ToList().IndexOf(parameter) is int p and >= 0
            ? (p * Model.Grid.Size)..((p + 1) * Model.Grid.Size)
            : 0..0;

    /// <summary>Fixes a parameter at its starting values. The other unknowns then vary with it held constant.</summary>
    public void Hold(Parameter parameter)
    {
        foreach (double[] vector in (double[][])[Point, Lower, Upper])
            Model[parameter].Values.CopyTo(vector.AsSpan(RangeOf(parameter)));
    }

    /// <summary>The cells in which vp has risen to a limit that the user did not state.</summary>
    internal int CellsAtHiddenLimit(EarthModel model)
    {
        double stated = Unknowns.FirstOrDefault(unknown => unknown.Parameter == Parameter.Vp)?.Max ?? double.MaxValue;
        ReadOnlySpan<double> upper = Upper.AsSpan(RangeOf(Parameter.Vp));
        int count = 0;
        for (int i = 0; i < upper.Length; i++)
            count += !_frozen[i] && model.Vp.Values[i] >= upper[i] && upper[i] < stated * (1 - 1e-9) ? 1 : 0;
        return count;
    }
}
