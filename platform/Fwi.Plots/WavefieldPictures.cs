using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>Pictures of wavefields.</summary>
public static class WavefieldPictures
{
    /// <summary>
    /// Draws the pressure, or the real part of its spectrum: a section, or in 3D three slices through the source.
    /// </summary>
    public static IReadOnlyList<Picture> Of(Snapshot snapshot, Shot? shot = null)
    {
        ArgumentNullException.ThrowIfNull(snapshot);
        string title = snapshot.Imaginary is null
            ? Invariant($"Pressure at {snapshot.At:G4} s")
            : Invariant($"Real part of the pressure at {snapshot.At:G4} Hz");
        return Picture.Slices(
            snapshot.Real,
            title,
            ColorScale.AboutZero("pressure", snapshot.Real),
            shot?.Source,
            shot is null ? null : new Survey([shot])
        );
    }
}
