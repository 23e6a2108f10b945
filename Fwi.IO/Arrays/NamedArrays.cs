using static Fwi.Text;

namespace Fwi.IO;

/// <summary>The rules that all files of several named arrays share: .npz, MATLAB, HDF5 and NetCDF.</summary>
internal static class NamedArrays
{
    /// <summary>How deep groups and structures may be nested, and how many entries a file may have.</summary>
    public const int MaxDepth = 8,
        MaxEntries = 10_000;

    /// <summary>Deflate cannot shrink anything by more than about 1032 times.</summary>
    public const int MaxRatio = 1100;

    /// <summary>
    /// The array that is named; or else the only one; or else the one with the usual name; or else the only one with
    /// two or more axes, as the others are then its coordinates and settings.
    /// </summary>
    public static T Choose<T>(
        IReadOnlyList<(string Name, int Rank, T Entry)> arrays,
        string? wanted,
        string? usual,
        string path
    )
    {
        var named = arrays.Where(array => Is(array.Name, wanted ?? usual)).ToArray();
        named = named.Length > 1 ? [.. named.Where(array => array.Name == (wanted ?? usual)?.TrimStart('/'))] : named;
        var grids = arrays.Where(array => array.Rank >= 2).ToArray();
        return wanted is null && arrays is [var only] ? only.Entry
            : named is [var one] ? one.Entry
            : wanted is null && grids is [var grid] ? grid.Entry
            : throw new MissingOptionException(
                $"{path} holds the arrays "
                    + $"{string.Join(", ", arrays.Take(30).Select(array => array.Name).DefaultIfEmpty("(none)"))}. "
                    + "Set array = \"...\" to the one to read."
            );

        static bool Is(string name, string? sought) =>
            sought is not null
            && (
                name.Equals(sought.TrimStart('/'), StringComparison.OrdinalIgnoreCase)
                || name.Split('/', '.')[^1].Equals(sought, StringComparison.OrdinalIgnoreCase)
            );
    }

    /// <summary>
    /// The shape of an array, once it is known that so many stored bytes could hold it, and that it fits the memory.
    /// </summary>
    public static int[] Shape(IReadOnlyList<double> lengths, int bytesPerElement, double mostBytes, string name)
    {
        if (lengths.Count > NumericArray.MaxRank)
            throw new FormatException($"{name} has {lengths.Count} axes, and the limit is {NumericArray.MaxRank}.");
        if (lengths.Any(length => length < 1))
            throw new FormatException($"{name} is empty.");
        double count = lengths.Aggregate(1.0, (product, length) => product * length);
        if (count * bytesPerElement > mostBytes)
            throw new FormatException(
                Invariant($"{name} claims {count:N0} values, which the file cannot hold. It is damaged or cut short.")
            );
        InputFile.RequireRoom(2 * count, name);
        return [.. lengths.Select(length => (int)length)];
    }

    /// <summary>
    /// Applies the conventions of NetCDF to some values: marks of missing ones become NaN, and packed ones are scaled.
    /// </summary>
    public static double[] Unpacked(double[] values, Func<string, double?> attribute)
    {
        var (fill, missing) = (attribute("_FillValue"), attribute("missing_value"));
        var (scale, offset) = (attribute("scale_factor") ?? 1, attribute("add_offset") ?? 0);

        // What NetCDF leaves in floats that were never written.
        const double Unwritten = 9.969209968386869e36;
        foreach (ref double value in values.AsSpan())
            value = value == fill || value == missing || value == Unwritten ? double.NaN : (scale * value) + offset;
        return values;
    }

    /// <summary>
    /// An axis from its coordinates and their attributes. One that is positive upward counts as an elevation.
    /// </summary>
    public static ArrayAxis Axis(string name, double[] nodes, Func<string, string?> attribute) =>
        ArrayAxis.Through(
            nodes,
            attribute("positive")?.ToLowerInvariant() switch
            {
                "up" => "elevation",
                "down" => "depth",
                _ => name,
            },
            attribute("units") ?? attribute("unit")
        );
}
