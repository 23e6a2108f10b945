using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class JointExperimentTests : ExperimentTests
{
    [Fact]
    public void JointInversionBeatsLeastSquaresAndIsBetterStillWithOptimalTransport()
    {
        JsonNode summary = Reproduce("joint", "--runs", "l2,l2-jfwi-l2,gsot-jfwi-l2");
        Holds(summary, "improves on the start", "It beats plain", "with least squares does too", "better macromodel");
    }
}
