using MathNet.Numerics;

namespace Fwi.Tomography;

/// <summary>One point of a dispersion curve.</summary>
/// <param name="Frequency">In Hz.</param>
/// <param name="Speed">The phase velocity, in m/s.</param>
/// <param name="Power">The image's power there, from 0 to 1.</param>
public sealed record DispersionPick(double Frequency, double Speed, double Power)
{
    /// <summary>The wavelength, in metres.</summary>
    public double Wavelength => Speed / Frequency;
}

/// <summary>
/// Picks the fundamental mode in a <see cref="DispersionImage"/>: the slowest ridge that is long and strong.
/// </summary>
public static class FundamentalMode
{
    // A peak must have this share of the strongest at its frequency. The side lobes of a clean wave have 5 %.
    private const double LeastShare = 0.2;

    // A ridge's speed changes by at most this power of the frequency, apart from the scatter of its peaks.
    private const double Steepest = 1.5,
        Scatter = 0.03;
    private const int LongestGap = 3,
        FewestPicks = 8;

    // A slower ridge is taken in place of the strongest if it has this share of that one's strength.
    private const double Rival = 0.3;

    // Waves longer than this share of the aperture are not resolved. Each peak is sampled at so many wavenumbers.
    private const double LongestWave = 0.7,
        SamplesPerPeak = 8;

    /// <summary>Returns the picks, by rising frequency.</summary>
    /// <exception cref="ArgumentException">The image has no ridge.</exception>
    public static IReadOnlyList<DispersionPick> Pick(DispersionImage image, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(image);
        List<DispersionPick>[] peaks = [.. image.Frequencies.Select((_, f) => Peaks(image, f, cancellation))];
        List<DispersionPick[]> ridges = [];
        foreach (
            var (f, seed) in peaks
                .SelectMany((all, f) => all.Select(peak => (f, peak)))
                .OrderByDescending(each => each.peak.Power)
                .ToArray()
        )
        {
            if (peaks[f].Remove(seed))
                ridges.Add([.. Follow(peaks, f, seed, -1).Reverse(), seed, .. Follow(peaks, f, seed, 1)]);
        }

        ridges.RemoveAll(ridge => ridge.Length < FewestPicks);
        DispersionPick[] strongest = ridges.MaxBy(Strength)
            ?? throw new ArgumentException(
                "The traces show no surface wave that can be followed from one frequency to the next. "
                    + "Check their geometry, and that the ground roll has not been muted."
            );
        return ridges
            .Where(ridge => Strength(ridge) >= Rival * Strength(strongest) && Ratio(ridge, strongest) <= 1)
            .MinBy(ridge => Ratio(ridge, strongest))
            ?? strongest;
    }

    // The power summed over the logarithm of the frequency, so that every octave counts alike.
    private static double Strength(DispersionPick[] ridge) => ridge.Sum(pick => pick.Power / pick.Frequency);

    // One ridge's speeds over another's at the frequencies that they share, or NaN if they share too few.
    private static double Ratio(DispersionPick[] ridge, DispersionPick[] other) =>
        ridge.Join(other, pick => pick.Frequency, pick => pick.Frequency, (a, b) => a.Speed / b.Speed).ToArray()
            is { Length: >= FewestPicks } ratios
            ? ratios.Average()
            : double.NaN;

    // Takes the peaks that continue a ridge out of the lists.
    private static IEnumerable<DispersionPick> Follow(
        List<DispersionPick>[] peaks,
        int start,
        DispersionPick last,
        int step
    )
    {
        for (int f = start + step, gap = 0; f >= 0 && f < peaks.Length && gap <= LongestGap; f += step, gap++)
        {
            double Jump(DispersionPick peak) => Math.Abs(Math.Log(peak.Speed / last.Speed));
            if (
                peaks[f].MinBy(Jump) is not { } next
                || Jump(next) > Scatter + (Steepest * Math.Abs(Math.Log(next.Frequency / last.Frequency)))
            )
                continue;
            peaks[f].Remove(next);
            (last, gap) = (next, -1);
            yield return next;
        }
    }

    private static List<DispersionPick> Peaks(DispersionImage image, int f, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();

        // In cycles a metre. Just short of one cycle between receivers, the alias of a very long wave comes in.
        double frequency = image.Frequencies[f],
            step = 1 / (SamplesPerPeak * image.Aperture),
            least = 1 / (LongestWave * image.Aperture);
        double[] cycles = Generate.LinearRange(least - step, step, (1 / image.Spacing) - least),
            power = Array.ConvertAll(cycles, each => image.Power(f, frequency / each));
        double threshold = Math.Max(image.Chance, LeastShare * power.DefaultIfEmpty().Max());
        List<DispersionPick> peaks = [];
        for (int i = 1; i < power.Length - 1; i++)
        {
            if (power[i] < threshold || power[i] <= power[i - 1] || power[i] < power[i + 1])
                continue;

            // A parabola through three samples gives the peak.
            double shift = (power[i - 1] - power[i + 1]) / (2 * (power[i - 1] - (2 * power[i]) + power[i + 1]));
            peaks.Add(new(frequency, frequency / (cycles[i] + (shift * step)), power[i]));
        }

        return peaks;
    }
}
