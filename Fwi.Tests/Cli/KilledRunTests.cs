using System.Text.RegularExpressions;

namespace Fwi.Tests;

/// <summary>
/// Runs that are killed at every file that they write. A copy of the output directory at that moment is what a kill
/// would have left.
/// </summary>
public partial class KilledRunTests : ToolTests
{
    private const string Picked = """
        [grid]
        nz = 22
        nx = 64
        spacing = 25.0
        [model]
        vp = "start.npy"
        [survey]
        source_depth = 15.0
        [physics]
        free_surface = true
        pml = 8
        [data]
        file = "line.sgy"
        picks = "picks.csv"
        [tomography]
        uncertainty = 0.004
        iterations = 1
        smoothing = { along = 300.0, across = 60.0 }
        [inversion]
        iterations = 1
        [[stage]]
        frequencies = [6.0]
        [[stage]]
        frequencies = [8.0]
        """;

    public static TheoryData<string, string> Runs =>
        new()
        {
            { "invert", "picked" },
            { "tomography", "picked" },
            { "invert", "job-1-land" },
            { "tomography", "picks alone" },
        };

    [Theory]
    [MemberData(nameof(Runs))]
    [Trait("Category", "Slow")]
    public void ItResumesToTheSameBitsFromEveryFile(string command, string kind)
    {
        Prepare(kind);
        List<string> states = Watched(command);
        Dictionary<string, byte[]> whole = Models();
        Assert.InRange(states.Count, 10, 200);
        foreach (string state in states)
        {
            Restore(state);
            Succeeds(command, Job, "--resume");
            Assert.Equal(whole, Models());
            Assert.True(File.Exists(PathOf("out/report.html")) && File.Exists(PathOf("out/summary.json")));
        }
    }

    // A change that is let through must give what the changed job gives from its start.
    [Theory]
    [MemberData(nameof(Runs))]
    [InlineData("invert", "job-1")]
    [InlineData("invert", "job-1-time")]
    [InlineData("invert", "job-1-priors")]
    [Trait("Category", "Slow")]
    public void AChangeOfAnyKeyIsRefusedUnlessItDoesNotAlterTheResult(string command, string kind)
    {
        Prepare(kind);
        string between = Watched(command)
                .First(state =>
                    Path.Combine(state, "checkpoint.fwi") is var path
                    && File.Exists(path)
                    && CheckpointFile.Read(path).Checkpoint is { Finished.Count: 1, Current: null }
                ),
            job = File.ReadAllText(Job);
        int refused = 0;
        foreach (
            Match value in Value()
                .Matches(job)
                .Where(value => !job[(job.LastIndexOf('\n', value.Index) + 1)..value.Index].Contains('#'))
        )
        {
            string other = value.Value switch
            {
                "true" => "false",
                "false" => "true",
                var number when number.Contains('.') => Invariant($"{(1.02 * double.Parse(number, null)) + 1e-4}"),
                var number => $"{int.Parse(number, null) + 1}",
            };
            Write("job.toml", job[..value.Index] + other + job[(value.Index + value.Length)..]);
            Restore(between);
            if (Run([command, Job, "--resume"]).Status == 2)
            {
                refused++;
                continue;
            }

            Dictionary<string, byte[]> resumed = Models();
            Succeeds(command, Job, "--overwrite");
            Assert.True(
                resumed["vp.npy"].SequenceEqual(Models()["vp.npy"]),
                $"A change was let through: ...{job[Math.Max(0, value.Index - 30)..value.Index]}{other}"
            );
        }

        Assert.InRange(refused, 4, 200);
    }

