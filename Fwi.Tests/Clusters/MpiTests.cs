using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Fwi.Tests;

// Ranks spin while they wait, so no other test runs beside them.
[CollectionDefinition(nameof(MpiTests), DisableParallelization = true)]
[Collection(nameof(MpiTests))]
public class MpiTests : ToolTests
{
    private static readonly Grid Grid = new(16, 25, 1);

    [MpiFact]
    [Trait("Category", "Slow")]
    public void OneTwoAndThreeRanksGiveTheSameModelInFrequency() => RanksAgree();

    // Its second stage has two shots.
    [MpiFact]
    [Trait("Category", "Slow")]
    public void OneTwoAndThreeRanksGiveTheSameModelInTime()
    {
        Use("job-1-time");
        Edit("precision = \"double\"", "");
        RanksAgree();
    }

    [MpiFact]
    [Trait("Category", "Slow")]
    public void AKilledRankEndsTheJobWhichResumesOnOtherRanks()
    {
        Use("job-1-time");
        Edit("iterations = 3", "iterations = 8");
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Field expected = TakeResult();
        using (var job = new MpiJob(2, ["invert", Job, "--mpi"]))
        {
            using Process rank = AfterAnIteration(job, 1);
            rank.Kill();
            Assert.NotEqual(0, job.End().Status);
        }

        Assert.False(File.Exists(PathOf("out/vp.npy")));
        Assert.Contains("Resuming", MpiJob.Succeeds(3, "invert", Job, "--resume"), StringComparison.Ordinal);
        Below(0.01, Difference(expected, TakeResult()));
    }

    [MpiFact]
    [Trait("Category", "Slow")]
    public void CancellingRankZeroKeepsTheBestModelAndStopsTheOthers()
    {
        Use("job-1-time");
        Edit("iterations = 3", "iterations = 500");
        Succeeds("model", Job);
        using var job = new MpiJob(2, ["invert", Job, "--mpi"]);
        using Process rank = AfterAnIteration(job, 0),
            signal = Process.Start("sh", ["-c", $"kill -TERM {rank.Id}"]);
        var (status, text) = job.End();
        Assert.Equal(
            (1, true, true),
            (status, text.Contains("Cancelled.", StringComparison.Ordinal), File.Exists(PathOf("out/vp.npy")))
        );
    }

    [MpiFact]
    public void BadDataOnAnotherRankAreReportedOnce()
    {
        Succeeds("model", Job);
        byte[] file = File.ReadAllBytes(PathOf("observed.npy"));
        Write("observed.npy", [.. file[..^8], .. BitConverter.GetBytes(double.NaN)]);
        using var job = new MpiJob(2, ["invert", Job, "--mpi"]);
        var (status, text) = job.End();
        Assert.Equal((2, 1), (status, Regex.Count(text, "error:")));
        Assert.Matches("hold NaN at shot .*12 Hz.*on rank 1", text);
    }

    [MpiFact]
    [Trait("Category", "Slow")]
    public void TheOtherCommandsGiveWhatTheyDoAlone()
    {
        Use("job-1-migration");
        MpiJob.Succeeds(2, "model", Job);
        Assert.Equal(1, Regex.Count(MpiJob.Succeeds(2, "check", Job), "The job is valid"));
        MpiJob.Succeeds(
            2,
            "smooth",
            PathOf("layers.npy"),
            PathOf("smooth.npy"),
            "--spacing",
            "20",
            "--along",
            "50",
            "--across",
            "50"
        );
        foreach (
            var (file, arguments) in ((string, string[])[])
                [("image/start/image.npy", ["image", Job]), ("migration/image.npy", ["migrate", Job, "--band", "4,16"])]
        )
        {
            MpiJob.Succeeds(2, arguments);
            Field spread = FieldFile.Read(PathOf("out/" + file), new Grid(45, 80, 1));
            Succeeds([.. arguments, "--overwrite"]);
            Below(1e-5, RelativeError(spread.Values, FieldFile.Read(PathOf("out/" + file), spread.Grid).Values));
        }
    }

    [MpiFact]
    public void CopiesThatMpiHasNotConnectedWriteNothing()
    {
        WritesNothing(2, [], "Add --mpi");
        WritesNothing(0, ["--mpi"], "but MPI has connected 1", ("SLURM_STEP_NUM_TASKS", "4"));
    }

    [MpiFact]
    [Trait("Category", "Slow")]
    public void OpenMpiAndMpichGiveTheSameModelOnTwoRanks()
    {
        Succeeds("model", Job);
        MpiJob.Succeeds(2, "invert", Job);
        Field expected = TakeResult();

        // The flags let it run in a container, as root and on one processor.
        string[] launcher =
        [
            MpiJob.OpenMpiLauncher!,
            "--allow-run-as-root",
            "--oversubscribe",
            "--bind-to",
            "none",
            "-n",
            "2",
        ];
        using var job = new MpiJob(launcher, ["invert", Job, "--mpi"]);
        var (status, text) = job.End();
        Assert.True(status == 0 && Regex.Count(text, "Report:") == 1, text);
        Assert.Equal(expected.Values, TakeResult().Values);
        using var info = new MpiJob(launcher, ["info", "--mpi"]);
        Assert.Matches("2 ranks, on .*libmpi.so.40", info.End().Text);
        File.Delete(PathOf("observed.npy"));
        WritesNothing(
            0,
            ["--mpi"],
            "another binary interface",
            ("OMPI_COMM_WORLD_SIZE", "2"),
            ("FWI_MPI_LIBRARY", "libmpich.so.12")
        );
    }

