using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>The four-table job, through the tool.</summary>
public class AutomaticJobTests : ToolTests
{
    private const string FourTables = """
        [grid]
        nz = 22
        nx = 64
        spacing = 25.0

        [model]
        vp = "start.npy"

        [physics]
        free_surface = true

        [data]
        file = "line.sgy"

        """;

    public AutomaticJobTests()
    {
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp);
        Write("job.toml", FourTables);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ItIsJudgedGoodAndTheJobThatItWritesGivesTheSameBits()
    {
        Edit("[physics]", "[physics]\nstencil = \"fixed\"");
        Assert.Contains("Verdict: good.", Succeeds("invert", Job), StringComparison.Ordinal);
        Below(0.75, SeaLine.Error(Result("out")));
        JsonNode summary = JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
        Assert.Equal("good", (string?)summary["verdict"]);
        Assert.NotEmpty(summary["reasons"]!.AsArray());
        Assert.Equal(8, summary["trust"]!["skipped_at_end"]!["by_shot"]!.AsArray().Count);
        string report = File.ReadAllText(PathOf("out/report.html"));
        Assert.Matches("</h1>\n<p class=\"banner good\">Verdict: good", report);
        Assert.All(
            (string[])
                [
                    "Observed at",
                    "Phase residual of the start",
                    "estimated source",
                    "Sources and receivers",
                    "Illumination",
                    "[[stage]]",
                ],
            part => Assert.Contains(part, report, StringComparison.Ordinal)
        );

        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(Result("out").Values, Result("out/rerun").Values);
    }

    [Fact]
    public void TheToolRunsTheLibrarysPlan()
    {
        Edit("free_surface = true", "free_surface = true\npml = 10\nprecision = 'double'\n[inversion]\niterations = 2");
        Succeeds("invert", Job);
        Below(0.01, Result("out").RmsDifference(SeaLine.Plan(iterations: 2).Inversion.Run(SeaLine.Start).Model.Vp));
    }

    [Fact]
    public void ItsThinAbsorbingLayersHardlyChangeAGrazingWaveAndTheUsersAreKept()
    {
        Edit("free_surface = true", "free_surface = false");
        Engine planned = Jobs.Job.Open(Job).ReadInversion().Engine;
        Edit("free_surface = false", "free_surface = false\npml = 30");
        Engine given = Jobs.Job.Open(Job).ReadInversion().Engine;
        Assert.Equal((10, 30), (planned.PmlCells, given.PmlCells));
        var (thin, thick) = (
            (FrequencyData)planned.Simulate(SeaLine.Start),
            (FrequencyData)given.Simulate(SeaLine.Start)
        );
        double[] distances = planned.Survey.Distances();
        Complex[] Far(FrequencyData data, int f) => [.. data.Spectra(f).ToArray().Where((_, i) => distances[i] > 800)];
        Assert.All(Enumerable.Range(0, thin.Panels), f => Below(0.01, RelativeError(Far(thin, f), Far(thick, f))));
    }

