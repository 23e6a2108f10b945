using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>Phase-shift migration, and inversion by it, through the tool.</summary>
public class MigrationJobTests : ToolTests
{
    private static readonly Grid Grid = new(45, 80, 20);

    public MigrationJobTests() => Use("job-1-migration");

    private double ErrorShare =>
        JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json"))) is { } summary
            ? (double)summary["rms_error"]! / (double)summary["start_rms_error"]!
            : double.NaN;

    [Fact]
    public void APoorBandOrStretchGetsAWarningAndASectionNeedsNoWavelet()
    {
        Use("job-1-migration");
        Succeeds("model", Job, "--overwrite");
        string poor = Succeeds("migrate", Job, "--band", "0.5,16", "--stack", "--stretch", "0.01");
        Assert.Matches("warning: At 0.5 Hz[\\s\\S]*warning: A stretch of 0.01", poor);
        Assert.DoesNotContain(
            "warning",
            Succeeds("migrate", Job, "--band", "4,16", "--stack", "--overwrite"),
            StringComparison.Ordinal
        );

        File.Copy(PathOf("out/migration/stack.sgy"), PathOf("section.sgy"));
        Write(
            "job.toml",
            "[grid]\nnz = 45\nnx = 80\nspacing = 20\n[model]\nvp = 2000\n"
                + "[physics]\ndomain = \"time\"\n[data]\nfile = \"section.sgy\"\n"
        );
        Succeeds("migrate", Job, "--band", "4,16", "--overwrite");
        IsRefused(["invert", Job], "wavelet is missing");
        File.AppendAllText(
            Job,
            "[inversion]\niterations = 1\n"
                + "migration = { update = \"post-stack\", band = [4, 16], widening = 12, contrast = 0.05 }\n"
        );
        Succeeds("invert", Job);
    }

    [Fact]
    public void NeitherAnInputNorEarlierResultsAreLostToARefusedRun()
    {
        Succeeds("model", Job);
        Succeeds("migrate", Job, "--band", "4,8");
        IsRefused(
            ["migrate", Job, "--band", "4,8", "--correlate", "--overwrite", "--model", PathOf("out/migration/vp.npy")],
            "which the job reads"
        );
        Write("out/summary.json", "{}");
        Edit("band = [4, 16]", "band = [0.1, 0.3]");
        IsRefused(["invert", Job, "--overwrite"], "0 frequencies");
        Assert.True(File.Exists(PathOf("out/migration/vp.npy")) && File.Exists(PathOf("out/summary.json")));
    }

    [Fact]
    public void AJobIsCheckedInvertedWithAWrongWaveletAndResumedToTheSameBits()
    {
        Succeeds("model", Job);
        Edit("ricker = 8.0, delay = 0.15", "ricker = 9.0, delay = 0.12, amplitude = -50");
        Succeeds("check", Job);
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
                new Relay<InversionProgress>(now => _ = now.Iteration < 1 ? 0 : throw new IOException())
            )
        );
        Succeeds("invert", Job, "--resume", "--threads", "2");
        Assert.Equal(unbroken.Values, FieldFile.Read(PathOf("out/vp.npy"), Grid).Values);
        Below(0.6, ErrorShare);
        Assert.True(File.Exists(PathOf("out/wavelet.csv")));
    }

    [Theory]
    [InlineData]
    [InlineData("--stack")]
    [InlineData("--correlate")]
    public void MigrationPutsTheLayersTopAndBaseAtTheirDepths(params string[] options)
    {
        Succeeds("model", Job);
        Succeeds(["migrate", Job, "--band", "4,18", .. options]);
        double[] image = FieldFile.Read(PathOf("out/migration/image.npy"), Grid).Profile(800);
        Assert.InRange(Array.IndexOf(image, image[15..28].Max()), 19, 20);

        // Correlation squares the wavelet, and the top's wide side lobe then pulls the base up.
        Assert.InRange(Array.IndexOf(image, image[15..28].Min()), options is ["--correlate"] ? 23 : 24, 25);
        Assert.Equal(options is not ["--correlate"], File.Exists(PathOf("out/migration/vp.npy")));
        IsRefused(["migrate", Job, "--band", "4,18"], "--overwrite");
    }

    [Theory]
    [InlineData("wells = \"well.csv\"")]
    [InlineData("contrast = 0.03")]
    public void AUsersOwnStackIsInvertedWithNoShots(string scale)
    {
        // A whitened, zero-phase stack, at a scale of its own.
        var section = new TimeData(
            Survey.MovingSpread(Position.Line(0, 20, 80, 0), [default]),
            new TimeAxis(160, 0.008)
        );
        foreach (var (time, size) in ((double, double)[])[(0.39, 1), (0.481, -1), (0.581, -1.1), (0.67, 1.1)])
        {
            SampledWavelet pulse = new SampledWavelet([1e5 * size], 0.008, time).Sample(section.Time);
            for (int i = 0; i < section.Values.Length; i++)
                section.Values[i] += pulse.Values[i % 160];
        }

        DataFile.Write(PathOf("observed.sgy"), section);
        Edit("sources = \"sources.csv\"\nreceivers = \"receivers.csv\"", "");
        IsRefused(["invert", Job], "must be post-stack");
        Edit("modelling-free", "post-stack");
        Edit(", wells = \"well.csv\"", " ");
        IsRefused(["invert", Job], "a well or a contrast");
        Edit("max_angle = 35", scale);
        Succeeds("invert", Job);
        Below(0.8, ErrorShare);
        Succeeds("migrate", Job, "--band", "4,18");
    }

    [Theory]
    [InlineData("band = [4, 16]", "band = [16, 4]", "two rising frequencies")]
    [InlineData("band = [4, 16]", "band = [4, 160]", "Nyquist")]
    [InlineData("widening = 6", "widening = 1e-6", "limit is 1,000")]
    [InlineData("control_shots = 2", "control_shots = 0", "at least one control shot")]
    [InlineData("control_shots = 2", "separate_steps = 3", "true or false")]
    [InlineData("modelling-free", "classic", "takes no pilot")]
    [InlineData("iterations = 2", "parameters = [\"rho\"]", "vp alone")]
    [InlineData("iterations = 2", "penalties = [{ kind = \"tv\", weight = 1 }]", "cannot take penalties")]
    [InlineData("iterations = 2", "band = 2", "its own bands")]
    public void FaultsAreNamed(string old, string replacement, string message)
    {
        Edit(old, replacement);
        IsRefused(["check", Job], message);
    }
}
