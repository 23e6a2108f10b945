namespace Fwi.IO;

/// <summary>
/// The values of a data file in C order, with frequency as the first axis or time as the last. A .npy file that is
/// already in that order is read on demand. Any other file is read whole.
/// </summary>
internal sealed class DataArray
{
    private static readonly string[] Order = ["frequency", "shot", "receiver", "trace", "sample"];

    private readonly SampleType _sample;
    private readonly long _start;
    private double[]? _values;

    public DataArray(string path, DataReader reader, long rawBytes = 0)
    {
        Path = path;
        ArrayFormat format = ArrayFile.Detect(path, rawBytes);
        using FileStream file = InputFile.Open(path);
        if (
            format == ArrayFormat.Npy
            && reader.Axes is null
            && NpyFormat.Open(file, file.Length, path) is ({ FirstAxisFastest: false } shape, var sample, _)
        )
        {
            (Array, _sample, _start) = (shape, sample, file.Position);
            return;
        }

        if (ArrayFile.Read(path, format, reader.Array, "data") is not { } stored)
            return;
        NumericArray array = Ordered(stored, reader.Axes)
            ?? WithEndsInPlace(format is ArrayFormat.Rsf or ArrayFormat.Traces ? stored.Transposed() : stored);
        (Array, _values) = (array with { Values = [] }, array.InOrder(firstAxisFastest: false));
        StatesTimes = format != ArrayFormat.Traces && !array.IsComplex;
    }

    public string Path { get; }

    /// <summary>The array's shape and kind, or null for a raw file.</summary>
    public NumericArray? Array { get; }

    /// <summary>What the file says of the traces' times, in seconds.</summary>
    public ArrayAxis Time => StatesTimes && Array?.Axes is [.., var last] ? last.InSeconds(Path) : new ArrayAxis();

    private bool StatesTimes { get; }

    public void ReadRaw(int count, string what, Action<string>? note)
    {
        using FileStream file = InputFile.Open(Path);
        _values = RawFormat.Read(file, count, what, Path, note);
    }

    /// <summary>Returns the given interval, or else the file's. Throws if both exist and disagree.</summary>
    public double? SettleInterval(double? given, string key) =>
        (Time.Spacing, given) switch
        {
            (<= 0, _) => throw new FormatException($"{Path}: its times do not rise."),
            (double own, double other) when Math.Abs(own - other) > 1e-4 * own => throw new FormatException(
                FormattableString.Invariant(
                    $"{Path} states an interval of {own:G6} s, and {key} is {other} s. Make them agree."
                )
            ),
            var (own, _) => given ?? own,
        };

    /// <summary>Opens the file once, and passes a reader that fills a span from a given index onward.</summary>
    public void Read(Action<Reader> read)
    {
        using FileStream? file = _values is null ? InputFile.Open(Path) : null;
        read(
            (first, values) =>
            {
                if (file is null)
                {
                    _values.AsSpan((int)first, values.Length).CopyTo(values);
                    return;
                }

                file.Position = _start + (first * _sample.Size);
                _sample.Read(file, values);
            }
        );
    }

    // If only some axes are named, still move frequency first or time last. The others keep their order.
    private static NumericArray WithEndsInPlace(NumericArray array)
    {
        string end = array.IsComplex ? "frequency" : "sample";
        string?[] roles = [.. array.Axes?.Select(axis => axis.Role) ?? []];
        return roles.Count(role => role == end) == 1
            ? array.Permuted([
                .. Enumerable.Range(0, roles.Length).OrderBy(axis => (roles[axis] == end) != array.IsComplex),
            ])
            : array;
    }

    // Puts the axes in the standard order, by the user's names or else the file's. Null if not all are named.
    private NumericArray? Ordered(NumericArray array, IReadOnlyList<string>? names)
    {
        array = names is null || names.Count == array.Shape.Length ? array : array.Squeezed();
        string?[] roles =
        [
            .. names?.Select(ArrayAxis.RoleOf)
                ?? array.Axes?.Select(axis => axis.Role is "x" ? "receiver" : axis.Role)
                ?? [],
        ];
        if (names is not null && names.Count != array.Shape.Length)
            throw new FormatException(
                $"{Path}: the array has shape {NumericArray.Describe(array.Shape)}, and axes names {names.Count}."
            );
        if (names is not null && roles.Contains(array.IsComplex ? "sample" : "frequency"))
            throw new FormatException(
                $"{Path}: the array is "
                    + $"{(array.IsComplex ? "complex, so it holds spectra" : "real, so it holds traces in time")}, "
                    + "which axes contradicts."
            );
        if (roles.Length == 0 || roles.Distinct().Count() < roles.Length || !roles.All(Order.Contains))
            return null;

        return array.Permuted([
            .. Enumerable.Range(0, roles.Length).OrderBy(axis => System.Array.IndexOf(Order, roles[axis])),
        ]);
    }

    public delegate void Reader(long first, Span<double> values);
}
