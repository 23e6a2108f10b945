using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class ValhallExperimentTests : ExperimentTests
{
    [Fact]
    public void OnValhallLikeDataTheAilFilterRemovesNoiseAndIsEasierToTuneThanTikhonov()
    {
        JsonNode summary = Reproduce("valhall", "--runs", "noise,noise-tikhonov,noise-ail-100,noise-ail-200,noise-ail");
        Below(Error(summary, "noise"), Error(summary, "noise-ail"));
        Holds(summary, "Tikhonov's penalty beats no prior", "harder to choose");
    }

    [Fact]
    public void OnCleanValhallLikeDataALongerFilterAddsLessAliasedNoise() =>
        Holds(Reproduce("valhall", "--runs", "step-1,ail-100,ail-200,ail-300"), "own detail is not counted");

    [Fact]
    public void ValhallTakesARawSectionOfItsPublicSize()
    {
        var section = new Grid(209, 641, 25);
        string path = Write(
            "vp.bin",
            TestFiles.Bytes(new Experiments.GasCloudModel(8000).Create(section).Values.ToArray())
        );
        JsonNode summary = Reproduce("valhall", "--runs", "noise-variable-length", "--model", path);
        Below((double)summary["start_rms_error"]!, Error(summary, "noise-variable-length"));
    }
}
