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

    public static double Time(string unit) => Normalize(unit) switch
    {
        "s" or "sec" or "seconds" => 1,
        "ms" or "msec" => 1e-3,
        _ => throw new ArgumentException($"'{unit}' is not a unit of time. Use s or ms."),
    };

    public static double Of(Parameter? parameter, string unit) => (parameter, Normalize(unit)) switch
    {
        (Parameter.Vp or null, "m/s") or (Parameter.Density or null, "kg/m3") or (Parameter.Impedance, "kg/m2/s") => 1,
        (Parameter.Vp or null, "km/s") or (Parameter.Density or null, "g/cm3" or "g/cc") => 1000,
        (Parameter.Vp or null, "ft/s") => Foot,
        (Parameter.Vp, _) => throw new ArgumentException($"'{unit}' is not a unit of velocity. Use m/s, km/s or ft/s."),
        (Parameter.Density, _) => throw new ArgumentException($"'{unit}' is not a unit of density. Use kg/m3 or g/cm3."),
        (Parameter.Impedance, _) => throw new ArgumentException($"An impedance must be in kg/m2/s, not '{unit}'."),
        (null, _) => throw new ArgumentException($"'{unit}' is not a known unit. Use m/s, km/s, ft/s, kg/m3 or g/cm3."),
        _ => throw new ArgumentException($"{parameter.Value.Key()} has no unit, so it cannot be in '{unit}'."),
    };

    /// <summary>The unit that values most likely have if they came with none and cannot be SI.</summary>
    public static string? Likely(Parameter parameter, double min, double max) => parameter switch
    {
        Parameter.Vp when max < 20 => "km/s",
        Parameter.Vp when max > 8500 && min > 4500 => "ft/s",
        Parameter.Density when max < 25 => "g/cm3",
        _ => null,
    };

    /// <summary>Why values, after conversion from the unit that was given if any, cannot be right; or null.</summary>
    public static string? Doubt(Parameter parameter, double min, double max, string? unit)
    {
        string range = Invariant($"{parameter.Key()} runs from {min:G6} to {max:G6}");
        if (unit is null && Likely(parameter, min, max) is { } likely)
            return $"{range}, which looks like {likely}. Set units = \"{likely}\", or \"{parameter.Unit()}\" if that is meant.";
        if (parameter == Parameter.Q)
            return max < 1 ? $"{range}, which looks like 1 / Q. Give Q itself." : null;
        if (parameter.IsThomsen())
            return max > 2 ? $"{range}, which looks like percent. Give the fraction." : null;
        if (parameter == Parameter.Impedance)
            return max < 1e5 && unit is null ? $"{range}, which is too low for kg/m2/s. Convert it, or set units = \"kg/m2/s\" if that is meant." : null;
        return max > 30_000 ? $"{range} {parameter.Unit()}, which no material has. Check {(unit is null ? "the file" : $"units = \"{unit}\"")}." : null;
    }

    private static string Normalize(string unit) =>
        unit.Trim().ToLowerInvariant().Replace("^", "", StringComparison.Ordinal).Replace('\u00b3', '3');
}
