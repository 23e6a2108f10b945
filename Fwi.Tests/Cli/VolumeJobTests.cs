using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>A 3D job with a cascade, through the tool.</summary>
public class VolumeJobTests : ToolTests
{
    private static readonly Grid Grid = new(new Axis(9, 40), new Axis(12, 50, 1000), new Axis(10, 45, -100));

    public VolumeJobTests() => Use("job-1-salt3d");

    [Fact]
    public void ItIsEstimatedModelledAndInvertedFromItsHeadersOnARotatedMap()
    {
        Assert.Contains("This will take about", Succeeds("model", Job), StringComparison.Ordinal);
        using (var traces = new TraceFile(PathOf("observed.sgy")))
            Assert.Equal(new Position(451000 + 30 - 80, 40, 6200000 + 40 + 60), traces.ReadHeader(0).Source);
        Assert.Contains("for wavefields and", Succeeds("invert", Job), StringComparison.Ordinal);
        JsonNode summary = JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
        Assert.Equal(3, summary["stages"]!.AsArray().Count);
        Below(0.8 * (double)summary["start_rms_error"]!, (double)summary["rms_error"]!);
        string report = File.ReadAllText(PathOf("out/report.html"));
        Assert.All("xyz", axis => Assert.Contains($"Result, at {axis} =", report, StringComparison.Ordinal));
        Field vp = FieldFile.Read(PathOf("out/vp.npy"), Grid);
        Below(1e-3, vp.RmsDifference(FieldFile.Read(PathOf("out/vp.sgy"), Grid)));

        Edit("sources = \"sources.csv\"\nreceivers = \"receivers.csv\"", "");
        Succeeds("invert", Job, "--overwrite");
        Below(0.5, vp.RmsDifference(FieldFile.Read(PathOf("out/vp.npy"), Grid)));
        Edit("line = {", "# {");
        IsRefused(["invert", Job, "--overwrite"], "outside the grid", "origin", "line");
    }

    [Fact]
    public void ACascadeResumesToTheSameBitsAndRefusesAnotherFlooding()
    {
        Succeeds("model", Job);
        var job = new Job(Job, new JobOptions { Threads = 1 }, _ => { });
        Inversion inversion = job.Inversion(job.Data.ReadFor(job.Engine)) with
        {
            Checkpoints = new CheckpointFile(PathOf("out/checkpoint.fwi"))
            {
                Inputs = job.Checkpoints(continues: false).Inputs,
            },
        };
        Field unbroken = inversion.Run(job.Model).Model.Vp;
        Assert.Throws<IOException>(() =>
            inversion.Run(
                job.Model,
                new Relay<InversionProgress>(now => _ = now.Stage < 1 ? 0 : throw new IOException())
            )
        );
        Succeeds("invert", Job, "--resume", "--threads", "2");
        Assert.Equal(unbroken.Values, FieldFile.Read(PathOf("out/vp.npy"), Grid).Values);
        Edit("length = 100", "length = 200");
        IsRefused(["invert", Job, "--resume"], "cascade.length");
    }

    [Theory]
    [InlineData("cycles = 2", "cycles = 1", "at least 3")]
    [InlineData("cycles = 2", "cycles = 0", "1 to 1000 cycles")]
    [InlineData("length = 100", "length = -1", "flooding length")]
    [InlineData("arrivals = 3", "arrivals = 0", "1 to 100 arrivals")]
    [InlineData("storage = \"excitation\"", "", "no effect without storage")]
    [InlineData("iterations = 1", "optimizer = \"gauss-newton\"", "Hessian products need the whole wavefield")]
    [InlineData("ny = 10", "ny = 4", "outside the grid")]
    [InlineData("ny = 10", "ny = 4000000", "limit")]
    [InlineData("dip = 10,", "dip = { estimate = \"model\" },", "finds its azimuth")]
    public void FaultsAreNamed(string old, string replacement, string message)
    {
        Edit(old, replacement);
        IsRefused(["check", Job], message);
    }

