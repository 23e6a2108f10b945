using Words = (int Byte, string Type, double Value)[];

namespace Fwi.Tests;

/// <summary>Coordinates and codes in headers are used, kept or questioned, but never dropped in silence.</summary>
public class HeaderGeometryTests : ToolTests
{
    private static readonly Grid Grid = new(10, 30, 20);
    private static readonly MapLine Line = new((500_000, 6_000_000), (500_600, 6_000_800));

    private readonly List<string> _notes = [];

    [Fact]
    public void AModelThatStartsAlongTheXAxisPlacesTheSurvey()
    {
        FieldFile.Write(PathOf("vp.sgy"), Field.Constant(new Grid(Grid.Z, new Axis(30, 20, 200)), 2000));
        WriteShots(Trace(1, 300, 500));
        Assert.Equal(100, Load("model.vp = 'vp.sgy'").Engine.Survey.Shots[0].Source.X, 1e-6);
    }

    [Fact]
    public void AModelWhoseAxesAreNotTheGridsIsQuestioned()
    {
        WriteShots(Trace(1, 300, 500));
        Field other = Field.Constant(new Grid(Grid.Z, new Axis(30, 50, 200)), 2000);
        FieldFile.Write(PathOf("vp.sgy"), other);
        FieldFile.Write(PathOf("vp.rsf"), other);
        Refused<FormatException>(() => Load("model.vp = 'vp.sgy'"), "50 m apart", "survey.line");
        Load("model.vp = 'vp.rsf'");
        Assert.Contains(_notes, note => note.Contains("an origin of 0, 200 m", StringComparison.Ordinal));
    }

    [Fact]
    public void OnlyThePressureOfAnOceanBottomFileIsUsed()
    {
        WriteShots([
            .. ((int[])[12, 13, 11, 14, 18]).Select(kind => Trace(1, 100, 300 + kind, kind)),
            Trace(1, 100, 0, kind: 2),
        ]);
        Assert.Equal(311, Assert.Single(Assert.Single(Load().Engine.Survey.Shots).Receivers).X);
        Assert.Equal(3, _notes.Count);
    }

    [Fact]
    public void MissingSourceCoordinatesAndAUnitThatCannotApplyAreRefused()
    {
        WriteShots(Trace(1, 0, 300), Trace(2, 0, 320));
        Refused<FormatException>(() => Load(), "no source coordinates");
        Refused<FormatException>(() => Load("model.vp = 2000\nsurvey.units = 'ft'"), "applies to tables");
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 1)]
    public void AFileInAnotherOrderThanItsTablesGetsAWarning(bool byReceiver, int warnings)
    {
        Words[] traces = [Trace(1, 100, 300), Trace(1, 100, 500), Trace(2, 200, 300), Trace(2, 200, 500)];
        WriteShots(byReceiver ? [traces[0], traces[2], traces[1], traces[3]] : traces);
        SurveyFile.Write(
            PathOf("s.csv"),
            PathOf("r.csv"),
            Survey.FixedSpread(Position.Line(100, 100, 2, 10), Position.Line(300, 200, 2, 10))
        );
        Jobs.Job job = Load("model.vp = 2000\nsurvey = { sources = 's.csv', receivers = 'r.csv' }");
        job.Data.ReadFor(job.Engine);
        Assert.Equal(warnings, _notes.Count(note => note.Contains("other offsets", StringComparison.Ordinal)));
    }

    [Fact]
    public void ACroppedOrSmoothedModelKeepsItsPlaceOnTheMap()
    {
        FieldFile.Write(PathOf("vp.sgy"), Field.Constant(Grid, 2000), new FieldFileOptions { Line = Line });
        Succeeds("convert", PathOf("vp.sgy"), PathOf("part.su"), "--spacing", "20", "--crop", ":,100:500");
        Succeeds("smooth", PathOf("part.su"), PathOf("smooth.su"), "--along", "40", "--across", "20");
        Succeeds("convert", PathOf("smooth.su"), PathOf("smooth.sgy"));
        MapLine kept = FieldFile.LineOf(PathOf("smooth.sgy"))!;
        Below(0.02, double.Hypot(kept.Start.East - 500_060, kept.Start.North - 6_000_080));
        Assert.Equal(0.6, kept.Direction.East, 1e-4);
    }

    [Fact]
    public void ConvertCopiesHeaderWordsAndTurnsEveryLengthInFeetToMetres()
    {
        Words words =
        [
            (1, "i4", 77),
            (37, "i4", 1000),
            (45, "i4", 300),
            (49, "i4", 20),
            (61, "i4", 100),
            (205, "i4", 70_000),
            (225, "i4", 80_000),
        ];
        Write("little.sgy", new TestSegy { Order = '<' }.Bytes([([1, 2], words)]));
        Succeeds("convert", PathOf("little.sgy"), PathOf("big.sgy"));
        Assert.Equal(
            new TestSegy().Bytes([([1, 2], [(5, "i4", 1), .. words])])[3600..],
            File.ReadAllBytes(PathOf("big.sgy"))[3600..]
        );

        Write("feet.sgy", new TestSegy { FileWords = [(3255, "i2", 2)] }.Bytes([([1, 2], words)]));
        Succeeds("convert", PathOf("feet.sgy"), PathOf("metres.su"));
        using var file = new TraceFile(
            PathOf("metres.su"),
            new HeaderLayout { Shot = new(37), ReceiverDepth = new(61) }
        );
        Assert.Equal(305, file.ReadHeader(0).Shot);
        Assert.Equal(30.48, file.ReadHeader(0).Receiver.Z, 1e-9);
    }

    [Fact]
    public void AnRsfFileOfTracesBringsItsOwnTimeAxis()
    {
        var survey = Survey.FixedSpread([default], Position.Line(10, 10, 3, 0));
        FieldFile.Write(PathOf("d.rsf"), Field.Constant(new Grid(new Axis(8, 0.002, 0.1), new Axis(3, 1)), 1));
        Assert.Equal(0.1, DataFile.ReadTraces(PathOf("d.rsf"), survey, 0.002).Single().Delays[2]);
        Refused<FormatException>(() => DataFile.ReadTraces(PathOf("d.rsf"), survey, 0.004), "an interval of 0.002 s");
    }

    // Two EBCDIC blanks are 16,448, and this file is as long as one trace of that many samples.
    [Fact]
    public void ATextHeaderIsNotTakenForASeismicUnixTrace()
    {
        using var file = new TraceFile(
            Write("d.sgy", new TestSegy().Bytes(Enumerable.Repeat((new double[1891], (Words)[]), 8)))
        );
        Assert.Equal((8, 1891), (file.Count, file.Samples));
    }

    private static Words Trace(int record, double source, double receiver, int kind = 1) =>
        [
            (9, "i4", record),
            (29, "i2", kind),
            (73, "i4", source),
            (81, "i4", receiver),
            (49, "i4", 10),
            (41, "i4", -10),
        ];

    private void WriteShots(params Words[] traces) =>
        Write("shots.sgy", new TestSegy().Bytes(traces.Select(words => ((double[])[1, 2, 3], words))));

    private Job Load(string keys = "model.vp = 2000") =>
        new(
            Write(
                "job.toml",
                "grid = { nz = 10, nx = 30, spacing = 20 }\n"
                    + $"physics.frequencies = [5]\ndata.file = 'shots.sgy'\n{keys}"
            ),
            new JobOptions(),
            _notes.Add
        );
}
