using System.Text.RegularExpressions;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>The units that files may use, their factors to SI, and checks for undeclared units.</summary>
internal static partial class Units
{
    public const double Foot = 0.3048;

    // In m/s: an upper limit on the speed of sound, and a lower limit on the speed of radar waves.
    private const double FastestSound = 30_000,
        SlowestRadar = 2e7;

    public static double Length(string unit) =>
        LengthOrNull(unit)
        ?? throw new ArgumentException($"'{unit}' is not a unit of length. Use m, km, cm, mm, um, ft or kft.");

    public static double Time(string unit) =>
        TimeOrNull(unit) ?? throw new ArgumentException($"'{unit}' is not a unit of time. Use s, ms, us or ns.");

    public static bool IsTime(string unit) => TimeOrNull(unit) is not null;

    /// <summary>Whether some text is a unit of length, time, velocity or density.</summary>
    public static bool IsKnown(string unit) =>
        (LengthOrNull(unit) ?? TimeOrNull(unit) ?? Velocity(unit) ?? Density(unit)) is not null;

    /// <summary>Whether it says that the values have no unit.</summary>
    public static bool IsPlain(string unit) =>
        Normalize(unit) is "" or "1" or "-" or "none" or "dimensionless" or "unitless";

    public static bool IsOfMaterial(string unit) => (Velocity(unit) ?? Density(unit)) is not null;

    public static double Of(Parameter? parameter, string unit) =>
        parameter switch
        {
            Parameter.Vp or Parameter.Vs => Velocity(unit)
                ?? throw new ArgumentException($"'{unit}' is not a unit of velocity. Use m/s, km/s or ft/s."),
            Parameter.Density => Density(unit)
                ?? throw new ArgumentException($"'{unit}' is not a unit of density. Use kg/m3 or g/cm3."),
            Parameter.Impedance => Normalize(unit) is "kg/m2/s"
                ? 1
                : throw new ArgumentException($"An impedance must be in kg/m2/s, not '{unit}'."),
            Parameter.Tilt => Normalize(unit) switch
            {
                "degrees" or "degree" or "deg" => 1,
                "radians" or "radian" or "rad" => 180 / Math.PI,
                _ => throw new ArgumentException($"'{unit}' is not a unit of angle. Use degrees or radians."),
            },
            null => Velocity(unit)
                ?? Density(unit)
                ?? throw new ArgumentException($"'{unit}' is not a known unit. Use m/s, km/s, ft/s, kg/m3 or g/cm3."),
            _ => IsPlain(unit)
                ? 1
                : throw new ArgumentException($"{parameter.Value.Key()} has no unit, so it cannot be in '{unit}'."),
        };

    /// <summary>Guesses the unit of values that came without one, or returns null if they can be SI.</summary>
    public static string? Likely(Parameter parameter, double min, double max) =>
        parameter switch
        {
            Parameter.Vp when max < 20 => "km/s",
            Parameter.Vp when max is > 8500 and < SlowestRadar && min > 4500 => "ft/s",
            Parameter.Density when max < 25 => "g/cm3",
            _ => null,
        };

