namespace Fwi.IO;

/// <summary>SEG-Y's codes for the kind of a trace, and the choice of the traces to invert.</summary>
internal static class TraceCodes
{
    public const int Dead = 2,
        Pressure = 11,
        Vertical = 12,
        CrossLine = 13,
        InLine = 14,
        RotatedVertical = 15,
        Transverse = 16,
        Radial = 17;

    private static readonly string[] Names =
    [
        "unknown",
        "seismic",
        "dead",
        "dummy",
        "time break",
        "uphole",
        "sweep",
        "timing",
        "water break",
        "near-field gun",
        "far-field gun",
        "pressure",
        "vertical",
        "cross-line",
        "in-line",
        "rotated vertical",
        "rotated transverse",
        "rotated radial",
        "vibrator mass",
        "vibrator baseplate",
        "vibrator ground force",
        "vibrator reference",
        "time-velocity pairs",
    ];

    public static bool IsDead(int code) => code is Dead or 3;

    public static bool IsAuxiliary(int code) => code is (>= 4 and <= 10) or (>= 18 and <= 22);

    public static bool IsSeismic(int code) => !IsDead(code) && !IsAuxiliary(code);

    /// <summary>The code of a component of motion, or 0 for pressure and for plain seismic traces.</summary>
    public static int ComponentOf(int code) => code is >= Vertical and <= 17 ? code : 0;

    public static bool IsOf(int component, int code) => !IsAuxiliary(code) && ComponentOf(code) == component;

    /// <summary>The component that a code states, or null if it states none.</summary>
    public static PointKind? KindOf(int code) =>
        code switch
        {
            Pressure => PointKind.Monopole,
            Vertical or RotatedVertical => PointKind.AlongZ,
            InLine or Radial => PointKind.AlongX,
            CrossLine or Transverse => PointKind.AlongY,
            _ => null,
        };

    /// <summary>The code of a component, or that of plain seismic data if the standard has none for it.</summary>
    public static int Of(PointKind? kind) =>
        kind switch
        {
            PointKind.Monopole => Pressure,
            PointKind.AlongZ => Vertical,
            PointKind.AlongX => InLine,
            PointKind.AlongY => CrossLine,
            _ => 1,
        };

    /// <summary>A code with its name, as in "13 (cross-line)".</summary>
    public static string Describe(int code) =>
        FormattableString.Invariant($"{code} ({Names.ElementAtOrDefault(code) ?? "not seismic data in the standard"})");

    /// <summary>
    /// The component to invert: the one that is asked for, or else pressure, or else the vertical one.
    /// </summary>
    /// <exception cref="FormatException">The file has none of them.</exception>
    public static int Choose(TraceFile file, Action<string>? note)
    {
        int[] codes = [.. file.TraceCodes.Keys.Where(IsSeismic)],
            components = [.. codes.Select(ComponentOf).Distinct()];
        if (codes.Length == 0)
            throw new FormatException($"{file.Path} holds no seismic traces.");
        string listed = string.Join(", ", codes.Select(Describe));
        if (file.Options.TraceCode is int asked)
        {
            return codes.Contains(asked)
                ? ComponentOf(asked)
                : throw new FormatException($"{file.Path} has no traces of code {asked}. Its codes are {listed}.");
        }

        if (((int[])[0, Vertical, RotatedVertical]).Intersect(components).ToArray() is not [int kept, ..])
        {
            throw new MissingOptionException(
                $"{file.Path} holds only horizontal motion, in trace codes {listed}, and "
                    + "acoustic waves have only pressure and vertical motion. An elastic job can use it. "
                    + $"To invert it as pressure all the same, set trace_code = {codes[0]}."
            );
        }

        if (components.Length > 1)
            note?.Invoke(
                $"{file.Path} has several components. Only the {(kept == 0 ? "pressure" : "vertical")} traces are used."
            );
        if (kept == 0 && codes.Where(code => code >= Names.Length).ToArray() is [_, ..] odd)
            note?.Invoke(
                $"{file.Path}: traces of code {string.Join(", ", odd.Select(Describe))} are taken for pressure."
            );
        return kept;
    }
}
