using Word = (int Byte, string Type, double Value);

namespace Fwi.Tests;

/// <summary>A model's file is believed about its axes and its place on the map.</summary>
public class ModelPlacementTests : ToolTests
{
    private static readonly Grid Volume = new(new Axis(5, 20), new Axis(6, 20), new Axis(4, 20));
    private static readonly Field Vp = Field.FromFunction(Volume, p => 1500 + p.Z + (5 * p.X) + (p.Y / 2));

    private readonly List<string> _notes = [];

    public static TheoryData<bool, bool, bool, bool> Orders =>
        new()
        {
            { false, true, true, false },
            { false, false, true, false },
            { true, false, false, false },
            { true, true, false, false },
            { false, false, false, true },
        };

    [Theory]
    [MemberData(nameof(Orders))]
    public void AVolumeIsPlacedByItsCoordinatesWhichSurviveWithItsLineNumbers(
        bool yFastest,
        bool west,
        bool south,
        bool winding
    )
    {
        var nodes =
            from slow in Enumerable.Range(0, yFastest ? 6 : 4)
            from step in Enumerable.Range(0, yFastest ? 4 : 6)
            let fast = winding && slow % 2 == 1 ? 5 - step : step
            let i = yFastest ? slow : fast
            let j = yFastest ? fast : slow
            select (I: west ? 5 - i : i, J: south ? 3 - j : j);
        string path = Write(
            "v.sgy",
            new TestSegy().Bytes(
                nodes.Select(node =>
                    (
                        Vp.Values.Slice(5 * (node.I + (6 * node.J)), 5).ToArray(),
                        (Word[])
                            [
                                (181, "i4", 500_000 + (20 * node.I)),
                                (185, "i4", 6_200_000 + (20 * node.J)),
                                (189, "i4", 1000 + node.J),
                                (193, "i4", 2000 + (2 * node.I)),
                            ]
                    )
                )
            )
        );
        Assert.Equal(Vp.Values, FieldFile.Read(path, Volume).Values);

        Succeeds("convert", path, PathOf("part.sgy"), "--spacing", "20", "--crop", ":,40:100,20:60");
        using var part = new TraceFile(PathOf("part.sgy"));
        Assert.Equal(
            (12, new Position(500_040, 0, 6_200_020), new Position(500_100, 0, 6_200_060)),
            (part.Count, part.ReadHeader(0).Cdp, part.ReadHeader(11).Cdp)
        );
        Assert.Equal((1003, 2010), (part.Word(11, new HeaderWord(189)), part.Word(11, new HeaderWord(193))));
    }

    [Fact]
    public void AVolumeThatWasWrittenAlongALineComesBackAsItWas()
    {
        var line = new MapLine((500_000, 6_200_000), (499_000, 6_199_800));
        FieldFile.Write(PathOf("v.sgy"), Vp, new FieldFileOptions { Line = line });
        Assert.Equal(Vp.Values, FieldFile.Read(PathOf("v.sgy"), Volume).Values);
        Assert.Equal(
            Vp.Values,
            FieldFile.Read(PathOf("v.sgy"), Volume, new FieldFileOptions { Line = line, Note = Assert.Fail }).Values
        );
        Assert.Equal(line.Start, FieldFile.LineOf(PathOf("v.sgy"))!.Start);
    }

    [Fact]
    public void ASectionThatRunsAgainstTheLineIsReversed()
    {
        Field section = Vp.Slice(2, 0);
        FieldFile.Write(PathOf("s.sgy"), section, new FieldFileOptions { Line = new MapLine((1100, 50), (0, 50)) });
        Field read = FieldFile.Read(
            PathOf("s.sgy"),
            section.Grid,
            new FieldFileOptions { Line = new MapLine((1000, 50), (2000, 50)), Note = _notes.Add }
        );
        Assert.Equal(
            (section[2, 5], true),
            (read[2, 0], Assert.Single(_notes).Contains("reversed", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void AFirstDepthThatIsNotTheGridsGetsAWarning()
    {
        string path = Write(
            "m.sgy",
            new TestSegy().Bytes(Enumerable.Repeat(((double[])[1500, 1600, 1700], (Word[])[(109, "i2", -100)]), 4))
        );
        FieldFile.Read(path, new Grid(3, 4, 10), new FieldFileOptions { Note = _notes.Add });
        Assert.Contains("byte 109 an origin in depth of -100 m", Assert.Single(_notes), StringComparison.Ordinal);
        FieldFile.Read(
            path,
            new Grid(new Axis(3, 10, -100), new Axis(4, 10)),
            new FieldFileOptions { Note = Assert.Fail }
        );
    }

    [Theory]
    [InlineData("feet", 0.3048)]
    [InlineData("kft", 304.8)]
    [InlineData("mm", 0.001)]
    public void AnRsfUnitIsConverted(string unit, double metres)
    {
        Assert.Equal(
            [25 * metres, 50 * metres],
            new StoredField(Rsf($"n1=5 n2=6 d1=25 d2=50 unit1={unit} unit2={unit}"), new()).Spacing!
        );
        IsRefused(["convert", Rsf("n1=5 n2=6 d1=25 d2=50 unit1=furlong"), PathOf("m.npy")], "furlong");
    }

    [Fact]
    public void AShapeThatContradictsAFileIsRefused()
    {
        IsRefused(
            ["convert", Rsf("n1=5 n2=6 d1=25 d2=25"), PathOf("m.npy"), "--shape", "3,10"],
            "[5, 6]",
            "--shape is 3,10"
        );
        Succeeds("convert", PathOf("m.rsf"), PathOf("m.npy"), "--shape", "5,6");
        IsRefused(["convert", PathOf("m.npy"), PathOf("n.npy"), "--shape", "6,5"], "--transposed");
    }

    [Fact]
    public void ProcessingKeepsTheTimesOfAnRsfFile()
    {
        string path = Rsf("n1=10 n2=3 d1=0.004 o1=2 unit1=s d2=25 unit2=m");
        IsRefused(["process", path, PathOf("p.sgy"), "--line-source", "t2", "--dt", "0.002"], "0.004", "--dt is 0.002");
        IsRefused(
            ["process", path, PathOf("p.sgy"), "--line-source", "t2", "--spacing", "10"],
            "25 m",
            "--spacing is 10"
        );
        Succeeds("process", path, PathOf("p.sgy"), "--line-source", "t2");
        using var file = new TraceFile(PathOf("p.sgy"));
        double[] trace = new double[10];
        file.ReadTrace(0, trace);
        Assert.Equal(
            (0.004, 2, 4 * Vp.Values[0], 50),
            (file.Interval, file.ReadHeader(0).Delay, trace[0], file.ReadHeader(2).Receiver.X)
        );
    }

    private string Rsf(string keys) =>
        Write(
            "m.rsf",
            [
                .. System.Text.Encoding.ASCII.GetBytes($"{keys} in=stdin\n\f\f\u0004"),
                .. TestFiles.Bytes(Vp.Values[..30].ToArray()),
            ]
        );
}
