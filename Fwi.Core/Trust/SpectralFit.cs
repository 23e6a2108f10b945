using System.Numerics;
using MathNet.Numerics;

namespace Fwi;

/// <summary>
/// Observed data beside those of one model, as spectra, for either engine. It tells how much of the data the model
/// leaves unexplained, how much of that is noise, and which traces are cycle-skipped.
/// </summary>
public sealed class SpectralFit
{
    // A trace's phase is told only if it has this many times the energy of its noise.
    private const double ClearOfNoise = 3;

    private const double NearShare = 0.15;

    private readonly FrequencyData _unscaled;
    private readonly DataFit _fit;
    private readonly double[] _weights;

    private readonly SpectraConditioning _conditioning;

    // The indices of its traces in the whole survey, if they are a sample.
    private int[]? _sampledTraces;

    private SpectralFit(FrequencyData observed, FrequencyData unscaled, DataFit fit, SpectraConditioning conditioning)
    {
        DataWeighting.Validate(observed.Survey, fit);
        (Observed, _unscaled, _fit, _conditioning) = (observed, unscaled, fit, conditioning);
        bool IsUsed(int trace) => observed.IsLive(trace) && conditioning.IsUsed(trace);
        _weights =
        [
            .. Enumerable
                .Range(0, observed.Survey.TraceCount)
                .Select(trace => IsUsed(trace) ? fit.TraceWeights?[trace] ?? 1 : 0),
        ];
        Modelled = unscaled.Copy();
        Sources = [.. Enumerable.Range(0, Frequencies.Count).Select(ApplySource)];
        if (fit.BalanceAmplitudes)
            Balance();
    }

    /// <summary>The frequencies, in Hz. The methods take their indices.</summary>
    public IReadOnlyList<double> Frequencies => Observed.Frequencies;

    /// <summary>The observed spectra of the whole survey, with no weights.</summary>
    public FrequencyData Observed { get; }

    /// <summary>The modelled spectra, times the estimated source.</summary>
    public FrequencyData Modelled { get; }

    /// <summary>The weight of each trace, which is zero for a dead one.</summary>
    public IReadOnlyList<double> Weights => _weights;

    /// <summary>The factor on the engine's source at each frequency; the mean, if each shot has its own.</summary>
    public IReadOnlyList<Complex> Sources { get; }

    /// <summary>The errors that a <see cref="Calibration"/> has found, if the fit has one.</summary>
    public CrewErrors? CrewErrors { get; private init; }

    /// <summary>Models the data and compares them with the observed ones. Every rank gets the whole result.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="observed">The data. Traces allow any frequencies; spectra only their own. Of streamed traces it
    /// takes the sample.</param>
    /// <param name="model">The model.</param>
    /// <param name="frequencies">The frequencies, in Hz.</param>
    /// <param name="fit">
    /// The weights, window, damping, taper, balancing, operators and source estimation. Its band is not used. With a
    /// <see cref="LocalGainMisfit"/>, each trace gets a gain of its own.
    /// </param>
    /// <param name="cancellation">Cancels it.</param>
    public static SpectralFit Measure(
        Engine engine,
        SeismicData observed,
        EarthModel model,
        IEnumerable<double> frequencies,
        DataFit fit,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentNullException.ThrowIfNull(observed);
        ArgumentNullException.ThrowIfNull(fit);
        engine.Survey.RequireSameTraces(observed.Survey);
        if (observed is StreamedTraces { SampledShots: var shots } streamed)
        {
            SpectralFit sampled = Measure(
                engine.SelectShots(shots),
                streamed.Sample,
                model,
                frequencies,
                fit.SelectShots(engine.Survey, shots),
                cancellation
            );
            sampled._sampledTraces = [.. engine.Survey.TracesOf(shots)];
            return sampled;
        }

        engine.CheckedParameters(model, []);
        double[] chosen = [.. frequencies];
        fit = fit with { Threads = engine.Threads };
        var transform = new SpectralTransform { Damping = engine.Waves().Damping };
        SeismicData spectra;
        double[] gains = [.. Enumerable.Repeat(1.0, engine.Survey.TraceCount)];
        if (observed is TimeData traces)
        {
            transform = new()
            {
                Window = fit.Window,
                EndTaper = fit.EndTaper,
                Damping = fit.Damping ?? engine.Waves().Damping,
            };
            (SeismicData edited, fit) = (fit with { Damping = transform.Damping }).Bind(traces, chosen);
            cancellation.ThrowIfCancellationRequested();
            spectra = transform.Apply((TimeData)edited, chosen, fit.Threads);
            gains = SpectraConditioning.NoiseGains(traces, (TimeData)edited, transform, fit.Threads);
        }
        else
        {
            (spectra, fit) = fit.Bind(((FrequencyData)observed).SelectFrequencies(chosen), chosen);
        }

        FrequencyData modelled = ModelledSpectra.Of(engine, model, observed, chosen, transform, cancellation);
        return Conditioned((FrequencyData)spectra.Collect(), modelled, fit, gains);
    }

