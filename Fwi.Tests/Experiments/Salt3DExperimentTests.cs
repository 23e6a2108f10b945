using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class Salt3DExperimentTests : ExperimentTests
{
    [Fact]
    public void FloodingBeatsPlainInversionIn3DWithTheMultiExcitationGradient()
    {
        JsonNode summary = Reproduce("salt3d", "--runs", "plain,flooded");
        Below(Math.Min(StartError(summary), Error(summary, "plain")), Error(summary, "flooded"));
    }
}
