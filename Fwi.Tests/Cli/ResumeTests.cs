using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class ResumeTests : ToolTests
{
    [SeededProperty(10)]
    public void EveryOptimiserResumesFromAnyIterationToTheSameBits(Seed seed)
    {
        Random random = seed.Random();
        Optimizer[] methods =
        [
            new Lbfgs { History = 2 },
            new ConjugateGradient(),
            new SteepestDescent(),
            new TruncatedNewton { InnerIterations = 2 },
        ];
        Inversion inversion = Crosswell.Inversion(4) with
        {
            Optimizer = methods[random.Next(4)],
            Unknowns = [new(Parameter.Vp, 1990, 2200), new(Parameter.Density)],
            Fit = new DataFit { SourceEstimation = SourceEstimation.AllShots },
            Preconditioner = new StagePreconditioner(
                (model, gradient) => new AilSmoother(model.Grid, 50, 20, new DipEstimator().Estimate(gradient))
            ),
            Penalties = [new(BlockyPenalty.TotalVariation(Crosswell.Grid), 0.1) { Relative = true }],
        };
        InversionResult unbroken = inversion.Run(Crosswell.Start);

        File.Delete(PathOf("c.fwi"));
        inversion = inversion with { Checkpoints = new CheckpointFile(PathOf("c.fwi")) };
        for (int death = 0; death < 2; death++)
        {
            int left = random.Next(1, 6);
            var dying = new Relay<InversionProgress>(_ =>
                left = left > 1 ? left - 1 : throw new IOException("The disk is full.")
            );
            Assert.Throws<IOException>(() => inversion.Resume(Crosswell.Start, dying));
        }

        foreach (
            InversionResult resumed in (InversionResult[])
                [inversion.Resume(Crosswell.Start), inversion.Resume(Crosswell.Start)]
        )
        {
            Assert.Equal(
                unbroken.Model.ToVector(Parameter.Vp, Parameter.Density),
                resumed.Model.ToVector(Parameter.Vp, Parameter.Density)
            );
            Assert.Equivalent(unbroken.Stages.Select(Course), resumed.Stages.Select(Course), strict: true);
        }

        static object Course(StageResult stage) =>
            new
            {
                stage.Misfits,
                stage.Evaluations,
                stage.HessianProducts,
                stage.Stop,
                stage.DataMisfit,
                Source = stage.EstimatedSources[0].Real,
            };
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ARunKilledAtRandomMomentsResumesToTheSameBitsOnOtherThreads()
    {
        Edit("iterations = 6\ntolerance = 1e-6", "iterations = 60");
        Edit("iterations = 4", "iterations = 60");
        Succeeds("model", Job);
        Succeeds("invert", Job);
        byte[] expected = [.. File.ReadAllBytes(PathOf("out/vp.npy")), .. File.ReadAllBytes(PathOf("out/rho.npy"))];
        Directory.Delete(PathOf("out"), recursive: true);

        var random = new Random(1);
        HashSet<(int, int)> interrupted = [];
        for (int kill = 0; kill < 5; kill++)
        {
            string[] arguments =
            [
                Path.Combine(AppContext.BaseDirectory, "Fwi.Cli.dll"),
                "invert",
                Job,
                "--resume",
                "--threads",
                $"{1 + (kill % 3)}",
            ];
            using Process process = Process.Start(
                new ProcessStartInfo("dotnet", arguments)
                {
                    RedirectStandardError = true,
                    RedirectStandardOutput = true,
                }
            )!;
            while (
                process.StandardError.ReadLine() is { } line && !line.StartsWith("inverting", StringComparison.Ordinal)
            )
                continue;
            Thread.Sleep(random.Next(40, 200));
            process.Kill();
            process.WaitForExit();
            Checkpoint checkpoint = CheckpointFile.Read(PathOf("out/checkpoint.fwi")).Checkpoint;
            if (checkpoint.Finished.Count < 2)
                interrupted.Add((checkpoint.Finished.Count, checkpoint.Iteration));
        }

        Assert.NotEmpty(interrupted);
        IsRefused(["invert", Job], "--resume");
        Succeeds("invert", Job, "--resume", "--threads", "2");
        Assert.Equal(
            expected,
            (byte[])[.. File.ReadAllBytes(PathOf("out/vp.npy")), .. File.ReadAllBytes(PathOf("out/rho.npy"))]
        );
    }

    [Fact]
    public void AWriteThatFailsHalfWayLeavesTheLastFileWhole()
    {
        Write("checkpoint.fwi", "the last one");
        Assert.Throws<IOException>(() => AtomicFile.Write(PathOf("checkpoint.fwi"), stream =>
            {
                stream.Write(new byte[100_000]);
                throw new IOException("No space left on device");
            }));
        Assert.Equal("the last one", File.ReadAllText(Assert.Single(Directory.GetFiles(PathOf(""), "checkpoint*"))));
    }

    [Fact]
    public void TheCheckpointOfVersionOneResumesToItsStoredResult()
    {
        UseStoredCheckpoint();
        Assert.Contains(
            "1 stages and 2 iterations",
            Succeeds("info", PathOf("out/checkpoint.fwi")),
            StringComparison.Ordinal
        );
        Edit("Every key", "Another title");
        Succeeds("invert", Job, "--resume", "--memory", "1GB");
        var grid = new Grid(16, 25, 1);
        Below(
            1e-6,
            RelativeError(
                FieldFile.Read(PathOf("out/vp.npy"), grid).Values,
                FieldFile.Read(Folders.Fixture("results-1/vp.npy"), grid).Values
            )
        );
        Assert.Equal(10, (int)JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!["iterations"]!);
    }

    [Theory]
    [InlineData("iterations = 4", "iterations = 9", "stage[2].iterations was 4 and is now 9")]
    [InlineData(
        "history = 10",
        "history = 10\nsmoothing = { along = 50, across = 20 }",
        "inversion.smoothing.along was not set and is now 50"
    )]
    [InlineData("rho = 1800", "rho = 1801", "the starting rho changed")]
    [InlineData("x = 1.0 }", "x = 1.001 }", "the grid was")]
    [InlineData("\"observed.npy\"", "\"other.npy\"", "the observed data changed")]
    public void ResumingWithAChangedJobIsRefusedWithWhatChanged(string old, string replacement, string change)
    {
        UseStoredCheckpoint();
        byte[] data = File.ReadAllBytes(PathOf("observed.npy"));
        data[^3] ^= 1;
        Write("other.npy", data);
        Edit(old, replacement);
        IsRefused(["invert", Job, "--resume"], "cannot be resumed", change);
        Assert.Equal(
            File.ReadAllBytes(Folders.Fixture("checkpoint-1/checkpoint.fwi")),
            File.ReadAllBytes(PathOf("out/checkpoint.fwi"))
        );
    }

    [SeededProperty]
    public void ACheckpointKeepsItsTimesToTheTick(Seed seed)
    {
        Random random = seed.Random();
        TimeSpan[] times =
        [
            .. Enumerable.Range(0, 8).Select(_ => new TimeSpan(random.NextInt64(TimeSpan.TicksPerDay))),
        ];
        StageResult[] stages =
        [
            .. times.Select(time => new StageResult
            {
                Frequencies = [5],
                Misfits = [1],
                Evaluations = 1,
                Stop = StopReason.IterationLimit,
                Elapsed = time,
            }),
        ];
        var file = new CheckpointFile(PathOf("c.fwi"));
        file.Save(new Checkpoint([], stages, Crosswell.Start, null) { Elapsed = times[0] });

        Checkpoint stored = file.Load()!;
        Assert.Equal(times[0], stored.Elapsed);
        Assert.Equal(times, stored.Finished.Select(stage => stage.Elapsed));
    }

    [Fact]
    public void TheLibraryNoticesAChangedSmootherByWhatItDoes()
    {
        Inversion inversion = Crosswell.Inversion() with
        {
            Checkpoints = new CheckpointFile(PathOf("c.fwi")),
            Preconditioner = new AilSmoother(Crosswell.Grid, 50, 20),
        };
        Assert.Throws<IOException>(() =>
            inversion.Run(Crosswell.Start, new Relay<InversionProgress>(_ => throw new IOException()))
        );
        Refused<ArgumentException>(
            () => (inversion with { Preconditioner = new AilSmoother(Crosswell.Grid, 51, 20) }).Resume(Crosswell.Start),
            "stage 1's preconditioner changed"
        );
        Refused<ArgumentException>(
            () => (inversion with { Optimizer = new SteepestDescent() }).Resume(Crosswell.Start),
            "was L-BFGS with 20 pairs and is now steepest descent"
        );
    }

    [Fact]
    public void ResumingAFinishedRunLeavesItsDirectoryAlone()
    {
        UseStoredCheckpoint();
        Succeeds("invert", Job, "--resume");
        Write("out/vp.npy", "edited");
        Assert.Contains("had finished", Succeeds("invert", Job, "--resume"), StringComparison.Ordinal);
        Assert.Equal("edited", File.ReadAllText(PathOf("out/vp.npy")));
    }

    [Fact]
    public void AnOverwritingRunThatStopsEarlyLeavesNoOldResultAsItsOwn()
    {
        UseStoredCheckpoint();
        Succeeds("invert", Job, "--resume");
        Write("out/vp.sgy", "the user's");
        var (status, text) = Run(["invert", Job, "--overwrite"], cancellation: new CancellationToken(canceled: true));
        Assert.Equal((1, PathOf("out/vp.sgy")), (status, Assert.Single(Directory.GetFiles(PathOf("out")))));
        Assert.Contains("vp.sgy is not a result of this run", text, StringComparison.Ordinal);
    }

    [Fact]
    public void ASecondRunInTheSameDirectoryIsRefused()
    {
        UseStoredCheckpoint();
        using var held = new FileStream(PathOf("out/.lock"), FileMode.Create, FileAccess.Write, FileShare.None);
        IsRefused(["invert", Job, "--resume"], "Another inversion");
    }

    private void UseStoredCheckpoint()
    {
        Directory.CreateDirectory(PathOf("out"));
        File.Copy(Folders.Fixture("checkpoint-1/checkpoint.fwi"), PathOf("out/checkpoint.fwi"));
        File.Copy(Folders.Fixture("results-1/observed.npy"), PathOf("observed.npy"));
    }
}
