using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Fwi.Tests;

/// <summary>
/// A base for the tests of an experiment's main claim, at the quick size, through the tool. They take minutes, so they
/// run only in .ci/release. Each experiment has a class of its own, since only classes run side by side.
/// </summary>
[Trait("Category", "Release")]
public abstract partial class ExperimentTests : ToolTests
{
    /// <summary>The decimals and percentages that were measured for the claim with these words, in order.</summary>
    protected static double[] Figures(JsonNode summary, string words)
    {
        JsonNode claim = summary["claims"]!
            .AsArray()
            .Single(candidate => ((string)candidate!["claim"]!).Contains(words, StringComparison.Ordinal))!;
        return
        [
            .. Figure()
                .Matches((string)claim["measured"]!)
                .Select(figure => double.Parse(figure.Value, CultureInfo.InvariantCulture)),
        ];
    }

    protected static double StartError(JsonNode summary) => (double)summary["start_rms_error"]!;

    protected static double Error(JsonNode summary, string run) => (double)summary["runs"]![run]!["rms_error"]!;

    protected JsonNode Reproduce(params string[] arguments)
    {
        Succeeds(["reproduce", .. arguments, "--out", PathOf("out")]);
        return JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
    }

    [GeneratedRegex(@"\d+\.\d+|\d+(?= %)")]
    private static partial Regex Figure();
}