    [Fact]
    public void AStartThatATomographyHasReplacedMayNotChange()
    {
        Prepare("picked");
        List<string> states = Watched("invert");
        Restore(states[states.Count / 3]);
        Assert.True(File.Exists(PathOf("out/tomography.npy")));
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp);
        IsRefused(["invert", Job, "--resume"], "model.vp");
    }

    [Fact]
    public void OneJobServesATomographyAndAnInversionInEitherOrder()
    {
        Prepare("picked");
        Succeeds("tomography", Job);
        byte[] rays = Models()["vp.npy"];
        Succeeds("invert", Job);
        byte[] waves = Models()["vp.npy"];
        Assert.False(File.Exists(PathOf("out/coverage.npy")));
        Assert.Equal(rays, File.ReadAllBytes(PathOf("out/tomography/vp.npy")));
        Succeeds("tomography", Job, "--overwrite");
        Assert.Equal(waves, Models()["vp.npy"]);
        Assert.NotEqual(rays, waves);
    }

    [Theory]
    [InlineData("job-1")]
    [InlineData("job-1-time")]
    [InlineData("job-1-joint")]
    [InlineData("job-1-migration")]
    [InlineData("job-1-priors")]
    [InlineData("job-1-shortcuts")]
    [InlineData("job-1-salt3d")]
    [InlineData("job-1-land")]
    [InlineData("picked")]
    [InlineData("air")]
    [Trait("Category", "Slow")]
    public void TheJobAsItWasRunGivesTheSameBits(string kind)
    {
        Prepare(kind);
        Succeeds("invert", Job);
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(Models().Where(model => model.Key != "tomography.npy"), Models("out/rerun"));
    }

    [Fact]
    public void ATitleMayHoldAnyCharacter()
    {
        Write("job.toml", Regex.Replace(File.ReadAllText(Job), "title = .*", "title = \"a\u2028b\\u2029c\\u0085\""));
        Succeeds("model", Job);
        Succeeds("invert", Job);
        Assert.Equal("a\u2028b\u2029c\u0085", Jobs.Job.Open(PathOf("out/as-run.toml")).Title);
    }

    [LinuxFact]
    public void AFullDiskIsNamed()
    {
        Succeeds("model", Job);
        Directory.CreateDirectory(PathOf("out"));
        File.CreateSymbolicLink(PathOf("out/summary.json.probe.partial"), "/dev/full");
        IsRefused(["invert", Job], "No space left");
    }

    [GeneratedRegex(@"(?<=[=,\[] ?)(-?\d+(\.\d+)?|true|false)(?=\s*[,\]}\n]|\s+#|$)")]
    private static partial Regex Value();

    private static void Copy(string from, string to)
    {
        Directory.CreateDirectory(to);
        foreach (string file in Directory.GetFiles(from).Where(file => !Path.GetFileName(file).StartsWith('.')))
            File.Copy(file, Path.Combine(to, Path.GetFileName(file)));
    }

    private void Prepare(string kind)
    {
        if (kind == "picks alone")
        {
            Use("job-1-land");
            File.Copy(PathOf("picks.toml"), Job, overwrite: true);
            return;
        }

        if (kind is not ("picked" or "air"))
        {
            Use(kind);
            Succeeds("model", Job);
            return;
        }

        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        if (kind == "air")
        {
            // The plan's prior compares the model with a start that has air above the ground.
            Write("ground.csv", "x,z\n0,2\n800,12\n1600,4\n");
            FieldFile.Write(
                PathOf("start.npy"),
                Field.FromFunction(SeaLine.Grid, point => point.Z < 10 ? 340 : 1700 + point.Z)
            );
            Write(
                "job.toml",
                Picked
                    .Replace("picks = \"picks.csv\"", "", StringComparison.Ordinal)
                    .Replace("[model]", "surface = \"ground.csv\"\n[model]", StringComparison.Ordinal)
                    .Replace("iterations = 1", "iterations = 3", StringComparison.Ordinal)
            );
            return;
        }

        Survey survey = SeaLine.Data.Survey;
        double[] times = new TraveltimeEngine(SeaLine.Grid, survey)
            .Simulate(new EarthModel(SeaLine.Trial.Truth))
            .Storage;
        IEnumerable<FirstBreak> picks = survey.Shots.SelectMany(
            (shot, s) =>
                shot.Receivers.Select(
                    (receiver, r) => new FirstBreak(s + 1, shot.Source, receiver, times[survey.FirstTrace(s) + r])
                )
        );
        FirstBreakFile.Write(PathOf("picks.csv"), new FirstBreaks(picks));
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp.Map(vp => vp > 1500 ? 1.9 * vp : vp));
        Write("job.toml", Picked);
    }

    // Runs a command, and returns a copy of the output directory from just before and just after each file's arrival.
    private List<string> Watched(string command)
    {
        List<string> states = [];
        AtomicFile.Watcher.Value = _ =>
        {
            states.Add(PathOf($"state{states.Count}"));
            Copy(PathOf("out"), states[^1]);
        };
        Succeeds(command, Job);
        AtomicFile.Watcher.Value = null;
        return states;
    }

    private void Restore(string state)
    {
        Directory.Delete(PathOf("out"), recursive: true);
        Copy(state, PathOf("out"));
    }

    private Dictionary<string, byte[]> Models(string folder = "out") =>
        Directory
            .GetFiles(PathOf(folder), "*.npy")
            .Order()
            .ToDictionary(file => Path.GetFileName(file), File.ReadAllBytes);
}
