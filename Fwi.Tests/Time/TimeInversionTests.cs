namespace Fwi.Tests;

/// <summary>The time engine in the stage loop, and what users bring to it.</summary>
public class TimeInversionTests
{
    private static readonly TimeAxis Time = new(110, 0.008);
    private static readonly RickerWavelet Ricker = new(9, 0.15);
    private static readonly TimeData Observed = Engine().Simulate(Crosswell.Truth);
    private static readonly Butterworth Band = new(1, 3, 12, 20);
    private static readonly TimeWindow Mute = new() { Start = offset => offset / 4000, End = _ => 0.8 };

    private static Grid Grid => Crosswell.Grid;

    [Fact]
    public void WithNoSettingsItInvertsWellInThreeBands()
    {
        InversionResult result = new Inversion(Engine(), Observed) { Iterations = 8 }.Run(Crosswell.Start);
        Assert.Equal([true, true, false], result.Stages.Select(stage => stage.Band is not null));
        Below(0.3, Crosswell.Error(result));
    }

    [Theory]
    [InlineData(SourceEstimation.None, false)]
    [InlineData(SourceEstimation.AllShots, true)]
    [InlineData(SourceEstimation.EachShot, false)]
    public void StartingFromTheTruthWithMutesAndFiltersStopsCleanly(SourceEstimation source, bool balance)
    {
        var fit = new DataFit
        {
            Band = Band,
            Window = Mute,
            SourceEstimation = source,
            BalanceAmplitudes = balance,
        };
        InversionResult result = new Inversion(Engine(), Observed) { Fit = fit }.Run(Crosswell.Truth);
        Assert.Equal((StopReason.DataFitted, 0), (Assert.Single(result.Stages).Stop, result.Stages[0].Iterations));
        Assert.Equal(Crosswell.Truth.Vp.Values, result.Model.Vp.Values);

        using var objective = new WaveformObjective(
            Engine(),
            Observed,
            Crosswell.Truth,
            fit: new DataFit { Band = Band, Window = Mute }
        );
        double[] gradient = new double[Grid.Size];
        Assert.Equal(0, objective.Evaluate(Crosswell.Truth.Vp.Values, gradient));
        Assert.All(gradient, value => Assert.Equal(0, value));
    }

    [Theory]
    [InlineData(1e-12, false)]
    [InlineData(1e12, false)]
    [InlineData(-1e12, true)]
    public void TheScaleOfTheDataChangesNothing(double scale, bool estimated)
    {
        TimeData scaled = Copy();
        foreach (ref double value in scaled.Values)
            value *= scale;
        var fit = new DataFit
        {
            Band = Band,
            SourceEstimation = estimated ? SourceEstimation.AllShots : SourceEstimation.None,
        };
        Field expected = new Inversion(Engine(), Observed) { Fit = fit, Iterations = 3 }
            .Run(Crosswell.Start)
            .Model.Vp;
        Field actual = new Inversion(Engine(new RickerWavelet(9, 0.15, estimated ? 1 : scale)), scaled)
        {
            Fit = fit,
            Iterations = 3,
        }
            .Run(Crosswell.Start)
            .Model.Vp;
        Below(0.01, actual.RmsDifference(expected));
        Assert.True(actual.RmsDifference(Crosswell.Start.Vp) > 10);
    }

