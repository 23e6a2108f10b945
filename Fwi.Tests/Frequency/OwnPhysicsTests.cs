using Fwi.Planning;
using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>Physics and engines from outside the library, and channels with their own components.</summary>
public class OwnPhysicsTests(ITestOutputHelper output) : FileTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ShWavesMatchTheAnalyticFieldAndASurfaceIsFreeOfTraction(bool freeSurface)
    {
        // Six nodes a wavelength, out to 15 wavelengths.
        var (grid, source) = (new Grid(70, 110, 1), new Position(9.3, 1.4));
        Position[] receivers =
        [
            .. from x in (double[])[30.2, 61.7, 99.5] from z in (double[])[0, 0.6, 25.1] select new Position(x, z),
        ];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [50])
        {
            Physics = new ShWaves(),
            FreeSurface = freeSurface,
        };
        FrequencyData data = engine.Simulate(
            new EarthModel(Field.Constant(grid, 1)).With(ShWaves.Vs, Field.Constant(grid, 300))
        );
        Complex Direct(Position from, Position to) =>
            Complex.ImaginaryOne
            / (4 * 1000.0 * 300 * 300)
            * SpecialFunctions.HankelH1(0, 2 * Math.PI / 6 * from.DistanceTo(to));
        Complex[] exact =
        [
            .. receivers.Select(r => Direct(source, r) + (freeSurface ? Direct(source with { Z = -source.Z }, r) : 0)),
        ];
        double error = RelativeError(data.Spectra(0), exact);
        output.WriteLine($"{error:P2}");
        Below(0.01, error);
    }

    [Fact]
    public void APhysicsOfTwoComponentsMatchesTheElasticWholeSpace()
    {
        const double Vp = 520,
            Vs = 300,
            Omega = 2 * Math.PI * 12;
        var (grid, source) = (new Grid(90, 100, 1), new Position(30.3, 28.6));
        Channel[] receivers =
        [
            .. from at in (Position[])[new(71.2, 50.5), new(44.4, 72.1), new(80, 20)]
            from kind in (PointKind[])[PointKind.AlongX, PointKind.AlongZ]
            select new Channel(at, kind),
        ];
        var engine = new FrequencyEngine(grid, new Survey([Shot.Of(new(source, PointKind.AlongZ), receivers)]), [12])
        {
            Physics = new PlaneElasticWaves(),
        };
        FrequencyData data = engine.Simulate(
            new EarthModel(Field.Constant(grid, Vp)).With(ShWaves.Vs, Field.Constant(grid, Vs))
        );

        // G = i / (4 rho omega^2) [ks^2 H0(ks r) I + grad grad (H0(ks r) - H0(kp r))].
        Complex Exact(Channel receiver)
        {
            double r = source.DistanceTo(receiver.Position),
                down = (receiver.Position.Z - source.Z) / r,
                same = receiver.Kind == PointKind.AlongZ ? 1 : 0,
                both = down * (same > 0 ? down : (receiver.Position.X - source.X) / r);
            Complex Curvature(double k) =>
                (k * k * SpecialFunctions.HankelH1(2, k * r) * both)
                - (k / r * SpecialFunctions.HankelH1(1, k * r) * same);
            Complex shear = Math.Pow(Omega / Vs, 2) * SpecialFunctions.HankelH1(0, Omega / Vs * r) * same;
            return Complex.ImaginaryOne
                / (4 * 1000 * Omega * Omega)
                * (shear + Curvature(Omega / Vs) - Curvature(Omega / Vp));
        }

        double error = RelativeError(data.Spectra(0), Array.ConvertAll(receivers, Exact));
        output.WriteLine($"{error:P2}");
        Below(0.05, error);
    }

    // With 24 shots and 4 channels the frequency engine swaps sources and receivers.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EachChannelRecordsWhatAnEngineOfItsKindWould(bool inTime)
    {
        var grid = new Grid(20, 40, 10);
        var model = new EarthModel(Field.FromFunction(grid, p => 1800 + (2 * p.Z)));
        Position[] sources = Position.Line(20, 15, inTime ? 2 : 24, 33),
            stations = Position.Line(111, 150, 2, 127);
        Channel[] channels =
        [
            .. from at in stations from kind in Physics.Acoustic.Components select new Channel(at, kind),
        ];
        Engine For(Survey survey) =>
            inTime
                ? new TimeEngine(grid, survey, new TimeAxis(60, 0.005), new RickerWavelet(12, 0.1))
                : new FrequencyEngine(grid, survey, [12]);
        SeismicData both = For(new Survey(sources.Select(at => Shot.Of(new(at, PointKind.VerticalDipole), channels))))
            .Simulate(model);
        foreach (var (index, kind) in Physics.Acoustic.Components.Index())
        {
            SeismicData one = For(Survey.FixedSpread(sources, stations))
                .WithKinds(PointKind.VerticalDipole, kind)
                .Simulate(model);
            double[] own =
            [
                .. both
                    .Storage.Chunk(both.ValuesPerTrace)
                    .Where((_, trace) => trace % 2 == index)
                    .SelectMany(trace => trace),
            ];
            Below(1e-9, RelativeError(own, one.Values));
        }
    }

    [Fact]
    public void MisfitsAndWeightsKeepTheComponentsApart()
    {
        Channel[] channels =
        [
            .. from at in Position.Line(50, 10, 6, 20)
            from kind in Physics.Acoustic.Components
            select new Channel(at, kind),
        ];
        var survey = new Survey([Shot.Of(new(new(10, 20), PointKind.Monopole), channels)]);
        Assert.Equal(
            [
                [0, 2, 4, 6, 8, 10],
                [1, 3, 5, 7, 9, 11],
            ],
            Neighbours.Lines(survey)
        );

        // A gain on one component alone is a smooth error of amplitude.
        var engine = new FrequencyEngine(new Grid(10, 14, 10), survey, [12]);
        var model = new EarthModel(Field.Constant(engine.Grid, 2000));
        FrequencyData data = engine.Simulate(model);
        double energy = Dot(data.Values, data.Values);
        for (int trace = 1; trace < channels.Length; trace += 2)
            data[0, trace] *= 1.5;
        using var objective = new WaveformObjective(
            engine,
            data,
            model,
            fit: new()
            {
                Misfit = new LocalGainMisfit(),
                TraceWeights = [.. channels.Select(each => each.Kind == PointKind.Monopole ? 1 : 30.0)],
            }
        );
        Below(1e-4 * energy, objective.Evaluate(model.Vp.Values, new double[objective.Size]));

        var swapped = new Survey([Shot.Of(new(new(10, 20), PointKind.Monopole), [.. channels.Reverse()])]);
        Refused<ArgumentException>(() => engine.WithSurvey(swapped).Match(data), "other components");
        var bare = Survey.FixedSpread([new(10, 20)], channels.Select(each => each.Position));
        var pushed = new Survey([Shot.Of(new(new(10, 20), PointKind.VerticalDipole), channels)]);
        Assert.All([bare, pushed], other =>
            Refused<ArgumentException>(
                () => new Inversion(engine.WithSurvey(other), data).Validate(model),
                "other components"
            )
        );
    }

    [Fact]
    public void WhatAPhysicsLacksIsRefusedByName()
    {
        var (grid, survey) = (new Grid(12, 14, 10), Survey.FixedSpread([new(10, 40)], [new(90, 50)]));
        var engine = new FrequencyEngine(grid, survey, [8]) { Physics = new ShWaves() };
        EarthModel acoustic = new(Field.Constant(grid, 2000)),
            model = acoustic.With(ShWaves.Vs, acoustic.Vp);
        Refused<ArgumentException>(() => engine.Simulate(acoustic), "no vs");
        Refused<ArgumentException>(
            () => engine.WithKinds(PointKind.Monopole, PointKind.AlongY).Simulate(model),
            "Source 1",
            "sh waves have only AlongY"
        );
        Refused<ArgumentException>(
            () => new FrequencyEngine(grid, survey, [8]) { ReceiverKind = PointKind.AlongX }.Simulate(model),
            "acoustic waves have only"
        );
        Refused<ArgumentException>(() => engine.WithSpreading(Spreading.Point).Simulate(model), "point sources");
        Refused<ArgumentException>(
            () => engine.With(engine.Settings with { Surface = new([new(0, 5)]) }).Simulate(model),
            "Topography"
        );
        Refused<ArgumentException>(
            () =>
                new TimeEngine(grid, survey, new(20, 0.004), new RickerWavelet(8))
                {
                    Physics = engine.Physics,
                }.Simulate(model),
            "only acoustic"
        );
        Refused<ArgumentException>(
            () => new AutomaticPlan(engine, new SurveyAnalysis(engine.Simulate(model), model)),
            "SurveyAnalysis.For"
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AJobRunsANamedPhysicsWithThePlanAndItsOtherTasks()
    {
        var (grid, mirrored) = (new Grid(17, 49, 1), new Grid(new Axis(65, 0.5, -16), new Axis(97, 0.5)));
        Field Earth(Grid on, double drop) =>
            Field.FromFunction(on, p =>
                180
                + (8 * Math.Abs(p.Z))
                - (drop * Math.Exp(-Math.Pow(double.Hypot((p.X - 25) / 3, Math.Abs(p.Z) - 4) / 2.5, 2)))
            );
        FieldFile.Write(PathOf("start.npy"), Earth(grid, 0));

        // SH waves obey the acoustic equation with a density of 1 / mu, in the earth and its mirror image.
        var survey = Survey.FixedSpread(Position.Line(2.5, 7, 7, 0), Position.Line(0, 2, 25, 0));
        TimeData traces = new TimeEngine(mirrored, survey, new(250, 0.002), new RickerWavelet(18, 0.08)).Simulate(
            new EarthModel(Earth(mirrored, 40), Earth(mirrored, 40).Map(vs => 1e8 / (vs * vs)))
        );
        traces.AddNoise(0.05, seed: 1);
        DataFile.Write(PathOf("line.sgy"), traces);
        InversionResult Run(string more)
        {
            string text = $$"""
                grid = { nz = 17, nx = 49, spacing = 1 }
                model = { vs = "start.npy" }
                physics = { waves = "sh", free_surface = true }
                data.file = "line.sgy"
                {{more}}
                """;
            return new JobInversion().Run(
                Job.Open(Write("job.toml", text), new() { Waves = [new ShWaves()], Overwrite = true })
            );
        }

        InversionResult result = Run("");
        Assert.Equal(Verdict.Good, result.Trust?.Verdict);
        Below(
            0.6 * Earth(grid, 40).RmsDifference(Earth(grid, 0)),
            Earth(grid, 40).RmsDifference(FieldFile.Read(PathOf("out/vs.npy"), grid))
        );
        Assert.False(File.Exists(PathOf("out/vp.npy")));
        Job again = Job.Open(PathOf("out/as-run.toml"), new() { Waves = [new ShWaves()] });
        Assert.Equal(result.Model[ShWaves.Vs].Values, new JobInversion().Run(again).Model[ShWaves.Vs].Values);

        // The same from C#, where the model has a vp that must make no difference.
        Assert.Equal(Planned(vp: 600), Planned(vp: 5000));
        double[] Planned(double vp)
        {
            var (physics, start) = (
                new ShWaves(),
                new EarthModel(Field.Constant(grid, vp)).With(ShWaves.Vs, Earth(grid, 0))
            );
            var analysis = SurveyAnalysis.For(physics, traces, start);
            var engine = new FrequencyEngine(grid, survey, analysis.Frequencies)
            {
                Physics = physics,
                FreeSurface = true,
            };
            Inversion inversion = new AutomaticPlan(
                engine,
                analysis,
                new() { Adjust = (_, stage) => stage with { Iterations = 2 } }
            ).Inversion;
            InversionResult found = inversion.Run(start);
            return
            [
                .. found.Model[ShWaves.Vs].Values,
                Trust.Assess(inversion, start, found).Measures?.Unexplained.Final ?? double.NaN,
            ];
        }

        Job Open(string more) =>
            Job.Open(
                Write("other.toml", $"{File.ReadAllText(PathOf("job.toml"))}\n{more}"),
                new() { Waves = [new ShWaves()], Overwrite = true }
            );
        Job quick = Open("inversion = { iterations = 1, parameterization = 'slowness' }");
        JobLCurve.Run(quick, [0.1, 1, 10]);
        Assert.Equal(
            ["rho.npy", "vs.npy"],
            Directory.GetFiles(PathOf("out/l-curve/x1")).Select(Path.GetFileName).Order()
        );
        Assert.NotEqual(Wavefield("start.npy"), Wavefield("out/vs.npy"));
        byte[] Wavefield(string model)
        {
            new JobWavefield { ModelFile = PathOf(model), At = [20] }.Run(quick);
            return File.ReadAllBytes(Directory.GetFiles(PathOf("out/wavefield"), "*.npy").Single());
        }

        Refused<FormatException>(() => new JobImage().Run(quick), "only acoustic");
        Refused<FormatException>(() => Open("data.picks = 'picks.sgt'"), "data.picks", "only acoustic");
        Refused<FormatException>(() => Open("inversion.gardner = true"), "inversion.gardner", "sh waves lack");
        Refused<FormatException>(() => Open("true_model.vp = 900"), "true_model.vp", "vs, rho");
        Refused<FormatException>(() => Job.Open(PathOf("job.toml")), "physics.waves", "acoustic");
    }

    // The case that docs/recordings.md reports, in which calibration takes an anomaly for trigger errors.
    [Fact]
    [Trait("Category", "Release")]
    public void BetweenWellsTheModelImprovesWithoutCalibration()
    {
        var (grid, fine) = (new Grid(61, 41, 2), new Grid(121, 81, 1));
        Position[] Well(double x, int count) =>
            [.. Generate.LinearSpaced(count, 3, 117).Select(z => new Position(x, z))];
        double Bump(Position p, double x, double z) => Math.Exp(-Math.Pow(p.DistanceTo(new(x, z)) / 11, 2));
        Field Truth(Grid on) => Field.FromFunction(on, p => 300 - (45 * Bump(p, 34, 42)) + (45 * Bump(p, 46, 80)));
        TimeData traces = new TimeEngine(
            fine,
            Survey.FixedSpread(Well(3, 14), Well(77, 39)),
            new(350, 0.002),
            new RickerWavelet(15, 0.09)
        ).Simulate(new EarthModel(Truth(fine), Truth(fine).Map(vs => 1e8 / (vs * vs))));
        traces.AddNoise(0.1, seed: 1);
        DataFile.Write(PathOf("wells.sgy"), traces);
        double Error(string conditioning)
        {
            string text = $$"""
                grid = { nz = 61, nx = 41, spacing = 2 }
                model.vs = 300
                physics.waves = "sh"
                data.file = "wells.sgy"
                inversion.conditioning = {{conditioning}}
                """;
            Job job = Job.Open(Write("job.toml", text), new() { Waves = [new ShWaves()], Overwrite = true });
            InversionResult result = new JobInversion().Run(job);
            double error = result.Model[ShWaves.Vs].RmsDifference(Truth(grid));
            output.WriteLine($"With {conditioning}: {error:0.0} m/s, {result.Trust?.Verdict}.");
            return error;
        }

        double without = Error("['repair', 'noise']");
        Below(0.5 * Truth(grid).RmsDifference(Field.Constant(grid, 300)), without);
        Below(Error("true"), without);
    }

    [Fact]
    public void AJobRunsANamedEngine()
    {
        Write("points.csv", "x,z\n20,30\n100,50");
        string path = Write(
            "job.toml",
            """
            grid = { nz = 10, nx = 14, spacing = 10 }
            model.vp = 2000
            survey = { sources = "points.csv", receivers = "points.csv" }
            physics = { engine = "loud", frequencies = [10], pml = 9 }
            data.file = "made.npy"
            """
        );
        Engine Loud(Engine given) =>
            new FrequencyEngine(given.Grid, given.Survey, ((ISpectralEngine)given).Frequencies)
            {
                Settings = given.Settings,
                SourceSpectrum = [7],
            };
        var engine = (FrequencyEngine)
            Job.Open(path, new() { Engines = new Dictionary<string, Func<Engine, Engine>> { ["loud"] = Loud } }).Engine;
        Assert.Equal((9, (Complex?)7), (engine.PmlCells, engine.SourceSpectrum?[0]));
        Refused<FormatException>(() => Job.Open(path), "physics.engine", "JobOptions.Engines");
    }
}
