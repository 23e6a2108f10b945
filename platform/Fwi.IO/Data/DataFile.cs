namespace Fwi.IO;

/// <summary>
/// Reads and writes seismic data. Spectra are a complex array of shape [frequency, trace], and traces a real one of
/// shape [trace, sample].
/// </summary>
/// <remarks>Use a <see cref="DataReader"/> for files whose axes are in another order.</remarks>
public static class DataFile
{
    /// <summary>Reads the spectra of a survey at the frequencies of the file's first axis.</summary>
    /// <param name="path">
    /// A .npy file, which may also have the shape [frequency, shot, receiver], or raw complex numbers.
    /// </param>
    /// <param name="survey">The survey, or a rank's share of it.</param>
    /// <param name="frequencies">The frequencies, in Hz.</param>
    /// <param name="note">Receives what the user should know about how the file was read.</param>
    /// <exception cref="FormatException">The file does not hold finite spectra of this shape.</exception>
    public static FrequencyData ReadSpectra(
        string path,
        Survey survey,
        IEnumerable<double> frequencies,
        Action<string>? note = null
    ) => new DataReader { Note = note }.ReadSpectra(path, survey, frequencies);

    /// <summary>Reads time traces of shape [trace, sample] or [shot, receiver, sample], shot by shot.</summary>
    /// <exception cref="FormatException">The file does not hold real traces for this survey.</exception>
    public static IEnumerable<ShotRecord> ReadTraces(string path, Survey survey, double interval) =>
        new DataReader().ReadTraces(path, survey, interval);

    /// <summary>
    /// Reads a weight for each trace, for <see cref="DataFit.TraceWeights"/>: a list, or an array of shape [shot,
    /// receiver].
    /// </summary>
    /// <exception cref="FormatException">The file does not hold one number of zero or more for each trace.</exception>
    public static double[] ReadWeights(string path, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        NumericArray? array = ArrayFile.Read(path, ArrayFile.Detect(path), null, "weights");
        if (array is not { IsComplex: false } || !DataReader.HoldsTraces(array.Shape, survey.Whole))
            throw new FormatException(
                $"{path} must hold {survey.Whole.TraceCount} real weights, one for each trace, as text or .npy."
            );
        double[] weights = array.InOrder(firstAxisFastest: false);
        return Array.FindIndex(weights, weight => !(weight >= 0 && double.IsFinite(weight))) is int bad and >= 0
            ? throw new FormatException(
                FormattableString.Invariant($"{path}: weight {bad + 1} is {weights[bad]}, and must be zero or more.")
            )
            : weights;
    }

    /// <summary>
    /// Writes data atomically: as a float64 or complex128 .npy array, or time traces as SEG-Y or Seismic Unix.
    /// </summary>
    /// <param name="path">The file, whose extension gives the format.</param>
    /// <param name="data">The data.</param>
    /// <param name="line">Where x = 0 lies on the map, if headers are to hold map coordinates.</param>
    public static void Write(string path, SeismicData data, MapLine? line = null) =>
        WriteWith(new TraceWriter { Line = line }, path, data);

    internal static void WriteWith(TraceWriter writer, string path, SeismicData data)
    {
        ArgumentNullException.ThrowIfNull(data);
        if (data.Survey.IsShare)
            throw new ArgumentException("These data are only one rank's share, and a file holds the whole.");
        RequireWritableFormat(path, data is TimeData);
        if (data is TimeData traces && ArrayFile.ByExtension(path) == ArrayFormat.Traces)
        {
            writer.Write(path, traces.Records);
            return;
        }

        int[] shape =
            data is TimeData ? [data.Survey.TraceCount, data.ValuesPerTrace] : [data.Panels, data.Survey.TraceCount];
        AtomicFile.Write(path, stream =>
            NpyFormat.Write(
                stream,
                new NumericArray(shape, data.Storage, FirstAxisFastest: false, IsComplex: data is FrequencyData)
            )
        );
    }

    internal static void RequireWritableFormat(string path, bool inTime)
    {
        if (
            ArrayFile.ByExtension(path) is not ArrayFormat.Npy
            && !(inTime && ArrayFile.ByExtension(path) is ArrayFormat.Traces)
        )
        {
            throw new ArgumentException(
                inTime
                    ? $"{path}: traces are written as .npy, .sgy or .su, so give the file one of those extensions."
                    : $"{path}: spectra are written as .npy, so give the file that extension."
            );
        }
    }
}
