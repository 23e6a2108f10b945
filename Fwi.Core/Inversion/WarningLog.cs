using System.Text.RegularExpressions;

namespace Fwi;

/// <summary>A run's warnings without repeats. Two that differ only in their numbers count as one.</summary>
internal sealed partial class WarningLog
{
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _wordings = [];

    public WarningLog(IEnumerable<string> warnings) => Add(warnings);

    public IReadOnlyList<string> All => [.. _warnings];

    /// <summary>Returns the last warning of each kind: the worst, as later stages have higher frequencies.</summary>
    public static IEnumerable<string> LastOfEachKind(IEnumerable<string> warnings) =>
        warnings.GroupBy(Wording).Select(kind => kind.Last());

    public void Add(IEnumerable<string> warnings) =>
        _warnings.AddRange([.. warnings.Where(warning => _wordings.Add(Wording(warning)))]);

    private static string Wording(string warning) => Number().Replace(warning, "#");

    [GeneratedRegex(@"-?\d+([.,]\d+)*([eE][+-]?\d+)?")]
    private static partial Regex Number();
}