    /// <summary>Returns this fit with other trace weights and a new source estimate. Nothing is modelled.</summary>
    /// <param name="weights">The weights, or null for ones. For a sample they may be the whole survey's.</param>
    /// <param name="estimation">Another way to estimate the source, or null for the same.</param>
    public SpectralFit With(IReadOnlyList<double>? weights, SourceEstimation? estimation = null)
    {
        if (weights?.Count > Weights.Count && _sampledTraces is not null)
            weights = [.. _sampledTraces.Select(trace => weights[trace])];
        DataFit fit = _fit with { TraceWeights = weights, SourceEstimation = estimation ?? _fit.SourceEstimation };
        return new SpectralFit(Observed, _unscaled, fit, _conditioning)
        {
            CrewErrors = CrewErrors,
            _sampledTraces = _sampledTraces,
        };
    }

    /// <summary>
    /// Returns this fit for the nearest 15 % of each shot's weighted traces, which a poor model hardly affects. It
    /// keeps at least four, so that a source estimated for that shot cannot fit them all.
    /// </summary>
    public SpectralFit Near() => Near(NearShare);

    /// <summary>The same for another share of each shot's traces.</summary>
    public SpectralFit Near(double share)
    {
        Survey survey = Observed.Survey;
        double[] distances = survey.Distances(),
            near = new double[survey.TraceCount];
        foreach (var (s, shot) in survey.Shots.Index())
        {
            int count = Math.Max(4, (int)(share * shot.Receivers.Length));
            IEnumerable<int> traces = Enumerable.Range(survey.FirstTrace(s), shot.Receivers.Length);
            foreach (int trace in traces.Where(t => Weights[t] > 0).OrderBy(t => (float)distances[t]).Take(count))
                near[trace] = Weights[trace];
        }

        return With(near);
    }

    /// <summary>The weighted energy of the observed data at one frequency.</summary>
    public double Energy(int frequency) =>
        WeightedSum(frequency, trace => Observed[frequency, trace].MagnitudeSquared());

    /// <summary>Returns the share of the observed energy left unexplained: 0 for a perfect fit, 1 for no fit.</summary>
    public double Unexplained(int frequency) =>
        ShareOfEnergy(frequency, trace => (Observed[frequency, trace] - Modelled[frequency, trace]).MagnitudeSquared());

    /// <summary>The share of that energy that is noise, which no model should explain.</summary>
    public double NoiseShare(int frequency, SignalSpectrum spectrum)
    {
        ArgumentNullException.ThrowIfNull(spectrum);
        double noise = _conditioning.TypicalNoise(frequency, spectrum.NoiseAt(Frequencies[frequency]));
        return Math.Min(1, ShareOfEnergy(frequency, trace => noise * _conditioning.NoiseGain(frequency, trace)));
    }

