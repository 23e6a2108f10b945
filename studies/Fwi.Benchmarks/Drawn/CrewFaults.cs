using System.Numerics.Tensors;

namespace Fwi.Benchmarks;

/// <summary>The drawn faults and noise of a recording. A channel is a receiver's index within its shot.</summary>
internal sealed class CrewFaults
{
    private static readonly Butterworth SwellBand = new(0.2, 0.5, 1.8, 3.5);

    private readonly int _seed;
    private readonly double _whiteNoise,
        _weakSwell,
        _swellShare,
        _spikeShare;
    private readonly double[] _shotGains,
        _channelGains,
        _triggerErrors;
    private readonly Defect[] _defects;

    /// <param name="seed">The survey's seed.</param>
    /// <param name="strength">1 for a usual line. With 0 there is only weak white noise.</param>
    /// <param name="survey">The survey whose traces will be spoiled.</param>
    public CrewFaults(int seed, double strength, Survey survey)
    {
        var dice = new Dice(seed, "faults");
        int shots = survey.Shots.Length,
            channels = survey.Shots.Max(shot => shot.Receivers.Length);
        double shotGain = Size(0.06, 0.16),
            channelGain = Size(0.06, 0.16),
            jitter = Size(0.0015, 0.0035);
        (_seed, _whiteNoise) = (seed, 0.03 + Size(0.08, 0.25));
        (_weakSwell, _swellShare, _spikeShare) = (Size(0.05, 0.25), Size(0.015, 0.05), Size(0.004, 0.015));
        _shotGains = [.. Enumerable.Range(0, shots).Select(_ => Math.Exp(dice.Gaussian(shotGain)))];
        _channelGains = [.. Enumerable.Range(0, channels).Select(_ => Math.Exp(dice.Gaussian(channelGain)))];
        _triggerErrors = [.. Enumerable.Range(0, shots).Select(_ => dice.Gaussian(jitter))];
        double badTrigger = dice.Chance(0.45 * strength) ? dice.Sign() * dice.Between(0.02, 0.06) : 0;
        _triggerErrors[dice.Whole(0, shots - 1)] += badTrigger;

        _defects = new Defect[channels];
        foreach (Defect defect in Enum.GetValues<Defect>().Skip(1))
        {
            for (int left = (int)Math.Round(channels * Size(0.004, 0.028)); left > 0; left--)
                _defects[dice.Whole(0, channels - 1)] = defect;
        }

        string worst = badTrigger == 0 ? "" : $" and one of {1000 * badTrigger:0} ms";
        Description =
            strength == 0
                ? $"noise {100 * _whiteNoise:0} %, no crew faults"
                : $"noise {100 * _whiteNoise:0} %, gains {100 * shotGain:0}/{100 * channelGain:0} %, "
                    + $"triggers {1000 * jitter:0.0} ms{worst}, "
                    + $"bad channels {_defects.Count(defect => defect != Defect.None)}";

        double Size(double least, double most) => strength * dice.Between(least, most);
    }

    private enum Defect
    {
        None,
        Dead,
        Noisy,
        Clipped,
        Reversed,
    }

    /// <summary>By how many seconds each shot's arrivals are late.</summary>
    public IReadOnlyList<double> TriggerErrors => _triggerErrors;

    public string Description { get; }

    /// <summary>Spoils traces in place. Noise is measured against the RMS amplitude of the median trace.</summary>
    public void Apply(TimeData data)
    {
        var dice = new Dice(_seed, "noise");
        Survey survey = data.Survey;
        double typical = Enumerable
            .Range(0, survey.TraceCount)
            .Select(trace => Rms(data.Trace(trace)))
            .Order()
            .ElementAt(survey.TraceCount / 2);
        TimeData.FromRecords(survey, data.Records.Select(Mistimed), data.Time).Values.CopyTo(data.Values);
        for (int shot = 0; shot < survey.Shots.Length; shot++)
        {
            for (int channel = 0; channel < survey.Shots[shot].Receivers.Length; channel++)
            {
                Span<double> trace = data.Trace(survey.FirstTrace(shot) + channel);
                double noise = typical * _whiteNoise;
                if (_defects[channel] == Defect.Noisy)
                    noise += typical * dice.Between(1.5, 5);
                foreach (ref double sample in trace)
                    sample = (_shotGains[shot] * sample) + dice.Gaussian(noise);
                double swell = dice.Chance(_swellShare) ? dice.Between(2, 10) : _weakSwell * dice.Between(0.3, 1.7);
                AddSwell(trace, data.Time, typical * swell, dice);
                for (int spikes = dice.Chance(_spikeShare) ? dice.Whole(1, 3) : 0; spikes > 0; spikes--)
                    trace[dice.Whole(0, trace.Length - 1)] += dice.Sign() * typical * dice.Between(20, 100);
                Record(trace, channel);
            }
        }
    }

    private ShotRecord Mistimed(ShotRecord record, int shot)
    {
        foreach (ref double delay in record.Delays)
            delay += _triggerErrors[shot];
        return record;
    }

    // What a channel's electronics do to the signal and the noise alike.
    private void Record(Span<double> trace, int channel)
    {
        Defect defect = _defects[channel];
        double limit = defect == Defect.Clipped ? 1.5 * Rms(trace) : double.PositiveInfinity,
            gain = defect switch
            {
                Defect.Dead => 0,
                Defect.Reversed => -_channelGains[channel],
                _ => _channelGains[channel],
            };
        foreach (ref double sample in trace)
            sample = gain * Math.Clamp(sample, -limit, limit);
    }

    // The noise is cut from the middle of a longer series, so that it does not fade at the ends.
    private static void AddSwell(Span<double> trace, TimeAxis time, double rms, Dice dice)
    {
        double[] series = [.. Enumerable.Range(0, 3 * trace.Length).Select(_ => dice.Gaussian(1))];
        SwellBand.Apply(series, new TimeAxis(series.Length, time.Interval));
        ReadOnlySpan<double> swell = series.AsSpan(trace.Length, trace.Length);
        TensorPrimitives.MultiplyAdd(swell, rms / Rms(swell), trace, trace);
    }

    private static double Rms(ReadOnlySpan<double> trace) => TensorPrimitives.Norm(trace) / Math.Sqrt(trace.Length);
}
