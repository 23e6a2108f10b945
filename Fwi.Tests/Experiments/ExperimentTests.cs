using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>
/// Each experiment's main claim, at the quick size, through the tool. They take minutes, so they run only if a filter
/// asks for them.
/// </summary>
[Trait("Category", "Slow")]
public class ExperimentTests : ToolTests
{
    [Fact]
    public void TheAutomaticPlanImprovesAStreamerAndACrossholeAndIsJudgedGood()
    {
        JsonNode summary = Reproduce("automatic");
        foreach (string run in (string[])["streamer", "crosshole"])
        {
            Below(0.75 * (double)summary["runs"]![run]!["start_rms_error"]!, Error(summary, run));
            Assert.Equal("good", (string?)summary["runs"]![run]!["verdict"]);
        }
    }

    [Fact]
    public void OnTheMarmousiLikeModelDipBeatsFlatAndFlatBeatsNone()
    {
        JsonNode summary = Reproduce("marmousi");
        double[] errors =
        [
            Error(summary, "dip"),
            Error(summary, "flat"),
            Error(summary, "none"),
            (double)summary["start_rms_error"]!,
        ];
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
        IsRefused(["reproduce", "marmousi", "--out", PathOf("out")], "--overwrite");
    }

    [Fact]
    public void OnNoisyValhallLikeDataTheAilFilterBeatsNoPrior()
    {
        JsonNode summary = Reproduce("valhall", "--runs", "noise,noise-ail");
        Below(Error(summary, "noise"), Error(summary, "noise-ail"));
        Assert.True((bool)Assert.Single(summary["claims"]!.AsArray())!["reproduced"]!);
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
        Below((double)summary["start_rms_error"]!, Error(summary, "noise-variable-length"));
    }

    [Fact]
    public void OnTheStreamerLineDenseShotsFlattenTheGathersAndTheAilFilterRescuesSparseOnes()
    {
        JsonNode summary = Reproduce("streamer", "--runs", "dense,sparse,sparse-ail");
        Below((double)summary["start_rms_error"]!, Error(summary, "dense"));
        Below(Error(summary, "sparse"), Error(summary, "sparse-ail"));
        Assert.True(
            (bool)
                summary["claims"]!
                    .AsArray()
                    .Single(claim => ((string)claim!["claim"]!).Contains("flattens", StringComparison.Ordinal))![
                    "reproduced"
                ]!
        );
        using var line = new TraceFile(PathOf("out/line.sgy"));
        Assert.Equal(
            (8, 57.5),
            (line.ReadHeader(0).Receiver.Z, Math.Round(line.ReadHeader(line.Count - 1).Receiver.Z, 1))
        );
    }

    [Fact]
    public void JointInversionWithOptimalTransportBeatsLeastSquaresAndTheStart()
    {
        JsonNode summary = Reproduce("joint", "--runs", "l2,gsot-jfwi-l2");
        Below(Math.Min((double)summary["start_rms_error"]!, Error(summary, "l2")), Error(summary, "gsot-jfwi-l2"));
    }

    [Fact]
    public void BlockyPenaltiesImproveTheSaltModelAndEachFlattensItsOwnDirection()
    {
        JsonNode summary = Reproduce("blocky", "--runs", "none,l1-x,l1-z,l1-xz,cauchy-xz");
        Below(Error(summary, "none"), Math.Max(Error(summary, "l1-xz"), Error(summary, "cauchy-xz")));
        Assert.Equal(
            2,
            summary["claims"]!
                .AsArray()
                .Count(claim =>
                    ((string)claim!["claim"]!).Contains("flattens", StringComparison.Ordinal)
                    && (bool)claim["reproduced"]!
                )
        );
    }

    [Fact]
    public void FloodingBeatsPlainInversionAndTheStartAndRecoversMostOfTheSalt()
    {
        JsonNode summary = Reproduce("salt");
        Below(Math.Min((double)summary["start_rms_error"]!, Error(summary, "plain")), Error(summary, "flooded"));
        Assert.Equal(
            [true, true, true, true],
            summary["claims"]!.AsArray().Select(claim => (bool)claim!["reproduced"]!)
        );
    }

    [Fact]
    public void FloodingImprovesTheStartIn3DWithTheMultiExcitationGradient()
    {
        JsonNode summary = Reproduce("salt3d", "--runs", "flooded");
        Below((double)summary["start_rms_error"]!, Error(summary, "flooded"));
    }

    [Fact]
    public void EveryInversionByMigrationLowersTheError()
    {
        JsonNode summary = Reproduce("migration-gradient", "--runs", "classic,modelling-free,post-stack");
        Assert.All((string[])["classic", "modelling-free", "post-stack"], run =>
            Below(0.95 * (double)summary["start_rms_error"]!, Error(summary, run))
        );
    }

    private static double Error(JsonNode summary, string run) => (double)summary["runs"]![run]!["rms_error"]!;

    private JsonNode Reproduce(params string[] arguments)
    {
        Succeeds(["reproduce", .. arguments, "--out", PathOf("out")]);
        return JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
    }
}
