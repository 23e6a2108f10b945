using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>One band of a <see cref="MigrationFwi"/>.</summary>
internal sealed class MigrationMethod(MigrationFwi settings, Passband band) : StageMethod
{
    public override string Name =>
        Invariant($"{settings.Update} migration, {settings.ControlShots} control shots, to {settings.MaxAngle} degrees")
        + (settings.SeparateSteps ? ", separate steps" : "")
        + (settings.Contrast is null ? "" : Invariant($", contrast {settings.Contrast}"))
        + (settings.Pilot is null ? "" : Invariant($", a pilot of mean {settings.Pilot.Mean:G12}"));

    public override bool EstimatesWavelet => settings.Update != MigrationUpdate.Classic;

    public override double Gradients(int shots) =>
        (
            settings.Update switch
            {
                MigrationUpdate.Classic => 1.2,
                MigrationUpdate.ModellingFree => 0.7,
                _ => 0,
            }
        ) + Math.Min(1, (double)settings.ControlShots / shots);

    public override Stage Adapt(Stage stage, Engine engine)
    {
        settings.Start.Vp.RequireGrid(engine.Grid, "The migration's starting model");
        settings.Pilot?.RequireGrid(engine.Grid, "The pilot");
        DataFit fit = stage.Fit ?? new();
        bool isSection = engine.Survey.IsZeroOffset;
        string? fault =
            engine is not ITraceEngine traces || engine.Grid.Rank != 2 ? "needs the time engine, in 2D"
            : engine.KindsInUse() is not [PointKind.Monopole] ? "needs pressure sources and receivers, not dipoles"
            : traces.Wavelets.Count > 1 || fit.SourceEstimation == SourceEstimation.EachShot
                ? "takes one wavelet for all the shots"
            : stage.Unknowns is not [{ Parameter: Parameter.Vp }] ? "finds vp alone"
            : stage.Parameterization is not null ? "finds each cell's vp, so it cannot take a parameterisation"
            : stage.Penalties?.Count > 0
                ? "follows no gradient, so it cannot take penalties. Smooth its updates instead"
            : fit.Misfit is not L2Misfit || fit.BalanceAmplitudes
                ? "takes its steps by plain least squares, with no balancing"
            : isSection && settings.Update != MigrationUpdate.PostStack ? "of a zero-offset section must be post-stack"
            : isSection && settings.Contrast is null && settings.Pilot is null
                ? "of a zero-offset section needs a well or a contrast for its scale"
            : !isSection && settings.Contrast is not null
                ? "takes the scale of shots from their wavelet, so a contrast has no effect"
            : settings.Update == MigrationUpdate.Classic && settings.Pilot is not null
                ? "of residuals keeps the model's low frequencies, so it takes no pilot"
            : null;
        return fault is null
            ? stage with
            {
                Optimizer = new PicaDescent(),
                Fit = EstimatesWavelet && !isSection ? fit with { SourceEstimation = SourceEstimation.AllShots } : fit,
            }
            : throw new ArgumentException($"Inversion by migration {fault}.");
    }

    public override void Require(SeismicData data, EarthModel start) =>
        _ = new OneWayScheme(new(band), data.Survey, ((TimeData)data).Time, start);

    public override StageProblem Open(
        StagePlan plan,
        Engine engine,
        EarthModel start,
        CancellationToken cancellation
    ) => new MigrationProblem(settings, band, plan, engine, start, cancellation);
}
