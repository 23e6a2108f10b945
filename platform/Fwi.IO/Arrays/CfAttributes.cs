namespace Fwi.IO;

/// <summary>An array's attributes, interpreted by NetCDF's CF (Climate and Forecast) conventions.</summary>
/// <param name="text">An attribute's text, or null.</param>
/// <param name="numbers">An attribute's numbers, or null.</param>
internal sealed class CfAttributes(Func<string, string?> text, Func<string, double[]?> numbers)
{
    // A time axis "since" a date keeps its origin only if that is within this many record lengths of zero.
    private const double LatestStart = 10;

    public string? Unit => text("units") ?? text("unit");

    /// <summary>Decodes stored numbers in place: missing ones become NaN, and packed ones are scaled.</summary>
    /// <param name="values">The numbers.</param>
    /// <param name="type">How they were stored.</param>
    /// <param name="isNetCdf">Whether NetCDF wrote them, so that its default fill value marks missing integers.</param>
    public double[] Unpacked(double[] values, SampleType type, bool isNetCdf)
    {
        bool wraps = type.Kind == 'i' && "true".Equals(text("_Unsigned"), StringComparison.OrdinalIgnoreCase);
        double span = Math.ScaleB(1, 8 * type.Size),
            scale = First("scale_factor") ?? 1,
            offset = First("add_offset") ?? 0;
        double[] unwritten = type.Kind == 'f' || (isNetCdf && !wraps) ? DefaultFill(type) : [],
            missing = [.. (numbers("_FillValue") ?? unwritten).Concat(numbers("missing_value") ?? []).Select(AsStored)];
        var (least, most) = numbers("valid_range") is [double low, double high]
            ? (low, high)
            : (First("valid_min") ?? double.NaN, First("valid_max") ?? double.NaN);
        (least, most) = (AsStored(least), AsStored(most));
        foreach (ref double value in values.AsSpan())
        {
            value += wraps && value < 0 ? span : 0;
            value = value < least || value > most || missing.Contains(value) ? double.NaN : (scale * value) + offset;
        }

        return values;

        // A fill value or a limit may have been written with another precision or sign than the array's.
        double AsStored(double mark) =>
            wraps && mark < 0 ? mark + span
            : type is { Kind: 'f', Size: 4 } ? (float)mark
            : mark;
    }

    /// <summary>Returns the axis with these attributes, renamed to show its role and direction.</summary>
    public ArrayAxis Axis(string name, double[] nodes)
    {
        string[] unit = Unit?.Split(" since ") ?? [];
        ArrayAxis axis = ArrayAxis.Through(nodes, Vertical() ?? Horizontal(name) ?? name, unit.FirstOrDefault());
        bool isClockTime = unit.Length > 1 && Math.Abs(nodes[0]) > LatestStart * Math.Abs(nodes[^1] - nodes[0]);
        return isClockTime ? axis with { Origin = 0 } : axis;
    }

    private static double[] DefaultFill(SampleType type) =>
        (type.Kind, type.Size) switch
        {
            ('f', _) => [9.969209968386869e36],
            (_, 1) => [],
            ('i', var size) => [1 - Math.ScaleB(1, (8 * size) - 1)],
            (_, var size) => [Math.ScaleB(1, 8 * size) - 1],
        };

    private double? First(string name) => numbers(name) is [double first, ..] ? first : null;

    private string? Vertical()
    {
        IEnumerable<string> words = ((string[])["positive", "standard_name", "long_name"])
            .SelectMany(attribute => text(attribute)?.Split(' ', '_', '(') ?? [])
            .Select(Units.Word);
        return words
            .Select(word =>
                word switch
                {
                    "up" or "elevation" or "altitude" or "height" => "elevation",
                    "down" or "depth" => "depth",
                    _ => null,
                }
            )
            .FirstOrDefault(direction => direction is not null);
    }

    // Names the axis from its axis or standard_name attribute, unless its own name has a role other than x or y.
    private string? Horizontal(string name) =>
        (text("axis")?.ToUpperInvariant() ?? text("standard_name")) switch
        {
            _ when ArrayAxis.RoleOf(name) is not (null or "x" or "y") => null,
            "X" or "projection_x_coordinate" => "x",
            "Y" or "projection_y_coordinate" => "y",
            "Z" => "z",
            "T" or "time" => "time",
            _ => null,
        };
}
