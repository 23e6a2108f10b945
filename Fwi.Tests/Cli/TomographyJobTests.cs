using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>Picks, tomography and relief, through the tool.</summary>
public class TomographyJobTests : ToolTests
{
    private static readonly Grid Grid = new(24, 61, 10);

    public TomographyJobTests() => Use("job-1-land");

    private JsonNode Summary => JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;

    [Fact]
    public void PicksAloneGiveAModelAReportAndTheSameBitsWhenResumed()
    {
        Assert.Contains("Verdict: good.", Succeeds("tomography", PathOf("picks.toml")), StringComparison.Ordinal);
        Below(0.5 * (double)Summary["start_rms_residual"]!, (double)Summary["rms_residual"]!);
        Assert.All((string[])["Rays", "Residuals against distance", "Result, where rays pass"], part =>
            Assert.Contains(part, File.ReadAllText(PathOf("out/report.html")), StringComparison.Ordinal)
        );
        Field whole = Result();
        Assert.True(FieldFile.Read(PathOf("out/coverage.npy"), Grid).Max > 0);
        Assert.Equal(120, FirstBreakFile.Read(PathOf("out/modelled.csv")).Picks.Length);
        IsRefused(["tomography", PathOf("picks.toml")], "--overwrite");

        using var stop = new CancellationTokenSource();
        TomographyJob job = TomographyJob.Open(PathOf("picks.toml"));
        Inversion broken = job.Plan.Inversion with
        {
            Checkpoints = new CheckpointFile(PathOf("out/checkpoint.fwi")),
            Observer = _ => stop.Cancel(),
        };
        Assert.Throws<InversionCancelledException>(() => broken.Run(job.Model, null, stop.Token));
        Succeeds("tomography", PathOf("picks.toml"), "--resume", "--threads", "1");
        Assert.Equal(whole.Values, Result().Values);
    }

    [Fact]
    public void ADepthCountsFromTheSurfaceAndModelledTimesReadBackWhereTheyWere()
    {
        string[] rows = File.ReadAllLines(PathOf("picks.csv"));
        File.WriteAllLines(PathOf("picks.csv"), rows.Select((row, i) => row + (i == 0 ? ",source_depth" : ",4")));
        TomographyJob job = TomographyJob.Open(PathOf("picks.toml"));
        FirstBreak first = job.Plan.Picks.Picks[0];
        Assert.Equal((44.75, 41.75), (first.Source.Z, first.Receiver.Z));

        new JobTomography().Run(job);
        File.Copy(PathOf("out/modelled.csv"), PathOf("picks.csv"), overwrite: true);
        Assert.Equal(
            first with
            {
                Time = 0,
            },
            TomographyJob.Open(PathOf("picks.toml")).Plan.Picks.Picks[0] with
            {
                Time = 0,
            }
        );
        Assert.Contains("120 first breaks", Succeeds("info", PathOf("picks.csv")), StringComparison.Ordinal);
        IsRefused(["invert", PathOf("picks.toml")], "fwi tomography");
        Write("picks.toml", File.ReadAllText(PathOf("picks.toml")).Replace("0.0012", "1.2", StringComparison.Ordinal));
        IsRefused(["tomography", PathOf("picks.toml"), "--overwrite"], "uncertainty in seconds");
    }

    [Fact]
    public void TheTableSetsEveryStage()
    {
        File.AppendAllText(PathOf("picks.toml"), "frozen = { above = 100 }\noptimizer = \"lbfgs\"\n");
        TomographyJob job = TomographyJob.Open(PathOf("picks.toml"));
        InversionResult result = new JobTomography().Run(job);
        Assert.All(result.Stages, stage => Assert.Equal(0, stage.HessianProducts));
        Assert.Equal(job.Model.Vp[9, 30], result.Model.Vp[9, 30]);
        Assert.NotEqual(job.Model.Vp[10, 30], result.Model.Vp[10, 30]);
    }

    [Fact]
    public void UnderReliefAnInversionKeepsItsAirAndTheTimeEngineIsRefused()
    {
        Relief surface = ReliefFile.Read(PathOf("relief.csv"), Grid, datum: 500);
        FieldFile.Write(PathOf("start.npy"), surface.Air(Grid).Map(air => air > 0 ? 340 : 2000));
        Edit("vp = 2000", "vp = \"start.npy\"");
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Below(0.9 * (double)Summary["start_rms_error"]!, (double)Summary["rms_error"]!);
        Assert.Equal(340, Result()[0, 10]);
        Assert.Contains("passed", Succeeds("check", Job), StringComparison.Ordinal);

        Edit("[physics]", "[physics]\nfree_surface = false");
        IsRefused(["model", Job, "--overwrite"], "grid.surface is a free surface");
        Edit(
            "free_surface = false\nfrequencies = [8, 12]",
            "domain = \"time\"\ndt = 0.004\nsamples = 50\nwavelet = { ricker = 10 }"
        );
        IsRefused(["model", Job, "--overwrite"], "grid.surface", "time engine cannot model relief");
    }

