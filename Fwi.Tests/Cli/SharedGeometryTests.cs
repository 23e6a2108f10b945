using System.Text.RegularExpressions;

namespace Fwi.Tests;

/// <summary>Raw records and a surveyor's tables, given to each command as a job or as options.</summary>
public class SharedGeometryTests : ToolTests
{
    private const string Grid = "[grid]\nnz = 20\nnx = 52\nspacing = 1.0\n",
        Tables = "[survey]\nsources = \"s.csv\"\nreceivers = \"r.csv\"\n";

    private static readonly Survey Line = Survey.FixedSpread(Position.Line(0, 25.5, 3, 0), Position.Line(3, 3, 16, 0));

    public SharedGeometryTests() => SurveyFile.Write(PathOf("s.csv"), PathOf("r.csv"), Line);

    [Fact]
    public void AJobOrItsOptionsGiveEveryCommandTheGeometryAndTheDelay()
    {
        string raw = WriteRaw(components: 3, lead: 0.02);
        IsRefused(["pick", raw, PathOf("p.csv")], "--sources", "--headers");
        IsRefused(["pick", raw, PathOf("p.csv"), "--dely", "-0.2"], "has no option --dely");
        Write(
            "job.toml",
            $"{Tables}[data]\nfile = \"raw.sgy\"\ndelay = -0.02\nchannels = {{ first = 1, every = 3 }}\n"
        );
        string[] options =
        [
            "--sources",
            PathOf("s.csv"),
            "--receivers",
            PathOf("r.csv"),
            "--delay",
            "-0.02",
            "--channels",
            "1::3",
        ];
        foreach (
            string[] input in (string[][])
                [
                    [Job],
                    [raw, .. options],
                ]
        )
        {
            Succeeds(["pick", .. input, PathOf("p.csv"), "--overwrite"]);
            AssertRight(FirstBreakFile.Read(PathOf("p.csv")));
            Succeeds(["convert", .. input, PathOf("whole.sgy"), "--overwrite"]);
            Succeeds("pick", PathOf("whole.sgy"), PathOf("p.csv"), "--overwrite");
            AssertRight(FirstBreakFile.Read(PathOf("p.csv")));
            Succeeds(["plot", .. input, "--shot", "102", "--out", PathOf("p.png"), "--overwrite"]);
            Succeeds(["init", .. input, "--out", PathOf("first.toml"), "--overwrite"]);
            Job drafted = Jobs.Job.Open(PathOf("first.toml"));
            Assert.Equal(Line.Distances(), drafted.Engine.Survey.Distances());
            Assert.Equal(-0.02, drafted.Data.Delay);
        }
    }

