using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class BlockyExperimentTests : ExperimentTests
{
    [Fact]
    public void BlockyPenaltiesImproveTheSaltModelAndEachFlattensItsOwnDirection()
    {
        JsonNode summary = Reproduce("blocky", "--runs", "none,l1-x,l1-z,l1-xz,cauchy-xz");
        Below(Error(summary, "none"), Math.Max(Error(summary, "l1-xz"), Error(summary, "cauchy-xz")));
        foreach (string claim in (string[])["l1-x flattens", "l1-z flattens"])
        {
            // The mean jump along the penalty's own direction, then with the other penalty, and with none.
            double[] jumps = Figures(summary, claim);
            Below(Math.Min(jumps[1], jumps[2]), jumps[0]);
        }
    }

    // It tests the command rather than a claim, so .ci/run runs it too.
    [Fact]
    [Trait("Category", "Slow")]
    public void AResumedExperimentKeepsItsFinishedRunsAndRefusesOtherData()
    {
        string[] none = ["blocky", "--runs", "none"];
        JsonNode first = Reproduce([.. none, "--fine-data"]);
        Below(0.6 * StartError(first), Error(first, "none"));
        Assert.True((bool)first["fine_data"]!);

        // A run that was repeated would not take the same time to the tick.
        JsonNode again = Reproduce([.. none, "--fine-data", "--resume"]);
        Assert.Equal(Error(first, "none"), Error(again, "none"));
        Assert.True(JsonNode.DeepEquals(first["runs"]!["none"]!["stages"], again["runs"]!["none"]!["stages"]));
        IsRefused(["reproduce", .. none, "--resume", "--out", PathOf("out")], "inputs have changed");
    }
}
