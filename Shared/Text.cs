using System.Globalization;

namespace Fwi;

/// <summary>Numbers in messages, written the same under every culture.</summary>
internal static class Text
{
    public static string Invariant(FormattableString message) => message.ToString(CultureInfo.InvariantCulture);

    public static string Bytes(double bytes) =>
        bytes >= 1e9 ? Invariant($"{bytes / 1e9:0.0#} GB") : Invariant($"{bytes / 1e6:0.#} MB");

    /// <summary>A number to three digits, with no exponent unless it is huge or tiny.</summary>
    public static string Rough(double value) =>
        Invariant($"{double.Parse(Invariant($"{value:G3}"), CultureInfo.InvariantCulture)}");

    public static string List(IEnumerable<double> values) =>
        string.Join(", ", values.Select(value => Invariant($"{value:G6}")));

    /// <summary>A time, to the precision that a user waits with.</summary>
    public static string Duration(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 10 => Invariant($"{time.TotalSeconds:G2} s"),
            < 60 => $"{time.Seconds} s",
            < 3600 => $"{time.Minutes} min {time.Seconds:00} s",
            _ => $"{(long)time.TotalHours} h {time.Minutes:00} min",
        };
}
