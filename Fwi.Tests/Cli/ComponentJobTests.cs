using static Fwi.PointKind;

namespace Fwi.Tests;

/// <summary>
/// The ways in which crews deliver several components. Each trace's samples are 1000 shot + 100 receiver + its code, so
/// that a misread shows.
/// </summary>
public class ComponentJobTests : ToolTests
{
    private const string Tables = "sources = 's.csv'\nreceivers = 'r.csv'",
        OneFile = "file = 'a.sgy'";

    private static readonly double[] Sources = [15, 35],
        Stations = [10, 20, 30, 40];
    private static readonly int[] FourComponents = [11, 14, 13, 12];

    private readonly List<string> _notes = [];

    public ComponentJobTests()
    {
        Write("s.csv", "x,z\n15,0\n35,0");
        Write("r.csv", "x,z\n10,0\n20,0\n30,0\n40,0");
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("", false)]
    [InlineData(Tables, true)]
    [InlineData(Tables, false)]
    public void TraceCodesGiveEachReceiverItsComponentAndTheCrossLineIsLeftOut(string survey, bool isInterleaved)
    {
        Trace[] traces = [.. Traces(FourComponents).OrderBy(t => (t.Shot, isInterleaved ? 0 : t.Code))];
        WriteSegy("a.sgy", traces.Select(t => t is { Shot: 1, Station: 0, Code: 14 } ? t with { Stated = 2 } : t));
        AssertHolds(Read(OneFile, survey), [Monopole, AlongX, AlongZ], (shot, x, kind) =>
            (shot, x, kind) == (1, 10, AlongX) ? 0 : 1
        );
        Assert.Contains(_notes, note => note.Contains("cross-line component is left out", StringComparison.Ordinal));
        AssertHolds(Read(OneFile, $"{survey}\nreceiver_type = 'velocity-z'"), [AlongZ]);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Tables)]
    public void FilesOfOneComponentEachAreJoinedIntoShots(string survey)
    {
        foreach (int shot in (int[])[0, 1])
        {
            WriteSegy(
                $"x.su.shot{shot}",
                Traces(14).Where(t => t.Shot == shot).Select(t => t with { Stated = 1 }),
                new() { IsSeismicUnix = true }
            );
            WriteSegy(
                $"y.su.shot{shot}",
                Traces(12).Where(t => t.Shot == shot).Select(t => t with { Stated = 1, Record = 7 }),
                new() { IsSeismicUnix = true }
            );
        }

        const string Files = "file = ['x.su.shot*', 'y.su.shot*']\n",
            Named = $"{Files}component = ['velocity-x', 'velocity-z']\n";
        AssertHolds(Read(Named, survey), [AlongX, AlongZ]);
        AssertHolds(Read($"{Named}reversed = 'velocity-z'", survey), [AlongX, AlongZ], (_, _, kind) =>
            kind == AlongZ ? -1 : 1
        );
        Refused<FormatException>(
            () => Read($"{Named}reversed = 'pressure'", survey),
            "data.reversed",
            "velocity-z and velocity-x"
        );
        Refused<FormatException>(
            () => Read(Files, $"{survey}\nreceiver_type = ['velocity-x', 'velocity-z']"),
            "data.component"
        );

        if (survey == Tables)
        {
            Write("r.csv", $"x,z\n{string.Concat(Stations.Concat(Stations).Select(x => $"{x},0\n"))}");
            Refused<FormatException>(() => Read(Named, survey), "one component twice");
            Write("r.csv", $"x,z,component\n{string.Concat(Stations.Select(x => $"{x},0,z\n{x},0,x\n"))}");
            AssertHolds(Read(Named, survey), [AlongX, AlongZ]);
        }

        // The copy states its components itself.
        _ = Read(Named, survey);
        Succeeds("convert", Job, PathOf("a.sgy"));
        AssertHolds(Read(OneFile), [AlongX, AlongZ]);
    }

    [Fact]
    public void AColumnGivesTheComponentsOfTracesWithoutCodes()
    {
        WriteSegy("a.sgy", Traces(12, 13, 14).Select(t => t with { Stated = 1 }));
        string rows = string.Concat(Stations.Select(x => $"{x};0;Z\n{x};0;Cross-line\n{x};0;vx\n"));
        Write("r.csv", $"x;z;Component\n{rows}");
        AssertHolds(Read(OneFile, Tables), [AlongZ, AlongX]);

        // Picking takes the vertical alone, and an acoustic job ignores the column as it always did.
        using (var traces = JobTraces.Open([Job]))
        {
            IEnumerable<ShotRecord> shots = RecordedSurvey.OnMap(traces.File).ReadShots();
            Assert.All(shots, shot =>
                Assert.Equal([12, 12, 12, 12], shot.Shot.Receivers.Select((_, r) => shot.Trace(r)[0] % 100))
            );
        }

        Assert.Equal(24, Read(OneFile, Tables, model: "vp = 900").Survey.TraceCount);
        WriteSegy("a.sgy", Traces(12, 13, 11));
        Refused<FormatException>(() => Read(OneFile, Tables), "0 traces of velocity-x");
        Write("r.csv", "x,z,component\n10,0,z\n20,0,north");
        Refused<FormatException>(() => Read(OneFile, Tables), "r.csv, line 3", "'north'");
    }

    [Fact]
    public void AnAcousticJobKeepsOnlyThePressureWithItsOwnSign()
    {
        WriteSegy("a.sgy", Traces(FourComponents), new() { FileWords = [(3257, "i2", 1)] });
        TimeData data = Read(OneFile, model: "vp = 900");
        Assert.All(data.Survey.Shots, shot => Assert.Empty(shot.ReceiverKinds));
        Assert.Equal(Traces(11).Select(t => t.Value), data.Storage.Chunk(8).Select(trace => trace[0]));
    }

    [Theory]
    [InlineData(1, Monopole)]
    [InlineData(2, AlongZ)]
    public void SegysPolarityAndARadialComponentGetOurSigns(int polarity, PointKind reversed)
    {
        WriteSegy(
            "a.sgy",
            Traces(11, 12, 14).Select(t => t with { Stated = t.Code == 14 ? 17 : t.Code }),
            new() { FileWords = [(3257, "i2", polarity)] }
        );
        AssertHolds(Read(OneFile), [Monopole, AlongZ, AlongX], (shot, x, kind) =>
            kind == reversed || (kind == AlongX && x < Sources[shot]) ? -1 : 1
        );
        Assert.DoesNotContain(_notes, note => note.Contains("sign is not changed", StringComparison.Ordinal));
    }

    [Fact]
    public void ChannelsThatRunBackwardKeepTheirSignAndGetANote()
    {
        WriteSegy("a.sgy", Traces(14).OrderBy(t => (t.Shot, -t.Station)));
        AssertHolds(Read(OneFile), [AlongX]);
        Assert.Contains(_notes, note => note.Contains("data.reversed", StringComparison.Ordinal));
    }

    [Fact]
    public void Seg2NamesItsComponents()
    {
        Dictionary<int, string> words = new()
        {
            [12] = "VERTICAL",
            [13] = "SH_HORIZONTAL",
            [14] = "SV_HORIZONTAL",
        };
        foreach (IGrouping<int, Trace> shot in Traces(12, 13, 14).GroupBy(t => t.Shot))
            Write(
                $"{shot.Key}.sg2",
                new TestSeg2().Bytes(
                    shot.Select(t =>
                        (
                            t.Samples,
                            (string[])
                                [
                                    "SAMPLE_INTERVAL 0.004",
                                    $"SOURCE_LOCATION {Sources[t.Shot]}",
                                    $"RECEIVER_LOCATION {Stations[t.Station]}",
                                    $"RECEIVER {words[t.Code]}_GEOPHONE",
                                ]
                        )
                    )
                )
            );
        AssertHolds(Read("file = '*.sg2'"), [AlongZ, AlongX]);
    }

    [Theory]
    [InlineData("b.sgy")]
    [InlineData("b.su")]
    public void WrittenTracesAndTablesKeepTheirComponents(string name)
    {
        WriteSegy("a.sgy", Traces(11, 14, 12));
        TimeData data = Read(OneFile);
        DataFile.Write(PathOf(name), data);
        SurveyFile.Write(PathOf("s.csv"), PathOf("r.csv"), data.Survey);
        Survey listed = SurveyFile.ReadWithComponents(PathOf("s.csv"), PathOf("r.csv"), new Grid(12, 51, 1));
        Assert.Equal(data.Survey.Shots[1].ReceiverKinds.AsEnumerable(), listed.Shots[1].ReceiverKinds);
        foreach (string survey in (string[])["", Tables])
        {
            TimeData again = Read($"file = '{name}'", survey);
            AssertHolds(again, [Monopole, AlongX, AlongZ]);
            Assert.Equal(data.Storage, again.Storage);
        }
    }

    private static IEnumerable<Trace> Traces(params int[] codes) =>
        from shot in Enumerable.Range(0, Sources.Length)
        from station in Enumerable.Range(0, Stations.Length)
        from code in codes
        select new Trace(shot, station, code);

    private static void AssertHolds(
        TimeData data,
        PointKind[] kinds,
        Func<int, double, PointKind, double>? factor = null
    )
    {
        Assert.Equal(Sources, data.Survey.Shots.Select(shot => shot.Source.X));
        foreach (var (s, shot) in data.Survey.Shots.Index())
        {
            (double X, PointKind Kind)[] channels = [.. shot.Receivers.Select(at => at.X).Zip(shot.ReceiverKinds)];
            Assert.Equal(Stations.SelectMany(x => kinds.Select(kind => (x, kind))).Order(), channels.Order());
            foreach (var (r, (x, kind)) in channels.Index())
            {
                int code = kind switch
                {
                    Monopole => 11,
                    AlongZ => 12,
                    _ => 14,
                };
                double expected =
                    new Trace(s, Array.IndexOf(Stations, x), code).Value * (factor?.Invoke(s, x, kind) ?? 1);
                Assert.Equal(expected, data.Trace(data.Survey.FirstTrace(s) + r)[0]);
            }
        }
    }

    private void WriteSegy(string name, IEnumerable<Trace> traces, TestSegy? format = null) =>
        Write(
            name,
            (format ?? new()).Bytes(
                traces.Select(t =>
                    (
                        t.Samples,
                        ((int, string, double)[])
                            [
                                (9, "i4", t.Record ?? t.Shot + 1),
                                (29, "i2", t.Stated ?? t.Code),
                                (73, "i4", Sources[t.Shot]),
                                (81, "i4", Stations[t.Station]),
                            ]
                    )
                )
            )
        );

    private TimeData Read(string data, string survey = "", string model = "vp = 900\nvs = 400")
    {
        Write(
            "job.toml",
            $"grid = {{ nz = 12, nx = 51, spacing = 1 }}\n[model]\n{model}\n[survey]\n{survey}\n[data]\n{data}"
        );
        return new Job(Job, new JobOptions(), _notes.Add).ReadTraces();
    }

    private sealed record Trace(int Shot, int Station, int Code, int? Stated = null, int? Record = null)
    {
        public double Value => (1000 * Shot) + (100 * Station) + Code;

        public double[] Samples => [.. Enumerable.Repeat(Value, 8)];
    }
}