    [Fact]
    public void RepeatedPositionsAndALateTimeZeroAreNoticed()
    {
        string raw = WriteRaw(components: 3, lead: 0.02, hasGeometry: true);
        Assert.Contains("--channels 1::3", Succeeds("pick", raw, PathOf("p.csv")), StringComparison.Ordinal);
        Assert.Matches("data.channels.*data.delay = -0.02", Succeeds("init", raw, "--out", Job, "--overwrite"));
        Assert.Equal(48, Jobs.Job.Open(Job).Engine.Survey.TraceCount);
        Assert.Contains(
            "lag is most likely too long",
            Succeeds("pick", Job, PathOf("q.csv"), "--lag", "0.04"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void PicksByChannelTakeTheTracesPositionsAndAreDrawn()
    {
        WriteRaw(hasGeometry: true);
        IEnumerable<string> rows = Line.Distances()
            .Select(
                (distance, trace) => Invariant($"{101 + (trace / 16)},{1 + (trace % 16)},{1000 * First(distance)}")
            );
        Write("picks.csv", $"ffid,channel,time (ms)\n{string.Join('\n', rows)}");
        Write("job.toml", $"{Grid}[data]\nfile = \"raw.sgy\"\npicks = \"picks.csv\"\n");
        AssertRight(TomographyJob.Open(Job).Plan.Picks);
        Assert.Contains(
            "On 48 traces that have both",
            Succeeds("pick", Job, PathOf("p.csv")),
            StringComparison.Ordinal
        );
        Write("picks.csv", "ffid,channel,time\n7,1,0.01\n");
        IsRefused(["tomography", Job], "line 2", "from 101 to 103");
    }

    [Fact]
    public void EveryShotIsDrawn()
    {
        WriteRaw(
            hasGeometry: true,
            survey: Survey.FixedSpread(Position.Line(0.5, 1, 31, 0), Position.Line(3, 8, 4, 0))
        );
        Succeeds("pick", PathOf("raw.sgy"), PathOf("p.csv"));
        Assert.Equal(1 + 31, Regex.Count(File.ReadAllText(PathOf("p.csv.html")), "<img"));
    }

    [Fact]
    public void ASurveyorsTablesArePlacedByTheLineAndTheDatum()
    {
        WriteRaw();
        var line = new MapLine((412000, 5612000), (412060, 5612080));
        string Rows(IEnumerable<Position> points) =>
            "station,easting,northing,elevation\n"
            + string.Join(
                '\n',
                points.Select(point =>
                    Invariant($"1,{line.At(point.X).East},{line.At(point.X).North},{300 - (point.X / 10)}")
                )
            );
        Write("s.csv", Rows(Line.Shots.Select(shot => shot.Source)));
        Write("r.csv", Rows(Line.Shots[0].Receivers));
        Write("job.toml", $"{Grid}[model]\nvp = 450\n{Tables}line = {line}\ndatum = 301\n[data]\nfile = \"raw.sgy\"\n");
        Below(1e-3, Jobs.Job.Open(Job).Engine.Survey.Shots[1].Source.DistanceTo(new Position(25.5, 3.55)));

        // A first job follows the same ground.
        Write("raw.toml", $"{Tables}[data]\nfile = \"raw.sgy\"\n");
        Assert.Contains(
            "grid.surface",
            Succeeds("init", PathOf("raw.toml"), "--out", Job, "--overwrite"),
            StringComparison.Ordinal
        );
        Engine engine = Jobs.Job.Open(Job).Engine;
        Assert.Equal(4.5, engine.Surface!.Points[^1].Z - engine.Surface.Points[0].Z, 1e-6);
    }

    [Theory]
    [InlineData("start.rsf")]
    [InlineData("start.sgy")]
    [InlineData("start.npy", "--spacing", "1", "--origin", "-2,-5")]
    public void AFirstJobKeepsItsModelsOrigin(string name, params string[] options)
    {
        var grid = new Grid(new Axis(20, 1, -2), new Axis(62, 1, -5));
        FieldFile.Write(PathOf(name), Field.FromFunction(grid, point => 600 + (40 * point.Z)));
        Succeeds([
            "init",
            WriteRaw(hasGeometry: true),
            "--model",
            PathOf(name),
            "--out",
            Job,
            "--overwrite",
            .. options,
        ]);
        Engine engine = Jobs.Job.Open(Job).Engine;
        Assert.Equal((grid, new Position(25.5, 0)), (engine.Grid, engine.Survey.Shots[1].Source));
    }

    [Fact]
    public void AFirstJobForTracesWithoutArrivalsAsksForAVelocity()
    {
        var hum = new TimeData(Line, new TimeAxis(200, 0.0005));
        for (int i = 0; i < hum.Values.Length; i++)
            hum.Values[i] = Math.Exp(-(i % 200) / 20.0) * Math.Cos(0.4 * (i % 200));
        DataFile.Write(PathOf("hum.sgy"), hum);
        IsRefused(["init", PathOf("hum.sgy"), "--out", Job, "--overwrite"], "--velocity", "--model");
        Succeeds("init", PathOf("hum.sgy"), "--out", Job, "--overwrite", "--velocity", "700");
        Assert.Equal(700, Jobs.Job.Open(Job).Model.Vp.Max);
    }

    [Fact]
    public void APlanTakesBoundsThatHoldItsPicks()
    {
        WriteRaw(hasGeometry: true);
        Succeeds("pick", PathOf("raw.sgy"), PathOf("picks.csv"));
        Write("job.toml", $"{Grid}[model]\nvp = 400\n[data]\nfile = \"raw.sgy\"\npicks = \"picks.csv\"\n");
        Job job = Jobs.Job.Open(Job);
        var plan = (Planning.AutomaticPlan)job.ReadInversion().Workflow!;
        Assert.True(plan.Analysis.Bounds.Max > 1800);
        Below(0.001, job.Picks!.Residual(job.Model));
    }

    [Fact]
    public void SourcesOfOneShotNumberFireAtOnce()
    {
        Write("r.csv", "x,z\n40,10\n");
        Write(
            "job.toml",
            $"{Grid}[model]\nvp = 2000\n{Tables}[physics]\nfrequencies = [150.0]\n[data]\nfile = \"o.npy\"\n"
        );
        FrequencyData Modelled(string sources)
        {
            Write("s.csv", sources);
            Job job = Jobs.Job.Open(Job);
            return (FrequencyData)job.Engine.Simulate(job.Model);
        }

        FrequencyData apart = Modelled("x,z\n10,10\n20,10\n"),
            together = Modelled("shot,x,z,weight\n1,10,10,1\n1,20,10,-2\n");
        Below(1e-9, RelativeError(together.Spectra(0), [apart[0, 0] - (2 * apart[0, 1])]));
        SurveyFile.Write(PathOf("s.csv"), PathOf("r.csv"), together.Survey);
        Assert.Equal(together.Survey.Shots[0].Sources, Jobs.Job.Open(Job).Engine.Survey.Shots[0].Sources.ToArray());
    }

    private static double First(double distance) => Math.Min(distance / 450, 0.014 + (distance / 1800));

    private static void AssertRight(FirstBreaks picks)
    {
        Assert.Equal(Line.Distances(), picks.Survey.Distances());
        Assert.All(picks.Picks, pick => Assert.Equal(First(pick.Source.DistanceTo(pick.Receiver)), pick.Time, 0.001));
    }

    // Further components begin later, as shear waves do.
    private string WriteRaw(int components = 1, double lead = 0, bool hasGeometry = false, Survey? survey = null)
    {
        var random = new Random(1);
        double Pulse(double time) =>
            (time > 0 ? double.SinPi(time / 0.006) * Math.Exp(-time / 0.008) : 0)
            + (0.01 * (random.NextDouble() - 0.5));
        var traces =
            from shot in (survey ?? Line).Shots.Index()
            from receiver in shot.Item.Receivers.Index()
            from component in Enumerable.Range(0, components)
            let start = lead + ((1 + component) * First(shot.Item.Source.DistanceTo(receiver.Item)))
            select (
                Enumerable.Range(0, 360).Select(i => Pulse((i * 0.0005) - start)).ToArray(),
                ((int, string, double)[])
                    [
                        (9, "i4", 101 + shot.Index),
                        (13, "i4", 1 + (components * receiver.Index) + component),
                        (71, "i2", -10),
                        (73, "i4", hasGeometry ? 10 * shot.Item.Source.X : 0),
                        (81, "i4", hasGeometry ? 10 * receiver.Item.X : 0),
                    ]
            );
        return Write("raw.sgy", new TestSegy { Microseconds = 500 }.Bytes(traces));
    }
}
