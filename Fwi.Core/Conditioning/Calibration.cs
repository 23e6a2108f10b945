using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi;

/// <summary>The acquisition errors that a <see cref="Calibration"/> has found in the recordings.</summary>
public sealed class CrewErrors
{
    internal CrewErrors() { }

    /// <summary>The strength of each shot, over a typical one's.</summary>
    public required IReadOnlyList<double> ShotGains { get; init; }

    /// <summary>How late each shot was fired, in seconds.</summary>
    public required IReadOnlyList<double> ShotDelays { get; init; }

    /// <summary>The gain of each trace's receiver. It is negative where the polarity is reversed.</summary>
    public required IReadOnlyList<double> ReceiverGains { get; init; }

    /// <summary>
    /// If there are several components, the gain that all the receivers of each have besides their own. It holds the
    /// component's unit, and is negative if its polarity is reversed.
    /// </summary>
    public IReadOnlyDictionary<PointKind, double> ComponentGains { get; init; } = new Dictionary<PointKind, double>();
}

/// <summary>
/// Estimates a gain and a trigger error for each shot, and a gain and a polarity for each receiver, in the model from
/// which a stage starts. The modelled data then get the same errors.
/// </summary>
/// <remarks>
/// The earth changes the data smoothly from one receiver or shot to the next, but acquisition errors are abrupt. Only
/// the abrupt part is estimated, so the errors of a poor model are not absorbed. If there are several components, each
/// first gets an overall gain and sign of its own, of any size.
/// </remarks>
public sealed class Calibration : DataOperator
{
    private const int FrequenciesInTime = 6;

    /// <inheritdoc/>
    public override string Description => "calibration";

    /// <inheritdoc/>
    public override TraceOperator Response(DataContext observed, Func<SeismicData> modelled)
    {
        ArgumentNullException.ThrowIfNull(observed);
        ArgumentNullException.ThrowIfNull(modelled);
        double[] band = observed.Data is TimeData traces ? BandOf(traces) : [];
        int threads = observed.Fit.Threads;
        FrequencyData predicted = Spectra(modelled(), band, threads);
        FrequencyData recorded = Spectra(observed.Data, band, threads);
        bool fitsSource = observed.Fit.SourceEstimation != SourceEstimation.None && observed.Data is FrequencyData;
        Dictionary<PointKind, double> components = ComponentGains.Estimate(recorded, predicted, isRelative: fitsSource);
        double[] units =
        [
            .. recorded
                .Survey.Shots.SelectMany(Components.KindsOf)
                .Select(kind => kind is { } own ? components.GetValueOrDefault(own, 1) : 1),
        ];
        for (int f = 0; components.Count > 0 && f < predicted.Panels; f++)
        {
            for (int trace = 0; trace < units.Length; trace++)
                predicted[f, trace] *= units[trace];
        }

        var pair = new SpectraPair(recorded, predicted);
        double[] receivers = ReceiverGains.Estimate(pair, threads);
        pair.Scale((_, trace) => receivers[trace]);
        var (gains, delays) = ShotErrors.Estimate(pair);
        int[] shots = [.. pair.Survey.Shots.SelectMany((shot, s) => shot.Receivers.Select(_ => s))];
        double[] total = [.. receivers.Select((gain, trace) => units[trace] * gain * gains[shots[trace]])];
        var errors = new CrewErrors
        {
            ShotGains = gains,
            ShotDelays = delays,
            ReceiverGains = receivers,
            ComponentGains = components,
        };
        return new Estimate(observed, errors, (frequency, trace) =>
            Complex.FromPolarCoordinates(total[trace], 2 * Math.PI * frequency * delays[shots[trace]])
        );
    }

    // About an octave around the traces' RMS frequency.
    private static double[] BandOf(TimeData traces)
    {
        ReadOnlySpan<double> values = traces.Values;
        Cluster holders = traces.Survey.Holders;
        double slopes = holders.Sum(
                values.IsEmpty ? 0 : Math.Pow(TensorPrimitives.Distance(values[1..], values[..^1]), 2)
            ),
            energy = holders.Sum(TensorPrimitives.SumOfSquares(values)),
            middle = Math.Min(Math.Sqrt(slopes / energy) / Math.PI, 0.6) * traces.Time.Nyquist;
        return SpectralTransform.Ladder(middle / 1.5, middle * 1.3, FrequenciesInTime);
    }

    private static FrequencyData Spectra(SeismicData data, double[] band, int threads) =>
        data switch
        {
            TimeData traces => (FrequencyData)new SpectralTransform().Apply(traces, band, threads).Collect(),
            FrequencyData spectra => (FrequencyData)spectra.Collect().Copy(),
            _ => throw new ArgumentException("Calibration needs waveforms, as traces or as spectra."),
        };

    /// <summary>The response, with the errors behind it for the report.</summary>
    internal sealed class Estimate(DataContext context, CrewErrors errors, Func<double, int, Complex> response)
        : TraceFilter(context, response)
    {
        public CrewErrors Errors => errors;
    }
}
