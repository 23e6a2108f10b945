using System.Collections.Concurrent;

namespace Fwi;

/// <summary>A property of the medium. For others, see <see cref="ParameterNames.Define"/>.</summary>
public enum Parameter
{
    /// <summary>The P-wave velocity, in m/s; in an anisotropic medium, the one normal to the bedding.</summary>
    Vp,

    /// <summary>The density, in kg/m3.</summary>
    Density,

    /// <summary>The quality factor. The complex velocity is vp (1 - i / (2 Q)).</summary>
    Q,

    /// <summary>Thomsen's epsilon. The horizontal velocity is vp sqrt(1 + 2 epsilon).</summary>
    Epsilon,

    /// <summary>Thomsen's delta. The moveout velocity is vp sqrt(1 + 2 delta).</summary>
    Delta,

    /// <summary>
    /// The impedance, density x vp, in kg/m2/s. It stands in for the density: beside it, vp changes at constant
    /// impedance.
    /// </summary>
    Impedance,

    /// <summary>The dip of an anisotropic medium's bedding, in degrees; positive if it deepens toward +x.</summary>
    Tilt,

    // The next two have the numbers that ParameterNames.Define gives their names, which programs may have stored.

    /// <summary>The vertical S-wave velocity, in m/s. It is zero in water. Only elastic waves depend on it.</summary>
    Vs = 361921819,

    /// <summary>The quality factor of S waves. If a model has only one of Q and Qs, that one serves for both.</summary>
    Qs = 395513831,
}

/// <summary>How parameters are written in files and reports.</summary>
public static class ParameterNames
{
    private static readonly ConcurrentDictionary<Parameter, (string Key, string Unit, bool IsPositive)> Defined = new();

    /// <summary>
    /// A property of your own, for an engine of your own. Models, unknowns, penalties and checkpoints take it like any
    /// other. The names vs and qs give <see cref="Parameter.Vs"/> and <see cref="Parameter.Qs"/>.
    /// </summary>
    /// <param name="key">Its short name. The same name gives the same parameter in every run.</param>
    /// <param name="unit">Its unit, for reports.</param>
    /// <param name="isPositive">Whether it must be above zero.</param>
    public static Parameter Define(string key, string unit = "", bool isPositive = true)
    {
        Parameter parameter = Named(key);
        if (parameter <= Parameter.Tilt)
            throw new ArgumentException($"There is a parameter called {key} already.");
        Defined[parameter] = (key, unit, isPositive);
        return parameter;
    }

    /// <summary>Returns the parameter with a short name. An undefined one has no unit, and either sign.</summary>
    public static Parameter Named(string key)
    {
        if (string.IsNullOrEmpty(key) || !key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'))
            throw new ArgumentException(
                $"A parameter's name is made of letters, digits and underscores, and '{key}' is not."
            );
        if (Enum.GetValues<Parameter>().Where(known => known.Key() == key).ToArray() is [var own])
            return own;

        // A hash of the name (FNV-1a) orders a model's fields in the same way, whichever was defined first.
        var parameter = (Parameter)(
            (key.Aggregate(2166136261, (hash, letter) => (hash ^ letter) * 16777619) >> 2) + 1000
        );
        return Defined.GetOrAdd(parameter, (key, "", false)).Key == key
            ? parameter
            : throw new ArgumentException(
                $"The names {key} and {parameter.Key()} cannot be told apart. Choose another."
            );
    }

    /// <summary>The short name in job files and file names, such as vp, vs, rho or q.</summary>
    public static string Key(this Parameter parameter) =>
        parameter switch
        {
            Parameter.Vp => "vp",
            Parameter.Density => "rho",
            Parameter.Q => "q",
            Parameter.Epsilon => "epsilon",
            Parameter.Delta => "delta",
            Parameter.Impedance => "impedance",
            Parameter.Tilt => "tilt",
            Parameter.Vs => "vs",
            Parameter.Qs => "qs",
            _ => Defined.TryGetValue(parameter, out var own)
                ? own.Key
                : throw new ArgumentOutOfRangeException(nameof(parameter)),
        };

    /// <summary>The SI unit, or an empty string for a pure number.</summary>
    public static string Unit(this Parameter parameter) =>
        parameter switch
        {
            Parameter.Vp => "m/s",
            Parameter.Density => "kg/m3",
            Parameter.Impedance => "kg/m2/s",
            Parameter.Tilt => "degrees",
            _ when Defined.TryGetValue(parameter, out var own) => own.Unit,
            Parameter.Vs => "m/s",
            _ => "",
        };

    /// <summary>Whether it is epsilon or delta.</summary>
    public static bool IsThomsen(this Parameter parameter) => parameter is Parameter.Epsilon or Parameter.Delta;

    /// <summary>Whether a value marks a fluid: a vs of zero. An inversion leaves such a value alone.</summary>
    internal static bool MarksFluid(this Parameter parameter, double value) =>
        value == 0 && parameter == Parameter.Vs && parameter.Floor() == 0;

    /// <summary>The value that it must exceed, except where it marks a fluid.</summary>
    internal static double Floor(this Parameter parameter) =>
        parameter.IsThomsen() ? -0.5
        : parameter == Parameter.Tilt || (Defined.TryGetValue(parameter, out var own) && !own.IsPositive)
            ? double.NegativeInfinity
        : 0;

    /// <summary>Returns the scale for relative changes: 1 for Thomsen's parameters, which are ratios already.</summary>
    internal static double Size(this Parameter parameter, Field field) =>
        parameter.IsThomsen() ? 1
        : parameter == Parameter.Tilt ? 180
        : parameter.Floor() == 0 ? field.Mean
        : field.Map(Math.Abs).Mean is double size and > 0 ? size
        : 1;
}
