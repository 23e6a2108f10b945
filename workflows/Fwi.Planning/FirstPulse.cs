using System.Numerics.Tensors;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>The delay and the period of the first arrivals' pulse, measured in the traces.</summary>
internal sealed class FirstPulse
{
    private const double NearShare = 0.2;

    // The pulse has risen when it has this share of its peak energy, which is about half a period after it began.
    private const double Risen = 0.25;

    // The autocorrelation is taken over this many periods.
    private const double Periods = 2;

    private readonly TimeData _data;
    private readonly double[] _arrivals;

    /// <param name="analysis">The analysis, of traces.</param>
    /// <param name="arrivals">The time of each trace's first arrival.</param>
    /// <param name="isOnLand">
    /// Whether the near traces peak with their ground roll, and so cannot tell the delay.
    /// </param>
    public FirstPulse(SurveyAnalysis analysis, double[] arrivals, bool isOnLand)
    {
        (_data, _arrivals) = analysis.Data is StreamedTraces streamed
            ? (
                streamed.Sample,
                [.. streamed.Survey.Whole.TracesOf(streamed.SampledShots).Select(trace => arrivals[trace])]
            )
            : ((TimeData)analysis.Data, arrivals);
        double rise = isOnLand ? 0 : Rise();

        // The window that is correlated follows the period, so a few rounds settle both.
        Period = 2 / (analysis.Band.Low + analysis.Band.High);
        for (int round = 0; round < 3; round++)
            Period = PeriodNear(Period, delay: Math.Max(0, rise - (Period / 2)));
        Delay = rise > Period / 2 ? Round(rise - (Period / 2)) : 0;
    }

    /// <summary>The seconds by which the source's pulse begins after its traveltime.</summary>
    public double Delay { get; }

    /// <summary>Its period in seconds.</summary>
    public double Period { get; }

    // The time after the arrival at which the near traces' mean energy has risen.
    private double Rise()
    {
        double nearest = _arrivals.Order().ElementAt((int)(NearShare * _arrivals.Length));
        double[] energy = new double[_data.Time.Samples];
        foreach (var (own, trace) in _data.Survey.WholeTraces.Index().Where(each => _arrivals[each.Item] <= nearest))
        {
            ReadOnlySpan<double> after = _data.Trace(own)[SampleAt(_arrivals[trace], energy.Length - 1)..];
            double total = TensorPrimitives.SumOfSquares(after);
            for (int i = 0; i < after.Length && total > 0; i++)
                energy[i] += after[i] * after[i] / total;
        }

        _data.Survey.Holders.Sum(energy);
        double level = Risen * energy.Max();
        return Array.FindIndex(energy, value => value >= level) * _data.Time.Interval;
    }

    // Twice the lag of the first trough in the arrivals' mean autocorrelation.
    private double PeriodNear(double period, double delay)
    {
        TimeAxis time = _data.Time;
        int length = (int)Math.Clamp(Periods * period / time.Interval, Math.Min(8, time.Samples), time.Samples);
        double[] sums = new double[length];
        foreach (var (own, trace) in _data.Survey.WholeTraces.Index())
        {
            int start = SampleAt(_arrivals[trace] + delay, time.Samples - length);
            ReadOnlySpan<double> part = _data.Trace(own).Slice(start, length);
            double energy = TensorPrimitives.SumOfSquares(part);
            for (int lag = 0; lag < length && energy > 0; lag++)
                sums[lag] += TensorPrimitives.Dot(part[lag..], part[..^lag]) / energy;
        }

        _data.Survey.Holders.Sum(sums);
        int trough = TensorPrimitives.IndexOfMin<double>(sums);
        return sums[trough] < 0 ? 2 * trough * time.Interval : 2 * period;
    }

    private int SampleAt(double seconds, int last) =>
        (int)Math.Clamp((seconds - _data.Time.Delay) / _data.Time.Interval, 0, last);
}
