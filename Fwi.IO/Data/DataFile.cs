namespace Fwi.IO;

/// <summary>Reads and writes seismic data. Spectra are a complex array of shape [frequency, trace], and traces a real one of shape [trace, sample].</summary>
public static class DataFile
{
    /// <summary>Reads the spectra of a survey at the frequencies of the file's first axis.</summary>
    /// <param name="path">A .npy file, which may also have the shape [frequency, shot, receiver], or raw complex numbers.</param>
    /// <param name="survey">The survey, or a rank's share of it.</param>
    /// <param name="frequencies">The frequencies, in Hz.</param>
    /// <param name="note">Receives what the user should know about how the file was read.</param>
    /// <exception cref="FormatException">The file does not hold finite spectra of this shape.</exception>
    public static FrequencyData ReadSpectra(string path, Survey survey, IEnumerable<double> frequencies, Action<string>? note = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        double[] listed = [.. FrequencyData.Checked(frequencies)];
        using var source = new DataArray(path, ArrayFile.Detect(path, 8L * listed.Length * survey.Whole.TraceCount));
        if (source.Array is { } array)
        {
            RequireSpectra(array, survey.Whole, listed.Length, path);
        }
        else
        {
            source.ReadRaw(
                SeismicData.LengthOf(survey.Whole, listed.Length, 2),
                $"{listed.Length} frequencies of {survey.Whole.TraceCount} complex traces",
                note);
        }

        var data = new FrequencyData(survey, listed);
        for (int f = 0; f < listed.Length; f++)
        {
            foreach (int shot in survey.HeldShots)
            {
                source.Read(
                    2 * (((long)f * survey.Whole.TraceCount) + survey.Whole.FirstTrace(shot)),
                    data.Values[data.Offset(f, shot)..data.Offset(f, shot + 1)]);
            }
        }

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
        using var source = new DataArray(path, format);
        NumericArray array = source.Array ?? throw new FormatException($"{path} does not state its shape. Convert it to .npy.");
        var (stated, delay) = format == ArrayFormat.Rsf && array.Steps is [.., var time] ? time : default;
        if (stated is double dt and not 1 && Math.Abs(dt - interval) > 1e-4 * interval)
            throw new FormatException(FormattableString.Invariant($"{path} has d1={dt}, and the interval is given as {interval} s. Make them agree."));
        int samples = array.Shape.LastOrDefault(1), count = survey.Whole.TraceCount;
        if (array.IsComplex || array.Shape.SkipLast(1).Aggregate(1.0, (product, length) => product * length) != count)
        {
            throw new FormatException(
                $"{path}: the array is {(array.IsComplex ? "complex" : "real")} with shape {NumericArray.Describe(array.Shape)}, and a real one of [{count}, samples] is needed."
                    + (array.Shape is [_, int traces] && traces == count ? " Transpose it, as fwi convert --to-transposed does." : ""));
        }

        InputFile.RequireRoom((double)survey.TraceCount * samples, path);
        return [.. survey.Shots.Select((shot, s) =>
        {
            var record = new ShotRecord(shot, samples, interval);
            record.Delays.Fill(delay);
            for (int trace = 0; trace < shot.Receivers.Length; trace++)
                source.Read((survey.Whole.FirstTrace(s) + (long)trace) * samples, record.Trace(trace));
            return record;
        })];
    }

    /// <summary>Writes data, whole or not at all: as a float64 or complex128 .npy array, or traces as SEG-Y or Seismic Unix.</summary>
    /// <param name="path">The file, whose extension gives the format.</param>
    /// <param name="data">The data.</param>
    /// <param name="line">Where x = 0 lies on the map, if headers are to hold map coordinates.</param>
    public static void Write(string path, SeismicData data, MapLine? line = null)
    {
        ArgumentNullException.ThrowIfNull(data);
        if (data.Survey.IsShare)
            throw new ArgumentException("These data are only one rank's share, and a file holds the whole.");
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

    private static void RequireSpectra(NumericArray array, Survey survey, int frequencies, string path)
    {
        if (!array.IsComplex)
            throw new FormatException($"{path}: the array is real, and spectra must be complex. If it holds traces in time, give their dt.");
        int shots = survey.Shots.Length, receivers = survey.Shots[0].Receivers.Length;
        bool Is(params int[] shape) => array.Shape.Where(length => length > 1).SequenceEqual(shape.Where(length => length > 1));
        if (Is(frequencies, survey.TraceCount) || (Is(frequencies, shots, receivers) && survey.Shots.All(shot => shot.Receivers.Length == receivers)))
            return;
        throw new FormatException(
            $"{path}: the array has shape {NumericArray.Describe(array.Shape)}, and [{frequencies}, {survey.TraceCount}] is needed: "
            + $"{frequencies} frequencies, then the traces of {shots} shots.{(Is(survey.TraceCount, frequencies) ? " Transpose it." : "")}");
    }
}
