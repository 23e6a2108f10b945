using System.Numerics;

namespace Fwi;

/// <summary>Tells whether the shots of a survey share one source wavelet.</summary>
/// <remarks>
/// A poor model also fits better with a source for each shot, but then the sources change smoothly along the line.
/// Shots that truly differ do so from one to the next.
/// </remarks>
public sealed class ShotSources
{
    // Shots share one source unless theirs differ by more than 20 %, whose square this is.
    private const double MostVariance = 0.04;

    // A source for each shot must leave under this share of what one for all leaves.
    private const double MostLeft = 0.75;

    /// <summary>Examines a fit in which all the shots have one source. Its near traces serve best.</summary>
    public ShotSources(SpectralFit together)
    {
        ArgumentNullException.ThrowIfNull(together);
        SpectralFit apart = together.With(together.Weights, SourceEstimation.EachShot);
        IEnumerable<int> frequencies = Enumerable.Range(0, together.Frequencies.Count);
        double variance = frequencies.Average(f => Variance(together, apart, f));
        (Scatter, LeftApart) = (Math.Sqrt(variance), frequencies.Average(apart.Unexplained));
        bool differ = variance > MostVariance && LeftApart < MostLeft * frequencies.Average(together.Unexplained);
        Estimation = differ ? SourceEstimation.EachShot : SourceEstimation.AllShots;
    }

    /// <summary>The estimation that suits the shots.</summary>
    public SourceEstimation Estimation { get; }

    /// <summary>The RMS share by which a shot's source differs from its neighbours'.</summary>
    public double Scatter { get; }

    /// <summary>The share of the data that is left unexplained if each shot has its own source.</summary>
    public double LeftApart { get; }

    // The variance of the shots' sources about the mean of their two neighbours, as a share of their power.
    private static double Variance(SpectralFit together, SpectralFit apart, int frequency)
    {
        Survey survey = together.Observed.Survey;
        Complex[] sources =
        [
            .. Enumerable
                .Range(0, survey.Shots.Length)
                .Select(survey.FirstTrace)
                .Select(trace => apart.Modelled[frequency, trace] / together.Modelled[frequency, trace])
                .Where(source => Complex.IsFinite(source) && source != 0),
        ];
        if (sources.Length < 3)
            return 0;
        double bends = Enumerable
            .Range(1, sources.Length - 2)
            .Average(i => Math.Pow((sources[i - 1] - (2 * sources[i]) + sources[i + 1]).Magnitude, 2));

        // The second difference of independent values has six times their variance.
        return bends / 6 / sources.Average(source => Math.Pow(source.Magnitude, 2));
    }
}
