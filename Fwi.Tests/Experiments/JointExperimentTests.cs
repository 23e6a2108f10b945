using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class JointExperimentTests : ExperimentTests
{
    [Fact]
    public void JointInversionBeatsLeastSquaresAndIsBetterStillWithOptimalTransport()
    {
        JsonNode summary = Reproduce("joint", "--runs", "l2,l2-jfwi-l2,gsot-jfwi-l2");
        Below(Error(summary, "l2"), Error(summary, "l2-jfwi-l2"));
        Below(Math.Min(StartError(summary), Error(summary, "l2-jfwi-l2")), Error(summary, "gsot-jfwi-l2"));
    }
}
