using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>
/// Huber's robust misfit: the sum of r^2 / 2 for residuals up to t, and of t (r - t / 2) beyond, where r is the modulus
/// of a sample's residual. Outliers then pull no harder than a residual of t.
/// </summary>
public sealed class HuberMisfit : IMisfit
{
    /// <summary>
    /// Creates the misfit with t at <paramref name="threshold"/> times each gather's median non-zero observed
    /// amplitude.
    /// </summary>
    public HuberMisfit(double threshold = 0.5) =>
        Threshold = Sign.Positive(threshold, "The Huber threshold must be positive");

    /// <summary>t over a gather's median amplitude, so that it ignores the data's scale and outliers.</summary>
    public double Threshold { get; }

    string IMisfit.Description => Text.Invariant($"Huber at {Threshold}");

    /// <inheritdoc/>
    public double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    )
    {
        int size = gather.ValuesPerSample;
        double limit = Limit(observed, size),
            total = 0;
        for (int i = 0; i < modelled.Length; i += size)
        {
            double real = modelled[i] - observed[i],
                imaginary = size == 2 ? modelled[i + 1] - observed[i + 1] : 0;
            double r = Math.Sqrt((real * real) + (imaginary * imaginary)),
                gain = r <= limit ? 1 : limit / r;
            total += r <= limit ? 0.5 * r * r : limit * (r - (0.5 * limit));
            adjointSource[i] = gain * real;
            if (size == 2)
                adjointSource[i + 1] = gain * imaginary;
        }

        return total;
    }

    /// <inheritdoc/>
    public void ApplyHessian(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        ReadOnlySpan<double> direction,
        Span<double> result
    )
    {
        int size = gather.ValuesPerSample;
        double limit = Limit(observed, size);
        for (int i = 0; i < modelled.Length; i += size)
        {
            // Beyond the threshold only the part of the direction across the residual has curvature, t / r.
            double square = 0,
                along = 0;
            for (int k = i; k < i + size; k++)
            {
                square += (modelled[k] - observed[k]) * (modelled[k] - observed[k]);
                along += (modelled[k] - observed[k]) * direction[k];
            }

            double r = Math.Sqrt(square);
            for (int k = i; k < i + size; k++)
                result[k] =
                    r <= limit
                        ? direction[k]
                        : limit / r * (direction[k] - ((modelled[k] - observed[k]) * along / square));
        }
    }

    private double Limit(ReadOnlySpan<double> observed, int size)
    {
        List<double> amplitudes = new(observed.Length / size);
        for (int i = 0; i < observed.Length; i += size)
        {
            double amplitude = size == 2 ? double.Hypot(observed[i], observed[i + 1]) : Math.Abs(observed[i]);
            if (amplitude > 0)
                amplitudes.Add(amplitude);
        }

        return amplitudes.Count == 0 ? double.PositiveInfinity : Threshold * amplitudes.Median();
    }
}
