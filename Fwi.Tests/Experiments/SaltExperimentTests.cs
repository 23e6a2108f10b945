using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class SaltExperimentTests : ExperimentTests
{
    [Fact]
    public void FloodingBeatsPlainInversionAndTheStartAndRecoversMostOfTheSalt()
    {
        JsonNode summary = Reproduce("salt");
        Below(Math.Min((double)summary["start_rms_error"]!, Error(summary, "plain")), Error(summary, "flooded"));
        Holds(summary, "It recovers most", "Plain inversion does not", "They recover most");
        Below(Error(summary, "flooded"), Error(summary, "planned"));
    }
}
