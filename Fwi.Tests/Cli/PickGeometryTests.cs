using System.Text.Json.Nodes;

namespace Fwi.Tests;

/// <summary>Tomography of exact times in 500 + 60 z m/s, with the stations given in many ways.</summary>
public class PickGeometryTests : ToolTests
{
    private const string Section = "[grid]\nnz = 24\nnx = 50\nspacing = 1.5\n",
        Data = "[data]\npicks = \"picks.sgt\"\n";

    private static readonly Position[] Straight = Position.Line(0, 3, 24, 0);

    [Theory]
    [InlineData(412345, 5612345, 60, 80)]
    [InlineData(0, 0, 80, -60)]
    public void ALevelLineOnAMapIsNoSection(double east, double north, double dx, double dy)
    {
        var line = new MapLine((east, north), (east + dx, north + dy));
        WriteSgt([.. Straight.Select(point => OnMap(line, point))], "# x y z");
        Tomography($"{Section}[survey]\nline = {line}\n{Data}");
        Below(0.03, Error());
        Write("job.toml", $"{Section}surface = \"picks.sgt\"\n[survey]\nline = {line}\ndatum = 2\n{Data}");
        Assert.Equal(2, Jobs.TomographyJob.Open(Job).Plan.Engine.Surface!.ZAt(40));
        if (east > 0)
            IsRefused(["tomography", Write("job.toml", Section + Data), "--overwrite"], "give survey.line", "412345");
    }

    [Fact]
    public void CommentsMayStartWithSlashes()
    {
        WriteSgt(Straight, "// x y z");
        Tomography(Section + Data);
        Below(0.03, Error());
    }

    [Fact]
    public void WellsHaveTheirDepthInY()
    {
        Position[] points =
        [
            .. from x in (double[])[0, 30] from i in Enumerable.Range(0, 10) select new Position(x, 0, -1 - (2 * i)),
        ];
        WriteSgt(points, "# x y z", (a, b) => a.X < b.X ? a.DistanceTo(b) / 1800 : 0);
        Tomography(Section + Data);
        Assert.Equal(1800, Result(new Grid(24, 50, 1.5))[7, 10], 2.0);
        Assert.Equal(
            [1, 19],
            FirstBreakFile
                .Read(PathOf("picks.sgt"))
                .Survey.Shots.Select(shot => shot.Source.Z)
                .Where(z => z is 1 or 19)
                .Order()
        );
    }

    [Fact]
    public void ACrookedLineKeepsItsTrueDistances()
    {
        var line = new MapLine((412000, 5612000), (412100, 5612000));
        WriteSgt(
            [.. Straight.Select(point => OnMap(line, point with { Y = 20 - (0.6 * Math.Abs(point.X - 36)) }))],
            "# x y z"
        );
        Assert.Contains(
            "to the side of the line",
            Tomography($"{Section}[survey]\nline = {line}\n{Data}"),
            StringComparison.Ordinal
        );
        Below(0.03, Error());
    }

    [Fact]
    public void GroundThatSlopesAlongYGivesWhatItGivesAlongX()
    {
        var grid = new Grid(new Axis(14, 3), new Axis(17, 3), new Axis(17, 3));
        Field Sloping(bool alongY)
        {
            WriteSgt(
                [
                    .. Position
                        .Carpet(0, 0, 12, 5, 5, 0)
                        .Select(point => point with { Z = -200 - (0.3 * (alongY ? point.Y : point.X)) }),
                ],
                "# x y z",
                shots: 1
            );
            Tomography(
                "[grid]\nnz = 14\nnx = 17\nny = 17\nspacing = 3.0\nsurface = \"picks.sgt\"\n"
                    + $"[survey]\ndatum = 216\n{Data}[tomography]\nuncertainty = 0.0005\n"
            );
            return Result(grid);
        }

        var (byX, byY) = (Sloping(false), Sloping(true));
        Below(
            0.002 * byX.Mean,
            Field.FromFunction(grid, point => byY.Nearest(new(point.Y, point.Z, point.X))).RmsDifference(byX)
        );

        // The middle of the ground is at z = 8.8 m, and the velocity grows at right angles to it.
        Assert.Equal(1, byY[5, 8, 8] / (500 + (60 * (15 - 8.8) / Math.Sqrt(1.09))), 0.06);
    }

