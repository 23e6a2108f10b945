namespace Fwi.Tests;

public class TraceFileTests : FileTests
{
    private static readonly Grid Grid = new(20, 200, 10);

    [Theory]
    [InlineData('>', 1, 0, 0, false, 50)]
    [InlineData('<', 1, 1, 2, false, 50)]
    [InlineData('>', 2, 1, 0, false, 50)]
    [InlineData('<', 3, 1, 1, false, 50)]
    [InlineData('<', 6, 2, 0, false, 50)]
    [InlineData('>', 5, 0, 0, false, 40_000)]
    [InlineData('>', 5, 2, 0, false, 70_000)]
    [InlineData('<', 5, 0, 0, true, 50)]
    [InlineData('>', 5, 0, 0, true, 257)]
    [InlineData('>', 5, 0, 0, true, 40_000)]
    public void EveryKindOfFileIsReadWhateverItsName(
        char order,
        int format,
        int revision,
        int textHeaders,
        bool seismicUnix,
        int samples
    )
    {
        double[][] traces =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(t =>
                    Enumerable.Range(0, samples).Select(i => Math.Round(900 * Math.Sin(t + (0.3 * i)))).ToArray()
                ),
        ];
        var segy = new TestSegy
        {
            Order = order,
            Format = format,
            Revision = revision,
            TextHeaders = textHeaders,
            IsSeismicUnix = seismicUnix,
        };
        using var file = new TraceFile(Write("shots.sgy", segy.Bytes(traces.Select(trace => (trace, Words())))));
        Assert.Equal((3, samples, 0.004), (file.Count, file.Samples, file.Interval));
        Assert.Equal(traces, Enumerable.Range(0, 3).Select(t => Trace(file, t)));
    }

    [Theory]
    [InlineData(-100, 100.0)]
    [InlineData(0, 1.0)]
    [InlineData(1, 1.0)]
    [InlineData(10, 0.1)]
    public void ScalarsGiveMetresAndSeconds(int scalar, double stored)
    {
        using TraceFile file = Open(
            new TestSegy(),
            Words(
                (69, "i2", scalar),
                (71, "i2", scalar),
                (215, "i2", scalar),
                (73, "i4", 512_340 * stored),
                (77, "i4", 6_123_450 * stored),
                (81, "i4", 512_400 * stored),
                (41, "i4", -20 * stored),
                (45, "i4", 10 * stored),
                (49, "i4", 40 * stored),
                (109, "i2", 120 * stored)
            )
        );
        TraceHeader header = file.ReadHeader(0);
        Assert.Equal(
            (new Position(512_340, 30, 6_123_450), new Position(512_400, 20), 0.12),
            (header.Source, header.Receiver, header.Delay)
        );
    }

    [Fact]
    public void FeetOtherHeaderWordsAndRevisionTwosDoublesAreHonoured()
    {
        using (TraceFile feet = Open(new TestSegy { FileWords = [(3255, "i2", 2)] }, Words((81, "i4", 1000))))
            Assert.Equal(304.8, feet.ReadHeader(0).Receiver.X, 1e-9);
        using (
            TraceFile moved = Open(
                new TestSegy(),
                Words((189, "f4", 12.5), (231, "i2", 8)),
                new HeaderLayout { ReceiverX = new(189, 4, isReal: true), ReceiverDepth = new(231, 2) }
            )
        )
        {
            Assert.Equal(new Position(12.5, 8), moved.ReadHeader(0).Receiver);
        }

        using TraceFile exact = Open(
            new TestSegy { Revision = 2 },
            Words((71, "i2", 10), (73, "i4", 1), (81, "i4", 7), (240 + 97, "f8", 12.345678))
        );
        Assert.Equal((12.345678, 70), (exact.ReadHeader(0).Source.X, exact.ReadHeader(0).Receiver.X));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALastTraceCutShortGetsTheCountAndTheEnd(bool seismicUnix)
    {
        byte[] bytes = new TestSegy { IsSeismicUnix = seismicUnix }.Bytes(
            Enumerable.Repeat((new double[50], Words()), 5)
        )[..^30];
        Refused<FormatException>(
            () => new TraceFile(Write("cut.sgy", bytes)),
            "cut.sgy",
            "4 traces of 50 samples are whole",
            Invariant($"ends at byte {bytes.Length:N0}")
        );
    }

    [Theory]
    [InlineData(3269, "i4", 2e9, "the limit is")]
    [InlineData(3513, "i8", 1e6, "promises")]
    public void AHeaderThatClaimsMoreThanTheFileHoldsIsRefused(int position, string type, double value, string part) =>
        Refused<FormatException>(
            () => Open(new TestSegy { Revision = 2, FileWords = [(3221, "u2", 0), (position, type, value)] }, Words()),
            part
        );

    [Fact]
    public void TracesOfDifferentLengthsArePadded()
    {
        using var file = new TraceFile(
            Write("ragged.sgy", new TestSegy().Bytes([([1, 2], Words()), ([3, 4, 5, 6, 7], Words())]))
        );
        Assert.Equal(
            [
                [1, 2, 0, 0, 0],
                [3, 4, 5, 6, 7],
            ],
            [Trace(file, 0), Trace(file, 1)]
        );
    }

    [Fact]
    public void ShotsAreGatheredFromAnySortOrderWithoutAuxiliaryOrDeadSamples()
    {
        (int Shot, int Receiver, int Kind)[] order = [(7, 100, 1), (3, 100, 1), (7, 0, 5), (7, 200, 2), (3, 300, 0)];
        using var file = new TraceFile(
            Write(
                "cmp.sgy",
                new TestSegy().Bytes(
                    order.Select(t =>
                        (
                            (double[])[t.Shot, t.Receiver],
                            Words(
                                (9, "i4", t.Shot),
                                (73, "i4", 10 * t.Shot),
                                (81, "i4", t.Receiver),
                                (29, "i2", t.Kind),
                                (41, "i4", -8)
                            )
                        )
                    )
                )
            )
        );
        List<string> notes = [];
        var field = new RecordedSurvey(file, Grid, new RecordedSurveyOptions { SourceDepth = 5, Note = notes.Add });
        Assert.Equal([new Position(70, 5), new Position(30, 5)], field.Survey.Shots.Select(shot => shot.Source));
        Assert.Equal(
            [
                [7, 100, 0, 0],
                [3, 100, 3, 300],
            ],
            field.ReadShots().Select(record => (double[])[.. record.Trace(0), .. record.Trace(1)])
        );
        Assert.Contains("1 auxiliary", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 0, 1, "no receiver coordinates")]
    [InlineData(500, 12, 1, "z = -12 m", "minus the elevation")]
    [InlineData(500_000, -12, 1, "map coordinates", "line = { start = [")]
    [InlineData(500, -12, 2, "longitudes and latitudes")]
    public void GeometryThatCannotBeUsedGetsItsMend(int x, int elevation, int unit, params string[] parts)
    {
        using TraceFile file = Open(
            new TestSegy(),
            Words((73, "i4", 0.999 * x), (81, "i4", x), (41, "i4", elevation), (89, "i2", unit))
        );
        Refused<FormatException>(() => new RecordedSurvey(file, Grid), ["file.sgy", .. parts]);
    }

    [Fact]
    public void ReusedMemoryLeavesNothingOfOneShotInTheNext()
    {
        // Shots of 3, 2 and 4 traces, of which the fourth is marked dead.
        using var file = new TraceFile(
            Write(
                "shots.sgy",
                new TestSegy().Bytes(
                    Enumerable
                        .Range(0, 9)
                        .Select(t =>
                            (
                                (double[])[t, 2, 3, 4],
                                Words(
                                    (
                                        9,
                                        "i4",
                                        t < 3 ? 1
                                        : t < 5 ? 2
                                        : 3
                                    ),
                                    (29, "i2", t == 3 ? 2 : 1),
                                    (73, "i4", 5),
                                    (81, "i4", 10 + t)
                                )
                            )
                        )
                )
            )
        );
        var field = new RecordedSurvey(file, Grid);
        IEnumerable<double> firstSamples = field
            .ReadShots(reuseMemory: true)
            .SelectMany(record => Enumerable.Range(0, record.Delays.Length).Select(trace => record.Trace(trace)[0]));
        Assert.Equal([0, 1, 2, 0, 4, 5, 6, 7, 8], firstSamples.ToArray());
    }

    [Fact]
    public void ANaNSampleIsNamedByShotTraceAndSample()
    {
        using var file = new TraceFile(
            Write(
                "nan.sgy",
                new TestSegy().Bytes(
                    Enumerable
                        .Range(0, 6)
                        .Select(t =>
                            (
                                (double[])[1, 2, 3, t == 4 ? double.NaN : 4],
                                Words((9, "i4", t / 3), (73, "i4", 5), (81, "i4", 10 + t))
                            )
                        )
                )
            )
        );
        var field = new RecordedSurvey(file, Grid);
        Refused<ArgumentException>(
            () => new SpectralTransform().Apply(field.Survey, field.ReadShots(), [5]),
            "NaN",
            "shot 2, trace 2, sample 4"
        );
    }

    [SeededProperty(60)]
    public void ShotsComeBackFromEveryFormatAndByteOrder(
        Scenario scenario,
        bool seismicUnix,
        bool bigEndian,
        bool onTheMap
    )
    {
        var random = new Random(scenario.Seed);
        SampleFormat format = seismicUnix ? SampleFormat.Ieee : Enum.GetValues<SampleFormat>()[random.Next(5)];
        var (samples, interval) = (random.Next(1, 40), seismicUnix || random.Next(2) == 0 ? 0.002 : 1e-3 / 3);
        ShotRecord[] records =
        [
            .. scenario
                .Survey()
                .Shots.Select(shot =>
                {
                    var record = new ShotRecord(shot, samples, interval);
                    for (int t = 0; t < shot.Receivers.Length; t++)
                    {
                        random.Values(samples, -3e4, 3e4).CopyTo(record.Trace(t));
                        record.Delays[t] = random.Next(-50, 300) / (seismicUnix ? 1e3 : 1e4);
                    }

                    return record;
                }),
        ];
        MapLine? line = onTheMap || scenario.Nx == 1 ? new MapLine((431_000, 6_512_000), (430_000, 6_512_700)) : null;
        string path = PathOf(seismicUnix ? "shots.su" : "shots.sgy");
        new TraceWriter
        {
            SampleFormat = format,
            BigEndian = bigEndian,
            Line = line,
        }.Write(path, records);

        using var file = new TraceFile(path);
        var field = new RecordedSurvey(
            file,
            new Grid(new Axis(400, 10, -10), new Axis(400, 10, -1000)),
            new() { Line = line is null ? null : new MapLine(line.At(-1000), line.Start) }
        );
        double tolerance = format switch
        {
            SampleFormat.IeeeDouble => 0,
            SampleFormat.Ieee => 2e-3,
            SampleFormat.Ibm => 4e-3,
            _ => 0.5,
        };
        Assert.Equal(records.Length, field.Survey.Shots.Length);
        foreach (var (written, read) in records.Zip(field.ReadShots()))
        {
            Assert.Equal(interval, read.Interval, 1e-15);
            Assert.All(
                written.Shot.Receivers.Add(written.Shot.Source).Zip(read.Shot.Receivers.Add(read.Shot.Source)),
                pair =>
                    Below(
                        onTheMap || scenario.Nx == 1 ? 0.01 : 1e-4,
                        double.Hypot(pair.First.X - pair.Second.X, pair.First.Z - pair.Second.Z)
                    )
            );
            for (int t = 0; t < written.Delays.Length; t++)
            {
                Assert.Equal(written.Delays[t], read.Delays[t], 1e-12);
                Assert.All(written.Trace(t).ToArray().Zip(read.Trace(t).ToArray()), pair =>
                    Assert.Equal(pair.First, pair.Second, tolerance)
                );
            }
        }
    }

    [PythonFact]
    public void SegyioAndNumpyReadWhatWeWrite()
    {
        Field field = Field.FromFunction(new Grid(new Axis(7, 12.5), new Axis(11, 25, 100)), p =>
            1500 + p.Z + (p.X / 100)
        );
        foreach (string name in (string[])["m.npy", "m.npz", "m.sgy", "m.su", "m.bin", "m.csv"])
            FieldFile.Write(PathOf(name), field);
        var record = new ShotRecord(new Shot(new Position(100.25, 6), Position.Line(150, 12.5, 4, 8)), 5, 0.002);
        var spectra = new FrequencyData(new Survey([record.Shot]), [3, 4]);
        for (int t = 0; t < 4; t++)
            (record.Trace(t)[t + 1], record.Delays[t], spectra[1, t]) = (-118 * (t + 1), 0.04, new Complex(t, -2));
        DataFile.Write(PathOf("d.npy"), spectra);
        foreach (
            SampleFormat format in (SampleFormat[])
                [SampleFormat.Ieee, SampleFormat.Ibm, SampleFormat.FourByteInteger, SampleFormat.TwoByteInteger]
        )
            new TraceWriter { SampleFormat = format }.Write(PathOf($"big{(int)format}.sgy"), [record]);
        new TraceWriter { BigEndian = false }.Write(PathOf("little.sgy"), [record]);

        var (status, errors) = Python.Run(
            """
            import glob, numpy as np, segyio
            from segyio import TraceField as T
            z, x = np.meshgrid(12.5 * np.arange(7), 100 + 25 * np.arange(11), indexing='ij')
            model = 1500 + z + x / 100
            with segyio.open('m.sgy', ignore_geometry=True) as f, \
                    segyio.su.open('m.su', endian='little', ignore_geometry=True) as u:
                assert f.header[2][T.CDP_X] == 15000 and f.header[2][T.SourceGroupScalar] == -100
                assert segyio.tools.dt(f) == 12500
                assert b'WRITTEN BY FWI' in bytes(f.text[0])
                read = [f.trace.raw[:].T, u.trace.raw[:].T]
            read += [np.load('m.npy'), np.load('m.npz')['field'], np.fromfile('m.bin', '<f4').reshape(11, 7).T]
            for array in read + [np.loadtxt('m.csv', delimiter=',')]:
                np.testing.assert_array_equal(array, model)
            np.testing.assert_array_equal(np.load('d.npy'), [np.zeros(4), np.arange(4) - 2j])
            names = glob.glob('big*.sgy') + ['little.sgy']
            assert len(names) == 5
            for name in names:
                with segyio.open(name, ignore_geometry=True, endian='little' if name == 'little.sgy' else 'big') as f:
                    np.testing.assert_array_equal(f.trace.raw[:], np.eye(4, 5, 1) * -118 * np.arange(1, 5)[:, None])
                    words = [T.SourceX, T.GroupX, T.SourceDepth, T.ReceiverGroupElevation, T.ElevationScalar,
                        T.DelayRecordingTime, T.FieldRecord]
                    assert [f.header[1][word] for word in words] == [10025, 16250, 600, -800, -100, 40, 1]
                    assert segyio.tools.dt(f) == 2000
            """,
            PathOf("")
        );
        Assert.True(status == 0, errors);
    }

    internal static double[] Trace(TraceFile file, int index)
    {
        double[] samples = new double[file.Samples];
        file.ReadTrace(index, samples);
        return samples;
    }

    private static (int Byte, string Type, double Value)[] Words(params (int, string, double)[] words) => words;

    private TraceFile Open(TestSegy segy, (int, string, double)[] words, HeaderLayout? layout = null) =>
        new(Write("file.sgy", segy.Bytes([([1, 2, 3], words)])), layout);
}
