using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// A fan filter in frequency and wavenumber on one component of a shot, whose receivers lie evenly along x, in any
/// order and with any gaps.
/// </summary>
internal sealed class FkFilter
{
    private const double PassOverStop = 1.25;

    private readonly TimeAxis _time;
    private readonly int[] _traces,
        _slots;
    private readonly double _spacing,
        _slowest;

    private FkFilter(Shot shot, int[] traces, int index, TimeAxis time, double slowest)
    {
        _traces = traces;
        double[] along = Along(Components.Select(shot, traces)),
            x = [.. along.Order()],
            gaps = [.. x.Zip(x.Skip(1), (a, b) => b - a)];
        double typical = gaps.Median();
        if (x.Length > 1 && !(gaps.Min() > typical / 2 && x[^1] - x[0] < 8 * typical * x.Length))
        {
            throw new ArgumentException(
                Invariant($"An F-K filter needs evenly spaced receivers, and those of shot {index + 1} ")
                    + Invariant($"are {gaps.Min():G4} to {gaps.Max():G4} m apart along their line.")
            );
        }

        // Headers round positions, so each gap is counted in whole spacings.
        int[] slots = new int[x.Length];
        for (int i = 0; i < gaps.Length; i++)
            slots[i + 1] = slots[i] + (int)Math.Round(gaps[i] / typical);
        _slots = [.. along.Select(place => slots[Array.BinarySearch(x, place)])];
        (_time, _slowest, _spacing) = (time, slowest, (x[^1] - x[0]) / slots[^1]);
    }

    /// <summary>Returns a filter for each component of the shot with this index.</summary>
    public static FkFilter[] For(Shot shot, int index, TimeAxis time, double slowest) =>
        [.. Components.Of(shot).Select(component => new FkFilter(shot, component.Traces, index, time, slowest))];

    /// <summary>
    /// Each receiver's place along its spread: x on a line that runs that way, and otherwise the distance from one end.
    /// </summary>
    public static double[] Along(Shot shot)
    {
        if (shot.Receivers.IsEmpty)
            return [];
        Position end = shot.Receivers.MaxBy(shot.Receivers[0].DistanceTo),
            other = shot.Receivers.MaxBy(end.DistanceTo);
        bool runsAlongX = Math.Abs(other.X - end.X) >= 0.95 * end.DistanceTo(other);
        return [.. shot.Receivers.Select(receiver => runsAlongX ? receiver.X : receiver.DistanceTo(other))];
    }

    public void Apply(Span<double> traces)
    {
        if (_slots.Length == 1)
            return;
        int samples = _time.Samples,
            length = Fft.Length(3 * samples / 2),
            width = Fft.Length(3 * (_slots.Max() + 1) / 2);
        var spectra = new Complex[_slots.Length][];
        for (int trace = 0; trace < _slots.Length; trace++)
            spectra[trace] = Fft.Forward(traces.Slice(_traces[trace] * samples, samples), length);

        // Above this frequency the fan holds every wavenumber.
        var row = new Complex[width];
        for (
            int k = 0;
            k <= length / 2
                && k / (length * _time.Interval) is var frequency
                && frequency < PassOverStop * _slowest / (2 * _spacing);
            k++
        )
        {
            Array.Clear(row);
            foreach (var (trace, slot) in _slots.Index())
                row[slot] = spectra[trace][k];
            Fourier.Forward(row);
            for (int j = 1; j < width; j++)
                row[j] *= TimeWindow.Ramp(
                    (frequency * _spacing / Math.Abs(Fft.Frequency(j, width))) - _slowest,
                    (PassOverStop - 1) * _slowest
                );
            Fourier.Inverse(row);
            foreach (var (trace, slot) in _slots.Index())
                (spectra[trace][(length - k) % length], spectra[trace][k]) = (Complex.Conjugate(row[slot]), row[slot]);
        }

        for (int trace = 0; trace < _slots.Length; trace++)
        {
            if (traces.Slice(_traces[trace] * samples, samples).ContainsAnyExcept(0.0))
                Fft.Inverse(spectra[trace], traces.Slice(_traces[trace] * samples, samples));
        }
    }
}
