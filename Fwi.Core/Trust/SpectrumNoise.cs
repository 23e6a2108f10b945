using System.Numerics;
using MathNet.Numerics;

namespace Fwi;

/// <summary>Measures the power of spectra. Noise is what varies too fast between receivers to be a wave.</summary>
internal static class SpectrumNoise
{
    // The sixth difference. Scaled to keep the power of white noise, it keeps at most 7 % of that of a wave with four
    // receivers to its length, and 0.8 % with five.
    private static readonly double[] Difference = [1, -6, 15, -20, 15, -6, 1];

    public static SignalSpectrum Measure(FrequencyData data, double slowest)
    {
        var rising = data.Frequencies.Index().OrderBy(frequency => frequency.Item).ToArray();
        var (power, noise) = (new LogMeans(rising.Length), new LogMeans(rising.Length));
        (int First, double Spacing)[] runs = [.. EvenRuns(data.Survey)];
        double gain = Difference.Sum(weight => weight * weight);
        foreach (var (place, (panel, frequency)) in rising.Index())
        {
            Complex[] spectra = data.Spectra(panel).ToArray();
            foreach (Complex value in spectra)
                power.Add(place, value.MagnitudeSquared());
            foreach (var (first, _) in runs.Where(run => run.Spacing <= slowest / (4 * frequency)))
            {
                if (spectra.AsSpan(first, Difference.Length).Contains(Complex.Zero))
                    continue;
                Complex rough = Difference.Select((weight, i) => weight * spectra[first + i]).Aggregate(Complex.Add);
                noise.Add(place, rough.MagnitudeSquared() / gain);
            }
        }

        power.SumOver(data.Survey.Holders);
        noise.SumOver(data.Survey.Holders);
        return new SignalSpectrum([.. rising.Select(f => f.Item)], power.Means(), noise.Means(), hasGaps: true);
    }

    // The runs of neighbouring receivers of one shot that are evenly spaced, to 2 %.
    private static IEnumerable<(int First, double Spacing)> EvenRuns(Survey survey)
    {
        foreach (var (index, shot) in survey.Shots.Index())
        {
            double[] gaps = [.. ReceiverOrder.Gaps(shot)];
            for (int first = 0; first + Difference.Length <= shot.Receivers.Length; first++)
            {
                double[] run = gaps[first..(first + Difference.Length - 1)];
                if (run.Max() <= 1.02 * run.Min())
                    yield return (survey.FirstTrace(index) + first, run.Max());
            }
        }
    }
}
