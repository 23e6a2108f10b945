using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>
/// A base for the tests of an experiment's main claim, at the quick size, through the tool. They take minutes, so they
/// run only in .ci/release. Each experiment has a class of its own, since only classes run side by side.
/// </summary>
[Trait("Category", "Release")]
public abstract class ExperimentTests : ToolTests
{
    protected static void Holds(JsonNode summary, params string[] claims) => Assert.All(claims, words =>
        {
            JsonNode claim = summary["claims"]!
                .AsArray()
                .Single(candidate => ((string)candidate!["claim"]!).Contains(words, StringComparison.Ordinal))!;
            Assert.True((bool)claim["reproduced"]!, $"{claim["claim"]} {claim["measured"]}");
        });

    protected static double Error(JsonNode summary, string run) => (double)summary["runs"]![run]!["rms_error"]!;

    protected JsonNode Reproduce(params string[] arguments)
    {
        Succeeds(["reproduce", .. arguments, "--out", PathOf("out")]);
        return JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
    }
}
