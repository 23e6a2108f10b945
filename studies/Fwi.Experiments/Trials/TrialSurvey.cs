using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>
/// A generated survey on which to try the automatic plan. Its traces come from the time engine on a grid twice as fine,
/// with a density and a wavelet that the plan is not told, and with noise.
/// </summary>
internal sealed record TrialSurvey
{
    public required string Name { get; init; }

    /// <summary>The grid of the inversion.</summary>
    public required Grid Grid { get; init; }

    public required Survey Survey { get; init; }

    public required TimeAxis Time { get; init; }

    /// <summary>The source's band.</summary>
    public required Butterworth Band { get; init; }

    /// <summary>The true velocity at an x and a z.</summary>
    public required Func<double, double, double> Velocity { get; init; }

    /// <summary>The true density for a velocity.</summary>
    public required Func<double, double> Density { get; init; }

    /// <summary>The start, given the true model on the inversion's grid.</summary>
    public required Func<Field, Field> StartFor { get; init; }

    public bool FreeSurface { get; init; }

    /// <summary>The RMS of the white noise, as a share of the data's.</summary>
    public double Noise { get; init; } = 0.15;

    public Field Truth => Resampling.Sample(Grid, Velocity);

    public EarthModel Start => new(StartFor(Truth));

    public TimeData Record(
        ExperimentOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Grid fine = Resampling.TwiceAsFine(Grid);
        Field vp = Resampling.Sample(fine, Velocity);
        var engine = new TimeEngine(fine, Survey, Time, Wavelet())
        {
            Settings = options?.Resources ?? new(),
            FreeSurface = FreeSurface,
        };
        TimeData data = engine.Simulate(new EarthModel(vp, vp.Map(Density)), progress, cancellation);
        data.AddNoise(Noise, seed: 1);
        return data;
    }

    // A spike and a weaker, opposite echo through the band, so that it is neither symmetric nor a Ricker wavelet.
    public SampledWavelet Wavelet()
    {
        const int PerPeriod = 8;
        double interval = 1 / (PerPeriod * Band.PassHigh);
        int half = (int)(1.5 / Band.PassLow / interval);
        var axis = new TimeAxis((4 * half) + 1, interval);
        double[] samples = new double[axis.Samples];
        (samples[2 * half], samples[(2 * half) + PerPeriod]) = (1, -0.4);
        Band.Apply(samples, axis);
        double[] tapered = [.. samples[half..^half].Select((value, i) => value * double.SinPi(0.5 * i / half))];
        return new SampledWavelet(tapered, interval, delay: -0.5 * half * interval);
    }
}