    /// <summary>
    /// The share of the signal that the model leaves unexplained, from 0 to 1. It is the sum of max(0, U - N) over that
    /// of 1 - N, where U and N are <see cref="Unexplained"/> and <see cref="NoiseShare"/> at each frequency that has
    /// signal.
    /// </summary>
    /// <param name="spectrum">The signal and the noise.</param>
    /// <param name="highest">Frequencies above this, in Hz, are left out.</param>
    public double SignalLeft(SignalSpectrum spectrum, double highest = double.PositiveInfinity)
    {
        ArgumentNullException.ThrowIfNull(spectrum);
        int[] used =
        [
            .. Enumerable
                .Range(0, Frequencies.Count)
                .Where(f => Frequencies[f] <= highest && spectrum.HasSignal(Frequencies[f])),
        ];
        double signal = used.Sum(f => 1 - NoiseShare(f, spectrum)),
            left = used.Sum(f => Math.Max(0, Unexplained(f) - NoiseShare(f, spectrum)));
        return signal > 0 ? Math.Min(1, left / signal) : 1;
    }

    /// <summary>Some of the traces, with the source as it has been estimated.</summary>
    internal SpectralFit Only(Func<int, bool> isKept) =>
        new(
            Observed,
            Modelled,
            new DataFit { TraceWeights = [.. Weights.Select((weight, trace) => isKept(trace) ? weight : 0)] },
            _conditioning
        );

    /// <summary>The least weight that the operators give a trace at any frequency.</summary>
    internal double LeastWeight(int trace) => _conditioning.LeastWeight(trace);

    /// <summary>Returns the observed minus the modelled phase, in radians; positive if the model is too fast.</summary>
    public double PhaseResidual(int frequency, int trace) =>
        (Observed[frequency, trace] * Complex.Conjugate(Modelled[frequency, trace])).Phase;

    /// <summary>
    /// How well each observed trace correlates with the modelled one, from -1 to 1, over the lowest octave of the
    /// frequencies that have signal. It is NaN for a trace that has no weight, or that is lost in its noise.
    /// </summary>
    public double[] Correlations(SignalSpectrum spectrum)
    {
        ArgumentNullException.ThrowIfNull(spectrum);
        double lowest = Frequencies.Where(spectrum.HasSignal).DefaultIfEmpty().Min();
        var octave = Frequencies
            .Index()
            .Where(f => f.Item >= lowest && f.Item <= 2 * lowest && Energy(f.Index) > 0)
            .Select(f =>
                (
                    f.Index,
                    Scale: 1 / Energy(f.Index),
                    Noise: _conditioning.TypicalNoise(f.Index, spectrum.NoiseAt(f.Item))
                )
            )
            .ToArray();
        var traces = Enumerable.Range(0, Weights.Count).Select(Compare).ToArray();
        double[] clearness = [.. traces.Select(trace => trace.OverNoise)];

        // Of many traces that hold only noise, some stand out by chance. Waves reach the neighbours too.
        double[] around = _conditioning.KnowsNoise
            ? Neighbours.Typical(Neighbours.Lines(Observed.Survey), clearness, reach: 2)
            : clearness;
        return
        [
            .. traces.Select(
                (trace, i) =>
                    Weights[i] > 0 && Math.Min(trace.OverNoise, around[i]) > ClearOfNoise
                        ? trace.Correlation
                        : double.NaN
            ),
        ];

        // Each frequency is scaled to the same energy, so that the lowest have their say.
        (double Correlation, double OverNoise) Compare(int trace)
        {
            double product = 0,
                observed = 0,
                modelled = 0,
                noise = 0;
            foreach (var (f, balance, power) in octave)
            {
                double scale = balance * Math.Pow(_conditioning.Weight(f, trace), 2);
                product += scale * (Observed[f, trace] * Complex.Conjugate(Modelled[f, trace])).Real;
                observed += scale * Observed[f, trace].MagnitudeSquared();
                modelled += scale * Modelled[f, trace].MagnitudeSquared();
                noise += scale * power * _conditioning.NoiseGain(f, trace);
            }

            return (
                modelled > 0 ? product / (Math.Sqrt(observed) * Math.Sqrt(modelled)) : 0,
                observed > 0 ? observed / noise : 0
            );
        }
    }

