using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class SaltExperimentTests : ExperimentTests
{
    [Fact]
    public void FloodingBeatsPlainInversionAndTheStartAndRecoversMostOfTheSalt()
    {
        JsonNode summary = Reproduce("salt");
        Below(Math.Min(StartError(summary), Error(summary, "plain")), Error(summary, "flooded"));
        Assert.InRange(Figures(summary, "It recovers most")[0], 51, 100);
        Assert.InRange(Figures(summary, "They recover most")[0], 51, 100);
        Assert.InRange(Figures(summary, "Plain inversion does not")[0], 0, 49);
        Below(Error(summary, "flooded"), Error(summary, "planned"));
    }
}
