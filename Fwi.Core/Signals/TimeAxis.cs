using static Fwi.Text;

namespace Fwi;

/// <summary>The times of a trace's samples, in seconds after the shot.</summary>
public sealed record TimeAxis
{
    /// <summary>Creates an axis whose first sample is at <paramref name="delay"/>.</summary>
    public TimeAxis(int samples, double interval, double delay = 0)
    {
        Samples = Setting.Checked(samples, samples >= 1, "A trace needs at least one sample");
        Delay = Setting.Checked(delay, double.IsFinite(delay), "The delay must be a finite number of seconds");
        Interval = Sign.Positive(interval, "The sample interval must be a positive number of seconds");
    }

    /// <summary>The samples in a trace.</summary>
    public int Samples { get; }

    /// <summary>The seconds between samples.</summary>
    public double Interval { get; }

    /// <summary>The time of the first sample.</summary>
    public double Delay { get; }

    /// <summary>The time of the last sample.</summary>
    public double End => this[Samples - 1];

    /// <summary>The highest frequency that the samples hold, in Hz.</summary>
    public double Nyquist => 0.5 / Interval;

    /// <summary>The time of a sample.</summary>
    public double this[int index] => Delay + (index * Interval);

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"{Samples} samples at {Interval:G6} s{(Delay == 0 ? "" : Invariant($" from {Delay:G6} s"))}");

    /// <summary>Whether every sample has the same time on another axis, to a thousandth of the interval.</summary>
    public bool Matches(TimeAxis other) =>
        Samples == other.Samples
        && Math.Max(Math.Abs(Delay - other.Delay), Math.Abs(End - other.End)) < 1e-3 * Interval;
}
