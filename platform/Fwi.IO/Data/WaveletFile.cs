using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads and writes wavelets: two columns of time in seconds and amplitude, or one trace of amplitudes.
/// </summary>
public static class WaveletFile
{
    /// <summary>Reads a wavelet from a table, an array, or a trace file of one trace.</summary>
    /// <param name="path">The file.</param>
    /// <param name="interval">The seconds between samples, in place of the file's.</param>
    /// <param name="delay">Seconds to add to its times.</param>
    /// <exception cref="FormatException">The file does not hold one evenly sampled wavelet.</exception>
    public static SampledWavelet Read(string path, double? interval = null, double delay = 0) =>
        ReadAll(path, interval, delay, null) switch
        {
            [var single] => single,
            var several => throw new FormatException($"{path} holds {several.Length} wavelets, and one is needed."),
        };

    /// <summary>
    /// Reads every wavelet in a file, such as a column of times with several columns of amplitudes. The usual interval
    /// is the fallback if neither the caller nor the file gives one.
    /// </summary>
    internal static SampledWavelet[] ReadAll(string path, double? interval, double delay, double? usual)
    {
        ArrayFormat format = ArrayFile.Detect(path);
        var (time, columns) = format switch
        {
            ArrayFormat.Text when WaveletTable.Read(path) is var (times, amplitudes) => (
                times is null ? new ArrayAxis() : AxisOf(times, path),
                amplitudes
            ),
            ArrayFormat.Traces => FromTrace(path, interval),
            _ => FromArray(ArrayFile.Read(path, format, null, "wavelet"), path),
        };

        // Times this far apart are sample numbers or milliseconds, so they give neither the interval nor the start.
        if (time.Spacing >= 1 && time.Spacing > 50 * (interval ?? usual))
        {
            time =
                interval is not null && time.Spacing == 1
                    ? new ArrayAxis()
                    : throw new MissingOptionException(
                        Invariant($"{path}: its times are {time.Spacing} s apart. If they are milliseconds, ")
                            + "say so in a heading, as in \"time (ms)\"; if they count samples, give dt."
                    );
        }

        double dt = interval
            ?? time.Spacing
            ?? usual
            ?? throw new MissingOptionException($"{path} does not state its interval. Give it as dt.");
        return InputFile.Blaming(path, () =>
            Array.ConvertAll(columns, column => new SampledWavelet(column, dt, time.Origin + delay))
        );
    }

    /// <summary>
    /// Writes text atomically: a column of times, then a column for each wavelet, at the first wavelet's interval.
    /// </summary>
    public static void Write(string path, params IReadOnlyList<SampledWavelet> wavelets)
    {
        ArgumentNullException.ThrowIfNull(wavelets);
        double start = wavelets.Min(wavelet => wavelet.Time.Delay),
            interval = wavelets[0].Time.Interval;
        var time = new TimeAxis(
            (int)Math.Round((wavelets.Max(wavelet => wavelet.Time.End) - start) / interval) + 1,
            interval,
            start
        );
        double[] columns =
        [
            .. Enumerable.Range(0, time.Samples).Select(i => interval < 1e-6 ? time[i] : Math.Round(time[i], 12)),
            .. wavelets.SelectMany(wavelet => wavelet.Sample(time).Values.ToArray()),
        ];
        AtomicFile.Write(path, stream =>
            ArrayFile.WriteText(
                stream,
                new NumericArray([time.Samples, 1 + wavelets.Count], columns, FirstAxisFastest: true),
                ','
            )
        );
    }

    private static (ArrayAxis Time, double[][] Amplitudes) FromTrace(string path, double? interval)
    {
        using var file = new TraceFile(path);
        if (file.Count != 1)
            throw NotAWavelet([file.Samples, file.Count], path);
        double[] samples = new double[file.Samples];
        file.ReadTrace(0, samples);
        return (new ArrayAxis(file.SettleInterval(interval, "dt"), file.ReadHeader(0).Delay), [samples]);
    }

    private static (ArrayAxis Time, double[][] Amplitudes) FromArray(NumericArray? stored, string path)
    {
        NumericArray array = stored?.Squeezed()
            ?? throw new FormatException($"{path} does not state its length. Convert it to .npy or text.");
        if (array.IsComplex || array.Shape.Length is not (1 or 2))
            throw NotAWavelet(stored.Shape, path);
        double[][] columns = [.. array.InOrder(firstAxisFastest: true).Chunk(array.Shape[0])];
        if (columns is [var only] && Rises(only))
            throw new FormatException(
                $"{path} has one column, which only rises, as times do. Give the amplitudes beside it."
            );
        ArrayAxis own = array.Axes?[0].InSeconds(path) ?? new ArrayAxis();
        if (columns.Length == 1 || (own.Spacing is not null && !Rises(columns[0])))
            return (own, columns);

        // An index may stand before the times, and two columns may come in either order.
        columns =
            columns is [var index, var times, _, ..]
            && Rises(index)
            && Rises(times)
            && index[^1] - index[0] == index.Length - 1
                ? columns[1..]
                : columns;
        columns = columns is [var first, var second] && Rises(second) && !Rises(first) ? [second, first] : columns;
        return (AxisOf(columns[0], path), columns[1..]);
    }

    private static FormatException NotAWavelet(int[] shape, string path) =>
        new(
            $"{path} has the shape {NumericArray.Describe(shape)}. "
                + "A wavelet is one real trace, or two columns of time and amplitude."
        );

    private static bool Rises(double[] values) =>
        values.Length > 2 && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);

    private static ArrayAxis AxisOf(double[] times, string path)
    {
        double step = (times[^1] - times[0]) / (times.Length - 1);
        return
            Enumerable
                .Range(0, times.Length)
                .FirstOrDefault(i => !(Math.Abs(times[i] - times[0] - (i * step)) < 0.05 * step), -1)
                is int row
                    and >= 0
            ? throw new FormatException(
                Invariant(
                    $"{path}: the first column must hold evenly rising times, and row {row + 1} of it is {times[row]}."
                )
            )
            : new ArrayAxis(step, times[0]);
    }
}
