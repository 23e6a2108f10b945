namespace Fwi;

/// <summary>A property of the rock.</summary>
public enum Parameter
{
    /// <summary>The P-wave velocity, in m/s; in anisotropic rock, the vertical one.</summary>
    Vp,

    /// <summary>The density, in kg/m3.</summary>
    Density,

    /// <summary>The quality factor. The complex velocity is vp (1 - i / (2 Q)).</summary>
    Q,

    /// <summary>Thomsen's epsilon. The horizontal velocity is vp sqrt(1 + 2 epsilon).</summary>
    Epsilon,

    /// <summary>Thomsen's delta. The moveout velocity is vp sqrt(1 + 2 delta).</summary>
    Delta,

    /// <summary>The impedance, density x vp, in kg/m2/s. It stands in for the density: beside it, vp changes at constant impedance.</summary>
    Impedance,
}

/// <summary>How parameters are written in files and reports.</summary>
public static class ParameterNames
{
    /// <summary>The short name in job files and file names: vp, rho, q, epsilon, delta or impedance.</summary>
    public static string Key(this Parameter parameter) => parameter switch
    {
        Parameter.Vp => "vp",
        Parameter.Density => "rho",
        Parameter.Q => "q",
        Parameter.Epsilon => "epsilon",
        Parameter.Delta => "delta",
        Parameter.Impedance => "impedance",
        _ => throw new ArgumentOutOfRangeException(nameof(parameter)),
    };

    /// <summary>The SI unit, or an empty string for a pure number.</summary>
    public static string Unit(this Parameter parameter) => parameter switch
    {
        Parameter.Vp => "m/s",
        Parameter.Density => "kg/m3",
        Parameter.Impedance => "kg/m2/s",
        _ => "",
    };

    internal static bool IsThomsen(this Parameter parameter) => parameter is Parameter.Epsilon or Parameter.Delta;

    /// <summary>The value that it must exceed.</summary>
    internal static double Floor(this Parameter parameter) => parameter.IsThomsen() ? -0.5 : 0;

    /// <summary>The size against which a change is small. Thomsen's parameters are relative changes of velocity already.</summary>
    internal static double Size(this Parameter parameter, Field field) => parameter.IsThomsen() ? 1 : field.Mean;
}
