using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class ValhallExperimentTests : ExperimentTests
{
    [Fact]
    public void OnValhallLikeDataTheAilFilterRemovesNoiseAndIsEasierToTuneThanTikhonov()
    {
        JsonNode summary = Reproduce("valhall", "--runs", "noise,noise-tikhonov,noise-ail-100,noise-ail-200,noise-ail");
        Below(Error(summary, "noise"), Error(summary, "noise-ail"));
        Below(Error(summary, "noise"), Error(summary, "noise-tikhonov"));

        // The errors with each of Tikhonov's weights, and then with each of the filter's three lengths.
        double[] errors = Figures(summary, "harder to choose"),
            tikhonov = [.. errors[..^3].Order()];
        Below(tikhonov[tikhonov.Length / 2], errors[^3..].Max());
    }

    [Fact]
    public void OnCleanValhallLikeDataALongerFilterAddsLessAliasedNoise()
    {
        JsonNode summary = Reproduce("valhall", "--runs", "step-1,ail-100,ail-200,ail-300");
        double[] noise = Figures(summary, "own detail is not counted");
        Assert.Equal(4, noise.Length);
        Assert.All(noise.Zip(noise[1..]), pair => Below(pair.First, pair.Second));
    }

    [Fact]
    public void ValhallTakesARawSectionOfItsPublicSize()
    {
        var section = new Grid(209, 641, 25);
        string path = Write(
            "vp.bin",
            TestFiles.Bytes(new Experiments.GasCloudModel(8000).Create(section).Values.ToArray())
        );
        JsonNode summary = Reproduce("valhall", "--runs", "noise-variable-length", "--model", path);
        Below(StartError(summary), Error(summary, "noise-variable-length"));
    }
}
