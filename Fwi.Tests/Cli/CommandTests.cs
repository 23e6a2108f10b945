using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class CommandTests : ToolTests
{
    [Fact]
    public void TheJobOfVersionOneGivesItsStoredDataAndAllOfItsSummary()
    {
        // The stored data are the fixed stencil's. The default one corrects them by about 1 %.
        Edit("pml = 12", "pml = 12\nstencil = \"fixed\"");
        Succeeds("model", Job);
        Assert.Contains("left", Succeeds("invert", Job), StringComparison.Ordinal);

        var job = new Job(Job, new JobOptions(), Assert.Fail);
        FrequencyData stored = DataFile.ReadSpectra(
            Folders.Fixture("results-1/observed.npy"),
            job.Engine.Survey,
            ((FrequencyEngine)job.Engine).Frequencies
        );
        Below(
            1e-3,
            RelativeError(
                DataFile
                    .ReadSpectra(job.Data.Path, job.Engine.Survey, ((FrequencyEngine)job.Engine).Frequencies)
                    .Values,
                stored.Values
            )
        );
        foreach (string name in (string[])["vp.npy", "rho.npy", "q.npy"])
        {
            Below(
                0.01,
                RelativeError(
                    FieldFile.Read(PathOf("out/" + name), job.Engine.Grid).Values,
                    FieldFile.Read(Folders.Fixture("results-1/" + name), job.Engine.Grid).Values
                )
            );
        }

        JsonNode summary = Summary(PathOf("out/summary.json"));
        Assert.Empty(Keys(Summary(Folders.Fixture("results-1/summary.json"))).Except(Keys(summary)));
        Assert.Equal((1, 10), ((int)summary["version"]!, (int)summary["iterations"]!));
        Below(0.8 * (double)summary["start_rms_error"]!, (double)summary["rms_error"]!);
        Assert.Contains(
            "data:image/png;base64,",
            File.ReadAllText(PathOf("out/report.html")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AJobWithNoOptionalKeyInverts()
    {
        Write(
            "job.toml",
            """
            grid = { nz = 16, nx = 90, spacing = 20 }
            model.vp = 2100
            survey = { sources = "sources.csv", receivers = 'receivers.csv' }
            physics.frequencies = 5
            data.file = "data\\observed.npy"
            """
        );
        Succeeds("model", Job);
        Assert.Contains("fits the data to rounding error", Succeeds("invert", Job), StringComparison.Ordinal);
        Edit("2100", "2080");
        Succeeds("invert", Job, "--overwrite", "--threads", "1", "--memory", "1GB");
        JsonArray misfits = Summary(PathOf("out/summary.json"))["stages"]![0]!["misfits"]!.AsArray();
        Below(1e-3 * (double)misfits[0]!, (double)misfits[^1]!);
        Assert.True(File.Exists(PathOf("data/observed.npy")));
    }

    [Fact]
    public void CheckTestsTheJobWithOrWithoutItsData()
    {
        Assert.Contains("does not exist yet", Succeeds("check", Job), StringComparison.Ordinal);
        Succeeds("model", Job);
        string text = Succeeds("check", Job);
        Assert.Matches(@"Dot-product test.*vp, rho.*: passed", text);
        Assert.Matches(@"Taylor test.*: passed", text);
        Assert.Matches(@"Memory: about [\s\S]*Time: about", text);
    }

    [Fact]
    public void InfoDescribesTheMachineOrAJob()
    {
        Assert.Matches(@"vectors +\d+-bit[\s\S]*Math.NET +Managed", Succeeds("info"));
        Assert.Matches(
            @"16 x 25; x = 1000 to 1600 m[\s\S]*5 shots, 60 traces[\s\S]*stage 2 +6, 12 Hz, 4 iterations",
            Succeeds("info", Job)
        );
    }

    [Fact]
    public void NothingIsOverwrittenUnasked()
    {
        Succeeds("model", Job);
        IsRefused(["model", Job], "observed.npy", "--overwrite");
        Directory.CreateDirectory(PathOf("out"));
        File.Copy(PathOf("true.npy"), PathOf("out/vp.npy"));
        IsRefused(["invert", Job], "vp.npy", "--overwrite");
        Edit("{ value = 2.0, units = \"km/s\" }", "\"out/vp.npy\"");
        IsRefused(["invert", Job, "--overwrite"], "which the job reads");
        Assert.Equal(File.ReadAllBytes(PathOf("true.npy")), File.ReadAllBytes(PathOf("out/vp.npy")));
    }

    [Fact]
    public void AnOutputDirectoryThatCannotBeMadeIsRefusedBeforeTheWork()
    {
        Succeeds("model", Job);
        Write("out", "a file");
        IsRefused(["invert", Job], "cannot be written");
    }

    [Fact]
    public void ACancelledInversionWritesItsBestModelButNeverTheBareStart()
    {
        Succeeds("model", Job);
        Assert.Equal(1, Run(["invert", Job], cancellation: new CancellationToken(canceled: true)).Status);
        Assert.Empty(Directory.GetFiles(PathOf("out")));

        Edit("iterations = 6\ntolerance = 1e-6", "iterations = 1000000");
        using var cancel = new CancellationTokenSource();
        using var log = new Watcher(
            line => line.Contains("inverting", StringComparison.Ordinal),
            () => cancel.CancelAfter(500)
        );
        Assert.Equal(1, Cli.Tool.Run(["invert", Job], new Cli.Terminal(log, log, live: false), cancel.Token));
        JsonNode summary = Summary(PathOf("out/summary.json"));
        Assert.Equal("cancelled", (string?)summary["stages"]!.AsArray()[^1]!["stop"]);

        // How far it got depends on the machine, and a long run on one frequency fits the noise. So the best model is
        // that of the least misfit.
        JsonArray misfits = summary["stages"]![0]!["misfits"]!.AsArray();
        Below((double)misfits[0]!, (double)misfits[^1]!);
        Field last = CheckpointFile.Read(PathOf("out/checkpoint.fwi")).Checkpoint.Model.Vp;
        Assert.True(last.Max > last.Min);
        Assert.Equal(last.Values, FieldFile.Read(PathOf("out/vp.npy"), last.Grid).Values);
    }

    [Fact]
    public void DataAreNeverWrittenOverAModel()
    {
        Edit("observed.npy", "true.npy");
        IsRefused(["model", Job, "--overwrite"], "which the job reads");
    }

    [Fact]
    public void OverwritingLeavesNoStaleParameterAndKeepsTheReadersNotes()
    {
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Write("rho.bin", TestFiles.Bytes(Enumerable.Repeat(1800.1, 400), ">f4"));
        Edit("rho = 1800\nq = 80", "rho = \"rho.bin\"");
        Succeeds("invert", Job, "--overwrite");
        Assert.False(File.Exists(PathOf("out/q.npy")));
        Assert.All((string[])["summary.json", "report.html"], name =>
            Assert.Contains("big-endian float32", File.ReadAllText(PathOf("out/" + name)), StringComparison.Ordinal)
        );
    }

    [Fact]
    public void MarkupInATitleStaysText()
    {
        Edit("Every key", "<script>alert(1)</script> [red] & co");
        Succeeds("model", Job);
        Assert.Equal(0, Run(["invert", Job], live: true).Status);
        string html = File.ReadAllText(PathOf("out/report.html"));
        Assert.Contains("&lt;script&gt;alert(1)&lt;/script&gt; [red] &amp; co", html, StringComparison.Ordinal);
        Assert.DoesNotContain("<script", html, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("spacing =", "spaceing =", "line 8", "The nearest is 'spacing'")]
    [InlineData("[inversion]", "[inverson]", "line 41", "The nearest is 'inversion'")]
    [InlineData("iterations = 4", "max_iterations = 4", "line 62", "The nearest is 'iterations'")]
    [InlineData("nz = 16", "nz = \"16\"", "line 6", "grid.nz", "a whole number")]
    [InlineData("nz = 16", "nz = 16.5", "line 6", "16.5")]
    [InlineData("nz = 16", "", "grid", "'nz' is missing")]
    [InlineData("nz = 16", "nz = 16\nnz = 17", "line 7")]
    [InlineData("nz = 16", "nz = = 16", "line 6", "not valid TOML")]
    [InlineData("nz = 16", "nz = 2000000000", "limit")]
    [InlineData("nz = 16", "nz = 200000", "memory budget is 500 MB")]
    [InlineData("nz = 16", "nz = 17", "true.npy", "[16, 25]", "[17, 25]")]
    [InlineData("version = 1", "version = 2", "line 2", "later release")]
    [InlineData("{ value = 2.0, units = \"km/s\" }", "2.0", "line 13", "km/s")]
    [InlineData("rho = 1800", "rho = 1.8", "line 14", "g/cm3")]
    [InlineData("q = 80", "q = 0.01", "line 15", "1 / Q")]
    [InlineData("value = 2.0,", "value = 2000,", "line 13", "no material")]
    [InlineData(
        "{ file = \"true.npy\", units = \"m/s\", transposed = false }",
        "200",
        "true_model",
        "highest safe frequency"
    )]
    [InlineData("q = 80", "q = -1", "line 15", "positive")]
    [InlineData("\"true.npy\"", "\"ture.npy\"", "line 18", "ture.npy does not exist")]
    [InlineData("\"true.npy\"", "\"models\\true.npy\"", "line 18", "single quotes")]
    [InlineData("[6.0, 12.0]", "[6.0, 12.0, 6.0]", "line 29", "listed twice")]
    [InlineData("[6.0]", "[7.0]", "line 57", "7 Hz is not among")]
    [InlineData("[1400, 5000]", "[5000, 1400]", "the lower first")]
    [InlineData("\"huber\"", "\"hubber\"", "\"l2\" or \"huber\"")]
    [InlineData("\"500 MB\"", "500", "resources.memory", "4GB")]
    [InlineData("pml = 12", "pml = 2", "8 to 1000 cells")]
    [InlineData("origin = { z = 0,", "origin = { z = 0.015,", "Source 1")]
    public void AFaultyJobIsRefusedWithItsPlace(string old, string replacement, params string[] parts)
    {
        Edit(old, replacement);
        if (parts[0] == "Source 1")
            Edit("\"dipole\"", "\"monopole\"");
        IsRefused(["check", Job], parts);
    }

    [Theory]
    [InlineData("invert", "missing.toml")]
    [InlineData("invert")]
    [InlineData("invrt")]
    [InlineData("reproduce", "marmousi", "--size", "huge")]
    [InlineData("reproduce", "marmousi", "--threads", "0")]
    [InlineData("reproduce", "streamer", "--fine-data")]
    [InlineData("reproduce", "valhall", "--runs", "step-1-short")]
    [InlineData("reproduce", "valhall", "--runs", "rough")]
    [InlineData("reproduce", "valhall", "--runs", "rougher")]
    [InlineData("reproduce", "salt3d", "--size", "paper", "--runs", "frequency")]
    [InlineData("reproduce", "joint", "--size", "paper", "--runs", "long-gsot-jfwi-l2")]
    [InlineData("reproduce", "marmousi", "--model", "missing.bin")]
    public void AFaultyCommandLineIsRefused(params string[] arguments) => IsRefused(arguments);

    private static JsonNode Summary(string path) => JsonNode.Parse(File.ReadAllText(path))!;

    private static IEnumerable<string> Keys(JsonNode? node) =>
        node switch
        {
            JsonObject table => table.SelectMany(entry =>
                Keys(entry.Value).Select(key => $"{entry.Key}.{key}").Append(entry.Key)
            ),
            JsonArray list => list.SelectMany(Keys),
            _ => [],
        };

    private sealed class Watcher(Func<string, bool> matches, Action act) : StringWriter
    {
        public override void WriteLine(string? value)
        {
            if (matches(value ?? ""))
                act();
        }
    }
}
