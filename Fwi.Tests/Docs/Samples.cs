using Fwi.Mpi;
using Fwi.Planning;
using Fwi.Plots;

namespace Fwi.Tests;

/// <summary>The samples of the README and the docs, word for word, with what they claim asserted.</summary>
public class Samples : FileTests
{
    [Fact]
    public void Readme()
    {
        var grid = new Grid(nz: 40, nx: 100, spacing: 20);
        var start = new EarthModel(Field.FromFunction(grid, p => 1800 + (2 * p.Z)));
        var truth = new EarthModel(Field.FromFunction(grid, p => 1800 + (2 * p.Z) + (double.Hypot(p.X - 1000, p.Z - 300) < 120 ? 200 : 0)));

        var survey = Survey.FixedSpread(Position.Line(50, 125, 16, depth: 10), Position.Line(0, 40, 50, depth: 10));
        var engine = new FrequencyEngine(grid, survey, frequencies: [4, 7, 12]);
        FrequencyData observed = engine.Simulate(truth);

        InversionResult result = new Inversion(engine, observed) { Iterations = 15 }.Run(start);

        using Jacobian jacobian = engine.Jacobian(start);
        DotProductTest check = DotProductTest.Run(jacobian, seed: 1);   // check.RelativeError is about 1e-13

        Below(1e-12, check.RelativeError);
        Below(0.6 * start.Vp.RmsDifference(truth.Vp), result.Model.Vp.RmsDifference(truth.Vp));
    }

    [Fact]
    public void Stages()
    {
        var (engine, observed, start) = Setting();
        var (grid, survey) = (engine.Grid, engine.Survey);
        var inversion = new Inversion(engine, observed)
        {
            Unknowns = [new Unknown(Parameter.Vp, Min: 1500, Max: 4000)],
            Frozen = Field.FromFunction(grid, p => p.Z < 60 ? 1 : 0),
            Fit = new DataFit
            {
                Misfit = new HuberMisfit(),
                TraceWeights = survey.OffsetWeights(power: 0.5),
                SourceEstimation = SourceEstimation.AllShots,
            },
            Stages =
            [
                new Stage { Frequencies = [4, 7], Iterations = 10 },
                new Stage { Iterations = 5, Unknowns = [new(Parameter.Vp), new(Parameter.Density) { Scale = 0.5 }] },
            ],
        };
        var progress = new Progress<InversionProgress>(now => Console.WriteLine($"{now.Fraction:P0}, {now.Remaining} left"));
        EarthModel model = inversion.Run(start, progress, CancellationToken.None).Model;

        Assert.InRange(model.Vp[15, 50] - start.Vp[15, 50], 100, 300);
    }

    [Fact]
    public void Automatic()
    {
        var (traces, start) = (SeaLine.Data, SeaLine.Start);
        var analysis = new SurveyAnalysis(traces, start);
        var engine = new FrequencyEngine(start.Grid, traces.Survey, analysis.Frequencies) { FreeSurface = true };
        Inversion inversion = new AutomaticPlan(engine, analysis).Inversion;

        InversionResult result = inversion.Run(start);
        result = result with { Trust = Trust.Assess(inversion, start, result) };
        string html = InversionReport.Create("My line", traces.Survey, start, result).ToHtml();

        Assert.Contains("Verdict: good", html, StringComparison.Ordinal);
    }

    [Fact]
    public void Workflow()
    {
        var (engine, observed, start) = Setting();
        InversionResult result = new Inversion(engine, observed) { Workflow = new Climb(engine.Frequencies) }.Run(start);
        Assert.Equal([4, 7, 12], result.Stages.Select(stage => stage.Frequencies[0]).Distinct());
    }

    [Fact]
    public void Derivatives()
    {
        var (engine, observed, start) = Setting();
        Parameter[] unknowns = [Parameter.Vp, Parameter.Density];
        using var objective = new WaveformObjective(engine, observed, start, unknowns);
        double[] point = start.ToVector(unknowns), gradient = new double[point.Length], product = new double[point.Length];

        double misfit = objective.Evaluate(point, gradient);
        objective.Hessian(point, HessianKind.Full).Apply(gradient, product);
        TaylorTest taylor = TaylorTest.Run(objective, point, seed: 1);   // taylor.Order is 2

        Assert.True(misfit > 0 && Dot(product, product) > 0);
        Assert.Equal(2, taylor.Order, 0.1);
    }

