using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class MarmousiExperimentTests : ExperimentTests
{
    [Fact]
    public void OnTheMarmousiLikeModelDipBeatsFlatAndFlatBeatsNone()
    {
        JsonNode summary = Reproduce("marmousi");
        double[] errors = [Error(summary, "dip"), Error(summary, "flat"), Error(summary, "none"), StartError(summary)];
        Assert.Equal(errors.Order(), errors);
        Below(Error(summary, "flat"), Error(summary, "estimated-dip"));
        Assert.Contains(
            "generated Marmousi-like",
            File.ReadAllText(PathOf("out/report.html")),
            StringComparison.Ordinal
        );
        Assert.All((string[])["true.npy", "start.npy", "dip/vp.npy"], name =>
            Assert.Equal([65, 195], FieldFile.ShapeOf(PathOf("out/" + name)))
        );
        Assert.True(File.Exists(PathOf("out/overview.png")));
        IsRefused(["reproduce", "marmousi", "--out", PathOf("out")], "--overwrite");
    }

    [PublicDataFact]
    public void OnMarmousiTwoAnEstimatedDipDoesAsWellAsTheTrueOne()
    {
        string model = Folders.DataFile("marmousi2/vp_351x1701_10m.bin");
        JsonNode summary = Reproduce("marmousi", "--runs", "dip,estimated-dip", "--model", model);
        Below(1.02 * Error(summary, "dip"), Error(summary, "estimated-dip"));
    }
}
