using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Fwi.Tomography;

/// <summary>
/// How well the traces of a survey line up with a surface wave of each frequency and phase velocity: the phase-shift
/// method. Each side of each shot is stacked by itself, so the sources need not be alike, and their powers are
/// averaged.
/// </summary>
/// <remarks>
/// Only the traces' phases count, so gains and attenuation do not matter. The stack follows the phase of a wave that
/// spreads from a point, which is a little ahead of a plane wave's near the source. The whole line gives one image.
/// </remarks>
public sealed class DispersionImage
{
    private const int FewestTraces = 6,
        MostShots = 32,
        FrequencyCount = 120,
        SurveyedCount = 200;

    // The band ends where the traces' power has fallen to this share of its peak.
    private const double FaintestPower = 1e-3;

    private readonly Side[] _sides;

    /// <summary>Transforms the traces of up to 32 shots, spread evenly along the survey.</summary>
    /// <exception cref="ArgumentException">No shot has six live traces at different offsets on one side.</exception>
    public DispersionImage(TimeData traces, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(traces);
        traces = (TimeData)traces.Collect();
        traces.RequireFinite();
        traces = traces.SelectShots(traces.Survey.EveryNthShot(1 + ((traces.Survey.Shots.Length - 1) / MostShots)));
        double[] offsets = traces.Survey.WeightsByOffset(offset => offset);
        int[][] sides = [.. Sides(traces, offsets, Components.Of(traces.Survey.Shots)[0].Kind)];
        if (sides.Length == 0)
            throw new ArgumentException(
                $"Dispersion needs a shot with at least {FewestTraces} live traces at different offsets on one side."
            );

        var (low, high) = BandOf(traces, [.. sides.SelectMany(side => side)], cancellation);
        Frequencies = Generate.LinearSpaced(FrequencyCount, low, high);
        FrequencyData spectra = Spectra(traces, Frequencies, cancellation);
        Complex[] Phases(int f, int[] side) =>
            Array.ConvertAll(side, trace =>
                spectra[f, trace] == 0 ? 0 : spectra[f, trace] / spectra[f, trace].Magnitude
            );
        _sides = Array.ConvertAll(sides, side => new Side(
            Array.ConvertAll(side, trace => offsets[trace]),
            [.. Frequencies.Select((_, f) => Phases(f, side))]
        ));

        // Long sides resolve more, and have more traces, so each trace has a vote.
        Aperture = _sides.SelectMany(side => side.Offsets.Select(_ => side.Offsets[^1] - side.Offsets[0])).Median();
        Spacing = _sides
            .SelectMany(side => side.Offsets.Zip(side.Offsets.Skip(1), (a, b) => b - a))
            .Where(gap => gap > 0)
            .Median();
    }

    /// <summary>The frequencies at which the traces have power, evenly spaced, in Hz.</summary>
    public IReadOnlyList<double> Frequencies { get; }

    /// <summary>The typical length of the receivers on one side of a shot, in metres.</summary>
    public double Aperture { get; }

    /// <summary>The typical distance between receivers, in metres. Shorter waves are aliased.</summary>
    public double Spacing { get; }

    /// <summary>The power that random phases exceed once in a thousand times. It has a gamma distribution.</summary>
    internal double Chance => Gamma.InvCDF(_sides.Length, 1, 0.999) / _sides.Sum(side => side.Offsets.Length);

    /// <summary>
    /// Returns the stack's power at the frequency with an index, for a speed in m/s. A perfect wave gives 1.
    /// </summary>
    public double Power(int frequency, double speed)
    {
        double wavenumber = 2 * Math.PI * Frequencies[frequency] / speed,
            sum = 0,
            traces = 0;
        foreach (var (offsets, phases) in _sides)
        {
            Complex stack = 0;
            for (int i = 0; i < offsets.Length; i++)
            {
                // The phase of H0(x) is x - pi / 4 - 1 / (8 x) far away. The last term is held finite at the source.
                double x = wavenumber * offsets[i];
                stack += phases[frequency][i] * Complex.FromPolarCoordinates(1, (1 / ((8 * x) + 2)) - x);
            }

            (sum, traces) = (sum + (stack.MagnitudeSquared() / offsets.Length), traces + offsets.Length);
        }

        return sum / traces;
    }

    // The live traces on each side of each shot, by rising offset. The sides are those along the spread's length.
    // Of several components, the one of this kind is used.
    private static IEnumerable<int[]> Sides(TimeData traces, double[] offsets, PointKind? kind) =>
        from each in traces.Survey.Shots.Index()
        let source = each.Item.Source
        let far = each.Item.Receivers.MaxBy(source.OffsetTo)
        from trace in each.Item.Receivers.Index()
        let index = traces.Survey.FirstTrace(each.Index) + trace.Index
        where each.Item.ReceiverKinds.IsEmpty || each.Item.ReceiverKinds[trace.Index] == kind
        where offsets[index] > 0 && traces.Trace(index).ContainsAnyExcept(0.0)
        let isAhead = ((trace.Item.X - source.X) * (far.X - source.X))
            + ((trace.Item.Y - source.Y) * (far.Y - source.Y))
            > 0
        group index by (each.Index, isAhead) into side
        where side.DistinctBy(index => offsets[index]).Count() >= FewestTraces
        select side.OrderBy(index => offsets[index]).ToArray();

    // Each trace counts alike, and the median leaves out those that are noisy.
    private static (double Low, double High) BandOf(TimeData traces, int[] live, CancellationToken cancellation)
    {
        double lowest = 2 / (traces.Time.Samples * traces.Time.Interval),
            highest = 0.9 * traces.Time.Nyquist;
        if (lowest >= highest)
            throw new ArgumentException($"Traces of {traces.Time} are too short to show dispersion.");
        double[] surveyed = Generate.LogSpaced(SurveyedCount, Math.Log10(lowest), Math.Log10(highest));
        FrequencyData spectra = Spectra(traces, surveyed, cancellation);
        double[] peaks = Array.ConvertAll(live, trace =>
                surveyed.Select((_, f) => spectra[f, trace].MagnitudeSquared()).Max()
            ),
            power =

            [
                .. surveyed.Select(
                    (_, f) => live.Zip(peaks, (trace, peak) => spectra[f, trace].MagnitudeSquared() / peak).Median()
                ),
            ];

        // White noise would keep the band open up to the Nyquist frequency, so it must be cleared as well.
        double floor = power.TakeLast(SurveyedCount / 20).Median(),
            least = Math.Min(0.1 * power.Max(), Math.Max(FaintestPower * power.Max(), 2 * floor));
        int last = Math.Min(Array.FindLastIndex(power, each => each >= least) + 1, SurveyedCount - 1);
        return (
            surveyed[Math.Max(0, Array.FindIndex(power, each => each >= FaintestPower * power.Max()) - 1)],
            surveyed[last]
        );
    }

    private static FrequencyData Spectra(
        TimeData traces,
        IEnumerable<double> frequencies,
        CancellationToken cancellation
    ) => new SpectralTransform().Apply(traces.Survey, traces.Records, frequencies, null, cancellation);

    private sealed record Side(double[] Offsets, Complex[][] Phases);
}
