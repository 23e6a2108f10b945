namespace Fwi.Tests;

/// <summary>
/// Records in text, a file for each shot and a column for each channel, with the geometry in the job.
/// </summary>
public class TextRecordTests : ToolTests
{
    private const int Samples = 60,
        Channels = 5;
    private const string Points = "sources = { x = [2, 4] }\nreceivers = { x = { first = 10, step = 2, count = 5 } }";

    [Theory]
    [InlineData(
        "Site 4, 2018/06/06\nRate (Hz): 1000\n \nChannel 1\tChannel 2\tChannel 3\tChannel 4\tChannel 5",
        "\t",
        '.'
    )]
    [InlineData("Time: 12:22\nch 1 ch 2 ch 3 ch 4 ch 5", "  ", '.')]
    [InlineData("1;2;3;4;5", ";", ',')]
    [InlineData("10,12,14,16,18", ",", '.')]
    [InlineData("", ",", '.')]
    public void TitlesAndLabelsAreNotTakenForSamples(string heading, string separator, char decimalMark)
    {
        foreach (int shot in (int[])[9, 10])
            Write($"shot{shot}.dat", $"{heading}\n{Rows(shot, separator).Replace('.', decimalMark)}");
        AssertRight(Read("dt = 0.001"), new TimeAxis(Samples, 0.001));
    }

    [Fact]
    public void AColumnOfTimesGivesTheIntervalOnlyIfItHasAUnit()
    {
        WriteTimed("time (ms)", i => -4 + (2 * i));
        AssertRight(Read(""), new TimeAxis(Samples, 0.002, -0.004));
        foreach (int shot in (int[])[9, 10])
        {
            IEnumerable<string> numbered = Rows(shot, ",", time: i => 0.002 * i)
                .Split('\n')
                .Select((row, i) => $"{i},{row}");
            Write($"shot{shot}.dat", $"row,t_s,a,b,c,d,e\n{string.Join('\n', numbered)}");
        }

        AssertRight(Read(""), new TimeAxis(Samples, 0.002));
        WriteTimed("sample", i => i + 1);
        AssertRight(Read("dt = 0.002"), new TimeAxis(Samples, 0.002));
        Refused<FormatException>(() => Read(""), "data.dt");
        WriteTimed("t_s", i => 0.002 * (i < 20 ? i : i + 1));
        Refused<FormatException>(() => Read(""), "shot9.dat", "not evenly spaced");
    }

    [Fact]
    public void ARecordThatIsCutOrHasOtherChannelsIsRefused()
    {
        Write("shot9.dat", Rows(9, " ", channels: 4));
        Write("shot10.dat", Rows(10, " ", channels: 6));
        Refused<FormatException>(() => Read("dt = 0.001"), "shot9.dat has 4 channels", "5 receivers");
        Write("shot9.dat", Rows(9, " ")[..^20]);
        Refused<FormatException>(() => Read("dt = 0.001"), "shot9.dat", "cut short");
    }

    [Fact]
    public void OneRecordAndASpreadThatMovesNeedNoTables()
    {
        Write("shot9.dat", Rows(9, " "));
        string points =
            "units = 'ft'\nsources = { x = 10, z = 5 }\nreceivers = { offset = [10, 20, 30, 40, 50], z = 5 }";
        TimeData data = Read("dt = 0.001", points, "shot9.dat");
        Assert.Equal(Value(9, 7, 3), data.Trace(3)[7]);
        Assert.Equal(0, data.Survey.Shots[0].Receivers[1].DistanceTo(new(9.144, 1.524)), 9);
        Refused<FormatException>(
            () => Read("dt = 0.001", points.Replace("50], z = 5", "50], z = [1, 2]", StringComparison.Ordinal)),
            "receivers.z",
            "one number or 5"
        );
        Refused<FormatException>(
            () => Read("dt = 0.001", Points.Replace("4]", "400]", StringComparison.Ordinal)),
            "survey.sources",
            "outside the grid"
        );
    }

    [Fact]
    public void PointsWithoutAHeightStandOnTheTopography()
    {
        Write("shot9.dat", Rows(9, " "));
        Write("shot10.dat", Rows(10, " "));
        Write("hill.csv", "x,z\n0,1\n30,4");
        Shot shot = Read("dt = 0.001", grid: ", surface = 'hill.csv'").Survey.Shots[1];
        Assert.Equal([1.4, 2, 2.8], [shot.Source.Z, shot.Receivers[0].Z, shot.Receivers[4].Z], (a, b) =>
            Math.Abs(a - b) < 1e-9
        );
    }

    [PublicDataFact]
    public void TheShotsOfOysandAreReadTogetherAndDraftAnElasticJob()
    {
        Write(
            "job.toml",
            "survey = { sources.x = [-10, -15, -20, -30], receivers.x = { first = 0, step = 2, count = 24 } }\n"
                + $"data = {{ file = '{Folders.DataFile("oysand/*_forward.dat")}', dt = 0.001 }}"
        );
        Succeeds("init", Job, "--elastic", "--out", PathOf("whole.toml"));
        var job = Jobs.Job.Open(PathOf("whole.toml"));
        Assert.Equal(
            (Physics.Elastic, true, 0.5),
            (job.Engine.Physics, job.Engine.FreeSurface, job.Engine.Grid.X.Spacing)
        );
        TimeData data = job.ReadTraces();
        Assert.Equal((96, 2201), (data.Survey.TraceCount, data.Time.Samples));
        Assert.Equal((0.000436844958255, -0.000220777122678), (data.Trace(1)[0], data.Trace(2)[1]));
    }

    private static double Value(int shot, int sample, int channel) =>
        Math.Round(shot * Math.Sin(1 + sample + (channel * channel)), 4);

    private static string Rows(int shot, string separator, int channels = Channels, Func<int, double>? time = null) =>
        string.Join(
            '\n',
            Enumerable
                .Range(0, Samples)
                .Select(i =>
                    (time is null ? "" : Invariant($"{time(i):0.####}{separator}"))
                    + string.Join(
                        separator,
                        Enumerable.Range(0, channels).Select(c => Invariant($"{Value(shot, i, c):0.0000}"))
                    )
                )
        );

    private static void AssertRight(TimeData data, TimeAxis time)
    {
        Assert.True(data.Time.Matches(time), $"{data.Time}");
        Assert.Equal([8, 10, 12, 14, 16, 6, 8, 10, 12, 14], data.Survey.Distances());
        IEnumerable<double> expected =
            from shot in (int[])[9, 10]
            from channel in Enumerable.Range(0, Channels)
            from sample in Enumerable.Range(0, Samples)
            select Value(shot, sample, channel);
        Assert.Equal(expected, data.Storage);
    }

    private void WriteTimed(string heading, Func<int, double> time)
    {
        foreach (int shot in (int[])[9, 10])
            Write($"shot{shot}.dat", $"{heading},a,b,c,d,e\n{Rows(shot, ",", time: time)}");
    }

    private TimeData Read(string keys, string points = Points, string file = "shot*.dat", string grid = "")
    {
        Write(
            "job.toml",
            $"grid = {{ nz = 12, nx = 31, spacing = 1{grid} }}\nmodel.vp = 500\n"
                + $"[survey]\n{points}\n[data]\nfile = '{file}'\n{keys}"
        );
        return Jobs.Job.Open(Job).ReadTraces();
    }
}
