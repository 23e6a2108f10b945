using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>Jobs in the time domain, through the tool.</summary>
public class TimeJobTests : ToolTests
{
    private static readonly Grid Grid = new(new Axis(16, 20), new Axis(25, 25, 1000));

    public TimeJobTests() => Use("job-1-time");

    private JsonNode Summary => JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;

    [Fact]
    [Trait("Category", "Slow")]
    public void AJobWithEveryKeyModelsChecksInvertsAndImages()
    {
        Assert.Contains("noise as data", Succeeds("check", Job), StringComparison.Ordinal);
        Assert.Contains("90 samples at 0.008 s from 0.016 s", Succeeds("model", Job), StringComparison.Ordinal);
        Assert.Contains(
            "vp, impedance, epsilon, delta for the shot at",
            Succeeds("check", Job),
            StringComparison.Ordinal
        );
        Assert.Contains("1, 3, 10, 18 Hz, 1 iterations, 2 shots", Succeeds("info", Job), StringComparison.Ordinal);
        Succeeds("invert", Job);
        Below(0.8 * (double)Summary["start_rms_error"]!, (double)Summary["rms_error"]!);
        Assert.Equal([3, 2, 1, 3], Summary["stages"]!.AsArray().Select(stage => (int)stage!["iterations"]!));
        Assert.Equal(Read("rho").Combine(Read("vp"), (rho, vp) => rho * vp).Values, Read("impedance").Values);
        Assert.Equal(4, File.ReadLines(PathOf("out/wavelet.csv")).First().Split(',').Length);
        Assert.Contains(
            "Observed, and modelled in the result",
            File.ReadAllText(PathOf("out/report.html")),
            StringComparison.Ordinal
        );

        Assert.Contains(
            "The result: residual moveout",
            Succeeds("image", Job, "--bin", "100", "--mute", "0.05,3000"),
            StringComparison.Ordinal
        );
        Assert.Equal([16, 25, 18], FieldFile.ShapeOf(PathOf("out/image/result/angle-gathers.npy")));
        Assert.NotEmpty(PickFile.ReadHorizons(PathOf("out/image/start/diving-depth.csv"))[0]);
        IsRefused(["image", Job], "--overwrite");
    }

    [Fact]
    public void AJointJobRunsItsCyclesAndThenGivesTheDensityBack()
    {
        Use("job-1-joint");
        Succeeds("model", Job);
        Succeeds("check", Job);
        Assert.Contains(
            "stage 4         the macromodel, from reflections beyond 100 m",
            Succeeds("info", Job),
            StringComparison.Ordinal
        );
        Succeeds("invert", Job);
        Assert.Equal(5, Summary["stages"]!.AsArray().Count);
        Below((double)Summary["start_rms_error"]!, (double)Summary["rms_error"]!);
        Assert.Equal((2000, 2000), (Read("rho").Min, Read("rho").Max));

        Edit("tau = 0.2", "tau = 0.3");
        IsRefused(["invert", Job, "--resume"], "tau");
        Edit("tau = 0.3", "");
        IsRefused(["check", Job], "needs tau");
        Edit("misfit = \"transport\"", "");
        IsRefused(["check", Job], "transport_frequency", "no effect");
    }

    [Theory]
    [InlineData("job-1-time", 2)]
    [InlineData("job-1-time", 6)]
    [InlineData("job-1-joint", 2)]
    [InlineData("job-1-joint", 4)]
    [InlineData("job-1-joint", 6)]
    [Trait("Category", "Slow")]
    public void AnInterruptedRunResumesToTheSameBits(string fixture, int reports)
    {
        Write(
            "job.toml",
            File.ReadAllText(Folders.Fixture($"{fixture}/job.toml"))
                .Replace("\"double\"", "\"single\"", StringComparison.Ordinal)
        );
        Succeeds("model", Job);
        var job = new Job(Job, new JobOptions { Threads = 1 }, _ => { });
        Inversion inversion = job.Inversion(job.Data.ReadFor(job.Engine)) with
        {
            Checkpoints = new CheckpointFile(PathOf("out/checkpoint.fwi"))
            {
                Inputs = job.Checkpoints(continues: false).Inputs,
            },
        };
        InversionResult unbroken = inversion.Run(job.Model);
        Assert.Throws<IOException>(() =>
            inversion.Run(
                job.Model,
                new Relay<InversionProgress>(now => _ = --reports > 0 ? 0 : throw new IOException())
            )
        );
        Succeeds("invert", Job, "--resume", "--threads", "2");
        Assert.All(unbroken.Model.Parameters, parameter =>
            Assert.Equal(unbroken.Model[parameter].Values, Read(parameter.Key()).Values)
        );
        StageResult first = CheckpointFile.Read(PathOf("out/checkpoint.fwi")).Checkpoint.Finished[0];
        Assert.Equal(unbroken.Stages[0].EstimatedWavelets, first.EstimatedWavelets);
        Assert.Equal(unbroken.Stages[0].Band, first.Band);
    }

