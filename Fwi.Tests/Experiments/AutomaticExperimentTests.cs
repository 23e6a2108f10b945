using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class AutomaticExperimentTests : ExperimentTests
{
    [Fact]
    public void TheAutomaticPlanImprovesAStreamerAndACrossholeAndIsJudgedGood()
    {
        JsonNode summary = Reproduce("automatic");
        foreach (string run in (string[])["streamer", "crosshole"])
        {
            Below(0.75 * (double)summary["runs"]![run]!["start_rms_error"]!, Error(summary, run));
            Assert.Equal("good", (string?)summary["runs"]![run]!["verdict"]);
        }

        // A run that was repeated would not take the same time to the tick.
        JsonNode again = Reproduce("automatic", "--runs", "crosshole", "--resume");
        Assert.True(
            JsonNode.DeepEquals(summary["runs"]!["crosshole"]!["stages"], again["runs"]!["crosshole"]!["stages"])
        );
    }
}