    [Theory]
    [InlineData(SourceEstimation.AllShots, false)]
    [InlineData(SourceEstimation.AllShots, true)]
    [InlineData(SourceEstimation.EachShot, false)]
    public void AnUnknownWaveletIsRecoveredInTheBandDespiteDeadTraces(SourceEstimation kind, bool directWave)
    {
        double[] pulse = new RickerWavelet(7, 0.2, -3e4).Sample(Time).Values.ToArray();
        var unknown = new SampledWavelet(
            [.. pulse.Select((value, i) => value - (i >= 6 ? 0.6 * pulse[i - 6] : 0))],
            Time.Interval
        );
        TimeData data = Engine(unknown).Simulate(Crosswell.Truth);
        data.Shot(2).Clear();
        data.Trace(5).Clear();
        var fit = new DataFit
        {
            Band = Band,
            SourceEstimation = kind,
            SourceLength = 0.4,
            SourceWindow = directWave ? TimeWindow.DirectWave(2000, 0.7, 50, 400) : null,
        };
        using var objective = new WaveformObjective(Engine(), data, Crosswell.Truth, fit: fit);
        Assert.Equal(kind == SourceEstimation.EachShot ? 8 : 1, objective.EstimatedWavelets.Count);
        double[] band = [4, 6, 8, 10, 12];
        Below(
            0.02,
            RelativeError(
                [.. band.Select(f => objective.EstimatedWavelets[^1].Spectrum(f))],
                [.. band.Select(f => unknown.Spectrum(f))]
            )
        );
        Below(
            1e-3 * objective.Comparison.MisfitOfSilence(),
            objective.Evaluate(Crosswell.Truth.Vp.Values, new double[Grid.Size])
        );

        InversionResult result = new Inversion(Engine(), data)
        {
            Fit = fit with { BalanceAmplitudes = true },
            Iterations = 4,
        }.Run(Crosswell.Start);
        Below(0.8, Crosswell.Error(result));
        Assert.Contains("29 of 224 traces are all zero", result.Warnings[0], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    public void AFirstGuessAtAnyDelayFindsTheWaveletFromShortOffsets(double delay)
    {
        var survey = Survey.FixedSpread([new(300, 30), new(100, 30)], Position.Line(80, 30, 10, 40));
        var fit = new DataFit
        {
            Band = Band,
            SourceEstimation = SourceEstimation.EachShot,
            SourceWindow = TimeWindow.DirectWave(2000, 0.8, 0, 225),
        };
        TimeData data = Engine(new RickerWavelet(9, 0.15, 1e-9), survey).Simulate(Crosswell.Truth);
        using var objective = new WaveformObjective(
            Engine(new RickerWavelet(8, delay), survey),
            data,
            Crosswell.Truth,
            fit: fit
        );
        Below(
            1e-4 * objective.Comparison.MisfitOfSilence(),
            objective.Evaluate(Crosswell.Truth.Vp.Values, new double[Grid.Size])
        );

        // Only the second shot reaches these offsets, and the first takes its wavelet. The estimates can model the
        // survey.
        using var far = new WaveformObjective(
            Engine(null, survey),
            data,
            Crosswell.Truth,
            fit: fit with
            {
                SourceWindow = TimeWindow.DirectWave(2000, 0.8, 240),
            }
        );
        Below(
            0.01,
            RelativeError(
                new TimeEngine(Grid, survey, Time, Ricker) { ShotWavelets = far.EstimatedWavelets }
                    .Simulate(Crosswell.Truth)
                    .Values,
                data.Values
            )
        );
    }

    [Fact]
    public void TimeThatATraceDidNotRecordIsNotFittedAsSilence()
    {
        IEnumerable<ShotRecord> records = Observed.Records.Select(
            (whole, shot) =>
            {
                var part = new ShotRecord(whole.Shot, 60, Time.Interval);
                part.Delays.Fill(Time[shot * 7]);
                for (int trace = 0; trace < part.Delays.Length; trace++)
                    whole.Trace(trace).Slice(shot * 7, 60).CopyTo(part.Trace(trace));
                return part;
            }
        );
        var inversion = new Inversion(Engine(), TimeData.FromRecords(Crosswell.Survey, records, Time))
        {
            Fit = new() { Band = Band },
            Shots = [1, 7],
        };
        Assert.Equal(0, inversion.Run(Crosswell.Truth).Stages[0].Misfits[0]);
    }

    [Fact]
    public void AReversedPolarityIsPointedOut() =>
        Assert.Contains(
            new Inversion(Engine(new RickerWavelet(9, 0.15, -1)), Observed) { Iterations = 0 }
                .Run(Crosswell.Start)
                .Warnings,
            warning => warning.Contains("sign reversed", StringComparison.Ordinal)
        );

    [Fact]
    public void EpsilonIsHeldWithinTheFastestVelocityAndMayStartAtZero()
    {
        var engine = new TimeEngine(Grid, Crosswell.Survey, Time, Ricker)
        {
            MaxVelocity = 2100,
            DoublePrecision = true,
            PmlCells = 8,
        };
        TimeData data = Engine().Simulate(Anisotropic(0.2, 0));
        EarthModel start = Anisotropic(0, 0),
            result =
                new Inversion(engine, data)
                {
                    Unknowns = [new(Parameter.Epsilon)],
                    Iterations = 3,
                    Shots = [6],
                }
                    .Run(start)
                    .Model;
        Assert.Equal(0.05125, result.Epsilon!.Max, 1e-9);
        using var objective = new WaveformObjective(
            engine.SelectShots([6]),
            data.SelectShots([6]),
            start,
            [Parameter.Vp, Parameter.Epsilon]
        );
        Passes(TaylorTest.Run(objective, start.ToVector(Parameter.Vp, Parameter.Epsilon), seed: 1));
    }

    [Fact]
    public void BalancingUndoesAGainOnEachTrace()
    {
        TimeData uneven = Copy();
        var random = new Random(1);
        for (int trace = 0; trace < uneven.Survey.TraceCount; trace++)
            System.Numerics.Tensors.TensorPrimitives.Multiply(
                uneven.Trace(trace),
                Math.Pow(10, 2 * random.NextDouble()),
                uneven.Trace(trace)
            );
        var inversion = new Inversion(Engine(), uneven)
        {
            Fit = new DataFit { BalanceAmplitudes = true },
            Iterations = 4,
        };
        Below(0.5, Crosswell.Error(inversion.Run(Crosswell.Start)));
    }

    [Fact]
    public void AStageUsesOnlyItsShotsInEitherEngine()
    {
        int[] shots = Crosswell.Survey.EveryNthShot(3, first: 1);
        Assert.Equal([1, 4, 7], shots);
        Survey few = Crosswell.Survey.SelectShots(shots);
        foreach (
            var (all, part) in ((Engine, Engine)[])
                [
                    (Engine(), Engine(survey: few)),
                    (Crosswell.Engine(), new FrequencyEngine(Grid, few, [6, 14]) { PmlCells = 10 }),
                ]
        )
        {
            var chosen = new Inversion(all, all.Simulate(Crosswell.Truth))
            {
                Shots = shots,
                Iterations = 1,
                Fit = new() { TraceWeights = all.Survey.WeightsByOffset(x => 1 + x) },
            };
            var alone = new Inversion(part, part.Simulate(Crosswell.Truth))
            {
                Iterations = 1,
                Fit = new() { TraceWeights = few.WeightsByOffset(x => 1 + x) },
            };
            Assert.Equal(alone.Run(Crosswell.Start).Model.Vp.Values, chosen.Run(Crosswell.Start).Model.Vp.Values);
        }
    }

    [SeededProperty]
    public void RandomShotsAreSeededAndLeaveNoLongGap(Seed seed)
    {
        var survey = Survey.FixedSpread(Position.Line(0, 1, 37, 0), [default]);
        int count = 1 + (seed.Value % 37);
        int[] shots = survey.RandomShots(count, seed.Value);
        Assert.Equal(shots, survey.RandomShots(count, seed.Value));
        Assert.Equal(count, shots.Length);
        Assert.All(shots.Prepend(-1).Zip(shots.Append(37), (a, b) => b - a), gap =>
            Assert.InRange(gap, 1, 2 * ((37 / count) + 1))
        );
    }

    [Fact]
    public void GardnersLawRenewsTheDensityBeforeEachStageAndSparesTheWater()
    {
        Field water = Field.FromFunction(Grid, p => p.Z < 30 ? 1 : 0);
        List<EarthModel> starts = [];
        new Inversion(Engine(), Observed) { Iterations = 1, Prepare = new Gardner { Keep = water }.Apply }.Run(
            Crosswell.Start,
            new Relay<InversionProgress>(now => starts.AddRange(now.Iteration == 0 ? [now.Model] : []))
        );
        Assert.Equal(3, starts.Select(model => model.Density[13, 15]).Distinct().Count());
        Assert.All(starts, model =>
            Assert.Equal((1000, 310 * Math.Pow(model.Vp[13, 15], 0.25)), (model.Density[1, 15], model.Density[13, 15]))
        );
    }

    [Theory]
    [InlineData(Parameter.Delta)]
    [InlineData(Parameter.Epsilon)]
    [InlineData(Parameter.Epsilon, Parameter.Delta)]
    public void AnUpdateNeverTakesDeltaPastEpsilon(params Parameter[] unknowns)
    {
        // The data ask for more delta, or less epsilon, than the other leaves room for.
        EarthModel start = Anisotropic(0.1, 0.08),
            truth = unknowns[0] == Parameter.Delta ? Anisotropic(0.25, 0.25) : Anisotropic(0, 0);
        double closest = 1;
        new Inversion(Engine(), Engine().Simulate(truth))
        {
            Unknowns = [.. unknowns.Select(parameter => new Unknown(parameter))],
            Iterations = 3,
        }.Run(
            start,
            new Relay<InversionProgress>(now =>
                closest = Math.Min(closest, now.Model.Epsilon!.Combine(now.Model.Delta!, (e, d) => e - d).Min)
            )
        );
        Assert.InRange(closest, 0, unknowns.Length == 1 ? 0 : 0.015);
    }

    [Fact]
    public void ImpossibleAnisotropyIsRefusedAtItsFirstCell()
    {
        Field bump = Field.FromFunction(Grid, p => p is { X: >= 100, Z: >= 60 } ? 0.2 : 0);
        Refused<ArgumentException>(
            () => Engine().Simulate(Anisotropic(0.1, 0).With(Parameter.Delta, bump)),
            "delta is 0.2 and epsilon 0.1 at iz = 3, ix = 5"
        );
        Refused<ArgumentException>(
            () => Engine().Simulate(Crosswell.Start.With(Parameter.Delta, bump)),
            "epsilon 0 at iz = 3, ix = 5"
        );
        Refused<ArgumentException>(
            () => Crosswell.Start.With(Parameter.Delta, bump.Map(d => -2.5 * d)),
            "delta is -0.5 at iz = 3, ix = 5",
            "above -0.5"
        );
        Refused<ArgumentException>(
            () => Engine().Simulate(Anisotropic(0.1, 0).With(Parameter.Tilt, bump.Map(d => 100 * d))),
            "tilted by 20 degrees at iz = 3, ix = 5",
            "frequency engine"
        );
    }

    [Fact]
    public void WithoutABoundTheVelocityIsHeldWithinTheStepAndTheUserIsTold()
    {
        var slow = new Inversion(new TimeEngine(Grid, Crosswell.Survey, Time, Ricker) { MaxVelocity = 2100 }, Observed)
        {
            Iterations = 3,
        };
        InversionResult result = slow.Run(Crosswell.Start);
        Assert.Equal(2100, result.Model.Vp.Max);
        Assert.Contains(result.Warnings, warning => warning.Contains("held down", StringComparison.Ordinal));
        Refused<ArgumentException>(() => slow.Run(Crosswell.Truth), "2250 m/s", "2100 m/s");
        Refused<ArgumentException>(
            () => new TimeEngine(Grid, Crosswell.Survey, Time, Ricker) { TimeStep = 0.01 }.Simulate(Crosswell.Start),
            "unstable",
            "0.005497 s"
        );
    }

    [Fact]
    public void ACoarseGridIsJudgedByTheBandThatIsInverted()
    {
        Assert.Contains(
            "highest safe frequency is 25 Hz",
            Assert.Single(Engine(new RickerWavelet(13)).Validate(Crosswell.Start)),
            StringComparison.Ordinal
        );
        Refused<ArgumentException>(
            () => Engine(new RickerWavelet(20)).Simulate(Crosswell.Start),
            "points per wavelength",
            "25 Hz"
        );
        Assert.Empty(
            new Inversion(Engine(new RickerWavelet(20)), Observed) { Fit = new() { Band = Band } }.Validate(
                Crosswell.Start
            )
        );
    }

    [Fact]
    public void WhatTheEngineCannotDoIsRefusedBeforeAnyWork()
    {
        var inversion = new Inversion(Engine(), Observed);
        Refused<ArgumentException>(
            () => (inversion with { Optimizer = new TruncatedNewton(HessianKind.Full) }).Validate(Crosswell.Start),
            "Gauss-Newton"
        );
        Refused<ArgumentException>(
            () => (inversion with { Stages = [new() { Frequencies = [5] }] }).Validate(Crosswell.Start),
            "a band"
        );
        Refused<ArgumentException>(
            () =>
                (inversion with { Unknowns = [new(Parameter.Density), new(Parameter.Impedance)] }).Validate(
                    Crosswell.Start
                ),
            "only one"
        );
        Refused<ArgumentException>(
            () => (inversion with { Fit = new() { Band = new(0, 0, 70, 90) } }).Validate(Crosswell.Start),
            "Nyquist"
        );
        Refused<ArgumentException>(
            () => (Crosswell.Inversion() with { Fit = new() { Band = Band } }).Validate(Crosswell.Start),
            "traces in time"
        );
        Refused<ArgumentException>(
            () => new Inversion(Engine(), new TimeData(Crosswell.Survey, new(110, 0.004))).Validate(Crosswell.Start),
            "0.004 s",
            "0.008 s"
        );
        Refused<ArgumentException>(
            () =>
                new TimeEngine(Grid, Survey.FixedSpread([new(9, 0)], [new(9, 9)]), Time, Ricker)
                {
                    FreeSurface = true,
                }.Simulate(Crosswell.Start),
            "free surface"
        );
        Refused<ArgumentException>(
            () => new TimeEngine(Grid, Crosswell.Survey, new(1000, 4000), Ricker).Simulate(Crosswell.Start),
            "steps",
            "seconds"
        );
        Refused<ArgumentException>(
            () =>
                new TimeEngine(new Grid(9000, 9000, 1), Crosswell.Survey, Time, Ricker)
                {
                    MemoryBudget = 1L << 30,
                }.EstimateBytes(),
            "at least",
            "budget"
        );
        var full = new TimeEngine(Grid, Crosswell.Survey, Time, Ricker)
        {
            MemoryBudget = 2_000_000,
            Storage = WavefieldStorage.Full,
        };
        Refused<ArgumentException>(() => full.EstimateBytes(Crosswell.Start), "automatic");

        TimeData damaged = Copy();
        damaged.Trace(30)[6] = double.NaN;
        Refused<ArgumentException>(
            () => new Inversion(Engine(), damaged).Validate(Crosswell.Start),
            "shot 2, trace 3, sample 7"
        );
    }

    [Fact]
    public void LengthsAndTimesScaledAlikeGiveTheSameField()
    {
        const double Scale = 1e-4;
        var small = new Grid(26, 31, 20 * Scale);
        var survey = new Survey(
            Crosswell.Survey.Shots.Select(shot => new Shot(Shrunk(shot.Source), shot.Receivers.Select(Shrunk)))
        );
        TimeData data = new TimeEngine(
            small,
            survey,
            new(110, 0.008 * Scale),
            new RickerWavelet(9 / Scale, 0.15 * Scale)
        )
        {
            PmlCells = 10,
        }.Simulate(new EarthModel(new Field(small, Crosswell.Truth.Vp.Values)));
        Below(1e-5, RelativeError(data.Values, Observed.Values));

        static Position Shrunk(Position point) => new(point.X * Scale, point.Z * Scale);
    }

    [Fact]
    public void ASourceAtTheCentreOfASquareGivesASymmetricField()
    {
        var square = new Grid(21, 21, 20);
        Position[] mirrored = [new(37, 111), new(363, 111), new(37, 289), new(363, 289), new(111, 37)];
        TimeData data = new TimeEngine(square, Survey.FixedSpread([new(200, 200)], mirrored), Time, Ricker)
        {
            DoublePrecision = true,
        }.Simulate(new(Field.Constant(square, 2000)));
        Assert.All(Enumerable.Range(1, 4), trace => Below(1e-12, RelativeError(data.Trace(trace), data.Trace(0))));
    }

    [Fact]
    public void AShotOnItsOwnWindowMatchesTheWholeModelWhereThatIsLayered()
    {
        var grid = new Grid(30, 300, 20);
        var model = new EarthModel(Field.FromFunction(grid, p => p.Z < 300 ? 1800 : 2500));
        var survey = Survey.MovingSpread([new(3000, 10)], Position.Line(-800, 100, 8, 30));
        TimeEngine part = new(grid, survey, Time, Ricker) { Aperture = 0 },
            whole = new(grid, survey, Time, Ricker) { Aperture = double.PositiveInfinity };
        Below(1e-3, RelativeError(part.Simulate(model).Values, whole.Simulate(model).Values));
        Below(whole.EstimateBytes(model) / 2.0, part.EstimateBytes(model));
    }

    [Fact]
    public void ASingleShotOnSeveralThreadsCanBeCancelled()
    {
        var grid = new Grid(200, 400, 10);
        using var soon = new CancellationTokenSource();

        // A timer would wait for the thread pool, which other tests keep busy.
        new Thread(() =>
        {
            Thread.Sleep(200);
            soon.Cancel();
        }).Start();
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([new(50, 50)], [new(3900, 50)]),
            new(10, 0.004, 3000),
            Ricker
        )
        {
            Threads = 3,
        };
        Assert.ThrowsAny<OperationCanceledException>(() =>
            engine.Simulate(new EarthModel(Field.Constant(grid, 2000)), null, soon.Token)
        );
    }

    private static TimeEngine Engine(Wavelet? wavelet = null, Survey? survey = null) =>
        new(Grid, survey ?? Crosswell.Survey, Time, wavelet ?? Ricker) { PmlCells = 10 };

    private static TimeData Copy() => Observed.SelectShots(Crosswell.Survey.EveryNthShot(1));

    private static EarthModel Anisotropic(double epsilon, double delta) =>
        new(Crosswell.Start.Vp, epsilon: Field.Constant(Grid, epsilon), delta: Field.Constant(Grid, delta));
}
