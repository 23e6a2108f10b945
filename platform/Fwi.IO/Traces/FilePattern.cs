using System.Globalization;
using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>Names with * and ? in them, which stand for several files.</summary>
internal static partial class FilePattern
{
    /// <summary>Whether a path has wildcards. The name of an existing file never counts as a pattern.</summary>
    public static bool IsPattern(string path) => path.AsSpan().ContainsAny('*', '?') && !File.Exists(path);

    /// <summary>Whether the file, or any that the pattern stands for, is there.</summary>
    public static bool Exists(string path) => IsPattern(path) ? Matches(path).Any() : File.Exists(path);

    /// <summary>
    /// The files in natural order, so that shot2 comes before shot10. A plain name stands for itself.
    /// </summary>
    public static string[] Expand(string path)
    {
        if (!IsPattern(path))
            return [path];
        string[] files =
        [
            .. Matches(path)
                .OrderBy(SortKey, StringComparer.OrdinalIgnoreCase)
                .ThenBy(name => name, StringComparer.Ordinal),
        ];
        return files.Length > 0 ? files : throw new FileNotFoundException($"No file matches {path}.", path);
    }

    /// <summary>Whether a file, which need not exist yet, matches a path or pattern.</summary>
    public static bool Covers(string path, string file) =>
        IsPattern(path)
            ? FileSystemName.MatchesSimpleExpression(Slashed(path), Slashed(file))
            : Path.GetFullPath(path) == Path.GetFullPath(file);

    private static string Slashed(string path) => Path.GetFullPath(path).Replace('\\', '/');

    private static IEnumerable<string> Matches(string path) => Entries(path).Where(File.Exists);

    // Hidden files are left out as a shell does, and with them the ._ files that macOS puts beside copies.
    private static IEnumerable<string> Entries(string path)
    {
        if (!IsPattern(path))
            return [path];
        var (folder, name) = (Path.GetDirectoryName(path) ?? "", Path.GetFileName(path));
        return from parent in Entries(folder)
            let place = parent.Length == 0 ? "." : parent
            where Directory.Exists(place)
            from entry in Directory.EnumerateFileSystemEntries(place)
            let own = Path.GetFileName(entry)
            where (own[0] != '.' || name.StartsWith('.')) && FileSystemName.MatchesSimpleExpression(name, own)
            select Path.Combine(parent, own);
    }

    // Prefixes each run of digits with its length, so that numbers sort by value.
    private static string SortKey(string name) =>
        Digits()
            .Replace(name, run =>
                run.Value.TrimStart('0') is var digits
                    ? digits.Length.ToString("000", CultureInfo.InvariantCulture) + digits
                    : ""
            );

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
