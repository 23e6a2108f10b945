using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads seismic data from NumPy, MATLAB, HDF5, NetCDF, RSF or text files. Spectra are complex [frequency, trace]
/// arrays, and time traces are real [trace, sample] arrays. In both, [shot, receiver] may replace [trace].
/// </summary>
public sealed record DataReader
{
    private static readonly string[] Words = ["shot", "receiver", "trace", "sample", "frequency"];

    /// <summary>
    /// The names of the file's axes in order, each one of shot, receiver, trace, sample or frequency. Set it if they
    /// are not in the standard order and the file does not name them.
    /// </summary>
    public IReadOnlyList<string>? Axes
    {
        get;
        init
        {
            string?[] roles = [.. value?.Select(ArrayAxis.RoleOf) ?? []];
            field =
                roles.All(Words.Contains) && roles.Distinct().Count() == roles.Length
                    ? value
                    : throw new ArgumentException(
                        $"Each axis is one of {string.Join(", ", Words)}, and none comes twice."
                    );
        }
    }

    /// <summary>
    /// The name of the array to read from a file of several. By default it is the only array, or else the one named
    /// data, or else the only one with several axes.
    /// </summary>
    public string? Array { get; init; }

    /// <summary>Receives what the user should know about how the file was read.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>
    /// Reads the spectra of a survey, or of a rank's share of it. The file may also be raw complex numbers.
    /// </summary>
    /// <exception cref="FormatException">The file does not hold finite spectra of this shape.</exception>
    public FrequencyData ReadSpectra(string path, Survey survey, IEnumerable<double> frequencies)
    {
        ArgumentNullException.ThrowIfNull(survey);
        double[] listed = [.. FrequencyData.Checked(frequencies)];
        return ReadSpectra(new DataArray(path, this, 8L * listed.Length * survey.Whole.TraceCount), survey, listed);
    }

    /// <summary>Reads time traces shot by shot. The interval may be left out if the file states it.</summary>
    /// <exception cref="FormatException">
    /// The file does not hold real traces for this survey, or it states another interval.
    /// </exception>
    public IEnumerable<ShotRecord> ReadTraces(string path, Survey survey, double? interval = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return ReadTraces(new DataArray(path, this), survey, interval);
    }

    internal static IEnumerable<ShotRecord> ReadTraces(DataArray source, Survey survey, double? interval)
    {
        NumericArray array = source.Array
            ?? throw new FormatException($"{source.Path} does not state its shape. Convert it to .npy.");
        RequireTraces(array, survey.Whole, source.Path);
        double dt = source.SettleInterval(interval, "dt")
            ?? throw new MissingOptionException($"{source.Path} does not state its interval. Give it as dt.");
        int samples = array.Shape.LastOrDefault(1);
        InputFile.RequireRoom((double)survey.TraceCount * samples, source.Path);
        ShotRecord[] records = [.. survey.Shots.Select(shot => new ShotRecord(shot, samples, dt))];
        source.Read(read =>
        {
            foreach (var (s, record) in records.Index())
            {
                record.Delays.Fill(source.Time.Origin);
                for (int trace = 0; trace < record.Shot.Receivers.Length; trace++)
                    read((survey.Whole.FirstTrace(s) + (long)trace) * samples, record.Trace(trace));
            }
        });
        return records;
    }

    internal FrequencyData ReadSpectra(DataArray source, Survey survey, IReadOnlyList<double> frequencies)
    {
        int count = survey.Whole.TraceCount;
        if (source.Array is { } array)
            RequireSpectra(array, survey.Whole, frequencies, source.Path);
        else
            source.ReadRaw(
                SeismicData.LengthOf(survey.Whole, frequencies.Count, 2),
                $"{frequencies.Count} frequencies of {count} complex traces",
                Note
            );

        var data = new FrequencyData(survey, frequencies);
        source.Read(read =>
        {
            for (int f = 0; f < frequencies.Count; f++)
            {
                foreach (int shot in survey.HeldShots)
                    read(
                        2 * (((long)f * count) + survey.Whole.FirstTrace(shot)),
                        data.Values[data.Offset(f, shot)..data.Offset(f, shot + 1)]
                    );
            }
        });

        return InputFile.Blaming(source.Path, () =>
        {
            data.RequireFinite();
            return data;
        });
    }

