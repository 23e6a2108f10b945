namespace Fwi.IO;

/// <summary>The names that tables and jobs give to the components of a receiver.</summary>
internal static class ComponentWords
{
    public const string Examples = "pressure, velocity-x, velocity-z or cross-line";

    /// <summary>The component that a word or a SEG-Y trace code stands for, or null if there is none.</summary>
    public static PointKind? Parse(string text) =>
        text.TrimStart().StartsWith('-')
            ? null
            : Units.Word(text) switch
            {
                "pressure" or "p" or "hydrophone" or "monopole" or "11" => PointKind.Monopole,
                "velocityz" or "vz" or "z" or "vertical" or "12" or "15" => PointKind.AlongZ,
                "velocityx" or "vx" or "x" or "inline" or "14" => PointKind.AlongX,
                "velocityy" or "vy" or "y" or "crossline" or "transverse" or "13" or "16" => PointKind.AlongY,
                _ => null,
            };
}
