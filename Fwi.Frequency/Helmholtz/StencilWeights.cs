namespace Fwi.Frequency;

/// <summary>How the stencil's weights are chosen.</summary>
public enum StencilWeights
{
    /// <summary>Each node's weights follow its wavelength, so the phase is exact along axes and diagonals.</summary>
    Adaptive,

    /// <summary>
    /// One set for all wavelengths, as in Wellington (2016). The phase velocity errs by up to 0.3 %, which adds up with
    /// distance.
    /// </summary>
    Fixed,
}

/// <summary>The mixed grid's fixed weights, to which the adaptive ones are a correction.</summary>
internal static class FixedWeights
{
    /// <summary>The share of a node's mass that goes to each of its neighbours along the axes.</summary>
    public const double NeighbourMass = 0.3712667 / 4;

    /// <summary>The share of the Cartesian stencil. The rest goes to the one at 45 degrees.</summary>
    public const double Cartesian = 0.5617366;

    /// <summary>The share of a second difference that this moves to each neighbouring line.</summary>
    public const double Mixing = (1 - Cartesian) / 4;
}
