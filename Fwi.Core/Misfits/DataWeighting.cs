using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// The operator W that a <see cref="DataFit"/> puts on modelled and observed data alike: the band, then its operators'
/// weightings, then the window, the damping and the weight of each trace, which is zero where the observed trace is
/// dead. Samples that were not recorded are cleared first.
/// </summary>
public sealed class DataWeighting
{
    private readonly SeismicData _layout;
    private readonly DataFit _fit;
    private readonly double[] _weights;
    private readonly Separation[] _separations;
    private readonly TraceChain _operators;

    // The damping times the end taper at each sample; empty if there is neither.
    private readonly double[] _decay = [];

    /// <summary>Creates the operator for the layout of some data, whose dead traces it notes.</summary>
    public DataWeighting(SeismicData observed, DataFit fit)
    {
        Validate(observed.Survey.Whole, fit);
        if (
            observed.SampleTimes is null
            && (fit.Band is not null || fit.Window is not null || fit.SourceWindow is not null)
        )
            throw new ArgumentException(
                "Bands and time windows apply to traces in time. Spectra take their mutes when they are made."
            );
        if (fit.Damping is not null || fit.EndTaper > 0)
        {
            TimeAxis time = observed.SampleTimes
                ?? throw new ArgumentException(
                    "A stage's damping and end taper need the data as traces. "
                        + "Spectra keep those that they were made with."
                );
            var shape = new SpectralTransform { Damping = fit.Damping ?? 0, EndTaper = fit.EndTaper };
            _decay = shape.Decay(time);
        }

        (_layout, _fit) = (observed, fit);
        int traces = observed.Survey.TraceCount,
            length = observed.ValuesPerTrace;
        int[] whole = [.. observed.Survey.WholeTraces];
        _weights = new double[observed.Panels * traces];
        for (int trace = 0; trace < _weights.Length; trace++)
            _weights[trace] = observed.Values.Slice(trace * length, length).ContainsAnyExcept(0.0)
                ? fit.TraceWeights?[whole[trace % traces]] ?? 1
                : 0;
        var context = new DataContext(observed, observed.PanelFrequencies, fit);
        _operators = new TraceChain(observed, fit.Operators.Select(step => step.Weighting(context)));
        if (fit.BalanceFrequencies)
            BalanceFrequencies();
        _separations = fit.Window is null ? [] : observed.Survey.Separations();
    }

    internal static void Validate(Survey survey, DataFit fit)
    {
        if (fit.TraceWeights is not { } weights)
            return;
        if (weights.Count != survey.TraceCount)
            throw new ArgumentException($"There are {weights.Count} trace weights for {survey.TraceCount} traces.");
        for (int trace = 0; trace < weights.Count; trace++)
        {
            if (!double.IsFinite(weights[trace]) || weights[trace] < 0)
                throw new ArgumentException(
                    Invariant($"The weight of {survey.Describe(trace)} is {weights[trace]}. It must be zero or more.")
                );
        }
    }

    /// <summary>Applies W, in place, to whole traces that begin at this place in the data vector.</summary>
    public void Apply(Span<double> values, int start)
    {
        ClearUnrecorded(values, start);
        Filter(values);
        _operators.Apply(values, start);
        Scale(values, start);
    }

    /// <summary>Applies the transpose of W in the same way.</summary>
    public void ApplyAdjoint(Span<double> values, int start)
    {
        Scale(values, start);
        _operators.ApplyAdjoint(values, start);
        Filter(values);
        ClearUnrecorded(values, start);
    }

    // Scales each frequency's weights so that its weighted data have the mean energy.
    private void BalanceFrequencies()
    {
        if (_layout.PanelFrequencies.Count == 0)
            throw new ArgumentException(
                "Frequencies can be balanced only in spectra. Whiten traces as they are processed."
            );
        int traces = _layout.Survey.TraceCount;
        double[] energies = new double[_layout.Panels],
            values = [.. _layout.Storage];
        _operators.Apply(values, 0);
        for (int i = 0; i < _weights.Length; i++)
            energies[i / traces] += Math.Pow(
                _weights[i] * System.Numerics.Complex.Abs(new(values[2 * i], values[(2 * i) + 1])),
                2
            );
        double mean = energies.Average();
        for (int i = 0; i < _weights.Length; i++)
            _weights[i] *= energies[i / traces] > 0 ? Math.Sqrt(mean / energies[i / traces]) : 0;
    }

    private void ClearUnrecorded(Span<double> values, int start) =>
        _layout.ClearUnrecorded(values, start / _layout.ValuesPerTrace);

    private void Filter(Span<double> values)
    {
        if (_layout.SampleTimes is { } time)
            _fit.Band?.Apply(values, time);
    }

    private void Scale(Span<double> values, int start)
    {
        int length = _layout.ValuesPerTrace;
        for (int i = 0, trace = start / length; i < values.Length; i += length, trace++)
        {
            Span<double> samples = values.Slice(i, length);
            if (_weights[trace] != 1)
                TensorPrimitives.Multiply(samples, _weights[trace], samples);
            if (_decay.Length > 0)
                TensorPrimitives.Multiply(samples, _decay, samples);
            if (_layout.SampleTimes is { } time)
                _fit.Window?.Apply(_separations[trace], time.Delay, time.Interval, samples);
        }
    }
}