    [Fact]
    public void AStoredCheckpointWithItsDataAndWaveletStillOpensAndResumes()
    {
        string stored = Folders.Fixture("checkpoint-1-time");
        Directory.CreateDirectory(PathOf("out"));
        File.Copy(Path.Combine(stored, "observed.sgy"), PathOf("observed.sgy"));
        File.Copy(Path.Combine(stored, "checkpoint.fwi"), PathOf("out/checkpoint.fwi"));
        Checkpoint checkpoint = CheckpointFile.Read(PathOf("out/checkpoint.fwi")).Checkpoint;
        Assert.Equal(
            (1, 1, Butterworth.StreamerBands[2]),
            (checkpoint.Finished.Count, checkpoint.Iteration, checkpoint.Finished[0].Band)
        );
        Below(
            1e-9,
            RelativeError(
                WaveletFile.Read(Path.Combine(stored, "wavelet.csv")).Values,
                checkpoint.Finished[0].EstimatedWavelets[0].Values
            )
        );
        Succeeds("invert", Job, "--resume");
        Below(0.8 * (double)Summary["start_rms_error"]!, (double)Summary["rms_error"]!);
    }

    [Theory]
    [InlineData("observed.npy", "")]
    [InlineData("observed.su", "bounds = { vp = [1400, 5000] }")]
    [Trait("Category", "Slow")]
    public void APlainJobInvertsWellAndStopsAtOnceFromTheTruth(string file, string bounds)
    {
        Plain(file, $"[inversion]\n{bounds}");
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Below(0.6 * (double)Summary["start_rms_error"]!, (double)Summary["rms_error"]!);
        Edit("vp = 2000", "vp = \"true.npy\"");
        Assert.Contains(
            "stage 3 ended after 0 iterations",
            Succeeds("invert", Job, "--overwrite"),
            StringComparison.Ordinal
        );
        Below(1e-12, (double)Summary["stages"]![2]!["misfits"]![0]! / 1e4);
    }

    [Fact]
    public void TheHeadersGiveTheSurveyAndTheTimesAndAFileTheWavelet()
    {
        Plain("observed.sgy", "[inversion]\niterations = 2");
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Field expected = Read("vp");
        WaveletFile.Write(PathOf("wavelet.csv"), new RickerWavelet(8, 0.15).Sample(new TimeAxis(120, 0.004, -0.06)));
        Edit("[survey]\nsources = \"sources.csv\"\nreceivers = \"receivers.csv\"", "");
        Edit("dt = 0.008\nsamples = 90", "");
        Edit("{ ricker = 8.0, delay = 0.15 }", "\"wavelet.csv\"");
        Succeeds("invert", Job, "--overwrite");
        Below(0.5, Read("vp").RmsDifference(expected));

        Edit("domain = \"time\"", "domain = \"time\"\ndt = 0.012");
        Assert.Contains(
            "is put on the job's 60 samples at 0.012 s",
            Succeeds("invert", Job, "--overwrite"),
            StringComparison.Ordinal
        );
        Below(0.5, Read("vp").RmsDifference(expected));
        Edit("dt = 0.012", "samples = 120");
        IsRefused(["invert", Job, "--overwrite"], "90 samples", "end before");
    }

