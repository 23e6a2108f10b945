using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Reads and writes wavelets: two columns of time in seconds and amplitude, or one trace of amplitudes.</summary>
public static class WaveletFile
{
    /// <summary>Reads a wavelet from text, .npy, RSF, or a SEG-Y or Seismic Unix file of one trace.</summary>
    /// <param name="path">The file.</param>
    /// <param name="interval">The seconds between samples, in place of the file's.</param>
    /// <param name="delay">Seconds to add to its times.</param>
    /// <exception cref="FormatException">The file does not hold one evenly sampled wavelet.</exception>
    public static SampledWavelet Read(string path, double? interval = null, double delay = 0) => ReadAll(path, interval, delay, null) switch
    {
        [var single] => single,
        var several => throw new FormatException($"{path} holds {several.Length} wavelets, and one is needed."),
    };

    /// <summary>The same for a column of times with any number of wavelets beside it. The usual interval serves if no other is known.</summary>
    internal static SampledWavelet[] ReadAll(string path, double? interval, double delay, double? usual)
    {
        ArrayFormat format = ArrayFile.Detect(path);
        NumericArray array = ArrayFile.Read(path, format) ?? throw new FormatException($"{path} does not state its length. Convert it to .npy or text.");
        double[] values = array.InOrder(firstAxisFastest: true);
        int length = values.Length;
        (double? Interval, double Start) stated = format == ArrayFormat.Rsf && array.Steps is [(not 1, _) steps, ..] ? steps : default;
        if (array is { IsComplex: false, IsTraces: false, Shape: [> 1 and int rows, > 1] })
        {
            // Two columns may come in either order.
            values = values.Length == 2 * rows && Rises(values[rows..]) && !Rises(values[..rows]) ? [.. values[rows..], .. values[..rows]] : values;
            (stated, values, length) = ((Spacing(values[..rows], path), values[0]), values[rows..], rows);
        }
        else if (array.IsComplex || array.Shape.Count(count => count > 1) != 1)
        {
            throw new FormatException(
                $"{path} has the shape {NumericArray.Describe(array.Shape)}. A wavelet is one real trace, or two columns of time and amplitude.");
        }
        else if (Rises(values))
        {
            throw new FormatException($"{path} has one column, which only rises, as times do. Give the amplitudes beside it.");
        }
        else if (array.IsTraces)
        {
            using var file = new TraceFile(path);
            stated = (file.Interval, file.ReadHeader(0).Delay);
        }

        try
        {
            double dt = interval ?? stated.Interval ?? usual ?? throw new FormatException($"{path} does not state its interval. Give it as dt.");
            return [.. values.Chunk(length).Select(column => new SampledWavelet(column, dt, stated.Start + delay))];
        }
        catch (ArgumentException error)
        {
            throw new FormatException($"{path}: {error.Message}", error);
        }
    }

    /// <summary>Writes text, whole or not at all: a column of times, then one for each wavelet, at the first's interval.</summary>
    public static void Write(string path, params IReadOnlyList<SampledWavelet> wavelets)
    {
        ArgumentNullException.ThrowIfNull(wavelets);
        double start = wavelets.Min(wavelet => wavelet.Time.Delay), interval = wavelets[0].Time.Interval;
        var time = new TimeAxis((int)Math.Round((wavelets.Max(wavelet => wavelet.Time.End) - start) / interval) + 1, interval, start);
        double[] columns =
        [
            .. Enumerable.Range(0, time.Samples).Select(i => Math.Round(time[i], 12)),
            .. wavelets.SelectMany(wavelet => wavelet.Sample(time).Values.ToArray()),
        ];
        AtomicFile.Write(path, stream =>
            ArrayFile.WriteText(stream, new NumericArray([time.Samples, 1 + wavelets.Count], columns, FirstAxisFastest: true), ','));
    }

    private static bool Rises(double[] values) => values.Length > 2 && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);

    private static double Spacing(double[] times, string path)
    {
        double step = (times[^1] - times[0]) / (times.Length - 1);
        return Enumerable.Range(0, times.Length).FirstOrDefault(i => !(Math.Abs(times[i] - times[0] - (i * step)) < 0.05 * step), -1) is int row and >= 0
            ? throw new FormatException(Invariant($"{path}: the first column must hold evenly rising times, and row {row + 1} of it is {times[row]}."))
            : step;
    }
}
