using static Fwi.Text;

namespace Fwi;

/// <summary>Checks that a grid can represent the waves that an engine is asked to model.</summary>
internal static class SamplingCheck
{
    // Points per wavelength: fewer than the first get a warning, and fewer than the second are refused.
    private const double SafeSampling = 4,
        LeastSampling = 3;

    // No rock, water or snow has less than this share of the densest rock's density.
    private const double ThinnestGround = 0.02;

    /// <summary>Refuses a pressure source or receiver that lies on a free surface.</summary>
    public static void RequireAudiblePoints(Engine engine)
    {
        const string Fault =
            "lies on the free surface, where the pressure is zero. Put it below; a fraction of a cell is enough.";
        Axis z = engine.Grid.Z;
        bool IsSilenced(Position point, bool isSource) =>
            (isSource ? engine.SourceKind : engine.ReceiverKind) == PointKind.Monopole
            && (engine.Surface?.DepthOf(point) ?? point.Z - z.Origin) < 1e-6 * z.Spacing;
        if (engine.FreeSurface || engine.Surface is not null)
            engine.Survey.Require((point, isSource) => IsSilenced(point, isSource) ? Fault : null);
    }

    /// <summary>Refuses a grid that is too coarse for a frequency in Hz, and warns of one that is nearly so.</summary>
    public static IReadOnlyList<string> Warnings(EarthModel model, double highest)
    {
        double slowest = model.SlowestVelocity,
            spacing = model.Grid.Axes.Max(axis => axis.Spacing),
            sampling = slowest / (highest * spacing);
        string message =
            Invariant($"At {highest:G6} Hz the slowest velocity, {slowest:G6} m/s, ")
            + Invariant($"has {Math.Floor(100 * sampling) / 100} points per wavelength ")
            + Invariant($"on the {spacing:G6} m grid. The highest safe frequency is ")
            + Invariant($"{slowest / (SafeSampling * spacing):G4} Hz; for more, use a finer grid.");
        if (sampling < LeastSampling)
            throw new ArgumentException(
                model.Vp.Max < 20 ? $"{message} The velocities look like km/s, and must be m/s." : message
            );
        return [.. sampling < SafeSampling ? [message] : (string[])[], .. WarningOfAir(model)];
    }

    // A jump of density by a factor of hundreds is not resolved by any of the stencils.
    private static string[] WarningOfAir(EarthModel model) =>
        model.Density.Min < ThinnestGround * model.Density.Max
            ?
            [
                Invariant($"The density falls to {model.Density.Min:G3} kg/m3, which looks like air. A grid cannot ")
                    + "model so large a contrast, and the waves can be wrong by over 100 %. Give the ground's surface "
                    + "as grid.surface (in C#, Engine.Surface) to the 2D frequency engine, or if it is flat, start "
                    + "the grid there and set free_surface.",
            ]
            : [];
}
