namespace Fwi.Tests;

/// <summary>The keys for recordings, and the automatic plan on lines with a real earth's physics.</summary>
public class RecordingJobTests : ToolTests
{
    public RecordingJobTests()
    {
        Use("job-1-recordings");
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp);
        var rays = new TraveltimeEngine(SeaLine.Grid, SeaLine.Data.Survey);
        FirstBreakFile.Write(
            PathOf("picks.csv"),
            TraveltimeTests.Noisy(rays.Simulate(new(SeaLine.Trial.Truth)), 0.004)
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void EveryKeyReachesItsStageAndTheWrittenJobGivesTheSameBits()
    {
        Job job = Jobs.Job.Open(Job);
        Assert.Equal(Spreading.Point, ((FrequencyEngine)job.Engine).Spreading);
        var (whole, early) = (job.Stages[0], job.Stages[1]);
        Assert.Equal(
            [typeof(TraceRepair), typeof(NoiseWeights), typeof(FrontMute), typeof(HeldOutTraces), typeof(Calibration)],
            whole.Fit!.Operators.Select(step => step.GetType())
        );
        Assert.Equal([Parameter.Vp, Parameter.Density], whole.Unknowns!.Select(unknown => unknown.Parameter));
        Assert.Equal(80, whole.Prepare!(job.Model).Q![10, 10]);
        Assert.Equal(
            [typeof(TraceRepair), typeof(EarlyArrivals), typeof(Calibration)],
            early.Fit!.Operators.Select(step => step.GetType())
        );
        Assert.Equal(3, Assert.IsType<LocalGainMisfit>(early.Fit.Misfit).Reach);
        Assert.Single(early.Penalties!);

        Assert.Contains("misses the picks", Succeeds("invert", Job), StringComparison.Ordinal);
        Assert.Contains("Trigger errors", File.ReadAllText(PathOf("out/report.html")), StringComparison.Ordinal);
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(File.ReadAllBytes(PathOf("out/vp.npy")), File.ReadAllBytes(PathOf("out/rerun/vp.npy")));
    }

    [Theory]
    [InlineData("damping = 5", "damping = 1", "a damping of at least 4.02")]
    [InlineData("held_out = 0.1", "held_out = 0.7", "from 0 to 0.5")]
    [InlineData("picks = \"picks.csv\"", "", "no data.picks")]
    [InlineData("\"calibration\"", "\"calibrate\"", "\"calibration\"")]
    [InlineData("attenuation = 80", "attenuation = 0", "must be positive")]
    [InlineData("gain_reach = 3", "gain_reach = -1", "cannot be -1")]
    [InlineData("{ delay = 0.1, lead = 0.1, length = 0.5 }", "true", "length")]
    public void AFaultyKeyIsRefusedBeforeAnyStageRuns(string old, string replacement, string cause)
    {
        Edit(old, replacement);
        IsRefused(["invert", Job], cause);
        Assert.False(File.Exists(PathOf("out/checkpoint.fwi")));
    }

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void PointSourcesOverMarmousiGiveAGoodModel() => Improves("marmousi2-fluid", rows: 87);

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void SoftSedimentsWithShearWavesAndLossGiveAGoodModel() => Improves("basin", rows: 75);

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void AHardSeaFloorStopsThePlanAndTheVerdictNamesShearWaves()
    {
        var (printed, errorShare) = Invert("marmousi2-elastic", rows: 87);
        Assert.Contains("shear waves", printed, StringComparison.Ordinal);
        Below(1.05, errorShare(87));
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(File.ReadAllBytes(PathOf("out/vp.npy")), File.ReadAllBytes(PathOf("out/rerun/vp.npy")));
    }

    private void Improves(string line, int rows)
    {
        var (printed, errorShare) = Invert(line, rows);
        Assert.Contains("Verdict: good.", printed, StringComparison.Ordinal);
        Below(0.7, errorShare(3 * rows / 5));
        Below(0.9, errorShare(rows));
    }

    // The error is a share of the start's, over so many of the top rows.
    private (string Printed, Func<int, double> ErrorShare) Invert(string line, int rows)
    {
        string folder = Path.GetFullPath(Folders.DataFile($"recordings/{line}"));
        Write(
            "job.toml",
            $"""
            [grid]
            nz = {rows}
            nx = 250
            spacing = 40
            [model]
            vp = '{folder}/smooth.npy'
            [physics]
            free_surface = true
            [data]
            file = '{folder}/line.sgy'
            """
        );
        string printed = Succeeds("invert", Job);
        var grid = new Grid(rows, 250, 40);
        return (printed, top => Error(PathOf("out/vp.npy"), top) / Error($"{folder}/smooth.npy", top));

        double Error(string path, int top)
        {
            Field Top(string file) => Field.FromFunction(new Grid(top, 250, 40), FieldFile.Read(file, grid).Nearest);
            return Top(path).RmsDifference(Top($"{folder}/true.npy"));
        }
    }
}
