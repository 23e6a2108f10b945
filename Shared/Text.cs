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

    /// <summary>A traveltime or its error to three digits: in ms, or for radar and ultrasound in us or ns.</summary>
    public static string Seconds(double seconds)
    {
        var (scale, unit) = UnitOfTime(seconds);
        return $"{Rough(scale * seconds)} {unit}";
    }

    /// <summary>The unit in which Seconds writes a time, and how many of that unit make a second.</summary>
    public static (double Scale, string Unit) UnitOfTime(double seconds) =>
        Math.Abs(seconds) switch
        {
            0 or >= 1e-5 => (1e3, "ms"),
            >= 1e-6 => (1e6, "us"),
            _ => (1e9, "ns"),
        };

    public static string List(IEnumerable<double> values) =>
        string.Join(", ", values.Select(value => Invariant($"{value:G6}")));

    /// <summary>A run time, rounded more coarsely the longer it is: "3.2 s", "5 min 07 s" or "2 h 05 min".</summary>
    public static string Duration(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 10 => Invariant($"{time.TotalSeconds:G2} s"),
            < 60 => $"{time.Seconds} s",
            < 3600 => $"{time.Minutes} min {time.Seconds:00} s",
            _ => $"{(long)time.TotalHours} h {time.Minutes:00} min",
        };
}
