using static Fwi.Text;

namespace Fwi.IO;

/// <summary>The units that files may use, their factors to SI, and the signs that a file's units were left unsaid.</summary>
internal static class Units
{
    public const double Foot = 0.3048;

    public static double Length(string unit) => Normalize(unit) switch
    {
        "m" or "metre" or "metres" or "meter" or "meters" => 1,
        "km" => 1000,
        "ft" or "feet" or "foot" => Foot,
        "mm" => 1e-3,
        _ => throw new ArgumentException($"'{unit}' is not a unit of length. Use m, km, ft or mm."),
    };

    public static double Of(Parameter? parameter, string unit) => (parameter, Normalize(unit)) switch
    {
        (Parameter.Vp or null, "m/s") or (Parameter.Density or null, "kg/m3") => 1,
        (Parameter.Vp or null, "km/s") or (Parameter.Density or null, "g/cm3" or "g/cc") => 1000,
        (Parameter.Vp or null, "ft/s") => Foot,
        (Parameter.Vp, _) => throw new ArgumentException($"'{unit}' is not a unit of velocity. Use m/s, km/s or ft/s."),
        (Parameter.Density, _) => throw new ArgumentException($"'{unit}' is not a unit of density. Use kg/m3 or g/cm3."),
        (null, _) => throw new ArgumentException($"'{unit}' is not a known unit. Use m/s, km/s, ft/s, kg/m3 or g/cm3."),
        _ => throw new ArgumentException($"{parameter.Value.Key()} has no unit, so it cannot be in '{unit}'."),
    };

    /// <summary>Why values that came with no unit cannot be SI, or null if they can.</summary>
    public static string? Doubt(Parameter parameter, double min, double max)
    {
        string? likely = parameter switch
        {
            Parameter.Vp when max < 20 => "km/s",
            Parameter.Vp when max > 9000 && min > 4000 => "ft/s",
            Parameter.Density when max < 25 => "g/cm3",
            _ => null,
        };
        return likely is null
            ? null
            : Invariant($"{parameter.Key()} runs from {min:G6} to {max:G6}, which looks like {likely}. Set units = \"{likely}\", or \"{parameter.Unit()}\" if that is meant.");
    }

    private static string Normalize(string unit) =>
        unit.Trim().ToLowerInvariant().Replace("^", "", StringComparison.Ordinal).Replace('\u00b3', '3');
}
