using System.Globalization;
using System.Text;

namespace Fwi.Tests;

public class SurveyFileTests : FileTests
{
    private static readonly Grid Grid = new(30, 300, 10);
    private static readonly Position[] Clean = [new(100, 7.5), new(1250.5, 10), new(2000, 12.25)];

    [Theory]
    [InlineData("x,z\n100,7.5\n1250.5,10\n2000,12.25")]
    [InlineData("X;Z\r\n100;7,5\r\n1250,5;10\r\n2000;12,25\r\n;\r\n")]
    [InlineData("sep=;\nx;z\n100;7,5\n1.250,5;10\n2.000;12,25\n")]
    [InlineData("Depth\tX\tname\n7.5\t100\ta b\n10\t1250.5\t\n12.25\t2000\tc\n")]
    [InlineData("  x (m)    z (m)\n  1.0D2   7.5\n\n 1250.5  10.\n 2000  12.25 # last\n")]
    [InlineData(
        "Line 7, x and z of the spread\n\n# surveyed twice\n\"x\",\"z\",\"note\"\n"
            + "\"100\",\"7.5\",\"a, \"\"b\"\"\"\n# moved\n\"1,250.5\",10,\n\"2,000\",12.25,\"two\nlines\"\n"
    )]
    [InlineData("# x z\n1.000e+02 7.500e+00\n1.2505e+03 1.000e+01\n2.000e+03 1.225e+01\n")]
    [InlineData(",receiver_x , receiver_z\r0, 100 , 7.5\r1, 1250.5, 10\r2, 2000, 12.25\r")]
    [InlineData("x;z\n[km];[m]\n0,1;7,5\n1,2505;10\n2;12,25\n")]
    [InlineData("x z\n100 7.5 #a\n1250.5 10 // b\n2000 12.25\n")]
    [InlineData("x_km,z [m]\n0.1,7.5\n1.2505,10\n2,12.25\n")]
    public void ATableGivesTheCleanResultInAnyEncodingAndCulture(string text)
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(false),
            new UTF8Encoding(true),
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            new UnicodeEncoding(false, false),
            Encoding.UTF32,
        ];
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." },
        };
        foreach (Encoding encoding in encodings)
        {
            Survey survey = SurveyFile.Read(
                Write("s.csv", "x,z\n500,5"),
                Write("r.csv", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]),
                Grid
            );
            Assert.Equal(Clean, survey.Shots[0].Receivers);
        }
    }

    [Theory]
    [InlineData("100,7.5\n200,7.5", "no header", "x and z")]
    [InlineData("x,z\n", "no rows")]
    [InlineData("x,z\n100,5\n2OO,5", "line 3", "x is '2OO'")]
    [InlineData("x,z\n100,5\n\n200,", "line 4", "z is missing")]
    [InlineData("x,z\n100,5\n200,NaN", "line 3", "finite")]
    [InlineData("x,z\n100,5,7,5", "line 2", "4 values under 2 headings")]
    [InlineData("x;z\n900;5\n1.250;5", "line 3", "'1.250'", "thousands")]
    [InlineData("x,z,depth\n1,2,3", "'z'", "'depth'")]
    [InlineData(
        "x,z\n100,5\n3000,500",
        "line 3",
        "receiver 2",
        "x = 0 to 2990 m",
        "z = 0 to 290 m",
        "x = 100 to 3000 m"
    )]
    [InlineData("x,z\n100,15\n9000,15", "units = \"ft\"")]
    [InlineData("x,z\n0.1,0.005\n2.5,0.005", "units = \"km\"")]
    [InlineData("x (km),z\n0.1,0.03", "only one of x and z")]
    [InlineData("x,z\n100,-5", "positive downward")]
    [InlineData("shot,x,z\n1,100,5\n2,100,5", "names 2 shots", "1 sources")]
    public void ABadTableGetsItsPlaceAndItsMend(string text, params string[] parts) =>
        Refused<FormatException>(
            () => SurveyFile.Read(Write("s.csv", "x,z\n500,5"), Write("r.csv", text), Grid),
            ["r.csv", .. parts]
        );

    [Theory]
    [InlineData("x,z\n0.1,0.03", "x,z\n1.4,0.02\n1.4,0.04")]
    [InlineData("x,z\n0.1,0.03", "x,z\n1.4,0.02")]
    [InlineData("x,z\n0.1,0.03", "offset,z\n0.02,0.03")]
    public void KilometresAreRecognisedInAnyLayout(string sources, string receivers) =>
        Refused<FormatException>(
            () => SurveyFile.Read(Write("s.csv", sources), Write("r.csv", receivers), Grid),
            "units = \"km\""
        );

    [Fact]
    public void UnitsApplyToBothTables()
    {
        Shot shot = SurveyFile
            .Read(Write("s.csv", "x,z\n0.5,0.005"), Write("r.csv", "x,z\n0.25,0.01"), Grid, "km")
            .Shots[0];
        Assert.Equal((new Position(500, 5), new Position(250, 10)), (shot.Source, shot.Receivers[0]));
    }

    [Theory]
    [InlineData("x,z\n500,5\n600,5", "shot,x,z\n1,30,5\n0,10,5\n1,40,5")]
    [InlineData("x,z\n500,5\n600,5", "shot,x,z\n1,10,5\n2,30,5\n2,40,5")]
    [InlineData("shot,x,z\n107,500,5\n101,600,5", "shot,x,z\n101,30,5\n101,40,5\n107,10,5")]
    [InlineData("x,z\n500,5\n600,5", "shot,offset,z\n1,-490,5\n2,-570,5\n2,-560,5")]
    public void AShotColumnGivesEachShotItsReceivers(string sources, string receivers) =>
        Assert.Equal(
            [
                [10],
                [30, 40],
            ],
            SurveyFile
                .Read(Write("s.csv", sources), Write("r.csv", receivers), Grid)
                .Shots.Select(shot => shot.Receivers.Select(r => r.X).ToArray())
        );

    [SeededProperty]
    public void ASurveyAndItsDataComeBackBitForBit(Scenario scenario)
    {
        Survey survey = scenario.Survey();
        SurveyFile.Write(PathOf("s.csv"), PathOf("r.csv"), survey);
        Survey read = SurveyFile.Read(PathOf("s.csv"), PathOf("r.csv"), scenario.Grid);
        Assert.Equal(
            survey.Shots.Select(shot => shot.Receivers.Add(shot.Source).ToArray()),
            read.Shots.Select(shot => shot.Receivers.Add(shot.Source).ToArray())
        );

        var data = new FrequencyData(survey, scenario.Engine().Frequencies);
        new Random(scenario.Seed).Values(data.Values.Length).CopyTo(data.Values);
        DataFile.Write(PathOf("d.npy"), data);
        Assert.Equal(data.Values, DataFile.ReadSpectra(PathOf("d.npy"), read, data.Frequencies).Values);
    }

    [Fact]
    public void SpectraAreReadRawOrByShotAndRefusedInAnotherShape()
    {
        var survey = Survey.FixedSpread(Clean[..2], Clean);
        double[] values = [.. Enumerable.Range(1, 24).Select(i => (double)i)];
        Assert.Equal(values, Read("d.bin", TestFiles.Bytes(values)).Values.ToArray());
        Assert.Equal(values, Read("d.npy", TestFiles.Npy(values, "2, 2, 3", "<c8")).Values.ToArray());
        Assert.Equal(new Complex(3, 4), Read("d.npy", TestFiles.Npy(values, "2, 6", ">c16", fortran: true))[1, 0]);
        Refused<FormatException>(
            () => Read("d.npy", TestFiles.Npy(values, "6, 2", "<c8")),
            "[6, 2]",
            "[2, 6]",
            "Transpose"
        );
        Refused<FormatException>(() => Read("d.npy", TestFiles.Npy(values, "2, 12")), "real");
        values[20] = double.NaN;
        Refused<FormatException>(
            () => Read("d.npy", TestFiles.Npy(values, "2, 6", "<c8")),
            "d.npy",
            "shot 2, trace 2, 5 Hz"
        );

        FrequencyData Read(string name, byte[] bytes) => DataFile.ReadSpectra(Write(name, bytes), survey, [4, 5]);
    }
}
