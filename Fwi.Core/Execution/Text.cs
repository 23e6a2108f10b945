using System.Globalization;

namespace Fwi;

/// <summary>Numbers in messages, written the same under every culture.</summary>
internal static class Text
{
    public static string Invariant(FormattableString message) => message.ToString(CultureInfo.InvariantCulture);

    public static string Bytes(double bytes) =>
        bytes >= 1e9 ? Invariant($"{bytes / 1e9:0.0#} GB") : Invariant($"{bytes / 1e6:0.#} MB");

    public static string List(IEnumerable<double> values) => string.Join(", ", values.Select(value => Invariant($"{value:G6}")));
}
