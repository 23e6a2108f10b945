using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// Keeps a plan within the memory budget. If the factors on the model's grid do not fit, each frequency is solved on
/// the coarsest grid that holds it, and the plan ends at the highest frequency whose grid fits.
/// </summary>
internal static class MemoryRules
{
    public const double NodesPerWavelength = 5;

    /// <summary>The engine to plan with, and the choice that was made if that is another than the given one.</summary>
    /// <exception cref="ArgumentException">Not even the lowest frequency fits.</exception>
    public static (Engine Engine, Choice? Choice) Fit(Engine engine, SurveyAnalysis analysis, PlanOptions options)
    {
        if (
            engine is not ISpectralEngine given
            || Fits(engine, analysis)
            || (analysis.IsElastic ? engine : given.WithCoarserGrids(NodesPerWavelength)) is not ISpectralEngine coarse
        )
            return (engine, null);

        // The user's own groups are never cut.
        double[] all = [.. given.Frequencies.Order()];
        int fewest = options.Groups is null ? 1 : all.Count(f => f <= options.Groups.Max(group => group.Max()));
        for (int count = all.Length; count >= fewest; count--)
        {
            if (coarse.WithFrequencies(all[..count], coarse.Damping) is not { } lower || !Fits(lower, analysis))
                continue;
            var choice = new Choice(
                "memory",
                $"{(analysis.IsElastic ? "" : "coarser grids, ")}up to {Show(all[count - 1])} Hz",
                $"The factors on the model's own grid do not fit the budget of {Text.Bytes(engine.MemoryBudget)}."
                    + (count < all.Length ? $" With more, the plan would go on to {Show(all[^1])} Hz." : "")
            );
            return (lower, choice);
        }

        // The engine's own refusal says what it needs, and which grid would fit.
        engine.EstimateBytes(analysis.Start, analysis.Physics.Velocity);
        return (engine, null);
    }

    /// <summary>Whether an engine's frequencies fit, also once the model has fallen to its lower bound.</summary>
    public static bool Fits(Engine engine, SurveyAnalysis analysis)
    {
        // An elastic mesh follows the model, which may well grow a fifth slower, but hardly to its bound throughout.
        EarthModel start = analysis.Start,
            slowest = analysis.IsElastic
                ? start.With(Parameter.Vs, start[Parameter.Vs].Map(vs => 0.8 * vs))
                : start.With(analysis.Physics.Velocity, Field.Constant(start.Grid, analysis.Bounds.Min));
        return engine is not ISpectralEngine { Frequencies: var frequencies } spectral
            || (spectral.FitsMemory(start, frequencies) && spectral.FitsMemory(slowest, frequencies));
    }
}
