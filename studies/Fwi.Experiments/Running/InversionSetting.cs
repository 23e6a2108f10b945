using Fwi.Frequency;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>What the runs of a synthetic experiment share: the models, the frozen water, and the engine.</summary>
internal sealed record InversionSetting(Field Truth, EarthModel Start, Field Water, FrequencyEngine Engine)
{
    public Grid Grid => Truth.Grid;

    public static double[] Steps(double first, double last, double step) =>
        [.. Enumerable.Range(0, (int)Math.Round((last - first) / step) + 1).Select(i => first + (i * step))];

    /// <summary>The true velocities on any grid over the same ground.</summary>
    public required Func<Grid, Field> TruthOn { get; init; }

    /// <summary>The data of the true velocities, with the start's Q.</summary>
    public FrequencyData Observe(ExperimentRecord record) =>
        ModelledSpectra.Of(
            Engine,
            grid => new EarthModel(TruthOn(grid), q: Start.Q is { } q ? Field.Constant(grid, q.Max) : null),
            record
        );

    /// <summary>The first gradient at some frequencies, with the illumination compensated as in an inversion.</summary>
    public Field FirstGradient(FrequencyData observed, IEnumerable<double> frequencies, CancellationToken cancellation)
    {
        Field first = Water;
        var capture = new StagePreconditioner(
            (_, gradient) =>
            {
                first = gradient;
                return new GaussianSmoother(Grid, 0);
            }
        );
        new Inversion(Engine, observed)
        {
            Stages = [new Stage { Frequencies = [.. frequencies] }],
            Iterations = 0,
            Frozen = Water,
            Preconditioner = capture,
        }.Run(Start, null, cancellation);
        return first;
    }
}
