namespace Fwi;

/// <summary>How a source radiates, or what a receiver senses.</summary>
public enum PointKind
{
    /// <summary>The same in all directions: an explosion, or a hydrophone.</summary>
    Monopole,

    /// <summary>A monopole's derivative with respect to depth: a vertical force, or a recording of dp/dz.</summary>
    VerticalDipole,

    /// <summary>A force along x, or the particle motion along x. Acoustic waves have none of the last three.</summary>
    AlongX,

    /// <summary>The same across the line.</summary>
    AlongY,

    /// <summary>The same downward.</summary>
    AlongZ,
}
