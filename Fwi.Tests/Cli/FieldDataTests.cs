namespace Fwi.Tests;

public class FieldDataTests : ToolTests
{
    private const string Common = """
        grid = { nz = 26, nx = 31, spacing = 20 }
        physics = { frequencies = [6, 14], pml = 10 }
        inversion.iterations = 8

        """;

    private static readonly MapLine Line = new((431_250, 6_512_800), (431_250 - 600, 6_512_800 + 800));

    [Fact]
    public void ASegySurveyInUtmCoordinatesInvertsLikeItsCleanTwin()
    {
        FrequencyData spectra = Crosswell.Engine().Simulate(Crosswell.Truth);
        DataFile.Write(PathOf("clean.npy"), spectra);
        SurveyFile.Write(PathOf("s.csv"), PathOf("r.csv"), spectra.Survey);
        Field clean = Invert(
            "model.vp = 2000\nsurvey = { sources = 's.csv', receivers = 'r.csv' }\ndata.file = 'clean.npy'"
        );
        Below(0.5, clean.RmsDifference(Crosswell.Truth.Vp) / Crosswell.Start.Vp.RmsDifference(Crosswell.Truth.Vp));

        // IBM samples in little-endian, centimetres on an oblique line, depth as negative elevation, and a delay.
        Write(
            "field.sgy",
            new TestSegy { Order = '<', Format = 1 }.Bytes(
                spectra.Survey.Shots.SelectMany(
                    (shot, s) =>
                        shot.Receivers.Select(
                            (receiver, r) =>
                                (
                                    Samples(spectra, spectra.Survey.FirstTrace(s) + r, 0.1),
                                    ((int, string, double)[])
                                        [
                                            (9, "i4", 101 + s),
                                            (69, "i2", -10),
                                            (71, "i2", -100),
                                            (109, "i2", 100),
                                            (49, "i4", 10 * shot.Source.Z),
                                            (41, "i4", -10 * receiver.Z),
                                            (73, "i4", Math.Round(100 * Line.At(shot.Source.X).East)),
                                            (77, "i4", Math.Round(100 * Line.At(shot.Source.X).North)),
                                            (81, "i4", Math.Round(100 * Line.At(receiver.X).East)),
                                            (85, "i4", Math.Round(100 * Line.At(receiver.X).North)),
                                        ]
                                )
                        )
                )
            )
        );
        Write("job.toml", Common + "model.vp = 2000\ndata.file = 'field.sgy'");
        IsRefused(["invert", Job], "field.sgy, trace 1", "line = {");
        Below(
            0.01,
            Invert($"model.vp = 2000\ndata.file = 'field.sgy'\nsurvey.line = {Line}\noutput.format = 'segy'")
                .RmsDifference(clean)
        );

        // A SEG-Y model brings its own line.
        Assert.Equal(Line.Start, FieldFile.LineOf(PathOf("out/vp.sgy"))!.Start);
        FieldFile.Write(
            PathOf("start.sgy"),
            Crosswell.Start.Vp.Map(v => v / 1000),
            new FieldFileOptions { Line = Line }
        );
        Below(
            0.01,
            Invert("model.vp = { file = 'start.sgy', units = 'km/s' }\ndata.file = 'field.sgy'").RmsDifference(clean)
        );

        Write(
            "time.npy",
            TestFiles.Npy(
                Enumerable.Range(0, spectra.Survey.TraceCount).SelectMany(trace => Samples(spectra, trace, 0.3)),
                $"{spectra.Survey.TraceCount}, 125",
                "<f8"
            )
        );
        Below(
            1e-6,
            Invert(
                    "model.vp = 2000\nsurvey = { sources = 's.csv', receivers = 'r.csv' }\n"
                        + "data = { file = 'time.npy', dt = 0.004, delay = 0.3 }"
                )
                .RmsDifference(clean)
        );
    }

    [Fact]
    public void TheJobWithEveryKeyForFieldDataGivesTheLibrarysSpectra()
    {
        Use("job-1-field");
        var random = new Random(1);
        Write(
            "field.sgy",
            new TestSegy { Microseconds = 0 }.Bytes(
                Enumerable
                    .Range(0, 4)
                    .Select(t =>
                        (
                            random.Values(300),
                            ((int, string, double)[])
                                [
                                    (17, "i4", t / 2),
                                    (181, "f4", 5000 + (100 * (t / 2))),
                                    (185, "i2", 5200 + (50 * t)),
                                    (41, "i4", 80),
                                ]
                        )
                    )
            )
        );
        FieldFile.Write(
            PathOf("models.npz"),
            Field.Constant(new Grid(16, 25, 20), 2000),
            new FieldFileOptions { Array = "start" }
        );
        var job = new Job(Job, new JobOptions(), Assert.Fail);
        Assert.Equal(
            (new Position(100, 6), new Position(350, 20)),
            (job.Engine.Survey.Shots[1].Source, job.Engine.Survey.Shots[1].Receivers[1])
        );

        using var file = new TraceFile(PathOf("field.sgy"));
        var transform = new SpectralTransform
        {
            Window = new TimeWindow
            {
                Start = offset => 0.05 + (offset / 2500),
                End = offset => 0.8 + (offset / 5000),
                Taper = 0.05,
            },
            EndTaper = 0.1,
            Damping = 1.5,
        };
        FrequencyData expected = transform.Apply(
            job.Engine.Survey,
            new RecordedSurvey(file, job.Engine.Survey).ReadShots(0.004),
            [5]
        );
        Below(1e-12, RelativeError(job.Data.ReadFor(job.Engine).Values, expected.Values));
        Succeeds("invert", Job);
        Assert.All((string[])["vp.npy", "vp.rsf", "vp.su"], name =>
            Assert.Equal([16, 25], FieldFile.ShapeOf(PathOf("out/" + name)))
        );
    }

