namespace Fwi.Tests;

public class Salt3DExperimentTests : ExperimentTests
{
    [Fact]
    public void FloodingBeatsPlainInversionIn3DWithTheMultiExcitationGradient() =>
        Holds(Reproduce("salt3d", "--runs", "plain,flooded"), "beats plain inversion", "improves on a start");
}
