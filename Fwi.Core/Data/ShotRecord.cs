using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>The traces of one shot in time, one after another.</summary>
public sealed class ShotRecord
{
    private readonly double[] _values,
        _delays;

    /// <summary>Creates a record of zeros, given the samples per trace and their interval in seconds.</summary>
    public ShotRecord(Shot shot, int samples, double interval)
        : this(shot, samples, interval, spent: null) { }

    /// <summary>Creates a record of zeros, reusing the memory of a discarded one if that is large enough.</summary>
    public ShotRecord(Shot shot, int samples, double interval, ShotRecord? spent)
    {
        ArgumentNullException.ThrowIfNull(shot);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(samples);
        Sign.Positive(interval, "The sample interval must be a positive number of seconds");
        if ((double)samples * shot.Receivers.Length > MaxValues)
        {
            throw new ArgumentException(
                Invariant($"A shot of {shot.Receivers.Length:N0} traces by {samples:N0} ")
                    + Invariant($"samples is over the limit of {MaxValues:N0} values.")
            );
        }

        (Shot, Samples, Interval) = (shot, samples, interval);
        int length = samples * shot.Receivers.Length;
        (_values, _delays) = (
            spent?._values.Length >= length ? spent._values : new double[length],
            new double[shot.Receivers.Length]
        );
        Array.Clear(_values, 0, length);
    }

    /// <summary>The most values in one record.</summary>
    internal const int MaxValues = 1 << 28;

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

    /// <summary>Numbers a survey's records, and checks that each has its shot's traces and finite samples.</summary>
    internal static IEnumerable<(int Shot, ShotRecord Record)> Checked(
        Survey survey,
        IEnumerable<ShotRecord> records,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(records);
        int shot = 0;
        foreach (ShotRecord record in records)
        {
            cancellation.ThrowIfCancellationRequested();
            if (shot >= survey.Shots.Length || record.Shot.Receivers.Length != survey.Shots[shot].Receivers.Length)
                throw new ArgumentException(
                    $"Record {shot + 1} has {record.Shot.Receivers.Length} traces, "
                        + "which is not what the survey has for that shot."
                );
            record.RequireFinite(survey, survey.FirstTrace(shot));
            yield return (shot++, record);
            progress?.Report(survey.FirstTrace(shot) / Math.Max(1.0, survey.TraceCount));
        }

        if (shot != survey.Shots.Length)
            throw new ArgumentException($"There are {shot} records for the survey's {survey.Shots.Length} shots.");
    }

    private void RequireFinite(Survey survey, int firstTrace)
    {
        int length = _delays.Length * Samples;
        if (
            !double.IsFinite(TensorPrimitives.Sum<double>(_values.AsSpan(0, length)))
            && Array.FindIndex(_values, 0, length, value => !double.IsFinite(value)) is int bad and >= 0
        )
        {
            throw new ArgumentException(
                Invariant($"The traces hold {_values[bad]} at ")
                    + Invariant($"{survey.Describe(firstTrace + (bad / Samples))}, sample {(bad % Samples) + 1}. ")
                    + "Set a bad trace to zero to leave it out."
            );
        }
    }
}
