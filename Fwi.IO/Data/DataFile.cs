namespace Fwi.IO;

/// <summary>Reads and writes seismic data. Spectra are a complex array of shape [frequency, trace], and traces a real one of shape [trace, sample].</summary>
public static class DataFile
{
    /// <summary>Reads the spectra of a survey at the frequencies of the file's first axis.</summary>
    /// <param name="path">A .npy file, which may also have the shape [frequency, shot, receiver], or raw complex numbers.</param>
    /// <param name="survey">The survey.</param>
    /// <param name="frequencies">The frequencies, in Hz.</param>
    /// <param name="note">Receives what the user should know about how the file was read.</param>
    /// <exception cref="FormatException">The file does not hold finite spectra of this shape.</exception>
    public static FrequencyData ReadSpectra(string path, Survey survey, IEnumerable<double> frequencies, Action<string>? note = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        double[] listed = [.. FrequencyData.Checked(frequencies)];
        using FileStream file = InputFile.Open(path);
        double[] values = ArrayFile.Read(path, ArrayFile.Detect(path, 8L * listed.Length * survey.TraceCount), null, "data") is { } array
            ? Arrange(array, survey, listed.Length, path)
            : RawFormat.Read(
                file,
                SeismicData.LengthOf(survey, listed.Length, 2),
                $"{listed.Length} frequencies of {survey.TraceCount} complex traces",
                path,
                note);
        var data = new FrequencyData(survey, listed);
        values.CopyTo(data.Values);
        try
        {
            data.RequireFinite();
            return data;
        }
        catch (ArgumentException error)
        {
            throw new FormatException($"{path}: {error.Message}", error);
        }
    }

    /// <summary>Reads an array of traces in time, of shape [trace, sample] or [shot, receiver, sample], and gives it shot by shot.</summary>
    /// <exception cref="FormatException">The file does not hold real traces for this survey.</exception>
    public static IEnumerable<ShotRecord> ReadTraces(string path, Survey survey, double interval)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArrayFormat format = ArrayFile.Detect(path);
        NumericArray array = ArrayFile.Read(path, format, null, "data") ?? throw new FormatException($"{path} does not state its shape. Convert it to .npy.");
        var (stated, delay) = format == ArrayFormat.Rsf && array.Steps is [var time, ..] ? time : default;
        if (stated is double dt and not 1 && Math.Abs(dt - interval) > 1e-4 * interval)
            throw new FormatException(FormattableString.Invariant($"{path} has d1={dt}, and the interval is given as {interval} s. Make them agree."));
        array = format is ArrayFormat.Rsf or ArrayFormat.Traces ? array.Transposed() : array;
        int samples = array.Shape.LastOrDefault(1);
        if (array.IsComplex || array.Values.Length / samples != survey.TraceCount)
        {
            throw new FormatException(
                $"{path}: the array is {(array.IsComplex ? "complex" : "real")} with shape {NumericArray.Describe(array.Shape)}, and a real one of [{survey.TraceCount}, samples] is needed."
                    + (array.Shape is [_, int traces] && traces == survey.TraceCount ? " Transpose it, as fwi convert --to-transposed does." : ""));
        }

        double[] values = array.InOrder(firstAxisFastest: false);
        return survey.Shots.Select((shot, s) =>
        {
            var record = new ShotRecord(shot, samples, interval);
            record.Delays.Fill(delay);
            for (int trace = 0; trace < shot.Receivers.Length; trace++)
                values.AsSpan((survey.FirstTrace(s) + trace) * samples, samples).CopyTo(record.Trace(trace));
            return record;
        });
    }

    /// <summary>Writes data, whole or not at all: as a float64 or complex128 .npy array, or traces as SEG-Y or Seismic Unix.</summary>
    /// <param name="path">The file, whose extension gives the format.</param>
    /// <param name="data">The data.</param>
    /// <param name="line">Where x = 0 lies on the map, if headers are to hold map coordinates.</param>
    public static void Write(string path, SeismicData data, MapLine? line = null)
    {
        ArgumentNullException.ThrowIfNull(data);
        RequireWritableFormat(path, data is TimeData);
        if (data is TimeData traces && ArrayFile.ByExtension(path) == ArrayFormat.Traces)
        {
            new TraceWriter { Line = line }.Write(path, traces.Records);
            return;
        }

        int[] shape = data is TimeData ? [data.Survey.TraceCount, data.ValuesPerTrace] : [data.Panels, data.Survey.TraceCount];
        AtomicFile.Write(path, stream =>
            NpyFormat.Write(stream, new NumericArray(shape, data.Storage, FirstAxisFastest: false, IsComplex: data is FrequencyData)));
    }

    internal static void RequireWritableFormat(string path, bool inTime)
    {
        if (ArrayFile.ByExtension(path) is not ArrayFormat.Npy && !(inTime && ArrayFile.ByExtension(path) is ArrayFormat.Traces))
        {
            throw new ArgumentException(
                inTime
                    ? $"{path}: traces are written as .npy, .sgy or .su, so give the file one of those extensions."
                    : $"{path}: spectra are written as .npy, so give the file that extension.");
        }
    }

    private static double[] Arrange(NumericArray array, Survey survey, int frequencies, string path)
    {
        if (!array.IsComplex)
            throw new FormatException($"{path}: the array is real, and spectra must be complex. If it holds traces in time, give their dt.");
        int shots = survey.Shots.Length, receivers = survey.Shots[0].Receivers.Length;
        bool Is(params int[] shape) => array.Shape.Where(length => length > 1).SequenceEqual(shape.Where(length => length > 1));
        if (Is(frequencies, survey.TraceCount) || (Is(frequencies, shots, receivers) && survey.Shots.All(shot => shot.Receivers.Length == receivers)))
            return array.InOrder(firstAxisFastest: false);
        throw new FormatException(
            $"{path}: the array has shape {NumericArray.Describe(array.Shape)}, and [{frequencies}, {survey.TraceCount}] is needed: "
            + $"{frequencies} frequencies, then the traces of {shots} shots.{(Is(survey.TraceCount, frequencies) ? " Transpose it." : "")}");
    }
}
