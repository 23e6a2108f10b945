namespace Fwi.Tests;

public class MigrationFwiTests
{
    private static readonly Grid Grid = new(45, 80, 20);

    [Theory]
    [InlineData(MigrationUpdate.Classic, 8)]
    [InlineData(MigrationUpdate.ModellingFree, 2)]
    [InlineData(MigrationUpdate.PostStack, 2)]
    public void EachUpdateFindsThinLayersAndOnlyTheClassicOneModelsEveryShot(MigrationUpdate update, int modelled)
    {
        var start = new EarthModel(Field.Constant(Grid, 2000));
        Field truth = Field.FromFunction(Grid, p => p.Z is >= 400 and < 480 ? 2200 : p.Z is >= 560 and < 640 ? 1800 : 2000);
        TimeData observed = Engine(new RickerWavelet(8, 0.15)).Simulate(new EarthModel(truth));
        var watched = new WatchedEngine(
            Engine(update == MigrationUpdate.Classic ? new RickerWavelet(8, 0.15) : new RickerWavelet(9, 0.11, amplitude: -40)),
            []);
        InversionResult result = new Inversion(watched, observed)
        {
            Stages = new MigrationFwi(start, new Passband(4, 16)) { Update = update, Widening = 6, ControlShots = 2 }.Stages(),
            Iterations = 3,
        }.Run(start);
        Below(0.8 * start.Vp.RmsDifference(truth), result.Model.Vp.RmsDifference(truth));
        Assert.Equal(modelled, watched.Modelled.Count);
        Assert.All(result.Stages, stage => Assert.Equal(stage.Misfits.OrderDescending(), stage.Misfits));
        Assert.Equal([10, 16], result.Stages.Select(stage => stage.Band!.PassHigh));
    }

    [Fact]
    public void SpectraAreRefused() => Refused<ArgumentException>(
        () => (Crosswell.Inversion() with { Stages = new MigrationFwi(Crosswell.Start, new Passband(4, 6)).Stages() }).Validate(Crosswell.Start),
        "time engine");

    private static TimeEngine Engine(Wavelet wavelet) =>
        new(Grid, Survey.FixedSpread(Position.Line(100, 200, 8, 20), Position.Line(0, 40, 40, 20)), new TimeAxis(160, 0.008), wavelet) { PmlCells = 10 };

    // Notes the source of every shot that it is asked to model.
    private sealed class WatchedEngine(Engine inner, HashSet<Position> modelled) : Engine(inner.Grid, inner.Survey)
    {
        public HashSet<Position> Modelled => modelled;

        internal override long DataLength => inner.DataLength;

        internal override IReadOnlyList<Stage> DefaultStages => inner.DefaultStages;

        internal override double HighestFrequency => inner.HighestFrequency;

        internal override IReadOnlyList<Parameter> Differentiable => inner.Differentiable;

        internal override IReadOnlyList<Wavelet> Wavelets => inner.Wavelets;

        public override SeismicData Simulate(EarthModel model, IProgress<double>? progress = null, CancellationToken cancellation = default) =>
            Model(model, progress, cancellation);

        public override IReadOnlyList<string> Validate(EarthModel model) => inner.Validate(model);

        public override long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) => inner.EstimateBytes(model, parameters);

        internal override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) => Noted().Start(model, parameters);

        internal override (Engine, IReadOnlyList<SampledWavelet>) WithEstimatedSource(
            EarthModel model,
            SeismicData observed,
            DataFit fit,
            CancellationToken cancellation)
        {
            var (engine, wavelets) = Noted().WithEstimatedSource(model, observed, fit, cancellation);
            return (new WatchedEngine(engine, modelled), wavelets);
        }

        internal override FrequencyData ModelSpectra(
            EarthModel model,
            SeismicData observed,
            IReadOnlyList<double> frequencies,
            SpectralTransform transform,
            CancellationToken cancellation) => Noted().ModelSpectra(model, observed, frequencies, transform, cancellation);

        internal override SeismicData NewData() => inner.NewData();

        internal override SeismicData Match(SeismicData observed) => inner.Match(observed);

        public override Engine SelectShots(IEnumerable<int> shots) => new WatchedEngine(inner.SelectShots(shots), modelled);

        internal override Engine Within(EarthModel start, CellBounds bounds) => new WatchedEngine(inner.Within(start, bounds), modelled);

        internal override Engine WithWavelet(Wavelet wavelet) => new WatchedEngine(inner.WithWavelet(wavelet), modelled);

        internal override Engine ForStage(Stage stage) => new WatchedEngine(inner.ForStage(stage), modelled);

        private Engine Noted()
        {
            modelled.UnionWith(Survey.Shots.Select(shot => shot.Source));
            return inner;
        }
    }
}
