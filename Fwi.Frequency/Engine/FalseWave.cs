using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>The slow artefact of acoustic anisotropy where epsilon exceeds delta. Real media lack it.</summary>
internal static class FalseWave
{
    // Under this difference between epsilon and delta, a point sends out too little of it to matter.
    private const double LeastGap = 0.01;

    /// <summary>A warning if a source or a receiver would couple to it, on a grid fine enough to carry it.</summary>
    public static string? Warning(FrequencyEngine engine, EarthModel model)
    {
        if (!model.IsAnisotropic)
            return null;
        Field gap = model
            .OrZero(Parameter.Epsilon)
            .Combine(model.OrZero(Parameter.Delta), (epsilon, delta) => epsilon - delta);
        double phase = 2 * Math.PI * engine.Frequencies.Min() * model.Grid.Axes.Min(axis => axis.Spacing);

        // Its least wavenumber is k / sqrt(2 gap), and the largest that the second differences give is about 2 / h.
        bool Couples(Position point) =>
            gap.Nearest(point) is double own and > LeastGap && Math.Pow(phase / model.Vp.Nearest(point), 2) < 8 * own;
        Position[] points =
        [
            .. engine.Survey.Shots.SelectMany(shot => shot.Receivers.Prepend(shot.Source)).Where(Couples).Take(1),
        ];
        return points is [var first]
            ? Invariant($"Epsilon exceeds delta by {gap.Nearest(first):G2} at the survey's point {first}. ")
                + "A false slow wave then travels to and from it, which real data lack. "
                + "Raise delta to epsilon within a wavelength of the sources and receivers."
            : null;
    }
}