    [Fact]
    public void AnElevationModelGivesALineItsSection()
    {
        IEnumerable<string> rows = Position
            .Carpet(-20, -20, 10, 15, 5, 0)
            .Select(point => Invariant($"{point.X},{point.Y + 3},{100 + (0.1 * point.X) + (0.2 * (point.Y + 3))}"));
        Relief surface = ReliefFile.Read(
            Write("dem.csv", $"easting,northing,elevation\n{string.Join('\n', rows)}"),
            new Grid(24, 50, 1.5),
            datum: 110
        );
        Assert.Equal(10 - 3, surface.ZAt(30), 1e-9);
    }

    [Fact]
    public void AUniformStartGivesWhatNoStartGives()
    {
        WriteSgt(Straight, "# x y z");
        Tomography(Section + Data);
        Field alone = Result(new Grid(24, 50, 1.5));
        Tomography($"{Section}{Data}[model]\nvp = 520\n");
        Assert.Equal(alone.Values, Result(alone.Grid).Values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void ReceiversALittleOffTheirLinesHaveTheSameScatter(int lines)
    {
        var random = new Random(1);
        Position source = new(25, 0, 30);
        FirstBreak[] exact =
        [
            .. Position
                .Carpet(0, 0, 20, 30, lines, 0)
                .Select(at => new FirstBreak(
                    1,
                    source,
                    at,
                    (at.DistanceTo(source) / 1500) + (0.003 * random.NextDouble())
                )),
        ];
        random.Shuffle(exact);
        FirstBreaks picks = new(exact),
            moved = picks.Moved(at => at, at => at with { Y = at.Y + random.NextDouble() - 0.5 });
        Assert.Equal(1, moved.Scatter() / picks.Scatter(), 0.02);
    }

    [Fact]
    public void PicksALittleOffAStraightLineAreProjected()
    {
        WriteSgt(Straight, "# x y z");
        FirstBreakFile.Write(
            PathOf("picks.csv"),
            FirstBreakFile.Read(PathOf("picks.sgt")).Moved(at => at, at => at with { Y = 0.1 * Math.Sin(at.X) })
        );
        Tomography($"{Section}[data]\npicks = \"picks.csv\"\n");
        Below(0.03, Error());
    }

    [Theory]
    [InlineData("epsilon = 0.2\ndelta = 0.2\ntilt = 35", "tilt")]
    [InlineData("epsilon = 0.2\ndelta = 0.05", "elliptical")]
    [InlineData("[physics]\nfree_surfce = true", "free_surface")]
    public void WhatTomographyWouldGetWrongIsRefused(string keys, string part)
    {
        WriteSgt(Straight, "# x y z");
        IsRefused(["tomography", Write("job.toml", $"{Section}{Data}[model]\nvp = 900\n{keys}\n")], part);
    }

    [Fact]
    public void RadarTimesAreInNanoseconds()
    {
        WriteSgt(Straight, "# x y z", (a, b) => (a.DistanceTo(b) / 1e8) + (a.X < b.X ? 1e-9 : 0));
        Assert.Matches(@"to [\d.]+ ns", Tomography(Section + Data));
        Below(1e-9, (double)JsonNode.Parse(File.ReadAllText(PathOf("out/summary.json")))!["rms_residual"]!);
    }

    private static Position OnMap(MapLine line, Position point) =>
        line.At(point.X, point.Y) is var (east, north) ? new(east, 0, north) : point;

    private string Tomography(string job) => Succeeds("tomography", Write("job.toml", job), "--overwrite");

    private Field Result(Grid grid) => FieldFile.Read(PathOf("out/vp.npy"), grid);

    // The largest relative error in the top 12 m, at the middle of the line.
    private double Error() =>
        Result(new Grid(24, 50, 1.5))
            .Profile(24)[1..9]
            .Select((vp, i) => Math.Abs((vp / (500 + (90 * (i + 1)))) - 1))
            .Max();

    private void WriteSgt(
        Position[] points,
        string heading,
        Func<Position, Position, double>? time = null,
        int shots = 3
    )
    {
        time ??= (a, b) => 2 * Math.Asinh(60 * a.DistanceTo(b) / (2 * 500)) / 60;
        string[] picks =
        [
            .. from s in points.Index()
            where s.Index % shots == 0
            from g in points.Index()
            where g.Index != s.Index
            select Invariant($"{s.Index + 1} {g.Index + 1} {time(s.Item, g.Item)}"),
        ];
        File.WriteAllLines(
            PathOf("picks.sgt"),
            [
                $"{points.Length}",
                heading,
                .. points.Select(point => Invariant($"{point.X} {point.Y} {0 - point.Z}")),
                $"{picks.Length}",
                heading.Replace("x y z", "s g t", StringComparison.Ordinal),
                .. picks,
            ]
        );
    }
}
