using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// Finds how far the sea floor lies from where the grid puts it, as one shift for the whole line. The near traces tell,
/// since they are mostly the floor's echo and its multiples.
/// </summary>
internal static class SeaFloorTrial
{
    // The shifts that are tried are whole numbers of quarter cells, up to this many.
    private const int MostSteps = 4;

    // The starting model's other errors move the best shift a little, so a shift must leave under this share of what
    // none leaves.
    private const double MostLeft = 0.9;

    private const string Middle = "the middle between the water's last nodes and the rock's first";

    /// <summary>
    /// Returns the engine with the best shift and that choice, or null if the engine's floor cannot move.
    /// </summary>
    /// <param name="engine">The engine.</param>
    /// <param name="left">The share of the near traces that an engine leaves unexplained.</param>
    public static (Engine Engine, Choice Choice)? Run(Engine engine, Func<Engine, double> left)
    {
        if (engine is not ISpectralEngine spectral || spectral.WithSeaFloorShift(0) is null)
            return null;
        double step = engine.Grid.Z.Spacing / MostSteps;
        Dictionary<int, double> known = [];
        Engine Shifted(double metres) => spectral.WithSeaFloorShift(metres) ?? engine;
        double Left(int steps) =>
            known.TryGetValue(steps, out double share) ? share : known[steps] = left(Shifted(steps * step));

        int best = 0,
            way = Left(1) < Left(-1) ? 1 : -1;
        while (Math.Abs(best) < MostSteps && Left(best + way) < Left(best))
            best += way;

        if (!(Left(best) < MostLeft * Left(0)))
            return (Shifted(0), new("sea floor", Middle, "No other depth fits the near traces clearly better."));

        // The lowest point of the parabola through the best shift and its neighbours.
        double place = best;
        if (Math.Abs(best) < MostSteps && Left(best - 1) + Left(best + 1) - (2 * Left(best)) is double bend and > 0)
            place += Math.Round((Left(best - 1) - Left(best + 1)) / (2 * bend), 1);
        double shift = Math.Clamp(Round(place * step), -engine.Grid.Z.Spacing, engine.Grid.Z.Spacing);
        var choice = new Choice(
            "sea floor",
            $"{Show(Math.Abs(shift))} m {(shift < 0 ? "above" : "below")} {Middle}",
            $"That leaves {Percent(Left(best))} of the near traces unexplained, in place of {Percent(Left(0))}."
        );
        return (Shifted(shift), choice);
    }
}
