using Words = (int Byte, string Type, double Value)[];

namespace Fwi.Tests;

/// <summary>
/// Every header word that changes a sample, a time or a position is applied or named, and none is believed against the
/// file.
/// </summary>
public class TraceEvidenceTests : ToolTests
{
    private static readonly Grid Grid = new(12, 20, 20);
    private static readonly double[] Wave =
    [
        .. Enumerable.Range(0, 100).Select(i => 100 * Math.Sin(0.37 * i) * Math.Exp(-0.05 * i)),
    ];

    private readonly List<string> _notes = [];

    [Theory]
    [InlineData(2, true)]
    [InlineData(3, true)]
    [InlineData(5, false)]
    public void IntegersAreWeightedAndFloatsAreNot(int format, bool applies)
    {
        Write(
            "d.sgy",
            new TestSegy { Format = format }.Bytes(
                Enumerable.Range(0, 8).Select(n => ((double[])[100 << n, 0], Geometry(n, (169, "i2", n))))
            )
        );
        Succeeds("convert", PathOf("d.sgy"), PathOf("copy.sgy"));
        foreach (string name in (string[])["d.sgy", "copy.sgy"])
        {
            ShotRecord shot = Shots(name).Single();
            Assert.Equal(
                Enumerable.Range(0, 8).Select(n => applies ? 100.0 : 100 << n),
                Enumerable.Range(0, 8).Select(n => shot.Trace(n)[0])
            );
        }

        Assert.Equal(!applies, _notes.Exists(note => note.Contains("byte 169", StringComparison.Ordinal)));
    }

    [Fact]
    public void TwoIntervalsAreRefusedUntilOneIsGiven()
    {
        Line(new TestSegy { FileWords = [(3217, "i2", 2000)] });
        WriteJob("");
        IsRefused(["check", Job], "0.002 s in the binary header", "0.004 s in trace 1", "data.dt");
        IsRefused(["convert", PathOf("d.sgy"), PathOf("copy.sgy")], "0.002", "0.004", "--dt");
        IsRefused(["process", PathOf("d.sgy"), PathOf("copy.sgy"), "--band", "20,40"], "0.002", "0.004", "--dt");
        Assert.Contains("0.004 s in trace 1", Succeeds("info", PathOf("d.sgy")), StringComparison.Ordinal);
        WriteJob("dt = 0.004");
        Succeeds("check", Job);
        Succeeds("convert", PathOf("d.sgy"), PathOf("copy.sgy"), "--dt", "4ms");
        Assert.Equal(0.004, Shots("copy.sgy").Single().Interval);
        IsRefused(
            ["process", PathOf("copy.sgy"), PathOf("p.sgy"), "--band", "20,40", "--dt", "0.002"],
            "states an interval of 0.004"
        );
    }

    [Fact]
    public void ATraceWithAnIntervalOfItsOwnIsFound()
    {
        Write(
            "d.su",
            new TestSegy { IsSeismicUnix = true }.Bytes(
                Enumerable.Range(0, 8).Select(n => (Wave, Geometry(n, (117, "i2", n == 5 ? 2000 : 4000))))
            )
        );
        Refused<FormatException>(() => Shots("d.su"), "0.002 s in trace 6");
    }

    [Theory]
    [InlineData(5, 1, "ieee")]
    [InlineData(1, 5, "ibm")]
    public void FloatsUnderTheOtherFormatsCodeAreNamed(int stored, int stated, string mend)
    {
        double[][] traces =
        [
            .. Enumerable.Range(1, 8).Select(n => Wave.Select(value => value * Math.Sqrt(n)).ToArray()),
        ];
        Write(
            "d.sgy",
            new TestSegy { Format = stored, FileWords = [(3225, "i2", stated)] }.Bytes(
                traces.Select((trace, n) => (trace, Geometry(n)))
            )
        );
        Refused<FormatException>(() => Shots("d.sgy"), $"sample_format = \"{mend}\"");
        Assert.Contains($"--sample-format {mend}", Succeeds("info", PathOf("d.sgy")), StringComparison.Ordinal);
        Succeeds("convert", PathOf("d.sgy"), PathOf("copy.sgy"), "--sample-format", mend);
        Below(1e-6, RelativeError(Shots("copy.sgy").Single().Trace(7), traces[7]));
        WriteJob($"sample_format = \"{mend}\"");
        Succeeds("check", Job);
    }

    [Fact]
    public void IbmFloatsOfOneExponentAreNotTakenForIeee()
    {
        double[] whole = [.. Wave.Select(value => Math.Round(300 * value))];
        double[] words =
        [
            .. whole.Select(value => (double)((value < 0 ? int.MinValue : 0) | (70 << 24) | (int)Math.Abs(value))),
        ];
        Write("d.sgy", new TestSegy { Format = 2, FileWords = [(3225, "i2", 1)] }.Bytes([(words, Geometry(0))]));
        Assert.Equal(whole, Shots("d.sgy").Single().Trace(0).ToArray().Select(value => value + 0));
    }