    /// <summary>Returns why these values, already converted from any given unit, look wrong; or null.</summary>
    /// <remarks>A stated unit is trusted, unless it gives a velocity that neither sound nor radar has.</remarks>
    public static string? Doubt(Parameter parameter, double min, double max, string? unit)
    {
        string range = Invariant($"{parameter.Key()} runs from {min:G6} to {max:G6}");
        if (unit is null && Likely(parameter, min, max) is { } likely)
            return $"{range}, which looks like {likely}. "
                + $"Set units = \"{likely}\", or \"{parameter.Unit()}\" if that is meant.";
        if (parameter is Parameter.Q or Parameter.Qs)
            return max < 1 ? $"{range}, which looks like 1 / Q. Give Q itself." : null;
        if (parameter.IsThomsen())
            return max > 2 ? $"{range}, which looks like percent. Give the fraction." : null;
        if (parameter == Parameter.Tilt)
        {
            return Math.Max(max, -min) switch
            {
                > 360 => $"{range} degrees, which is over a whole turn. Check the file and its units.",
                > 0 and <= Math.PI / 2 when unit is null =>
                    $"{range}, which looks like radians. Set units = \"radians\", or \"degrees\" if that is meant.",
                _ => null,
            };
        }

        if (parameter == Parameter.Impedance)
            return max < 1e5 && unit is null
                ? $"{range}, which is too low for kg/m2/s. Convert it, or set units = \"kg/m2/s\" if that is meant."
                : null;
        if (
            max <= FastestSound
            || (unit is not null && (Of(parameter, unit) == 1 || (parameter == Parameter.Vp && min >= SlowestRadar)))
        )
            return null;
        return unit is null
            ? $"{range} {parameter.Unit()}, which no material has for sound. "
                + $"Check the file, or set units = \"{parameter.Unit()}\" if that is meant."
            : $"{range} {parameter.Unit()}, which no material has. Check units = \"{unit}\".";
    }

    /// <summary>Returns the text in lower case, with only its letters and digits.</summary>
    public static string Word(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static double? LengthOrNull(string unit) =>
        Normalize(unit) switch
        {
            "m" or "metre" or "metres" or "meter" or "meters" => 1,
            "km" or "kilometre" or "kilometres" or "kilometer" or "kilometers" => 1000,
            "cm" or "centimetre" or "centimetres" or "centimeter" or "centimeters" => 1e-2,
            "mm" or "millimetre" or "millimetres" or "millimeter" or "millimeters" => 1e-3,
            "um" or "microns" => 1e-6,
            "ft" or "feet" or "foot" => Foot,
            "kft" => 1000 * Foot,
            "inch" or "inches" => Foot / 12,
            _ => null,
        };

    private static double? TimeOrNull(string unit) =>
        Normalize(unit) switch
        {
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "ms" or "msec" or "millisecond" or "milliseconds" => 1e-3,
            "us" or "usec" or "microsecond" or "microseconds" => 1e-6,
            "ns" or "nanosecond" or "nanoseconds" => 1e-9,
            _ => null,
        };

    private static double? Velocity(string unit) =>
        Normalize(unit).Split('/') is [var length, var time] ? LengthOrNull(length) / TimeOrNull(time) : null;

    private static double? Density(string unit) =>
        Normalize(unit).Split('/') switch
        {
            [var mass, "cc" or "ml"] => 1e6 * Mass(mass),
            [var mass, [.. var length, '3']] when 1 / LengthOrNull(length) is double perMetre => Math.Pow(perMetre, 3)
                * Mass(mass),
            _ => null,
        };

    private static double? Mass(string unit) =>
        unit switch
        {
            "kg" or "kilogram" or "kilograms" => 1,
            "g" or "gm" or "gram" or "grams" => 1e-3,
            _ => null,
        };

    // UDUNITS also writes a quotient as "m s-1", "kg.m^-3", "feet per second" or "kg per cubic metre".
    private static string Normalize(string unit)
    {
        string plain = unit.Trim()
            .ToLowerInvariant()
            .Replace("^", "", StringComparison.Ordinal)
            .Replace("**", "", StringComparison.Ordinal)
            .Replace('\u00b3', '3')
            .Replace('\u00b5', 'u')
            .Replace('\u03bc', 'u');
        plain = Cubic()
            .Replace(
                Quotient().Replace(plain.Replace("\u207b", "-", StringComparison.Ordinal).Replace('\u00b9', '1'), "/"),
                "${1}3"
            );
        return
            plain.Split([' ', '.', '*', '\u00b7'], StringSplitOptions.RemoveEmptyEntries)
                is [var top, [.. var bottom, '-', var power]]
            ? $"{top}/{bottom}{(power == '1' ? "" : power)}"
            : plain;
    }

    [GeneratedRegex(@"[\s_]+per[\s_]+|\s*/\s*")]
    private static partial Regex Quotient();

    [GeneratedRegex(@"cubic[\s_]+([a-z]+)")]
    private static partial Regex Cubic();
}
