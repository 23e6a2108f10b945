namespace Fwi.Tests;

public class MigrationFwiTests
{
    private static readonly Grid Grid = new(45, 80, 20);
    private static readonly EarthModel Start = new(Field.Constant(Grid, 2000));
    private static readonly Field Truth = Field.FromFunction(Grid, p => p.Z is >= 400 and < 480 ? 2200
        : p.Z is >= 560 and < 640 ? 1800
        : 2000);

    [Theory]
    [InlineData(MigrationUpdate.Classic, 8)]
    [InlineData(MigrationUpdate.ModellingFree, 2)]
    [InlineData(MigrationUpdate.PostStack, 2)]
    public void EachUpdateFindsThinLayersAndOnlyTheClassicOneModelsEveryShot(MigrationUpdate update, int modelled)
    {
        var (start, truth) = (Start, Truth);
        TimeData observed = Engine(new RickerWavelet(8, 0.15)).Simulate(new EarthModel(truth));
        var watched = new WatchedEngine(
            Engine(
                update == MigrationUpdate.Classic
                    ? new RickerWavelet(8, 0.15)
                    : new RickerWavelet(9, 0.11, amplitude: -40)
            ),
            []
        );
        InversionResult result = new Inversion(watched, observed)
        {
            Stages = new MigrationFwi(start, new Passband(4, 16))
            {
                Update = update,
                Widening = 6,
                ControlShots = 2,
            }.Stages(),
            Iterations = 3,
        }.Run(start);
        Below(0.8 * start.Vp.RmsDifference(truth), result.Model.Vp.RmsDifference(truth));
        Assert.Equal(modelled, watched.Modelled.Count);
        Assert.All(result.Stages, stage => Assert.Equal(stage.Misfits.OrderDescending(), stage.Misfits));
        Assert.Equal([10, 16], result.Stages.Select(stage => stage.Band!.PassHigh));
    }

    [Fact]
    public void SeparateStepsGainMoreThanOneForOneMoreModellingEach()
    {
        TimeEngine engine = Engine(new RickerWavelet(8, 0.15));
        var inversion = new Inversion(engine, engine.Simulate(new EarthModel(Truth))) { Iterations = 1 };
        var migration = new MigrationFwi(Start, new Passband(4, 16)) { Widening = 4, ControlShots = 2 };
        StageResult one = LastBand(migration),
            three = LastBand(migration with { SeparateSteps = true });
        Below(one.Misfits[1], three.Misfits[1]);
        Assert.Equal(one.Evaluations + 2, three.Evaluations);

        StageResult LastBand(MigrationFwi settings) =>
            (inversion with { Stages = [settings.Stages()[^1]] }).Run(Start).Stages[0];
    }

    [Fact]
    public void SpectraAreRefused() =>
        Refused<ArgumentException>(
            () =>
                (
                    Crosswell.Inversion() with
                    {
                        Stages = new MigrationFwi(Crosswell.Start, new Passband(4, 6)).Stages(),
                    }
                ).Validate(Crosswell.Start),
            "time engine"
        );

    private static TimeEngine Engine(Wavelet wavelet) =>
        new(
            Grid,
            Survey.FixedSpread(Position.Line(100, 200, 8, 20), Position.Line(0, 40, 40, 20)),
            new TimeAxis(160, 0.008),
            wavelet
        )
        {
            PmlCells = 10,
        };

    // Notes the source of every shot that it is asked to model.
    private sealed class WatchedEngine(Engine inner, HashSet<Position> modelled)
        : Engine(inner.Grid, inner.Survey),
            ITraceEngine,
            IModelLimits
    {
        public HashSet<Position> Modelled => modelled;

        public override long DataLength => inner.DataLength;

        public override IReadOnlyList<Stage> DefaultStages => inner.DefaultStages;

        public double HighestFrequency => Inner.HighestFrequency;

        public double Damping => 0;

        public TimeAxis Time => Inner.Time;

        public override IReadOnlyList<Parameter> Differentiable => inner.Differentiable;

        public IReadOnlyList<Wavelet> Wavelets => Inner.Wavelets;

        private TimeEngine Inner => (TimeEngine)inner;

        public override SeismicData Simulate(
            EarthModel model,
            IProgress<double>? progress = null,
            CancellationToken cancellation = default
        ) => Model(model, progress, cancellation);

        public override IReadOnlyList<string> Validate(EarthModel model) => inner.Validate(model);

        public override long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) =>
            inner.EstimateBytes(model, parameters);

        public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) =>
            Noted().Start(model, parameters);

        public (Engine Engine, IReadOnlyList<SampledWavelet> Wavelets) WithEstimatedSource(
            EarthModel model,
            SeismicData observed,
            DataFit fit,
            CancellationToken cancellation
        )
        {
            var (engine, wavelets) = Noted().WithEstimatedSource(model, observed, fit, cancellation);
            return (new WatchedEngine(engine, modelled), wavelets);
        }

        public FrequencyData ModelSpectra(
            EarthModel model,
            SeismicData observed,
            IReadOnlyList<double> frequencies,
            SpectralTransform transform,
            CancellationToken cancellation
        ) => Noted().ModelSpectra(model, observed, frequencies, transform, cancellation);

        public override SeismicData NewData() => inner.NewData();

        public override SeismicData Match(SeismicData observed) => inner.Match(observed);

        public override Engine SelectShots(IEnumerable<int> shots) =>
            new WatchedEngine(inner.SelectShots(shots), modelled);

        public Engine Within(EarthModel start, CellBounds bounds) =>
            new WatchedEngine(Inner.Within(start, bounds), modelled);

        public Engine Under(double? bound, EarthModel model) => new WatchedEngine(Inner.Under(bound, model), modelled);

        public Engine WithWavelet(Wavelet wavelet) => new WatchedEngine(Inner.WithWavelet(wavelet), modelled);

        public override Engine ForStage(Stage stage) => new WatchedEngine(inner.ForStage(stage), modelled);

        private TimeEngine Noted()
        {
            modelled.UnionWith(Survey.Shots.Select(shot => shot.Source));
            return Inner;
        }
    }
}
