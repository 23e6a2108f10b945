namespace Fwi.Frequency;

/// <summary>How the weights of the 9-point stencil are chosen.</summary>
public enum StencilWeights
{
    /// <summary>
    /// One set for all wavelengths. The phase velocity errs by up to 0.3 %, which adds up with distance.
    /// </summary>
    Fixed,

    /// <summary>
    /// Each node's weights follow its wavelength, so that the phase is exact along the axes and the diagonal.
    /// </summary>
    Adapted,
}