    // Puts the operators' responses on the modelled spectra.
    private static SpectralFit Conditioned(FrequencyData observed, FrequencyData modelled, DataFit fit, double[] gains)
    {
        var weighting = new DataWeighting(
            observed,
            new DataFit { TraceWeights = fit.TraceWeights, Operators = fit.Operators }
        );
        var responses = TraceChain.OfResponses(Weighted(observed), () => Weighted(modelled), fit);
        responses.Apply(modelled.Values, 0);
        if (fit.Misfit is LocalGainMisfit)
        {
            double[] ratios = new SpectraPair(Weighted(observed), Weighted(modelled)).AmplitudeRatios();
            var context = new DataContext(observed, observed.Frequencies, fit);
            new TraceChain(modelled, [TraceOperator.Filter(context, (_, trace) => ratios[trace])]).Apply(
                modelled.Values,
                0
            );
        }

        return new SpectralFit(observed, modelled, fit, new SpectraConditioning(observed, fit, gains))
        {
            CrewErrors = responses.Operators.OfType<Calibration.Estimate>().FirstOrDefault()?.Errors,
        };

        FrequencyData Weighted(FrequencyData data)
        {
            var copy = data.Copy();
            weighting.Apply(copy.Values, 0);
            return copy;
        }
    }

    private double WeightAt(int frequency, int trace) => _weights[trace] * _conditioning.Weight(frequency, trace);

    private double WeightedSum(int frequency, Func<int, double> square)
    {
        double sum = 0;
        for (int trace = 0; trace < _weights.Length; trace++)
        {
            double weight = WeightAt(frequency, trace);
            sum += weight * weight * square(trace);
        }

        return sum;
    }

    private double ShareOfEnergy(int frequency, Func<int, double> square) =>
        Energy(frequency) is double energy and > 0 ? WeightedSum(frequency, square) / energy : 1;

    // Multiplies the modelled spectra by the least-squares source of each group of traces, and returns the mean source.
    private Complex ApplySource(int frequency)
    {
        if (_fit.SourceEstimation == SourceEstimation.None)
            return 1;
        Survey survey = Observed.Survey;
        int[] starts =
            _fit.SourceEstimation == SourceEstimation.AllShots
                ? [0, survey.TraceCount]
                : [.. Enumerable.Range(0, survey.Shots.Length + 1).Select(survey.FirstTrace)];
        Complex total = 0;
        foreach (var (first, end) in starts.Zip(starts.Skip(1)))
        {
            var (cross, energy) = (Complex.Zero, 0.0);
            for (int trace = first; trace < end; trace++)
            {
                Complex modelled = WeightAt(frequency, trace) * Modelled[frequency, trace];
                cross += Complex.Conjugate(modelled) * WeightAt(frequency, trace) * Observed[frequency, trace];
                energy += modelled.MagnitudeSquared();
            }

            Complex source = energy > 0 ? cross / energy : 0;
            foreach (ref Complex value in Modelled.Spectra(frequency)[first..end])
                value *= source;
            total += source;
        }

        return total / (starts.Length - 1);
    }

    // Scales each modelled trace to the observed one's RMS, which leaves the noise's level as it is.
    private void Balance()
    {
        int[] all = [.. Enumerable.Range(0, Frequencies.Count)];
        for (int trace = 0; trace < Weights.Count; trace++)
        {
            double found = all.Sum(f => Modelled[f, trace].MagnitudeSquared());
            double wanted = all.Sum(f => Observed[f, trace].MagnitudeSquared());
            foreach (int f in all)
                Modelled[f, trace] *= found > 0 ? Math.Sqrt(wanted / found) : 0;
        }
    }
}