    [Fact]
    public void OwnMisfit()
    {
        var (engine, observed, start) = Setting();
        var fit = new DataFit { Misfit = new CauchyMisfit(width: 2) };
        using var objective = new WaveformObjective(engine, observed, start, fit: fit);
        TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);

        Passes(taylor);
    }

    [Fact]
    public void OwnOperator()
    {
        var difference = new LinearOperator(
            inputSize: 2,
            outputSize: 1,
            apply: (x, y) => y[0] = x[1] - x[0],
            applyAdjoint: (y, x) => (x[0], x[1]) = (-y[0], y[0]));
        DotProductTest check = DotProductTest.Run(difference, seed: 1);

        Assert.True(check.Passed);
    }

    [Fact]
    public void Checkpoints()
    {
        string path = PathOf("checkpoint.fwi");
        var (engine, observed, start) = Setting();
        var inversion = new Inversion(engine, observed) { Iterations = 3, Checkpoints = new CheckpointFile(path) };
        InversionResult result = inversion.Resume(start);

        Assert.Equal(result.Model.Vp.Values, new CheckpointFile(path).Load()!.Model.Vp.Values);
    }

    [Fact]
    public void Priors()
    {
        var (engine, observed, start) = Setting();
        Grid grid = engine.Grid;
        var inversion = new Inversion(engine, observed)
        {
            Iterations = 8,
            Preconditioner = new StagePreconditioner((model, _) =>
                new AilSmoother(grid, along: 80, across: 20, new DipEstimator().Estimate(model.Vp))),
            Penalties = [new Penalty(BlockyPenalty.TotalVariation(grid), weight: 0.01) { Relative = true }],
        };
        EarthModel model = inversion.Run(start).Model;

        Assert.InRange(model.Vp[15, 50] - start.Vp[15, 50], 100, 300);
    }

    [Fact]
    public void Diagnostics()
    {
        var grid = new Grid(40, 100, 20);
        Field update = Field.FromFunction(grid, p => Math.Cos(2 * Math.PI * p.Z / 200));
        Field spectrum = update.WavenumberSpectrum();       // peaks at kz = +-1/200 cycles a metre
        double[] correlogram = update.Correlogram(axis: 0); // by lag in cells
        double moran = update.MoransI();                    // 1 for layers, 0 for white noise

        Assert.Equal(1 / 200.0, Math.Abs(spectrum.Grid.PositionOf(spectrum.Values.IndexOf(spectrum.Max)).Z), 1e-9);
        Assert.Equal(-1, correlogram[5], 1e-9);
        Assert.InRange(moran, 0.85, 1);
    }

    [Fact]
    public void Traces()
    {
        var (path, grid) = (PathOf("shots.sgy"), new Grid(40, 100, 20));
        var spike = new ShotRecord(new Shot(new Position(100, 10), [new Position(500, 10)]), 250, 0.004);
        spike.Trace(0)[100] = 1;
        new TraceWriter { Line = new MapLine((500_000, 6_200_000), (503_000, 6_204_000)) }.Write(path, [spike]);

        using var file = new TraceFile(path);
        var line = new MapLine(start: (500_000, 6_200_000), toward: (503_000, 6_204_000));
        var field = new RecordedSurvey(file, grid, new RecordedSurveyOptions { Line = line });
        var transform = new SpectralTransform { Window = new TimeWindow { Start = offset => offset / 6000 }, EndTaper = 0.1 };
        FrequencyData spectra = transform.Apply(field.Survey, field.ReadShots(reuseMemory: true), frequencies: [4, 7]);

        Assert.Equal(500, field.Survey.Shots[0].Receivers[0].X, 0.02);
        Assert.Equal(0.004, spectra[0, 0].Magnitude, 1e-9);
    }

    [Fact]
    public void TimeEngineAndStreamerWorkflow()
    {
        var grid = new Grid(nz: 40, nx: 150, spacing: 20);
        Field shale = Field.FromFunction(grid, p => p.Z > 400 ? 1 : 0);
        var model = new EarthModel(Field.FromFunction(grid, p => 1600 + (2 * p.Z)), epsilon: shale.Map(s => 0.16 * s), delta: shale.Map(s => 0.08 * s));

        var cable = Enumerable.Range(0, 30).Select(i => new Position(X: -100 - (50 * i), Z: 8 + i));
        var survey = Survey.MovingSpread(Position.Line(1700, 400, 4, depth: 6), cable);
        var engine = new TimeEngine(grid, survey, new TimeAxis(samples: 350, interval: 0.004), new RickerWavelet(8, delay: 0.15))
        {
            FreeSurface = true,
            DoublePrecision = true,
        };
        TimeData data = engine.Simulate(model);

        using Jacobian born = engine.Jacobian(model, Parameter.Vp, Parameter.Epsilon);
        DotProductTest check = DotProductTest.Run(born, seed: 1);   // check.RelativeError is about 1e-13

        var builder = new StartingModel([(X: 0, Time: 0.4, Velocity: 1750), (0, 0.7, 2100), (3000, 0.4, 1780), (3000, 0.7, 2150)])
        {
            SeaFloor = x => 0.08,
            WaterVelocity = StartingModel.NorthWestShelfWater,
            Smoother = new GaussianSmoother(grid, 100),
        };
        Field water = builder.Water(grid);
        EarthModel start = model.With(Parameter.Vp, builder.Build(grid));

        new Preprocessing { NoisyTraceFactor = 4, Whitening = (2, 15) }.Apply(data);
        var inversion = new Inversion(engine, data)
        {
            Stages = [.. Butterworth.StreamerBands.Take(2).Select((band, i) => new Stage { Band = band, Shots = survey.RandomShots(3, seed: i) })],
            Iterations = 3,
            Unknowns = [new(Parameter.Vp, 1450, 4000)],
            Frozen = water,
            Prepare = new Gardner { Keep = water }.Apply,
            Fit = new DataFit { SourceEstimation = SourceEstimation.AllShots, BalanceAmplitudes = true },
        };
        InversionResult result = inversion.Run(start);
        var (observed, modelled) = inversion.Compare(result.Model, shot: 2);

        var migration = new ReverseTimeMigration(engine, data) { Fit = inversion.Fit, Smoother = new GaussianSmoother(grid, 40) };
        ImageGathers gathers = migration.OffsetGathers(result.Model, binWidth: 300).ToAngles(result.Model.Vp);
        double moveout = gathers.ResidualMoveout(ignored: water);
        double[] reach = DivingWaves.Depth(result.Model, survey);

        Below(1e-11, check.RelativeError);
        Assert.All(result.Stages, stage => Below(0.9 * stage.Misfits[0], stage.Misfits[^1]));
        Assert.Equal(30 * 350, Math.Min(observed.Values.Length, modelled.Values.Length));
        Assert.InRange(moveout, 0.001, 0.12);
        Assert.InRange(reach[75], 200, 500);
    }

    [Fact]
    public void JointInversion()
    {
        var grid = new Grid(nz: 40, nx: 150, spacing: 20);
        Field shale = Field.FromFunction(grid, p => p.Z > 400 ? 1 : 0);
        var model = new EarthModel(Field.FromFunction(grid, p => 1600 + (2 * p.Z)), epsilon: shale.Map(s => 0.16 * s), delta: shale.Map(s => 0.08 * s));

        var cable = Enumerable.Range(0, 30).Select(i => new Position(X: -100 - (50 * i), Z: 8 + i));
        var survey = Survey.MovingSpread(Position.Line(1700, 400, 4, depth: 6), cable);
        var engine = new TimeEngine(grid, survey, new TimeAxis(samples: 350, interval: 0.004), new RickerWavelet(8, delay: 0.15))
        {
            FreeSurface = true,
            DoublePrecision = true,
        };
        TimeData data = engine.Simulate(model);

        EarthModel start = model.With(Parameter.Vp, Field.FromFunction(grid, p => 1600 + (1.7 * p.Z)));
        var joint = new JointFwi(start, split: offset => 0.3 + (offset / 1600)) { ShortOffset = 500, Taper = 0.1 };
        var macromodel = new Stage
        {
            Iterations = 3,
            Fit = new DataFit { Misfit = new OptimalTransportMisfit(tau: 0.3) },
            Preconditioner = new AilSmoother(grid, along: 400, across: 100),
        };
        InversionResult result = new Inversion(engine, data)
        {
            Stages = [.. joint.Stages(2, macromodel), new Stage { Prepare = joint.RestoreDensity, Iterations = 3 }],
        }.Run(start);

        Assert.Equal(5, result.Stages.Count);
        Below(start.Vp.RmsDifference(model.Vp), result.Model.Vp.RmsDifference(model.Vp));
    }

    [Fact]
    public void Volume()
    {
        var volume = new Grid(new Axis(16, 40), new Axis(24, 40), new Axis(20, 40));
        var carpet = Survey.FixedSpread([new Position(X: 300, Z: 40, Y: 400)], Position.Carpet(0, 0, 120, 8, 7, depth: 40));
        var engine3d = new TimeEngine(volume, carpet, new TimeAxis(60, 0.016), new RickerWavelet(4, delay: 0.3))
        {
            Storage = WavefieldStorage.Excitation,
            Arrivals = 5,
        };
        var rock = new EarthModel(Field.FromFunction(volume, p => 1800 + p.Z));
        long bytes = engine3d.EstimateBytes(rock);
        var (modelling, gradient) = engine3d.EstimateTime(rock);   // from timing a few steps

        Assert.InRange(bytes, 1e6, 1e8);
        Assert.True(modelling > TimeSpan.Zero && gradient > 2 * modelling);
    }

    [Fact]
    public void Cascade()
    {
        var (engine, observed, start) = Setting();
        var cascade = new SaltCascade(new Flooding(length: 150)) { Variation = 0.05, Shots = 8 };
        Stage[] bands = [new() { Frequencies = [4] }, new() { Frequencies = [4] }, new() { Frequencies = [7] }, new()];
        InversionResult result = new Inversion(engine, observed) { Stages = cascade.Stages(engine, bands), Iterations = 5 }.Run(start);

        Assert.InRange(result.Model.Vp[15, 50] - start.Vp[15, 50], 100, 300);
    }

    [Fact]
    public void Migration()
    {
        var grid = new Grid(40, 150, 20);
        var survey = Survey.MovingSpread(Position.Line(1700, 400, 4, 6), Enumerable.Range(0, 30).Select(i => new Position(-100 - (50 * i), 8 + i)));
        var smooth = new EarthModel(Field.FromFunction(grid, p => 1600 + p.Z));
        Field layered = smooth.Vp.Combine(Field.FromFunction(grid, p => p.Z is > 450 and < 530 ? 1.1 : 1), (v, factor) => v * factor);
        var modeller = new TimeEngine(grid, survey, new TimeAxis(150, 0.008), new RickerWavelet(8, delay: 0.15));
        TimeData shots = modeller.Simulate(new EarthModel(layered));

        var band = new Passband(low: 4, high: 16);
        var mute = new TimeWindow { Start = offset => 0.3 + (offset / 1600) };
        TimeData stack = new Stacking { Window = mute, Delay = 0.15 }.Stack(shots, smooth.Vp);
        Field image = new PhaseShiftMigration(band) { Wavelet = modeller.Wavelet }.Image(stack, smooth);
        Field vp = new Blimp(band).Invert(image, pilot: smooth.Vp, vp: smooth.Vp);

        var method = new MigrationFwi(smooth, band) { Update = MigrationUpdate.ModellingFree, Widening = 6, ControlShots = 2 };
        InversionResult result = new Inversion(modeller, shots) { Stages = method.Stages(), Iterations = 3 }.Run(smooth);

        Assert.InRange(vp[24, 90] / smooth.Vp[24, 90], 1.03, 1.1);
        Assert.InRange(result.Model.Vp[24, 90] / smooth.Vp[24, 90], 1.03, 1.1);
    }

    [Fact]
    public void Tutorial()
    {
        var grid = new Grid(nz: 40, nx: 100, spacing: 20);
        Field water = Field.FromFunction(grid, p => p.Z < 60 ? 1 : 0);
        Field layers = Field.FromFunction(grid, p => p.Z < 60 ? 1500 : 1700 + (1.5 * p.Z));
        Field lens = Field.FromFunction(grid, p => double.Hypot((p.X - 1000) / 3, p.Z - 300) < 80 ? 250 : 0);
        EarthModel start = new(layers), truth = new(layers.Combine(lens, (a, b) => a + b));

        var survey = Survey.FixedSpread(Position.Line(50, 270, count: 8, depth: 10), Position.Line(0, 40, count: 50, depth: 10));

        var engine = new FrequencyEngine(grid, survey, frequencies: [4, 6, 9, 13]);
        FrequencyData observed = engine.Simulate(truth);
        observed.AddNoise(level: 0.02, seed: 1);

        var inversion = new Inversion(engine, observed)
        {
            Iterations = 8,
            Unknowns = [new(Parameter.Vp, Min: 1400, Max: 3500)],
            Frozen = water,
            Preconditioner = new AilSmoother(grid, along: 80, across: 20),
        };
        InversionResult result = inversion.Run(start);

        string folder = Directory.CreateTempSubdirectory("fwi").FullName;
        FieldFile.Write(Path.Combine(folder, "vp.npy"), result.Model.Vp);
        File.WriteAllText(Path.Combine(folder, "report.html"), InversionReport.Create("A lens", survey, start, result, truth).ToHtml());

        var inTime = new TimeEngine(grid, survey, new TimeAxis(samples: 175, interval: 0.008), new RickerWavelet(7, delay: 0.2));
        InversionResult fromTraces = new Inversion(inTime, inTime.Simulate(truth))
        {
            Stages = [new Stage { Band = new Butterworth(0, 0, 5, 9) }, new Stage()],
            Iterations = 4,
            Unknowns = inversion.Unknowns,
            Frozen = water,
            Preconditioner = inversion.Preconditioner,
        }.Run(start);

        using var objective = new WaveformObjective(engine, observed, start);
        TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);   // taylor.Passed

        Assert.Equal(2, Directory.GetFiles(folder).Length);
        Directory.Delete(folder, recursive: true);
        Assert.All((InversionResult[])[result, fromTraces], run => Below(0.7 * start.Vp.RmsDifference(truth.Vp), run.Model.Vp.RmsDifference(truth.Vp)));
        Passes(taylor);
    }

    [MpiFact]
    public void OneLineOfMpi()
    {
        var (alone, _, start) = Setting();
        var (grid, survey, observed) = (alone.Grid, alone.Survey, alone.Simulate(start));
        var engine = new FrequencyEngine(grid, survey, frequencies: [4, 7, 12]) { Cluster = MpiCluster.World };

        Assert.Equal(observed.Values, engine.Simulate(start).Values);
    }

    [Fact]
    public void Shares()
    {
        var (grid, path, time, wavelet) = (new Grid(20, 30, 20), PathOf("shots.sgy"), new TimeAxis(80, 0.008), new RickerWavelet(7, 0.2));
        var start = new EarthModel(Field.Constant(grid, 2000));
        var survey = Survey.FixedSpread(Position.Line(100, 150, 3, 20), Position.Line(0, 50, 10, 20));
        DataFile.Write(path, new TimeEngine(grid, survey, time, wavelet).Simulate(new EarthModel(Field.Constant(grid, 2050))));
        double[] misfits = ThreadCluster.Run(2, cluster =>
        {
            using var file = new TraceFile(path);
            RecordedSurvey all = new(file, grid), own = all.ShareOf(cluster);
            var engine = new TimeEngine(grid, all.Survey, time, wavelet) { Cluster = cluster };
            InversionResult result = new Inversion(engine, TimeData.FromRecords(own.Survey, own.ReadShots(), time)) { Iterations = 1 }.Run(start);
            return result.Stages[0].Misfits[1] / result.Stages[0].Misfits[0];
        });

        Assert.Equal(misfits[0], misfits[1]);
        Below(1, misfits[0]);
    }

    // The README's experiment, which the pages continue from.
    private static (FrequencyEngine Engine, FrequencyData Observed, EarthModel Start) Setting()
    {
        var grid = new Grid(40, 100, 20);
        var engine = new FrequencyEngine(grid, Survey.FixedSpread(Position.Line(50, 125, 16, 10), Position.Line(0, 40, 50, 10)), [4, 7, 12]);
        return (engine, engine.Simulate(Model(200)), Model(0));

        EarthModel Model(double anomaly) => new(Field.FromFunction(grid, p => 1800 + (2 * p.Z) + (double.Hypot(p.X - 1000, p.Z - 300) < 120 ? anomaly : 0)));
    }
}

internal sealed class Climb(IReadOnlyList<double> frequencies) : IWorkflow
{
    public string Description => $"a climb through {string.Join(", ", frequencies)} Hz";

    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation)
    {
        int fitted = state.Finished.Count(stage => stage.DataMisfit < 1e-3 * stage.MisfitOfSilence);
        return fitted == frequencies.Count || state.Finished.Count == 10
            ? null
            : new WorkflowStep(new Stage { Frequencies = [frequencies[fitted]], Iterations = 4 });
    }
}

internal sealed class CauchyMisfit(double width) : IMisfit
{
    public double Evaluate(Gather gather, ReadOnlySpan<double> modelled, ReadOnlySpan<double> observed, Span<double> adjointSource)
    {
        double sum = 0;
        for (int i = 0; i < modelled.Length; i++)
        {
            double r = (modelled[i] - observed[i]) / width;
            sum += 0.5 * Math.Log(1 + (r * r));
            adjointSource[i] = r / (1 + (r * r)) / width;
        }

        return sum;
    }
}