    [Fact]
    public void EveryKeyThatTheUserSetsWins()
    {
        Write(
            "job.toml",
            FourTables
                + """
                [inversion]
                iterations = 1
                bounds = { vp = [1450, 2600] }
                frozen = { above = 130 }
                source_estimation = "each"
                smoothing = false
                [[stage]]
                frequencies = [5.5]
                damping = 2.5
                [[stage]]
                frequencies = [7, 8]
                """
        );
        Assert.Matches(@"bounds +the job's inversion.bounds\s+Without that: 1350 to", Succeeds("plan", Job));
        Succeeds("invert", Job);
        var ran = new Job(PathOf("out/as-run.toml"), new JobOptions(), Assert.Fail);
        Assert.Equal(
            [
                [5.5],
                [7, 8],
            ],
            ran.Stages.Select(stage => stage.Frequencies!.ToArray())
        );
        Stage first = ran.Stages[0];
        Assert.Equal(
            (1, 2.5, SourceEstimation.EachShot, null),
            (first.Iterations, first.Fit!.Damping, first.Fit.SourceEstimation, first.Preconditioner)
        );
        Assert.Equal(
            (new Unknown(Parameter.Vp, 1450, 2600), 1, 0),
            (first.Unknowns![0], first.Frozen![5, 0], first.Frozen[6, 0])
        );
        Assert.Equal(1000, FieldFile.Read(PathOf("out/rho.npy"), SeaLine.Grid)[2, 0]);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheTimeEngineNeedsNoWaveletAndItsWrittenJobGivesTheSameBits()
    {
        Edit(
            "free_surface = true",
            "free_surface = true\ndomain = 'time'\npml = 8\n[inversion]\nplan = 'auto'\niterations = 1"
        );
        Succeeds("invert", Job);
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(Result("out").Values, Result("out/rerun").Values);
        Assert.True(File.Exists(PathOf("out/wavelet.csv")));
    }

    [Theory]
    [InlineData("job-1")]
    [InlineData("job-1-priors")]
    [InlineData("job-1-time")]
    [Trait("Category", "Slow")]
    public void AJobOfTheFirstReleaseKeepsItsStagesAndIsJudgedAndWrittenOut(string fixture)
    {
        Use("job-1");
        Use(fixture);
        Succeeds("model", Job);
        Assert.Contains("has its own stages", Succeeds("plan", Job), StringComparison.Ordinal);
        Assert.Contains("Verdict: ", Succeeds("invert", Job), StringComparison.Ordinal);
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(File.ReadAllBytes(PathOf("out/vp.npy")), File.ReadAllBytes(PathOf("out/rerun/vp.npy")));
    }

    [Fact]
    public void AJobThatListsFrequenciesHasOneStageForEachAndIsWarnedOfThoseWithNoSignal()
    {
        Edit(
            "free_surface = true",
            "free_surface = true\nfrequencies = [1, 6]\n[inversion]\nsource_estimation = 'all'\niterations = 1"
        );
        Assert.Contains("no signal at 1 Hz", Succeeds("check", Job), StringComparison.Ordinal);
        Assert.Contains("Too few frequencies", Succeeds("image", Job), StringComparison.Ordinal);
        Assert.DoesNotContain("Verdict: good", Succeeds("invert", Job), StringComparison.Ordinal);
        Assert.Matches(
            @"\[\[stage\]\]\nfrequencies = \[1\]\n\n\[\[stage\]\]\nfrequencies = \[6\]\n$",
            File.ReadAllText(PathOf("out/as-run.toml"))
        );
    }

    [Fact]
    public void CheckPlanAndImageTakeAnAutomaticJob()
    {
        Assert.DoesNotContain("Too few frequencies", Succeeds("image", Job), StringComparison.Ordinal);
        FieldFile.Write(PathOf("start.npy"), SeaLine.FastStart.Vp);
        Assert.Matches("cycle-skipped[\\s\\S]*Taylor test.*passed", Succeeds("check", Job));
        Assert.Matches(
            @"frozen +the water[\s\S]*band +[\d.]+ to [\d.]+ Hz[\s\S]*max = [\s\S]*longer distances",
            Succeeds("plan", Job)
        );
    }

    [Fact]
    public void InitWritesAJobThatRunsWithOrWithoutAModelAndOnTheMap()
    {
        string[] init = ["init", PathOf("line.sgy"), "--out", PathOf("new/job.toml")];
        Succeeds(init);
        Assert.Matches(
            @"#.*signal from[\s\S]*free_surface = true[\s\S]*file = ""../line.sgy""",
            File.ReadAllText(PathOf("new/job.toml"))
        );
        Succeeds("plan", PathOf("new/job.toml"));
        IsRefused(init, "--overwrite");
        IsRefused([.. init, "--overwrite", "--model", PathOf("start.npy")], "--spacing");
        Succeeds([.. init, "--overwrite", "--model", PathOf("start.npy"), "--spacing", "25"]);
        Assert.Equal(Choices(Job), Choices(PathOf("new/job.toml")));

        DataFile.Write(PathOf("line.sgy"), SeaLine.Data, new MapLine((431_250, 6_512_800), (430_650, 6_513_600)));
        Succeeds([.. init, "--overwrite"]);
        Survey survey = new Job(PathOf("new/job.toml"), new JobOptions(), Assert.Fail).Engine.Survey;
        Assert.Equal(SeaLine.Data.Survey.Distances(), survey.Distances(), (a, b) => Math.Abs(a - b) < 0.05);

        static string Choices(string job) => Succeeds("plan", job).Split("frozen")[1];
    }

    [Theory]
    [InlineData("[inversion]\ncascade = { length = 100, cycle = [4, 3] }", "line 15", "k-th of n")]
    [InlineData("[inversion]\nplan = 'manual'", "'frequencies' is missing")]
    [InlineData("[inversion]\nplan = 'automatic'", "\"auto\" or \"manual\"")]
    [InlineData("[inversion]\ndamping = -1", "line 15", "zero or more")]
    [InlineData("[inversion]\nnoise_share = 1.5", "line 15", "under 1")]
    public void AFaultyKeyIsRefusedWithItsPlace(string keys, params string[] parts)
    {
        Write("job.toml", FourTables + keys);
        IsRefused(["invert", Job], parts);
    }

    [Fact]
    public void TheCheckpointOfVersionTwoResumesToItsStoredResult()
    {
        Use("checkpoint-2");
        Assert.Contains(
            "1 stages and 1 iterations",
            Succeeds("info", PathOf("checkpoint.fwi")),
            StringComparison.Ordinal
        );
        Directory.CreateDirectory(PathOf("out"));
        File.Move(PathOf("checkpoint.fwi"), PathOf("out/checkpoint.fwi"));
        Assert.Contains("Resuming", Succeeds("invert", Job, "--resume"), StringComparison.Ordinal);
        Below(0.01, Result("out").RmsDifference(FieldFile.Read(PathOf("result.npy"), SeaLine.Grid)));
    }

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void TheMarmousiLineEndsUnderItsTargetAndIsJudgedGood()
    {
        string folder = Path.GetFullPath(Folders.DataFile("lines/marmousi2"));
        Write(
            "job.toml",
            FourTables
                .Replace(
                    "nz = 22\nnx = 64\nspacing = 25.0",
                    "nz = 88\nnx = 426\nspacing = 40.0",
                    StringComparison.Ordinal
                )
                .Replace("\"start.npy\"", $"'{folder}/smooth.npy'", StringComparison.Ordinal)
                .Replace("\"line.sgy\"", $"'{folder}/line.sgy'", StringComparison.Ordinal)
        );
        Assert.Contains("Verdict: good.", Succeeds("invert", Job), StringComparison.Ordinal);
        var grid = new Grid(88, 426, 40);
        Below(
            210,
            FieldFile.Read(PathOf("out/vp.npy"), grid).RmsDifference(FieldFile.Read($"{folder}/true.npy", grid))
        );
    }

    private Field Result(string folder) => FieldFile.Read(PathOf($"{folder}/vp.npy"), SeaLine.Grid);
}