    /// <summary>
    /// Whether a shape fits the survey. Its leading axes must count the shots, which rejects [receiver, shot].
    /// </summary>
    internal static bool HoldsTraces(int[] lengths, Survey survey)
    {
        int[] axes = [.. lengths.Where(length => length > 1)];
        double[] products =
        [
            .. Enumerable.Range(0, axes.Length + 1).Select(count => axes[..count].Aggregate(1.0, (a, b) => a * b)),
        ];
        bool isEven = survey.Shots.All(shot => shot.Receivers.Length == survey.Shots[0].Receivers.Length);
        return products[^1] == survey.TraceCount
            && (axes.Length < 2 || (isEven && products.Contains(survey.Shots.Length)));
    }

    private static void RequireTraces(NumericArray array, Survey survey, string path)
    {
        if (!array.IsComplex && HoldsTraces([.. array.Shape.SkipLast(1)], survey))
            return;
        throw new FormatException(
            $"{path}: the array is {(array.IsComplex ? "complex" : "real")} "
                + $"with shape {NumericArray.Describe(array.Shape)}, and a real one of "
                + $"[{survey.TraceCount}, "
                + $"samples] is needed.{(array.IsComplex ? "" : Mend(array.Shape, survey, "sample"))}"
        );
    }

    private static void RequireSpectra(
        NumericArray array,
        Survey survey,
        IReadOnlyList<double> frequencies,
        string path
    )
    {
        if (!array.IsComplex)
            throw new FormatException(
                $"{path}: the array is real, and spectra must be complex. If it holds traces in time, give their dt."
            );
        int[] shape = [.. array.Shape.Where(length => length > 1)];
        if (
            !(
                frequencies.Count == 1
                    ? HoldsTraces(shape, survey)
                    : shape is [var first, .. var rest] && first == frequencies.Count && HoldsTraces(rest, survey)
            )
        )
        {
            throw new FormatException(
                $"{path}: the array has shape {NumericArray.Describe(array.Shape)}, "
                    + $"and [{frequencies.Count}, {survey.TraceCount}] is needed: "
                    + $"{frequencies.Count} frequencies, "
                    + $"then the traces of {survey.Shots.Length} shots.{Mend(array.Shape, survey, "frequency")}"
            );
        }

        if (
            array.Axes is [{ Role: "frequency", Spacing: double step, Unit: null or "Hz" or "hz" } axis, ..]
            && frequencies.Index().Any(f => Math.Abs(axis.Origin + (f.Index * step) - f.Item) > 1e-3 * f.Item)
        )
        {
            throw new FormatException(
                Invariant($"{path} states frequencies from {axis.Origin:G6} by {step:G6} Hz, ")
                    + Invariant($"and those asked for are {List(frequencies)}.")
            );
        }
    }

    // Returns advice on the order of axes that would make the shape fit, or "" if there is none.
    private static string Mend(int[] shape, Survey survey, string other)
    {
        List<(string Name, int Length)> sought =
            shape.Length == 2
                ? [("trace", survey.TraceCount)]
                : [("shot", survey.Shots.Length), ("receiver", survey.Shots[0].Receivers.Length)];
        string[] names = [.. shape.Select(_ => other)];
        foreach (var (name, length) in sought)
        {
            if (
                Enumerable
                    .Range(0, shape.Length)
                    .FirstOrDefault(axis => shape[axis] == length && names[axis] == other, -1)
                is not (>= 0 and int axis)
            )
                return "";
            names[axis] = name;
        }

        return names.Distinct().Count() == names.Length
            ? $" Transpose it, or set axes = [\"{string.Join("\", \"", names)}\"] if that is its order."
            : "";
    }
}
