namespace Fwi;

/// <summary>Weighted geometric means of squared spectra at each frequency, over all the ranks' traces.</summary>
internal sealed class LogMeans(int count)
{
    // The squared spectrum of Gaussian noise is exponentially distributed. Its geometric mean is then its mean over
    // exp(Euler's constant).
    private const double Bias = 1.781072418;

    private readonly double[] _logarithms = new double[count],
        _weights = new double[count];

    public bool IsEmpty => !_weights.AsSpan().ContainsAnyExcept(0.0);

    /// <summary>Adds a value, unless it is zero, as that of a dead trace is.</summary>
    public void Add(int index, double square, double weight = 1)
    {
        if (square <= 0)
            return;
        _logarithms[index] += weight * Math.Log(square);
        _weights[index] += weight;
    }

    public void SumOver(Cluster cluster)
    {
        cluster.Sum(_logarithms);
        cluster.Sum(_weights);
    }

    /// <summary>The means, scaled to be the plain means for Gaussian noise. One with no values is zero.</summary>
    public double[] Means() =>
        [.. _logarithms.Zip(_weights, (sum, weight) => weight > 0 ? Bias * Math.Exp(sum / weight) : 0)];
}
