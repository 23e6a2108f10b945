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
    /// Chooses, in this order: the array that the user named; the only array; the one with the usual name; the only one
    /// with two or more axes (the others are then its coordinates and settings).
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
        // One array may be listed under several names.
        var distinct = arrays.DistinctBy(array => array.Entry).ToArray();
        var grids = distinct.Where(array => array.Rank >= 2).ToArray();
        return wanted is null && distinct is [var only] ? only.Entry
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
    /// Returns an array's shape, after checking that it fits in mostBytes of storage and in the machine's memory.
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
}
