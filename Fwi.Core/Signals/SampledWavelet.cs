using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi;

/// <summary>A wavelet from evenly spaced samples, with nothing above their Nyquist frequency.</summary>
public sealed record SampledWavelet : Wavelet
{
    private readonly double[] _values;

    /// <summary>Creates a wavelet from a copy of its samples. The delay is the first one's time in seconds.</summary>
    public SampledWavelet(ReadOnlySpan<double> values, double interval, double delay = 0)
    {
        (Time, _values) = (new TimeAxis(values.Length, interval, delay), values.ToArray());
        if (!double.IsFinite(TensorPrimitives.SumOfMagnitudes(values)))
            throw new ArgumentException(
                $"Sample {Array.FindIndex(_values, value => !double.IsFinite(value)) + 1} of the wavelet is not finite."
            );
    }

    /// <summary>The times of the samples.</summary>
    public TimeAxis Time { get; }

    /// <summary>The samples.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <inheritdoc/>
    public override TimeAxis Support => Time;

    /// <inheritdoc/>
    public override Complex Spectrum(double frequency, double damping = 0)
    {
        if (Math.Abs(frequency) > Time.Nyquist)
            return 0;
        var exponent = new Complex(-damping, 2 * Math.PI * frequency);
        Complex turn = Complex.Exp(exponent * Time.Interval),
            sum = 0;
        for (int i = _values.Length - 1; i >= 0; i--)
            sum = (sum * turn) + _values[i];
        return sum * Time.Interval * Complex.Exp(exponent * Time.Delay);
    }

    /// <summary>Whether another has the same samples at the same times.</summary>
    public bool Equals(SampledWavelet? other) =>
        other is not null && Time == other.Time && Values.SequenceEqual(other.Values);

    /// <inheritdoc/>
    public override int GetHashCode() => Time.GetHashCode();

    /// <inheritdoc/>
    public override ReadOnlySpan<double> Samples() => _values;
}
