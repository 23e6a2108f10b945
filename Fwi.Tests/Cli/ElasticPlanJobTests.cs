using System.Globalization;
using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>Automatic elastic jobs, on noisy data from the time engine and on the public lines.</summary>
public class ElasticPlanJobTests(ITestOutputHelper output) : ToolTests
{
    private static readonly Grid Soil = new(17, 65, 0.75);

    [Fact]
    [Trait("Category", "Slow")]
    public void OnLandThePlanBuildsItsOwnStartAndFindsASoftLens()
    {
        Field truth = RecordOnLand();
        Assert.Contains(
            "fit the surface waves' dispersion",
            Succeeds("plan", Job).ReplaceLineEndings(" "),
            StringComparison.Ordinal
        );
        string printed = Succeeds("invert", Job);
        output.WriteLine(printed);
        Assert.DoesNotContain("Verdict: failed", printed, StringComparison.Ordinal);
        double Error(string name) =>
            Rms(FieldFile.Read(PathOf(name), Soil), truth, at => at is { Z: < 5, X: > 6 and < 42 });
        output.WriteLine($"From {Error("out/start_vs.npy"):0.0} to {Error("out/vs.npy"):0.0} m/s");
        Below(0.6 * Error("out/start_vs.npy"), Error("out/vs.npy"));
        Assert.Contains(
            "source_type = \"force-z\"",
            File.ReadAllText(PathOf("out/as-run.toml")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AResumedRunTheJobAsRunAndSeveralRanksGiveTheSameModel()
    {
        RecordOnLand();
        File.AppendAllText(Job, "inversion.iterations = 2\n");
        Succeeds("check", Job);
        Succeeds("invert", Job);
        byte[] unbroken = File.ReadAllBytes(PathOf("out/vs.npy"));
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(unbroken, File.ReadAllBytes(PathOf("out/rerun/vs.npy")));

        Directory.Delete(PathOf("out"), recursive: true);
        using var stop = new CancellationTokenSource();
        int seen = 0;
        var interrupted = new JobInversion { Observer = _ => (++seen == 5 ? stop : null)?.Cancel() };
        Assert.Throws<InversionCancelledException>(() => interrupted.Run(Jobs.Job.Open(Job), stop.Token));
        Succeeds("invert", Job, "--resume");
        Assert.Equal(unbroken, File.ReadAllBytes(PathOf("out/vs.npy")));

        Field alone = FieldFile.Read(PathOf("out/vs.npy"), Soil);
        Field[] shared = ThreadCluster.Run(2, cluster =>
        {
            var job = Jobs.Job.Open(Job, new JobOptions { Cluster = cluster });
            return job.ReadInversion().Run(job.Model).Model[Parameter.Vs];
        });
        Assert.All(shared, vs => Below(0.1, vs.RmsDifference(alone)));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AtSeaThePlanFindsTheFloorAndTakesVsFromTheMudrockLine()
    {
        // The floor is at 135 m, and the job's grid puts it at 112.5 m.
        var (fine, grid) = (new Grid(51, 201, 10), new Grid(21, 81, 25));
        static double Vp(Position at) => at.Z < 135 ? 1500 : 2300 + at.Z;
        Field vp = Field.FromFunction(fine, Vp);
        EarthModel truth = new Gardner { Keep = vp.Map(v => v == 1500 ? 1 : 0) }
            .Apply(new EarthModel(vp))
            .With(Parameter.Vs, vp.Map(v => v == 1500 ? 0 : (0.862 * v) - 1172));
        var survey = Survey.FixedSpread(Position.Line(300, 450, 4, 10), Position.Line(50, 50, 39, 10));
        Record(truth, survey, new(250, 0.012), new(6, 0.25), PointKind.Monopole);
        FieldFile.Write(PathOf("vp.npy"), Field.FromFunction(grid, at => at.Z < 110 ? 1500 : 2300 + at.Z));
        Write(
            "job.toml",
            """
            grid = { nz = 21, nx = 81, spacing = 25 }
            model.vp = "vp.npy"
            physics = { waves = "elastic", free_surface = true, spreading = "line" }
            data.file = "line.sgy"
            """
        );
        var job = Jobs.Job.Open(Job);
        var engine = (FrequencyEngine)job.ReadInversion().Engine;
        Assert.InRange(112.5 + (engine.SeaFloorShift ?? 0), 133, 137);
        Assert.Equal([0, 0.862 * 2425 - 1172], job.Model[Parameter.Vs].Profile(500)[4..6], (a, b) =>
            Math.Abs(a - b) < 0.01
        );
    }

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void SoilOverBedrockEndsUnder45MetresASecond() =>
        Below(
            45,
            InvertLine("ground", new(48, 192, 0.5), Parameter.Vs, at => at is { Z: < 12, X: >= 8 and <= 88 }).Final
        );

    [PublicDataFact]
    [Trait("Category", "Release")]
    public void AStreamerOverAHardSeaFloorLosesAFifthOfItsError()
    {
        var (start, final) = InvertLine("marmousi2-elastic", new(87, 250, 40), Parameter.Vp, at => at.Z < 52 * 40);
        Below(0.8 * start, final);
    }

    // The model is averaged along the geophones, since the published curve is of the whole spread.
    [PublicDataFact]
    [Trait("Category", "Release")]
    public void TheModelOfOysandHasThePublishedRayleighSpeeds()
    {
        string folder = Path.GetFullPath(Folders.DataFile("oysand"));
        Write(
            "job.toml",
            $$"""
            grid = { nz = 41, nx = 169, spacing = 0.5, origin = { x = -34 } }
            survey.sources = { x = [-10, -15, -20, -30] }
            survey.receivers = { x = { first = 0, step = 2, count = 24 } }
            physics = { waves = "elastic", free_surface = true }
            data = { file = '{{folder}}/Oysand_dx_2m_x1_*m_forward.dat', dt = 0.001 }
            """
        );
        output.WriteLine(Succeeds("invert", Job));
        var (whole, spread) = (new Grid(new Axis(41, 0.5), new Axis(169, 0.5, -34)), new Grid(41, 93, 0.5));
        Func<double, double> Profile(string name) =>
            LayeredEarth.MeanByDepth(
                Field.FromFunction(spread, FieldFile.Read(PathOf($"out/{name}.npy"), whole).Nearest)
            );
        var (vp, vs, density) = (Profile("vp"), Profile("vs"), Profile("rho"));
        var earth = new LayeredEarth(
            Enumerable
                .Range(0, 41)
                .Select(row => 0.5 * row)
                .Select(z => new Layer(z == 0 ? 0.25 : 0.5, vp(z), vs(z), density(z)))
        );
        double worst = (
            from line in File.ReadLines($"{folder}/Oysand_dc.txt").Skip(1)
            let cells = line.Split('\t').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()
            where cells[0] is >= 3 and <= 25
            let speed = FindRoots.OfFunction(tried => earth.RayleighSpeed(tried / cells[0]) - tried, 100, 200)
            select Math.Abs((speed / cells[1]) - 1)
        ).Max();
        output.WriteLine($"At worst {worst:P1} from the published curve.");
        Below(0.03, worst);
    }

    private static double Rms(Field field, Field truth, Func<Position, bool> counts)
    {
        Field mask = Field.FromFunction(field.Grid, at => counts(at) ? 1 : 0);
        return Math.Sqrt(
            field.Combine(truth, (a, b) => (a - b) * (a - b)).Combine(mask, (a, b) => a * b).Mean / mask.Mean
        );
    }

    private (double Start, double Final) InvertLine(
        string line,
        Grid grid,
        Parameter velocity,
        Func<Position, bool> counts
    )
    {
        string folder = Path.GetFullPath(Folders.DataFile($"recordings/{line}")),
            suffix = velocity == Parameter.Vs ? "_vs" : "";
        Write(
            "job.toml",
            Invariant(
                $$"""
                grid = { nz = {{grid.Z.Count}}, nx = {{grid.X.Count}}, spacing = {{grid.Z.Spacing}} }
                model = { vp = '{{folder}}/smooth.npy', vs = '{{folder}}/smooth_vs.npy' }
                physics.free_surface = true
                data.file = '{{folder}}/line.sgy'
                """
            )
        );
        output.WriteLine(Succeeds("invert", Job));
        double Error(string path) =>
            Rms(FieldFile.Read(path, grid), FieldFile.Read($"{folder}/true{suffix}.npy", grid), counts);
        var errors = (Error($"{folder}/smooth{suffix}.npy"), Error(PathOf($"out/{velocity.Key()}.npy")));
        output.WriteLine($"The error of {velocity.Key()} falls from {errors.Item1:0.0} to {errors.Item2:0.0} m/s.");
        return errors;
    }

    // Writes the traces of a soil with a soft lens, and a job with no model. Returns the true vs.
    private Field RecordOnLand()
    {
        static double Vs(Position at) =>
            (150 + (14 * at.Z)) * (1 - (0.2 * Math.Exp(-Math.Pow(double.Hypot((at.X - 26) / 3, at.Z - 2) / 1.5, 2))));
        var fine = new Grid(33, 129, 0.375);
        Field vs = Field.FromFunction(fine, Vs);
        EarthModel truth = new EarthModel(
            vs.Map(v => 2.2 * v),
            Field.Constant(fine, 1800),
            Field.Constant(fine, 25)
        ).With(Parameter.Vs, vs);
        var survey = Survey.FixedSpread(Position.Line(2, 8.8, 6, 0), Position.Line(3, 1.5, 29, 0));
        Record(truth, survey, new(300, 0.002), new(22, 0.06), PointKind.AlongZ);
        Write(
            "job.toml",
            """
            grid = { nz = 17, nx = 65, spacing = 0.75 }
            physics = { waves = "elastic", free_surface = true, spreading = "line" }
            data.file = "line.sgy"

            """
        );
        return Field.FromFunction(Soil, Vs);
    }

    private void Record(EarthModel truth, Survey survey, TimeAxis time, RickerWavelet wavelet, PointKind kind)
    {
        var settings = new EngineSettings
        {
            Physics = Physics.Elastic,
            FreeSurface = true,
            SourceKind = kind,
            ReceiverKind = kind,
        };
        TimeData traces = new TimeEngine(truth.Grid, survey, time, wavelet) { Settings = settings }.Simulate(truth);
        traces.AddNoise(level: 0.01, seed: 1);
        DataFile.Write(PathOf("line.sgy"), traces);
    }
}