    // Five traces of 100 samples are as long as one text header, so that wrong layouts fit the file's size too.
    [Theory]
    [InlineData(0, 3505, "i2", 1)]
    [InlineData(1, 3505, "i2", 1)]
    [InlineData(1, 3505, "i2", -1)]
    [InlineData(2, 3505, "i2", 30_000)]
    [InlineData(2, 3509, "i2", 1)]
    [InlineData(2, 3507, "i2", 1)]
    [InlineData(2, 3529, "i4", 1)]
    [InlineData(2, 3521, "i8", 6800)]
    [InlineData(2, 3513, "i8", 1e15)]
    [InlineData(2, 3269, "i4", 2e9)]
    [InlineData(1, 3507, "i4", 1)]
    public void AStrayWordLosesNoTrace(int revision, int position, string type, double value)
    {
        Line(new TestSegy { Revision = revision, FileWords = [(position, type, value)] }, traces: 11);
        ShotRecord shot = Shots("d.sgy").Single();
        Assert.Equal(11, shot.Shot.Receivers.Length);
        Below(1e-6, RelativeError(shot.Trace(10), Wave));
    }

    [Fact]
    public void Revision21HasTwoWordsAtByte3507()
    {
        byte[] bytes = new TestSegy { Revision = 2, FileWords = [(3507, "i2", 1), (3509, "i2", 2)] }.Bytes(
            Enumerable.Range(0, 11).Select(n => (Wave, Geometry(n, (240 + 113, "f8", 20.125 + n))))
        );
        bytes[3501] = 1;
        Write("d.sgy", bytes);
        Assert.Equal(
            Enumerable.Range(0, 11).Select(n => 20.125 + n),
            Shots("d.sgy").Single().Shot.Receivers.Select(receiver => receiver.X)
        );
    }

