using System.Numerics.Tensors;
using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>
/// Reads a job's trace files a shot at a time, and processes each shot. Resampled shots are kept in single precision,
/// as far as their allowance lasts, since resampling costs far more than reading.
/// </summary>
/// <param name="recorded">This rank's share of the shots.</param>
/// <param name="own">The times of the file's traces.</param>
/// <param name="time">The times that are wanted.</param>
/// <param name="threads">The shots to work on at once.</param>
internal sealed class TraceStream(RecordedSurvey recorded, TimeAxis own, TimeAxis time, int threads)
{
    private readonly float[]?[] _kept = new float[recorded.Survey.Shots.Length][];
    private long _keptBytes;

    /// <summary>The delay of every trace, in place of the headers'.</summary>
    public double? Delay { get; init; }

    /// <summary>The processing of each shot, which must not whiten.</summary>
    public Preprocessing? Processing { get; init; }

    /// <summary>Whether the traces are repaired and then resampled, and so are kept.</summary>
    public bool Resamples { get; init; }

    /// <summary>The bytes that kept shots may take.</summary>
    public long Allowance { get; init; }

    public CancellationToken Cancellation { get; init; }

    public StreamedTraces Traces => new(recorded.Survey, time, Read);

    private TimeData Read(IReadOnlyList<int> shots)
    {
        Survey survey = recorded.Survey.SelectShots(shots);
        TimeData data = Resamples
            ? new TimeData(survey, time)
            : TimeData.FromRecords(survey, Records(shots), time, null, Cancellation);
        int[] held = Resamples || Processing is not null ? [.. survey.HeldShots] : [];
        Workers.For(held.Length, threads, i =>
        {
            Cancellation.ThrowIfCancellationRequested();
            if (Resamples)
                TensorPrimitives.ConvertChecked<float, double>(
                    _kept[shots[held[i]]] ?? Resampled(shots[held[i]]),
                    data.Shot(held[i])
                );
            else
                Process(survey.Shots[held[i]], data.Shot(held[i]));
        });
        return data;
    }

    private IEnumerable<ShotRecord> Records(IEnumerable<int> shots)
    {
        foreach (ShotRecord record in recorded.SelectShots(shots).ReadShots(own.Interval, reuseMemory: true))
        {
            if (Delay is double delay)
                record.Delays.Fill(delay);
            for (int trace = 0; trace < record.Delays.Length; trace++)
            {
                if (!double.IsFinite(TensorPrimitives.Sum<double>(record.Trace(trace))))
                    throw new FormatException(
                        $"Trace {trace + 1} of the shot at {record.Shot.Source} has a sample that is not finite. "
                            + "Set a bad trace to zero to leave it out."
                    );
            }

            yield return record;
        }
    }

    // Resampling would smear spikes and round off clipped peaks, so that no later repair could find them.
    private float[] Resampled(int shot)
    {
        var alone = new Survey([recorded.Survey.Shots[shot]]);
        TimeData fine = TimeData.FromRecords(alone, Records([shot]), own);
        var repaired = (TimeData)new TraceRepair().Edit(new DataContext(fine, [], new DataFit()));
        var coarse = TimeData.FromRecords(alone, repaired.Records, time);
        Process(alone.Shots[0], coarse.Values);
        float[] samples = new float[coarse.Values.Length];
        TensorPrimitives.ConvertChecked<double, float>(coarse.Values, samples);
        if (Interlocked.Add(ref _keptBytes, sizeof(float) * (long)samples.Length) <= Allowance)
            _kept[shot] = samples;
        return samples;
    }

    private void Process(Shot shot, Span<double> samples)
    {
        if (Processing is null)
            return;
        var alone = new TimeData(new Survey([shot]), time);
        samples.CopyTo(alone.Values);
        (Processing with { Threads = 1 }).Apply(alone, null, Cancellation);
        alone.Values.CopyTo(samples);
    }
}
