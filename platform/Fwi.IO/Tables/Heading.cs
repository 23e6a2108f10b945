using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>A column's heading: its name in lower-case letters and digits, and its unit if it gives one.</summary>
internal sealed partial record Heading(string Name, string? Unit)
{
    /// <summary>
    /// Parses a heading. Any text in brackets is a unit. Otherwise only a known unit counts: x_km, "x in km" or x/km.
    /// </summary>
    public static Heading Of(string text)
    {
        if (Bracketed().Match(text) is { Success: true } bracketed)
            return new Heading(Units.Word(text[..bracketed.Index]), Plain(bracketed.Groups[1].Value));
        for (Match mark = BeforeUnit().Match(text); mark.Success && text.Length < 100; mark = mark.NextMatch())
        {
            string rest = text[(mark.Index + mark.Length)..]
                .Replace("_per_", "/", StringComparison.OrdinalIgnoreCase)
                .Replace('_', '/');
            if (mark.Index > 0 && Units.IsKnown(rest))
                return new Heading(Units.Word(text[..mark.Index]), rest);
        }

        return new Heading(Units.Word(text), null);
    }

    /// <summary>
    /// Whether a row under the headings holds their units: no cell is a number, and either some cell looks like a unit
    /// or all are blank or dashes.
    /// </summary>
    public static bool AreUnits(string[] cells) =>
        !cells.Any(cell => NumberStyle.LooksNumeric(cell) || TextRows.IsBadNumber(cell))
        && (
            cells.Any(cell => cell is ['(' or '[', ..] || Units.IsKnown(cell)) || cells.All(cell => Plain(cell) is null)
        );

    /// <summary>Returns the heading with its unit taken from a row of units. Dashes mean no unit.</summary>
    public Heading Over(string cell) => this with { Unit = Plain(cell) ?? Unit };

    private static string? Plain(string unit) =>
        unit.Trim('(', ')', '[', ']', ' ') is var plain && plain.Trim('-', '=', ':', '\u2013', '\u2014').Length > 0
            ? plain
            : null;

    [GeneratedRegex(@"[(\[]([^()\[\]]{1,20})[)\]]$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"[_ ]in[_ ]|[_ /,]+")]
    private static partial Regex BeforeUnit();
}
