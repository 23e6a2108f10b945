using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>The 2D problems that an engine solves at each of its frequencies.</summary>
internal static class CrosslineTerms
{
    private const double MostError = 0.05;

    /// <summary>Returns each frequency's terms, and adds a warning if their sum is not accurate.</summary>
    public static CrosslineTerm[][] Of(FrequencyEngine engine, EarthModel model, ISet<string> warnings)
    {
        CrosslineQuadrature[]? fits = engine.Terms > 1 ? CrosslineQuadrature.For(engine, model) : null;
        if (fits?.Max(fit => fit.WorstError) is double error and > MostError)
            warnings.Add(
                Invariant($"The survey spans so many wavelengths that a point source's field errs by up to ")
                    + Invariant($"{100 * error:0} % at its nearest or its farthest receivers.")
            );
        return [.. engine.Frequencies.Select((_, f) => fits?[f].Terms ?? [CrosslineTerm.Line])];
    }
}
