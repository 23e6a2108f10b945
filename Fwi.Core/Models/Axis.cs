using static Fwi.Text;

namespace Fwi;

/// <summary>Evenly spaced nodes along one direction, in metres.</summary>
public sealed record Axis
{
    /// <summary>Creates an axis whose first node is at <paramref name="origin"/>.</summary>
    public Axis(int count, double spacing, double origin = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        Count = count;
        Spacing = Sign.Positive(spacing, "The spacing must be a positive number of metres");
        Origin = Setting.Checked(origin, double.IsFinite(origin), "The origin must be a finite number of metres");
    }

    /// <summary>The number of nodes.</summary>
    public int Count { get; }

    /// <summary>The distance between nodes.</summary>
    public double Spacing { get; }

    /// <summary>The position of the first node.</summary>
    public double Origin { get; }

    /// <summary>The position of the last node.</summary>
    public double End => this[Count - 1];

    /// <summary>The position of a node.</summary>
    public double this[int index] => Origin + (index * Spacing);

    /// <summary>Whether a position lies between the first and last nodes, to a millionth of a cell.</summary>
    public bool Contains(double position) =>
        position >= Origin - (1e-6 * Spacing) && position <= End + (1e-6 * Spacing);

    /// <summary>The index of the node nearest to a position.</summary>
    public int Nearest(double position) => (int)Math.Clamp(Math.Round((position - Origin) / Spacing), 0, Count - 1);

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Origin:G9} to {End:G9} m");
}