    [Fact]
    public void ConvertChangesUnitsLayoutExtentAndSpacing()
    {
        var grid = new Grid(21, 41, 10);
        string raw = Write(
            "vp.bin",
            TestFiles.Bytes(TestFiles.ByRows(Field.FromFunction(grid, Velocity)).Select(v => v / 1000), ">f4")
        );
        IsRefused(["convert", raw, PathOf("vp.rsf")], "--shape");
        IsRefused(["convert", raw, PathOf("vp.rsf"), "--shape", "21,41"], "--spacing");
        Succeeds(
            "convert",
            raw,
            PathOf("vp.rsf"),
            "--shape",
            "21,41",
            "--spacing",
            "10",
            "--units",
            "km/s",
            "--transposed"
        );
        IsRefused(["convert", PathOf("vp.rsf"), PathOf("part.su"), "--crop", "50:250"], "0 to 200 m");
        Succeeds("convert", PathOf("vp.rsf"), PathOf("part.su"), "--crop", "50:150,100:300", "--resample", "5,20");
        Succeeds(
            "convert",
            PathOf("part.su"),
            PathOf("part.npy"),
            "--to-units",
            "ft/s",
            "--to-transposed",
            "--crop",
            ",200:300"
        );

        var part = new Grid(new Axis(21, 5, 50), new Axis(6, 20, 200));
        Below(
            1e-3,
            FieldFile
                .Read(PathOf("part.npy"), part, new() { Units = "ft/s", Transposed = true })
                .RmsDifference(Field.FromFunction(part, Velocity))
        );
        Assert.Contains("from 0 by 10", Succeeds("info", PathOf("vp.rsf")), StringComparison.Ordinal);

        static double Velocity(Position p) => 1500 + (2 * p.Z) + (0.5 * p.X);
    }

    [Fact]
    public void ConvertKeepsTraceHeadersAndPlotDrawsBothKindsOfFile()
    {
        Write(
            "in.sgy",
            new TestSegy { Format = 1 }.Bytes(
                Enumerable
                    .Range(0, 5)
                    .Select(t =>
                        (
                            (double[])[t, -2, 3],
                            ((int, string, double)[])
                                [
                                    (9, "i4", 7),
                                    (21, "i4", 900 + t),
                                    (71, "i2", -10),
                                    (81, "i4", 1005 + t),
                                    (69, "i2", 10),
                                    (61, "i4", 7),
                                ]
                        )
                    )
            )
        );
        Succeeds("convert", PathOf("in.sgy"), PathOf("out.su"));
        using var file = new TraceFile(
            PathOf("out.su"),
            new HeaderLayout
            {
                SourceX = new(21),
                SourceDepth = new(61),
                CoordinateScalar = default,
            }
        );
        Assert.Equal(
            (7, new Position(904, 70), 1009),
            (file.ReadHeader(4).Shot, file.ReadHeader(4).Source, file.ReadHeader(4).Receiver.X)
        );
        Assert.Equal([4, -2, 3], TraceFileTests.Trace(file, 4));

        Succeeds("plot", PathOf("out.su"), "--shot", "7", "--out", PathOf("traces.png"));
        Succeeds("plot", PathOf("out.su"), "--shot", "7", "--gain", "2", "--out", PathOf("gained.png"));
        Assert.NotEqual(File.ReadAllBytes(PathOf("traces.png")), File.ReadAllBytes(PathOf("gained.png")));
        Succeeds(
            "plot",
            PathOf("true.npy"),
            "--spacing",
            "20,25",
            "--range",
            "1900,2300",
            "--out",
            PathOf("model.png")
        );
        Assert.All((string[])["traces.png", "model.png"], name =>
            Assert.Equal("PNG"u8, File.ReadAllBytes(PathOf(name)).AsSpan(1, 3))
        );
        IsRefused(["plot", PathOf("out.su"), "--shot", "8", "--out", PathOf("none.png")], "no field record 8");
    }

    // Half a second holds whole periods of both frequencies, so these samples have exactly the given spectra.
    private static double[] Samples(FrequencyData spectra, int trace, double delay) =>
        [
            .. Enumerable
                .Range(0, 125)
                .Select(i =>
                    spectra
                        .Frequencies.Select(
                            (frequency, f) =>
                                4
                                * (
                                    spectra[f, trace]
                                    * Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency * (delay + (0.004 * i)))
                                ).Real
                        )
                        .Sum()
                ),
        ];

    private Field Invert(string keys)
    {
        Write("job.toml", Common + keys);
        Succeeds("invert", Job, "--overwrite");
        return FieldFile.Read(PathOf("out/vp.npy"), Crosswell.Grid);
    }
}
