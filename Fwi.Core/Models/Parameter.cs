namespace Fwi;

/// <summary>A property of the rock.</summary>
public enum Parameter
{
    /// <summary>The P-wave velocity, in m/s.</summary>
    Vp,

    /// <summary>The density, in kg/m3.</summary>
    Density,

    /// <summary>The quality factor. The complex velocity is vp (1 - i / (2 Q)).</summary>
    Q,
}

/// <summary>How parameters are written in files and reports.</summary>
public static class ParameterNames
{
    /// <summary>The short name in job files and file names: vp, rho or q.</summary>
    public static string Key(this Parameter parameter) => parameter switch
    {
        Parameter.Vp => "vp",
        Parameter.Density => "rho",
        Parameter.Q => "q",
        _ => throw new ArgumentOutOfRangeException(nameof(parameter)),
    };

    /// <summary>The SI unit, or an empty string for a pure number.</summary>
    public static string Unit(this Parameter parameter) => parameter switch
    {
        Parameter.Vp => "m/s",
        Parameter.Density => "kg/m3",
        _ => "",
    };
}
