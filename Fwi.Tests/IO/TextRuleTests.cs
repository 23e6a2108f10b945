namespace Fwi.Tests;

/// <summary>
/// Every text reader keeps to one set of rules for headings, units, extra columns, comments and bad cells.
/// </summary>
public class TextRuleTests : FileTests
{
    // Each reader's header and rows, and a number that it must find.
    private static readonly (string Header, string[] Rows, Func<string, double> Read, double Expected)[] Readers =
    [
        (
            "x,z",
            ["100,12", "400,12", "700,15"],
            path => SurveyFile.Read(path, path, new Grid(9, 90, 10)).Shots[2].Source.X,
            700
        ),
        ("x,z", ["100,12", "400,12", "700,15"], path => PickFile.ReadHorizons(path)[0][2].Z, 15),
        (
            "x,z,vp",
            ["100,10,1800", "100,20,1900", "100,30,2000"],
            path => PickFile.ReadWells(path, Parameter.Vp)[0][2].Value,
            2000
        ),
        (
            "x,time,velocity",
            ["0,1,1800", "0,2,2200", "50,1,1900"],
            path => TimePickFile.ReadVelocities(path)[2].Velocity,
            1900
        ),
        ("x,time", ["0,0.5", "100,0.6", "200,0.7"], path => TimePickFile.ReadHorizon(path)(0), 0.5),
        (
            "time,amplitude",
            ["0,0.5", "0.008,-1", "0.016,0.25"],
            path => WaveletFile.Read(path) is var wavelet ? wavelet.Values[0] + wavelet.Time.End : 0,
            0.516
        ),
    ];

    [Theory]
    [InlineData("#N/A")]
    [InlineData("#DIV/0!")]
    [InlineData("#WERT!")]
    [InlineData("#NAME?")]
    [InlineData("#####")]
    [InlineData("n/a")]
    [InlineData("1O0")]
    [InlineData("")]
    public void ABadCellIsRefusedWithItsLine(string cell)
    {
        foreach (int row in (int[])[0, 1, 2])
        {
            foreach (var (header, rows, read, _) in Readers)
                Refused<FormatException>(() => read(Write("t.csv", $"{header}\n{Spoiled(rows)}")), $"line {row + 2}");
            Refused<FormatException>(
                () => WaveletFile.Read(Write("w.csv", Spoiled(Readers[^1].Rows))),
                $"line {row + 1}"
            );
            Refused<FormatException>(
                () => FieldFile.ShapeOf(Write("m.csv", Spoiled(["1500,1501", "1600,1601", "1700,1701"]))),
                $"line {row + 1}"
            );

            string Spoiled(string[] lines) =>
                string.Join(
                    '\n',
                    lines.Select(
                        (line, i) => i == row ? cell + line[line.IndexOf(',', StringComparison.Ordinal)..] : line
                    )
                );
        }
    }

    [Fact]
    public void AnErrorAtTheEndOfARowIsNoComment() =>
        Refused<FormatException>(() => FieldFile.ShapeOf(Write("m.txt", "1 2 3 4\n1 2 3 4\n1 2 3 #N/A\n")), "line 3");

    [Theory]
    [InlineData(",{0}\n", "{1},{0}\n")]
    [InlineData("index,{0},Remarks\n", "{1},{0},checked\n")]
    [InlineData("{0},name\n-,-,-,\n", "{0},West end\n")]
    [InlineData("# Line 7, 2026\n#NOTE this is a comment\n# {0}\n", "{0} # checked\n")]
    public void IndicesRemarksRulesAndCommentsChangeNothing(string top, string row)
    {
        foreach (var (header, rows, read, expected) in Readers)
        {
            string text =
                string.Format(null, top, header)
                + string.Concat(rows.Select((cells, i) => string.Format(null, row, cells, i)));
            Assert.Equal(expected, read(Write("t.csv", text)), 1e-12);
        }
    }

    [Theory]
    [InlineData("time (ms),amplitude\n")]
    [InlineData("t_ms,value\n")]
    [InlineData("Time in ms,Amplitude [Pa]\n")]
    [InlineData("time,amplitude\nms,-\n")]
    [InlineData("time,amplitude\n(ms),(Pa)\n")]
    public void AWaveletsHeadingMayGiveItsUnit(string header) =>
        Assert.Equal(
            new TimeAxis(3, 0.004, 0.008),
            WaveletFile.Read(Write("w.csv", header + "8,0.5\n12,-1\n16,0.25\n")).Time
        );

    [Theory]
    [InlineData("x_cm,z_mm\n", 1.2, 0.012)]
    [InlineData("x,z\nkm,ft\n", 120_000, 12 * 0.3048)]
    public void SoMayAPositions(string header, double x, double z) =>
        Assert.Equal(new Position(x, z), PickFile.ReadHorizons(Write("h.csv", header + "120,12\n"))[0][0]);

    [Fact]
    public void ARowOfTotalsAndUnseenCharactersMakeNoHorizon()
    {
        byte[] text = [.. "horizon,x,z\nTête salée,0,10\nTête\u00a0sal"u8, 0xE9, .. "e,50,20\nTotal,50,30\n"u8];
        Assert.Equal([new(0, 10), new(50, 20)], Assert.Single(PickFile.ReadHorizons(Write("h.csv", text))));
    }

    [Fact]
    public void AnUnknownUnitAndTimesThatAreNotSecondsAreRefused()
    {
        Refused<FormatException>(() => PickFile.ReadHorizons(Write("h.csv", "x,z\nfurlong,m\n1,2\n")), "furlong");
        string path = Write("w.csv", "1,0.5\n2,-1\n3,0.25\n");
        Refused<FormatException>(() => WaveletFile.ReadAll(path, null, 0, usual: 0.004), "time (ms)");
        Assert.Equal(new TimeAxis(3, 0.004), WaveletFile.Read(path, interval: 0.004).Time);
    }
}
