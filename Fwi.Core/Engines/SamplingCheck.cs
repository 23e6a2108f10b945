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

    /// <summary>Refuses data with other traces than an engine's, or that name other components for them.</summary>
    public static void RequireSameChannels(Engine engine, Survey recorded)
    {
        engine.Survey.RequireSameTraces(recorded);
        foreach (var (index, (own, other)) in engine.Survey.Shots.Zip(recorded.Whole.Shots).Index())
        {
            bool sourcesDiffer = other
                .Sources.Zip(engine.SourcesOf(own))
                .Any(pair => pair.First.Kind is { } kind && kind != pair.Second.Kind);
            if (
                sourcesDiffer
                || other.ReceiverKinds.Zip(engine.ReceiversOf(own)).Any(pair => pair.First != pair.Second.Kind)
            )
                throw new ArgumentException($"In shot {index + 1} the data have other components than the engine.");
        }
    }

    /// <summary>Refuses a component that the physics lacks, and a pressure point on a free surface.</summary>
    public static void RequireAudiblePoints(Engine engine) =>
        engine.Survey.Require(
            (point, own, isSource) =>
                (own ?? (isSource ? engine.SourceKind : engine.ReceiverKind)) switch
                {
                    var kind when !engine.Physics.Components.Contains(kind) =>
                        $"is of the kind {kind}, and {engine.Physics.Name} waves have only "
                            + $"{string.Join(" and ", engine.Physics.Components)}.",
                    PointKind.Monopole when engine.IsOnFreeSurface(point) =>
                        "lies on the free surface, where the pressure is zero. "
                            + "Put it below; a fraction of a cell is enough.",
                    _ => null,
                }
        );

    /// <summary>Refuses topography that the engine cannot model or the grid hold, and points in the air.</summary>
    public static void RequireSurfaceFits(Engine engine, bool modelsTopography)
    {
        if (engine.Surface is not { } surface)
            return;
        if (!modelsTopography)
            throw new ArgumentException(
                "This engine cannot model a surface with relief. The frequency engine can, and so can tomography."
            );
        surface.FirstRows(engine.Grid);
        engine.Survey.Require(
            (point, _, _) =>
                surface.DepthOf(point) < -1e-6 * engine.Grid.Z.Spacing
                    ? Invariant($"is in the air: the surface there is at z = {surface.ZAt(point.X, point.Y):G9} m.")
                    : null
        );
    }

    /// <summary>Refuses a grid that is too coarse for a frequency in Hz, and warns of one that is nearly so.</summary>
    public static IReadOnlyList<string> Warnings(Physics physics, EarthModel model, double highest)
    {
        double slowest = physics.Slowest(model),
            spacing = model.Grid.Axes.Max(axis => axis.Spacing),
            sampling = slowest / (highest * spacing);
        string message =
            Invariant($"At {highest:G6} Hz the slowest velocity, {slowest:G6} m/s, ")
            + Invariant($"has {Math.Floor(100 * sampling) / 100} points per wavelength ")
            + Invariant($"on the {spacing:G6} m grid. The highest safe frequency is ")
            + Invariant($"{slowest / (SafeSampling * spacing):G4} Hz; for more, use a finer grid.");
        if (sampling < LeastSampling)
            throw new ArgumentException(
                physics.Fastest(model) < 20 ? $"{message} The velocities look like km/s, and must be m/s." : message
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
                    + "as grid.surface (in C#, Engine.Surface) to the frequency engine, or if it is flat, start "
                    + "the grid there and set free_surface.",
            ]
            : [];
}
