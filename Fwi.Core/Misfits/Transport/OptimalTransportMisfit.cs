using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// The graph-space optimal transport misfit of traces in time (Li, Brossier and Métivier 2019): half the least sum,
/// over all pairings of modelled and observed samples, of (A / tau)^2 (t - t')^2 + (p(t) - d(t'))^2. It keeps pulling
/// an arrival the right way when it is up to about tau late or early, and becomes least squares as tau shrinks.
/// </summary>
/// <remarks>
/// A is the observed trace's largest amplitude, so it is fixed for a stage, and strong traces count for more as they do
/// in least squares. Samples are paired after decimation to near the Nyquist rate; what that leaves out of the residual
/// counts by least squares. Where the pairing changes the misfit has a kink.
/// </remarks>
public sealed class OptimalTransportMisfit : IMisfit
{
    // The Nyquist frequency of the pairing over the gather's RMS frequency. For a Ricker wavelet that is 2.7 times its
    // peak.
    private const double BandOverRms = 2.4;

    // Pairing whole samples puts a ripple on each trace's misfit against its shift. Over many traces that averages out.
    // A gather of fewer is sampled more finely.
    private const double ManyTraces = 30;

    // The least A, as a share of the gather's.
    private const double Faintest = 1e-3;

    /// <summary>Creates the misfit for time shifts of up to about <paramref name="tau"/> seconds.</summary>
    public OptimalTransportMisfit(double tau) =>
        Tau = Sign.Positive(tau, "Optimal transport's tau must be a positive number of seconds");

    /// <summary>The time shift in seconds that costs as much as a residual of the trace's peak amplitude.</summary>
    public double Tau { get; }

    /// <summary>
    /// The highest frequency, in Hz, that the pairing sees. By default it follows from each observed gather, and its
    /// number of traces.
    /// </summary>
    public double? HighestFrequency
    {
        get;
        init => field = Sign.Positive(value, "Optimal transport's highest frequency must be positive");
    }

    /// <inheritdoc/>
    public double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    )
    {
        double interval = gather.Interval
            ?? throw new ArgumentException("Optimal transport compares traces in time, and needs their interval.");
        double misfit = new L2Misfit().Evaluate(gather, modelled, observed, adjointSource),
            loudest = Math.Abs(TensorPrimitives.MaxMagnitude(observed));
        if (loudest == 0 || !double.IsFinite(misfit))
            return misfit;
        int samples = gather.Samples;
        double band =
            HighestFrequency * interval
            ?? (
                BandOverRms * RmsFrequency(observed, loudest) * Math.Pow(Math.Max(1, ManyTraces / gather.Traces), 0.75)
            );
        var decimation = new Decimation(samples, (int)Math.Clamp(0.5 / band, 1, samples));
        double step = Math.Min(decimation.Factor * interval / Tau, 1e100);
        var auction = new Auction(decimation.Count, step);
        double[] p = new double[decimation.Count],
            d = new double[decimation.Count];
        for (int at = 0; at < observed.Length; at += samples)
        {
            double size = Math.Abs(TensorPrimitives.MaxMagnitude(observed.Slice(at, samples)));
            if (size == 0)
                continue;
            size = Math.Max(size, Faintest * loudest);
            decimation.Apply(modelled.Slice(at, samples), p);
            decimation.Apply(observed.Slice(at, samples), d);
            TensorPrimitives.Divide(p, size, p);
            TensorPrimitives.Divide(d, size, d);

            // The pairing replaces the least-squares terms of the samples that it moves.
            ReadOnlySpan<int> partners = auction.Assign(p, d);
            double change = 0;
            for (int i = 0; i < p.Length; i++)
            {
                if (partners[i] is int j && j == i)
                    continue;
                change +=
                    (step * (i - j) * step * (i - j))
                    + ((p[i] - d[j]) * (p[i] - d[j]))
                    - ((p[i] - d[i]) * (p[i] - d[i]));
                decimation.AddAdjoint(i, decimation.Factor * size * (d[i] - d[j]), adjointSource.Slice(at, samples));
            }

            misfit += 0.5 * decimation.Factor * size * size * change;
        }

        return misfit;
    }

    /// <inheritdoc/>
    /// <remarks>While the pairing holds, it is that of least squares.</remarks>
    public void ApplyHessian(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        ReadOnlySpan<double> direction,
        Span<double> result
    ) => direction.CopyTo(result);

    string IMisfit.Description => Invariant($"optimal transport at {Tau} s");

    /// <summary>Refuses spectra, and a tau so long that every sample would bid for every other.</summary>
    void IMisfit.Require(SeismicData observed)
    {
        if (observed.SampleTimes is not { } time)
            throw new ArgumentException("Optimal transport compares traces in time, and cannot take spectra.");
        if (Tau > 2 * time.Samples * time.Interval)
            throw new ArgumentException(
                Invariant($"A tau of {Tau} s is far longer than traces of {time}. It must be in seconds.")
            );
    }

    // In cycles a sample, from the energy of the differences.
    private static double RmsFrequency(ReadOnlySpan<double> traces, double scale)
    {
        double energy = 0,
            roughness = 0,
            inverse = 1 / scale,
            last = traces[0] * inverse;
        foreach (double sample in traces)
        {
            double value = sample * inverse;
            (energy, roughness, last) = (
                energy + (value * value),
                roughness + ((value - last) * (value - last)),
                value
            );
        }

        return Math.Asin(Math.Min(1, Math.Sqrt(roughness / energy) / 2)) / Math.PI;
    }
}
