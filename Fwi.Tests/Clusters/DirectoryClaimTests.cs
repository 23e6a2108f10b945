namespace Fwi.Tests;

/// <summary>A directory has one writer, even where the file system's locks do nothing.</summary>
public class DirectoryClaimTests : ToolTests
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(20);

    private string Owner => PathOf(DirectoryClaim.OwnerName);

    [Fact]
    public void ASecondRunIsRefusedThoughItsLockSucceeds()
    {
        Succeeds("model", Job);
        using (new ResultDirectory(PathOf("out"), []).Claim())
        {
            using var second = new MpiJob(0, ["invert", Job], ("DOTNET_SYSTEM_IO_DISABLEFILELOCKING", "1"));
            var (status, text) = second.End();
            Assert.Equal(
                (2, true),
                (status, text.Contains($"Another inversion (process {Environment.ProcessId}", StringComparison.Ordinal))
            );
        }

        Succeeds("invert", Job);
    }

    [Theory]
    [InlineData("blocky")]
    [InlineData("automatic")]
    public void AnExperimentIsRefusedADirectoryThatAnotherRunHolds(string experiment)
    {
        using (new ResultDirectory(PathOf("out"), []).Claim())
            IsRefused(["reproduce", experiment, "--resume", "--out", PathOf("out")], "Another inversion");
    }

    [Fact]
    public void ARefusedExperimentMakesNoDirectory()
    {
        IsRefused(["reproduce", "marmousi", "--model", PathOf("missing.bin"), "--out", PathOf("out")], "missing.bin");
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void TheRanksOfOneRunShareAClaim()
    {
        bool[] held = ThreadCluster.Run(3, cluster =>
        {
            using IDisposable claim = new ResultDirectory(PathOf(""), [], cluster: cluster).Claim();
            cluster.Sum(0);
            return !cluster.Any(!File.Exists(Owner));
        });
        Assert.All(held, Assert.True);
        Assert.False(File.Exists(Owner));
    }

    [Fact]
    public void AnOwnerThatHasDiedBlocksNothing()
    {
        string record;
        using (new DirectoryClaim(PathOf("")))
            record = File.ReadAllText(Owner);
        string[] lines = record.Split('\n');
        foreach (
            string dead in (string[])
                [$"{lines[0]}\n{lines[1]}\nan earlier birth\n0\n", "7 on node9\nanother machine\n1\n0\n", ""]
        )
        {
            File.WriteAllText(Owner, dead);
            new DirectoryClaim(PathOf(""), Beat).Dispose();
            Assert.False(File.Exists(Owner));
        }
    }

    [Fact]
    public async Task AnOwnerOnAnotherMachineLivesWhileItSigns()
    {
        File.WriteAllText(Owner, "7 on node9\nanother machine\n1\n0\n");
        Task<DirectoryClaim> claim = Task.Run(() => new DirectoryClaim(PathOf(""), TimeSpan.FromSeconds(3)));
        while (!claim.IsCompleted)
        {
            await using (var file = new FileStream(Owner, FileMode.Append, FileAccess.Write, FileShare.ReadWrite))
                file.WriteByte((byte)'0');
            await Task.WhenAny(claim, Task.Delay(Beat));
        }

        Assert.Contains(
            "process 7 on node9",
            (await Assert.ThrowsAsync<ArgumentException>(() => claim)).Message,
            StringComparison.Ordinal
        );
    }
}
