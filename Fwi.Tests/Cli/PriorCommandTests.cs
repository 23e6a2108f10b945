using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class PriorCommandTests : ToolTests
{
    private static readonly Grid Cube = new(new Axis(12, 5), new Axis(9, 10), new Axis(7, 10));

    [Fact]
    public void TheJobWithEveryPriorInverts()
    {
        Use("job-1-priors");
        Succeeds("model", Job);
        Succeeds("invert", Job);
        JsonNode summary = JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!;
        JsonArray stages = summary["stages"]!.AsArray();
        Assert.All(stages, stage => Assert.Equal(2, (int)stage!["iterations"]!));
        Assert.Equal(
            [false, false, false, true, true, false, false],
            stages.Select(stage => (int)stage!["hessian_products"]! > 0)
        );
        Assert.Equal([1, 2, 1, 1, 3, 0, 1], stages.Select(stage => stage!["penalties"]!.AsArray().Count));
        Below(0.8 * (double)summary["start_rms_error"]!, (double)summary["rms_error"]!);
    }

    [Fact]
    public void TheLCurveWritesAModelForEachFactor()
    {
        Succeeds("model", Job);
        IsRefused(["l-curve", Job], "needs a penalty");
        Edit("history = 10", "penalties = [{ kind = \"tv\", relative_weight = 0.1 }]");
        Succeeds("l-curve", Job, "--factors", "10,0.1,1");
        double[] penalties =
        [
            .. JsonNode.Parse(File.ReadAllText(PathOf("out/l-curve/summary.json")))!["points"]!
                .AsArray()
                .Select(point => (double)point!["penalty"]!),
        ];
        Assert.Equal(penalties.OrderDescending(), penalties);
        Assert.True(File.Exists(PathOf("out/l-curve/x0.1/vp.npy")));
    }

    [Theory]
    [InlineData("smoothing = { along = 75 }", "'across' is missing")]
    [InlineData("smoothing = { along = -75, across = 10 }", "line 54", "zero or more")]
    [InlineData("smoothing = { along = 75, across = 10, dip = \"model\" }", "{ estimate = \"model\" }")]
    [InlineData(
        "smoothing = { kind = \"gaussian\", along = 75, across = 10, dip = 5 }",
        "smoothing.dip",
        "no such key"
    )]
    [InlineData("penalties = [{ kind = \"tv\" }]", "relative_weight")]
    [InlineData("penalties = [{ weight = 1 }]", "needs a kind")]
    [InlineData("penalties = [{ kind = \"l1\", weight = 1, threshold = 0 }]", "line 54", "must be positive")]
    [InlineData("penalties = [{ kind = \"tv\", weight = 1, parameter = \"q\" }]", "not among the unknowns")]
    [InlineData(
        "penalties = [{ kind = \"prior\", weight = 1, model = 2000, deviation = 50, wells = \"sources.csv\" }]",
        "x, z and vp"
    )]
    public void AFaultyPriorIsRefused(string line, params string[] parts)
    {
        Edit("history = 10", line);
        IsRefused(["check", Job], parts);
    }

    [Fact]
    public void SmoothIsTheLibrarysFilterAndItsInverseUndoesIt()
    {
        var random = new Random(1);
        Field field = random.Field(Cube),
            dip = random.Field(Cube, -40, 40);
        FieldFile.Write(PathOf("in.npy"), field);
        FieldFile.Write(PathOf("dip.npy"), dip);
        string[] options =
        [
            "--spacing",
            "5,10,10",
            "--along",
            "30",
            "--strike",
            "20",
            "--across",
            "4",
            "--dip",
            PathOf("dip.npy"),
            "--azimuth",
            "-25",
            "--passes",
            "2",
        ];
        Succeeds(["smooth", PathOf("in.npy"), PathOf("out.npy"), .. options]);
        Assert.Equal(
            new AilSmoother(Cube, 30, 4, new Orientation(dip, -25)) { Strike = 20, Passes = 2 }
                .Smooth(field)
                .Values,
            FieldFile.Read(PathOf("out.npy"), Cube).Values
        );
        IsRefused(["smooth", PathOf("out.npy"), PathOf("in.npy"), .. options], "--overwrite");
        Succeeds(["smooth", PathOf("out.npy"), PathOf("back.npy"), "--inverse", .. options]);
        Below(3e-4, RelativeError(FieldFile.Read(PathOf("back.npy"), Cube).Values, field.Values));
    }

    [Fact]
    public void DipReadsARawFileOnceItIsGivenTheShape()
    {
        var grid = new Grid(40, 50, 10);
        string raw = Write(
            "in.bin",
            TestFiles.Bytes(Field.FromFunction(grid, p => Math.Sin((p.Z - (0.3 * p.X)) / 15)).Values.ToArray())
        );
        IsRefused(["dip", raw, PathOf("dip.npy"), "--spacing", "10"], "--shape");
        Succeeds("dip", raw, PathOf("dip.npy"), "--spacing", "10", "--shape", "40,50");
        Assert.Equal(double.RadiansToDegrees(Math.Atan(0.3)), FieldFile.Read(PathOf("dip.npy"), grid).Mean, 0.5);
    }
}
