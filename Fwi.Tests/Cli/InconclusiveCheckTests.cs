namespace Fwi.Tests;

public class InconclusiveCheckTests : ToolTests
{
    // The modelled data are lost in the rounding of the observed ones, so the misfit is constant.
    [Fact]
    public void ACheckThatProvesNothingGivesItsCauseAndDoesNotPass()
    {
        Succeeds("model", Job);
        Edit("amplitude = 2.0", "amplitude = 1e-30");
        Edit("source_estimation = \"all\"", "");
        var (status, text) = Run(["check", Job]);
        Assert.Equal(1, status);
        Assert.Matches("Taylor test of the gradient .*: inconclusive, as the function does not change", text);
        Assert.Contains("An inconclusive test is not a pass.", text, StringComparison.Ordinal);
    }
}
