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

        // A run that was repeated would not take the same time to the tick.
        JsonNode again = Reproduce("automatic", "--runs", "crosshole", "--resume");
        Assert.True(
            JsonNode.DeepEquals(summary["runs"]!["crosshole"]!["stages"], again["runs"]!["crosshole"]!["stages"])
        );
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

    [Fact]
    public void OnTheStreamerLineDenseShotsFlattenTheGathersAndTheAilFilterRescuesSparseOnes()
    {
        JsonNode summary = Reproduce("streamer", "--runs", "dense,sparse,sparse-ail");
        Below((double)summary["start_rms_error"]!, Error(summary, "dense"));
        Below(Error(summary, "sparse"), Error(summary, "sparse-ail"));
        Holds(summary, "flattens");
        using var line = new TraceFile(PathOf("out/line.sgy"));
        Assert.Equal(
            (8, 57.5),
            (line.ReadHeader(0).Receiver.Z, Math.Round(line.ReadHeader(line.Count - 1).Receiver.Z, 1))
        );
    }

    [Fact]
    public void JointInversionBeatsLeastSquaresAndIsBetterStillWithOptimalTransport()
    {
        JsonNode summary = Reproduce("joint", "--runs", "l2,l2-jfwi-l2,gsot-jfwi-l2");
        Holds(summary, "improves on the start", "It beats plain", "with least squares does too", "better macromodel");
    }

    [Fact]
    public void BlockyPenaltiesImproveTheSaltModelAndEachFlattensItsOwnDirection()
    {
        JsonNode summary = Reproduce("blocky", "--runs", "none,l1-x,l1-z,l1-xz,cauchy-xz");
        Below(Error(summary, "none"), Math.Max(Error(summary, "l1-xz"), Error(summary, "cauchy-xz")));
        Holds(summary, "l1-x flattens", "l1-z flattens");
    }

    [Fact]
    public void AResumedExperimentKeepsItsFinishedRunsAndRefusesOtherData()
    {
        string[] none = ["blocky", "--runs", "none"];
        JsonNode first = Reproduce([.. none, "--fine-data"]);
        Below(0.6 * (double)first["start_rms_error"]!, Error(first, "none"));
        Assert.True((bool)first["fine_data"]!);

        // A run that was repeated would not take the same time to the tick.
        JsonNode again = Reproduce([.. none, "--fine-data", "--resume"]);
        Assert.Equal(Error(first, "none"), Error(again, "none"));
        Assert.True(JsonNode.DeepEquals(first["runs"]!["none"]!["stages"], again["runs"]!["none"]!["stages"]));
        IsRefused(["reproduce", .. none, "--resume", "--out", PathOf("out")], "inputs have changed");
    }

    [Fact]
    public void FloodingBeatsPlainInversionAndTheStartAndRecoversMostOfTheSalt()
    {
        JsonNode summary = Reproduce("salt");
        Below(Math.Min((double)summary["start_rms_error"]!, Error(summary, "plain")), Error(summary, "flooded"));
        Holds(summary, "It recovers most", "Plain inversion does not", "They recover most");
        Below(Error(summary, "flooded"), Error(summary, "planned"));
    }

    [Fact]
    public void FloodingBeatsPlainInversionIn3DWithTheMultiExcitationGradient() =>
        Holds(Reproduce("salt3d", "--runs", "plain,flooded"), "beats plain inversion", "improves on a start");

    [Fact]
    public void WithoutModellingMostOfTheClassicGainIsKeptAndAfterStackLess()
    {
        JsonNode summary = Reproduce("migration-gradient", "--runs", "classic,modelling-free,post-stack");
        Below(Gain("classic"), 0.25 * (double)summary["start_rms_error"]!);
        Assert.InRange(Gain("modelling-free") / Gain("classic"), 2.0 / 3, 1);
        Assert.InRange(Gain("post-stack") / Gain("modelling-free"), 0.5, 1);

        double Gain(string run) => (double)summary["start_rms_error"]! - Error(summary, run);
    }

    private static void Holds(JsonNode summary, params string[] claims) => Assert.All(claims, words =>
        {
            JsonNode claim = summary["claims"]!
                .AsArray()
                .Single(candidate => ((string)candidate!["claim"]!).Contains(words, StringComparison.Ordinal))!;
            Assert.True((bool)claim["reproduced"]!, $"{claim["claim"]} {claim["measured"]}");
        });

    private static double Error(JsonNode summary, string run) => (double)summary["runs"]![run]!["rms_error"]!;

    private JsonNode Reproduce(params string[] arguments)
    {
        Succeeds(["reproduce", .. arguments, "--out", PathOf("out")]);
        return JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
    }
}
