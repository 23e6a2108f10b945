namespace Fwi;

/// <summary>How far a receiver is from its source, in metres.</summary>
/// <param name="Offset">Horizontally.</param>
/// <param name="Distance">In a straight line.</param>
public readonly record struct Separation(double Offset, double Distance)
{
    /// <summary>That of two points.</summary>
    public static Separation Of(Position source, Position receiver) =>
        new(source.OffsetTo(receiver), source.DistanceTo(receiver));
}