    [Fact]
    public void NoAdviceIsToTrimAFile()
    {
        Write("d.sgy", File.ReadAllBytes(Line(new TestSegy()))[..^10]);
        Assert.DoesNotContain(
            "trim",
            Assert.Throws<FormatException>(() => Shots("d.sgy")).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ADepthThatIsGivenTwiceIsNamedWithItsMend()
    {
        Line(new TestSegy(), 8, (49, "i4", 50), (45, "i4", -50));
        Assert.Equal(100, Shots("d.sgy").Single().Shot.Source.Z);
        Assert.Contains("fdelmodc", Assert.Single(_notes), StringComparison.Ordinal);
        Assert.Contains("headers = { source_elevation = false }", _notes[0], StringComparison.Ordinal);
        Assert.Equal(50, SurveyWith("headers = { source_elevation = false }").Shots[0].Source.Z);
    }

    [Fact]
    public void ReceiversCanBePutOnTheSeaFloor()
    {
        Line(new TestSegy(), 8, (41, "i4", 0), (65, "i4", 1500), (69, "i2", -10));
        Assert.Equal(0, Shots("d.sgy").Single().Shot.Receivers[0].Z);
        Assert.Contains("150 m (byte 65)", Assert.Single(_notes), StringComparison.Ordinal);
        Assert.Equal(150, SurveyWith("headers = { receiver_depth = 65 }").Shots[0].Receivers[0].Z);
    }

    [Theory]
    [InlineData(37, "i4", 9000)]
    [InlineData(53, "i4", 20)]
    [InlineData(57, "i4", 20)]
    [InlineData(95, "i2", 8)]
    [InlineData(99, "i2", -8)]
    [InlineData(101, "i2", 8)]
    [InlineData(103, "i2", 8)]
    [InlineData(105, "i2", 8)]
    [InlineData(107, "i2", 8)]
    [InlineData(113, "i2", 80)]
    [InlineData(121, "i2", 12)]
    [InlineData(205, "i4", 3)]
    public void WordsThatAreNotAppliedAreNamed(int position, string type, double value)
    {
        Write(
            "d.sgy",
            new TestSegy().Bytes(
                Enumerable.Range(0, 8).Select(n => (Wave, Geometry(n, (position, type, n > 1 ? value : 0))))
            )
        );
        Shots("d.sgy");
        Assert.Contains($"(byte {position})", Assert.Single(_notes), StringComparison.Ordinal);
        Assert.Contains($"(byte {position})", Succeeds("info", PathOf("d.sgy")), StringComparison.Ordinal);
    }

    [Fact]
    public void AGainThatAllTracesShareNeedsNoWordButAReversedPolarityDoes()
    {
        Line(new TestSegy { FileWords = [(3257, "i2", 1)] }, 8, (121, "i2", 24));
        Shots("d.sgy");
        Assert.Contains("byte 3257", Assert.Single(_notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(13, "cross-line")]
    [InlineData(14, "in-line")]
    [InlineData(17, "rotated radial")]
    public void HorizontalMotionIsRefusedUnlessItIsAskedFor(int code, string name)
    {
        using var file = new TraceFile(Line(new TestSegy(), 8, (29, "i2", code)));
        Refused<FormatException>(() => Shots("d.sgy"), name, $"trace_code = {code}");
        Refused<FormatException>(
            () => new RecordedSurvey(file, Survey.FixedSpread([default], Position.Line(0, 1, 8, 0))),
            name
        );
        Assert.Contains($"8 of code {code} ({name})", Succeeds("info", file.Path), StringComparison.Ordinal);
        Assert.Equal(8, SurveyWith($"trace_code = {code}").TraceCount);
    }

    [Fact]
    public void OfRotatedComponentsTheVerticalOneIsTaken()
    {
        Write(
            "d.sgy",
            new TestSegy().Bytes(
                Enumerable
                    .Range(0, 12)
                    .Select(n => ((double[])[17 - (n % 3), 0], Geometry(n / 3, (29, "i2", 17 - (n % 3)))))
            )
        );
        ShotRecord shot = Shots("d.sgy").Single();
        Assert.Equal(
            [15, 15, 15, 15],
            Enumerable.Range(0, shot.Shot.Receivers.Length).Select(trace => shot.Trace(trace)[0])
        );
    }

    [Fact]
    public void ACopyKeepsTheBinaryWordsAndTheExtendedText()
    {
        Words words = [(3205, "i4", 70_123), (3229, "i2", 5), (3257, "i2", 2), (3213, "i2", 8)];
        byte[] original = File.ReadAllBytes(Line(new TestSegy { FileWords = words, TextHeaders = 1 }));
        Succeeds("convert", PathOf("d.sgy"), PathOf("copy.sgy"));
        byte[] copy = File.ReadAllBytes(PathOf("copy.sgy"));
        Assert.Equal(original[3200..3254], copy[3200..3254]);
        Assert.Equal(original[3256..3260], copy[3256..3260]);
        Assert.Equal(original[3504..6800], copy[3504..6800]);
    }

    [Theory]
    [InlineData("\"shot*.sgy\"", new[] { 1, 2, 10 })]
    [InlineData("[\"shot10.sgy\", \"shot?.sgy\"]", new[] { 10, 1, 2 })]
    public void SeveralFilesComeInNaturalOrderAndMayRepeatARecord(string names, int[] order)
    {
        // The first two are one record from one source.
        foreach (int shot in (int[])[10, 2, 1])
            Write(
                $"shot{shot}.sgy",
                new TestSegy().Bytes(
                    Enumerable.Range(0, shot + 1).Select(n => (Wave, Geometry(n, (73, "i4", shot < 10 ? 100 : 200))))
                )
            );
        Write("._shot1.sgy", "What macOS leaves beside a copy.");
        WriteJob("");
        Edit("\"d.sgy\"", names);
        Assert.Equal(
            order.Select(shot => shot + 1),
            new Job(Job, new(), _notes.Add).Engine.Survey.Shots.Select(shot => shot.Receivers.Length)
        );
        Succeeds("invert", Job);
        Succeeds("invert", PathOf("out/as-run.toml"));
        Succeeds("convert", PathOf("shot*.sgy"), PathOf("all.su"));
        Assert.Equal([2, 3, 11], Shots("all.su").Select(shot => shot.Shot.Receivers.Length));
        Edit(names, "\"none*.sgy\"");
        IsRefused(["check", Job], "none*.sgy");
    }

    private static Words Geometry(int receiver, params Words more) =>
        [
            (9, "i4", 1),
            (29, "i2", 1),
            (73, "i4", 100),
            (49, "i4", 10),
            (81, "i4", 140 + (20 * receiver)),
            (41, "i4", -10),
            .. more,
        ];

    private string Line(TestSegy format, int traces = 8, params Words more) =>
        Write("d.sgy", format.Bytes(Enumerable.Range(0, traces).Select(n => (Wave, Geometry(n, more)))));

    private ShotRecord[] Shots(string name)
    {
        using var file = new TraceFile(PathOf(name));
        return [.. new RecordedSurvey(file, Grid, new RecordedSurveyOptions { Note = _notes.Add }).ReadShots()];
    }

    private void WriteJob(string data) =>
        Write(
            "job.toml",
            "[grid]\nnz = 12\nnx = 20\nspacing = 20\n[model]\nvp = 1500\n[physics]\n"
                + $"frequencies = [5]\n[inversion]\niterations = 1\n[data]\nfile = \"d.sgy\"\n{data}\n"
        );

    private Survey SurveyWith(string data)
    {
        WriteJob(data);
        return new Job(Job, new(), Assert.Fail).Engine.Survey;
    }
}