    [Fact]
    public void AVolumeOfTracesKeepsItsShapeWhicheverAxisRunsFaster()
    {
        Field field = new Random(1).Field(Grid, 1500, 3000).Map(Math.Round);
        var turned = new Grid(Grid.Z, Grid.Y, Grid.X);
        FieldFile.Write(
            PathOf("turned.sgy"),
            new Field(turned, [.. Enumerable.Range(0, Grid.Size).Select(i => field[i % 9, i / 90, i / 9 % 10])])
        );
        Assert.Equal(field.Values, FieldFile.Read(PathOf("turned.sgy"), Grid).Values);
        Refused<FormatException>(
            () => FieldFile.Read(PathOf("turned.sgy"), new Grid(Grid.Z, new Axis(20, 50), new Axis(6, 50))),
            "lines of 10 traces"
        );
        Succeeds("convert", PathOf("turned.sgy"), PathOf("turned.npy"));
        Assert.Equal([9, 10, 12], FieldFile.ShapeOf(PathOf("turned.npy")));
    }

    [Fact]
    public void ATableWithoutYIsRefused()
    {
        Write("sources.csv", "x,z\n1050,40\n1100,40\n");
        IsRefused(["check", Job], "no column y");
    }

    [Fact]
    public void TestsThatNeedMoreMemoryThanTheJobAreLeftOut()
    {
        // What a shot needs depends on the processor's vectors, so the budget is the least that the job itself fits in.
        var job = new Job(Job, new JobOptions { Threads = 1 }, _ => { });
        var silence = new TimeData(job.Engine.Survey, ((TimeEngine)job.Engine).Time);
        silence.Values.Fill(1);
        long needed = job.Inversion(silence).Plan(job.Model).Stages.Max(plan => plan.Bytes);
        Assert.Contains(
            "tests are left out",
            Succeeds("check", Job, "--memory", $"{(needed / 1000) + 1}KB"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void WhatIs2DSaysSo() => IsRefused(["image", Job], "2D");

    [Fact]
    [Trait("Category", "Slow")]
    public void TheFrequencyEngineRunsTheSameCascadeAndTheAutomaticPlan()
    {
        Edit("samples = 40", "samples = 90");
        Succeeds("model", Job);
        string job = File.ReadAllText(Job),
            physics =
                job[
                    job.IndexOf("[physics]", StringComparison.Ordinal)..job.IndexOf("[data]", StringComparison.Ordinal)
                ];
        job = job.Replace(
            physics,
            "[physics]\nfrequencies = [3, 5]\nwavelet = { ricker = 4.0, "
                + "delay = 0.25 }\nprecision = \"single\"\ncompression = 1e-4\n",
            StringComparison.Ordinal
        );
        job = job.Replace("band = [3, 6]", "frequencies = [3]", StringComparison.Ordinal);
        Write("job.toml", job);
        Assert.Contains("This will take about", Succeeds("invert", Job), StringComparison.Ordinal);
        Below(0.9 * (double)Summary()["start_rms_error"]!, (double)Summary()["rms_error"]!);
        Assert.Contains("Result, at y =", File.ReadAllText(PathOf("out/report.html")), StringComparison.Ordinal);

        Write(
            "job.toml",
            job[..job.IndexOf("[inversion]", StringComparison.Ordinal)]
                + "[[stage]]\nfrequencies = [4]\niterations = 3\n"
        );
        Edit("frequencies = [3, 5]", "");
        Assert.Contains("Verdict", Succeeds("invert", Job, "--overwrite"), StringComparison.Ordinal);
        Below((double)Summary()["start_rms_error"]!, (double)Summary()["rms_error"]!);
        IsRefused(["check", Job, "--memory", "60MB"], "The finest that fits is");

        // A budget that only just holds the job must serve its check and its verdict too, which would each need more.
        Edit("[physics]", "[physics]\nfree_surface = true");
        Job tight = Jobs.Job.Open(Job, new JobOptions { Threads = 1, Memory = 1L << 30 });
        string memory = $"{(tight.Engine.EstimateBytes(tight.Model) / 1000) + 1}KB";
        Assert.Contains(
            "tests are left out",
            Succeeds("check", Job, "--memory", memory, "--threads", "1"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "Verdict",
            Succeeds("invert", Job, "--overwrite", "--memory", memory, "--threads", "1"),
            StringComparison.Ordinal
        );

        JsonNode Summary() => JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
    }
}
