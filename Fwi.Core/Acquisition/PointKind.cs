namespace Fwi;

/// <summary>How a source radiates, or what a receiver senses.</summary>
public enum PointKind
{
    /// <summary>The same in all directions: an explosion, or a hydrophone.</summary>
    Monopole,

    /// <summary>
    /// The derivative of a monopole with respect to its depth: a vertical force, or a recording of dp/dz.
    /// </summary>
    VerticalDipole,
}