    [MpiFact]
    public void ALibraryOnTheLibraryPathWinsOverTheSystems()
    {
        string system = Directory
            .GetDirectories("/usr/lib", "*-linux-gnu")
            .Select(folder => Path.Combine(folder, "libmpich.so.12"))
            .First(File.Exists);
        File.CreateSymbolicLink(PathOf("libmpi.so.12"), system);
        using var job = new MpiJob(2, ["info", "--mpi"], ("LD_LIBRARY_PATH", PathOf("")));
        Assert.Contains($"2 ranks, on {PathOf("libmpi.so.12")}", job.End().Text, StringComparison.Ordinal);
    }

    [MpiFact]
    public void OpenMpiIsFoundBesideItsLauncherAndUnderSlurm()
    {
        Directory.CreateDirectory(PathOf("site/bin"));
        Directory.CreateDirectory(PathOf("site/lib"));
        string system = Directory
            .GetDirectories("/usr/lib", "*-linux-gnu")
            .Select(folder => Path.Combine(folder, "libmpi.so.40"))
            .First(File.Exists);
        File.CreateSymbolicLink(PathOf("site/lib/libmpi.so.40"), system);

        // A shell under Open MPI 5's name stands in for its launcher.
        File.Copy("/bin/sh", PathOf("site/bin/prte"));
        using var own = new MpiJob(
            [PathOf("site/bin/prte"), "-c", "\"$@\"; exit $?", "sh"],
            ["info", "--mpi"],
            ("OMPI_COMM_WORLD_SIZE", "1")
        );
        using var slurm = new MpiJob(
            0,
            ["info", "--mpi"],
            ("PMI_SIZE", "1"),
            ("SLURM_STEP_NUM_TASKS", "1"),
            ("FWI_MPI_LIBRARY", system)
        );
        Assert.Contains($"1 ranks, on {PathOf("site/lib")}", own.End().Text, StringComparison.Ordinal);
        Assert.Contains($"1 ranks, on {system}", slurm.End().Text, StringComparison.Ordinal);
    }

    [MpiFact]
    public void ARankThatIsBoundToOneProcessorIsWarnedOf()
    {
        string[] launcher = [MpiJob.OpenMpiLauncher!, "--allow-run-as-root", "-n", "1", "--bind-to"];
        using var bound = new MpiJob([.. launcher, "hwthread"], ["info", "--mpi"]);
        using var free = new MpiJob([.. launcher, "none"], ["info", "--mpi"]);
        Assert.Equal(
            Environment.ProcessorCount > 1,
            bound.End().Text.Contains("--bind-to none", StringComparison.Ordinal)
        );
        Assert.DoesNotContain("warning", free.End().Text, StringComparison.Ordinal);
    }

    [Fact]
    public void AnMpiThatOnlyItsFirstThreadMayCallIsRefused()
    {
        Assert.Contains("MPI_THREAD_SERIALIZED", Mpi.MpiLibrary.ThreadFault(provided: 1), StringComparison.Ordinal);
        Assert.Null(Mpi.MpiLibrary.ThreadFault(provided: 2));
    }

    [Fact]
    public void TheLaunchersOwnLibraryComesFirst()
    {
        string name = Mpi.MpiSearch.Candidates(Mpi.MpiInterface.Mpich, null, null)[^1];
        Directory.CreateDirectory(PathOf("site/lib"));
        string[] expected = [Write(Path.Combine("site", "lib", name), "a library"), Write(name, "another")];
        Assert.Equal(expected, Mpi.MpiSearch.Candidates(Mpi.MpiInterface.Mpich, PathOf("site"), PathOf(""))[..2]);
    }

    [Fact]
    public void CopiesWithoutMpiAndAMissingLibraryAreRefused()
    {
        WritesNothing(0, [], "Add --mpi", ("OMPI_COMM_WORLD_SIZE", "2"));
        WritesNothing(0, ["--mpi"], "No MPI library", ("FWI_MPI_LIBRARY", PathOf("absent.so")));
    }

    private static double Difference(Field a, Field b) => a.Combine(b, (x, y) => Math.Abs(x - y)).Max;

    private Process AfterAnIteration(MpiJob job, int rank)
    {
        string path = PathOf("out/checkpoint.fwi");
        Assert.True(
            SpinWait.SpinUntil(
                () => File.Exists(path) && CheckpointFile.Read(path).Checkpoint.Iteration > 0,
                TimeSpan.FromMinutes(2)
            )
        );
        return Process.GetProcessById(job.ProcessOf(rank));
    }

    private void WritesNothing(int ranks, string[] flags, string message, params (string, string)[] environment)
    {
        using var job = new MpiJob(ranks, ["model", Job, .. flags], environment);
        var (status, text) = job.End();
        Assert.Contains(message, text, StringComparison.Ordinal);
        Assert.Equal((2, false), (status, File.Exists(PathOf("observed.npy"))));
    }

    private void RanksAgree()
    {
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Field alone = TakeResult();
        Assert.True(alone.Max - alone.Min > 20);
        foreach (int ranks in (int[])[1, 2, 3])
        {
            Assert.Equal(1, Regex.Count(MpiJob.Succeeds(ranks, "invert", Job), "Report:"));
            Below(0.01, Difference(alone, TakeResult()));
        }
    }

    private Field TakeResult()
    {
        Field vp = FieldFile.Read(PathOf("out/vp.npy"), Grid);
        Directory.Delete(PathOf("out"), recursive: true);
        return vp;
    }
}