    [Theory]
    [InlineData("order = 8", "order = 6", "4 or 8")]
    [InlineData("order = 8", "frequencies = [5]", "line 29", "domain = \"frequency\"")]
    [InlineData("domain = \"time\"", "frequencies = [5]", "physics.dt", "domain = \"time\"")]
    [InlineData("dt = 0.008", "dt = 8", "Nyquist")]
    [InlineData("samples = 90", "", "'samples' is missing")]
    [InlineData("delta = 0.05", "delta = 0.15", "delta is 0.15 and epsilon 0.1 at iz = 0, ix = 0")]
    [InlineData("delta = 0.05", "delta = -0.5", "model.delta", "above -0.5")]
    [InlineData("epsilon = 0.1", "epsilon = 10", "percent")]
    [InlineData("rho = 2000", "rho = 2000\nimpedance = 4e6", "only one")]
    [InlineData("band = 3", "band = 7", "stage.band", "1 to 6")]
    [InlineData("band = 3", "band = [5, 3, 10, 18]", "rising")]
    [InlineData("band = 3", "frequencies = [3]", "a band instead")]
    [InlineData("shots = [1, 2, 3]", "shots = [1, 9]", "no shot 9")]
    [InlineData("shots = [1, 2, 3]", "shots = 2", "every = N")]
    [InlineData("random = 2", "random = 50", "not 50")]
    [InlineData("\"gauss-newton\"", "\"newton\"", "Gauss-Newton")]
    [InlineData("time_step = 0.002", "time_step = 0.02", "unstable")]
    [InlineData("edit = 5", "edti = 5", "nearest is 'edit'")]
    public void AFaultIsNamedBeforeAnyLongWork(string old, string replacement, params string[] parts)
    {
        Edit(old, replacement);
        IsRefused(["check", Job], parts);
    }

    [Fact]
    public void AStartingModelIsBuiltFromTablesInAnyUnits()
    {
        Write("picks.csv", "x (km);twt (ms);vrms (km/s)\n0;1000;1,8\n0;2000;2,2\n2;2000;2,2\n2;1000;1,8\n");
        Write("floor.txt", "x time\n2000 0.4\n0 0.4\n");
        string[] grid = ["--shape", "81,21", "--spacing", "25,100"];
        Succeeds([
            "start",
            PathOf("picks.csv"),
            PathOf("vp.npy"),
            .. grid,
            "--sea-floor",
            PathOf("floor.txt"),
            "--smooth",
            "0",
            "--density",
            PathOf("rho.npy"),
        ]);
        Field vp = FieldFile.Read(PathOf("vp.npy"), new Grid(81, 21, 1)),
            rho = FieldFile.Read(PathOf("rho.npy"), vp.Grid);
        Assert.Equal([1500, Math.Sqrt(3.9e6), Math.Sqrt(6.44e6)], (double[])[vp[11, 7], vp[13, 7], vp[80, 7]], (a, b) =>
            Math.Abs(a - b) < 1e-6
        );
        Assert.Equal((1000, 310 * Math.Pow(vp[80, 7], 0.25)), (rho[11, 7], rho[80, 7]));

        IsRefused(["start", Write("ms.csv", "x,t,v\n0,1000,1800\n"), PathOf("a.npy"), .. grid], "time (ms)");
        IsRefused(["start", Write("km.csv", "x,t,v\n0,1,1.8\n"), PathOf("a.npy"), .. grid], "velocity (km/s)");
        IsRefused(["start", PathOf("picks.csv"), PathOf("vp.npy"), .. grid], "--overwrite");
    }

    private Field Read(string name) => FieldFile.Read(PathOf($"out/{name}.npy"), Grid);

    private void Plain(string file, string rest) =>
        Write(
            "job.toml",
            $$"""
            [grid]
            nz = 16
            nx = 25
            spacing = { z = 20.0, x = 25.0 }
            origin = { x = 1000.0 }
            [model]
            vp = 2000
            [true_model]
            vp = "true.npy"
            [survey]
            sources = "sources.csv"
            receivers = "receivers.csv"
            [physics]
            domain = "time"
            dt = 0.008
            samples = 90
            wavelet = { ricker = 8.0, delay = 0.15 }
            [data]
            file = "{{file}}"
            {{rest}}
            """
        );
}
