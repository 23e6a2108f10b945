using System.Numerics.Tensors;

namespace Fwi.Imaging;

/// <summary>The few shots that inversion by migration models, to find its wavelet and step length.</summary>
internal sealed class ControlShots : IDisposable
{
    public const int Usual = 4;

    private readonly ISimulation _simulation;
    private readonly TimeData _observed;
    private readonly DataWeighting _weighting;
    private readonly Butterworth? _band;

    public ControlShots(
        Engine engine,
        TimeData data,
        DataFit fit,
        EarthModel start,
        int count,
        CancellationToken cancellation
    )
    {
        Survey survey = engine.Survey;
        int[] live = [.. data.LiveShots(fit.TraceWeights).Index().Where(shot => shot.Item).Select(shot => shot.Index)];
        if (live.Length == 0)
            throw new ArgumentException("There is nothing to migrate: every trace is zero or has no weight.");
        int[] shots =
        [
            .. Enumerable
                .Range(0, Math.Min(count, live.Length))
                .Select(i => live[(int)((i + 0.5) * live.Length / Math.Min(count, live.Length))]),
        ];
        (engine, _observed, fit, _band) = (
            engine.SelectShots(shots),
            (TimeData)data.SelectShots(shots).Collect(),
            fit.SelectShots(survey, shots),
            fit.Band
        );
        if (fit.SourceEstimation != SourceEstimation.None)
        {
            // The direct wave tells most about the source, so it is neither muted nor weighted down.
            DataFit whole = fit with
            {
                Window = null,
                TraceWeights = Live(fit),
                SourceEstimation = SourceEstimation.AllShots,
            };
            (engine, Estimated) = ((ITraceEngine)engine).WithEstimatedSource(start, _observed, whole, cancellation);
        }

        Wavelet = ((ITraceEngine)engine).Wavelets[0];
        Mute = fit.Window
            ?? TimeWindow.AfterDirectWave(survey.Shots.Min(shot => start.Vp.Nearest(shot.Source)), Wavelet);
        _weighting = new DataWeighting(_observed, new DataFit { Window = Mute, TraceWeights = fit.TraceWeights });
        _simulation = engine.Start(start, []);
    }

    public Wavelet Wavelet { get; }

    public IReadOnlyList<SampledWavelet> Estimated { get; } = [];

    public TimeWindow Mute { get; }

    /// <summary>Returns 1 for each trace with a positive weight and 0 for the rest, or null if unweighted.</summary>
    public static double[]? Live(DataFit fit) => fit.TraceWeights?.Select(weight => weight > 0 ? 1.0 : 0).ToArray();

    /// <summary>
    /// Returns the observed data minus the modelled data. The residual is muted before it is filtered, so that the
    /// direct wave does not ring into the reflections.
    /// </summary>
    public double[] Residual(EarthModel model, CancellationToken cancellation)
    {
        double[] residual = new double[_observed.Values.Length];
        _simulation.Simulate(model, residual, null, cancellation);
        TensorPrimitives.Subtract(_observed.Values, residual, residual);
        _weighting.Apply(residual, 0);
        _band?.Apply(residual, _observed.Time);
        return residual;
    }

    public void Dispose() => _simulation.Dispose();
}
