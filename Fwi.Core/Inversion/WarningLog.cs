using System.Text.RegularExpressions;

namespace Fwi;

/// <summary>
/// The warnings of a run, each given once. Two that differ only in their numbers, such as those of two stages, count
/// as one.
/// </summary>
internal sealed partial class WarningLog
{
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _wordings = [];

    public WarningLog(IEnumerable<string> warnings) => Add(warnings);

    public IReadOnlyList<string> All => [.. _warnings];

    /// <summary>
    /// The last warning of each kind. A later stage has higher frequencies, so its numbers are the worst.
    /// </summary>
    public static IEnumerable<string> LastOfEachKind(IEnumerable<string> warnings) =>
        warnings.GroupBy(Wording).Select(kind => kind.Last());

    public void Add(IEnumerable<string> warnings) =>
        _warnings.AddRange([.. warnings.Where(warning => _wordings.Add(Wording(warning)))]);

    private static string Wording(string warning) => Number().Replace(warning, "#");

    [GeneratedRegex(@"-?\d+([.,]\d+)*([eE][+-]?\d+)?")]
    private static partial Regex Number();
}