    [Fact]
    public void TheHeadersElevationsMakeASurfaceAndDepthsCountFromIt()
    {
        Position[] stations = [.. Position.Line(0, 50, 13, 0).Select(p => p with { Z = -480 + (0.05 * p.X) })];
        var data = new TimeData(Survey.FixedSpread(stations[2..4], stations), new TimeAxis(20, 0.004));
        data.Values.Fill(1);
        DataFile.Write(PathOf("line.sgy"), data);
        Write(
            "job.toml",
            """
            [grid]
            nz = 24
            nx = 61
            spacing = 10
            surface = "headers"
            [model]
            vp = 2000
            [survey]
            datum = 500
            source_depth = 8
            receiver_type = "dipole"
            [data]
            file = "line.sgy"
            """
        );
        Engine engine = Jobs.Job.Open(Job).Engine;
        Assert.Equal(35, engine.Surface!.ZAt(300), 1e-9);
        Assert.Equal(new Position(100, 33), engine.Survey.Shots[0].Source);
        Assert.Equal(new Position(600, 50), engine.Survey.Shots[0].Receivers[^1]);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void PicksMendAStartThatIsSkippedEverywhereAndTheRunCanBeRepeatedAndResumed()
    {
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp.Map(vp => vp > 1500 ? 2.2 * vp : vp));
        SeismicData times = new TraveltimeEngine(SeaLine.Grid, SeaLine.Data.Survey).Simulate(new(SeaLine.Trial.Truth));
        FirstBreakFile.Write(
            PathOf("own.csv"),
            TraveltimeTests.Noisy(times, 0.003).Moved(p => p with { Z = 0 }, p => p with { Z = 0 })
        );
        Write(
            "job.toml",
            """
            [grid]
            nz = 22
            nx = 64
            spacing = 25
            [model]
            vp = "start.npy"
            [physics]
            free_surface = true
            [data]
            file = "line.sgy"
            picks = "own.csv"
            [inversion]
            iterations = 2
            """
        );
        Assert.Contains("a tomography of the picks", Succeeds("plan", Job), StringComparison.Ordinal);
        Succeeds("invert", Job);
        Field Read(string name) => FieldFile.Read(PathOf(name), SeaLine.Grid);
        Below(0.6 * SeaLine.Error(Read("start.npy")), SeaLine.Error(Read("out/tomography.npy")));
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(Read("out/vp.npy").Values, Read("out/rerun/vp.npy").Values);
        Assert.Contains("had finished", Succeeds("invert", Job, "--resume"), StringComparison.Ordinal);

        FieldFile.Write(PathOf("start.npy"), SeaLine.NearStart.Vp);
        Assert.Matches("start +as given", Succeeds("plan", Job));
    }

    [PublicDataFact]
    public void TheFieldLineIsPickedAndItsSuppliedPicksAreFittedTo1Point5Ms()
    {
        string folder = Path.GetFullPath(Folders.DataFile("refraction")).Replace('\\', '/');
        Succeeds("pick", $"{folder}/1.dat", $"{folder}/3.dat", PathOf("own.sgt"));
        Assert.Equal(2, FirstBreakFile.Read(PathOf("own.sgt")).Survey.Shots.Length);
        Assert.Contains("Shot ", File.ReadAllText(PathOf("own.sgt.html")), StringComparison.Ordinal);
        File.Copy($"{folder}/1.dat", PathOf("1.dat"));
        IsRefused(["pick", $"{folder}/3.dat", PathOf("1.dat"), "--overwrite"], "holds traces");

        Write(
            "job.toml",
            $$"""
            [grid]
            nz = 46
            nx = 246
            spacing = 1
            origin = { x = -5 }
            surface = "{{folder}}/topography.txt"
            [survey]
            datum = 608
            [data]
            picks = "{{folder}}/picks.sgt"
            """
        );
        Succeeds("tomography", Job);
        Below(0.0015, (double)Summary["rms_residual"]!);
    }

    private Field Result() => FieldFile.Read(PathOf("out/vp.npy"), Grid);
}
