using static Fwi.Text;

namespace Fwi;

/// <summary>The traces of one shot in time, one after another.</summary>
public sealed class ShotRecord
{
    private readonly double[] _values, _delays;

    /// <summary>Creates a record of zeros, with <paramref name="samples"/> a trace, <paramref name="interval"/> seconds apart.</summary>
    public ShotRecord(Shot shot, int samples, double interval)
        : this(shot, samples, interval, spent: null)
    {
    }

    /// <summary>Creates a record of zeros in the memory of one that is no longer needed, if that is large enough.</summary>
    internal ShotRecord(Shot shot, int samples, double interval, ShotRecord? spent)
    {
        ArgumentNullException.ThrowIfNull(shot);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(samples);
        Sign.Positive(interval, "The sample interval must be a positive number of seconds");
        if ((double)samples * shot.Receivers.Length > MaxValues)
        {
            throw new ArgumentException(
                Invariant($"A shot of {shot.Receivers.Length:N0} traces by {samples:N0} samples is over the limit of {MaxValues:N0} values."));
        }

        (Shot, Samples, Interval) = (shot, samples, interval);
        int length = samples * shot.Receivers.Length;
        (_values, _delays) = (spent?._values.Length >= length ? spent._values : new double[length], new double[shot.Receivers.Length]);
        Array.Clear(_values, 0, length);
    }

    /// <summary>The most values in one record.</summary>
    public static int MaxValues => 1 << 28;

    /// <summary>The source and the receivers.</summary>
    public Shot Shot { get; }

    /// <summary>The samples in each trace.</summary>
    public int Samples { get; }

    /// <summary>The seconds between samples.</summary>
    public double Interval { get; }

    /// <summary>The time of each trace's first sample after the shot, in seconds.</summary>
    public Span<double> Delays => _delays;

    /// <summary>The samples of one trace.</summary>
    public Span<double> Trace(int index) => _values.AsSpan(0, _delays.Length * Samples).Slice(index * Samples, Samples);
}
