using System.Globalization;
using System.Text.RegularExpressions;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// A model stored as traces, one for each column, with x fastest. Seismic Unix has header words for the axes. SEG-Y has
/// none, so a metre is stored as a millisecond: the interval word holds the depth step in millimetres, and the delay
/// holds the first depth in metres. Not all programs follow that, so the step is trusted only if the text header was
/// written by Fwi.
/// </summary>
internal static partial class TraceModel
{
    private static readonly HeaderWord Inline = new(189),
        Crossline = new(193);

    // Seismic Unix's d1, f1, d2 and f2.
    private static readonly HeaderWord[] AxisWords =
    [
        new(181, 4, true),
        new(185, 4, true),
        new(189, 4, true),
        new(193, 4, true),
    ];

    /// <summary>The traces, as [sample, trace].</summary>
    public static NumericArray Read(string path, FieldFileOptions? options = null)
    {
        using var file = TraceFile.Open([path], new TraceFileOptions { SampleFormat = options?.SampleFormat });
        if (file.Count == 0)
            throw new FormatException($"{path} has headers, but no traces.");
        if (
            file.Sources.Any(source =>
                source.Samples != file.Samples
                || (source as SegySource)?.Layout.Ragged?.Exists(trace => trace.Samples != file.Samples) == true
            )
        )
        {
            throw new FormatException($"{path}: its traces differ in length, so they are not a grid.");
        }

        InputFile.RequireRoom((double)file.Count * file.Samples, path);
        double[] values = new double[file.Count * file.Samples];
        for (int trace = 0; trace < file.Count; trace++)
            file.ReadTrace(trace, values.AsSpan(trace * file.Samples, file.Samples));
        TraceHeader[] headers = [.. Enumerable.Range(0, file.Count).Select(file.ReadHeader)];
        if (Array.FindIndex(headers, header => header.Delay != headers[0].Delay) is int other and > 0)
            options?.Note?.Invoke(
                $"{path}: traces 1 and {other + 1} differ in their first depth or time (byte 109). "
                    + "All are put at the first's."
            );
        return new NumericArray([file.Samples, file.Count], values, FirstAxisFastest: true)
        {
            Axes = AxesOf(file, headers[0]),
            Traces = MapOf(file),
        };
    }

    /// <summary>Whether the headers mark the traces as a model's.</summary>
    public static bool IsMarked(TraceFile file) =>
        file.Count > 0
        && (
            file.Sources[0] is SegySource { IsSegy: false }
                ? file.ReadHeader(0).Kind == HeaderLayout.DepthModelKind
                : OwnAxes(file) is not null
        );

    public static TraceMap MapOf(TraceFile file)
    {
        bool isSegy = file.Sources[0] is SegySource { IsSegy: true };
        TraceHeader[] headers = [.. Enumerable.Range(0, file.Count).Select(file.ReadHeader)];

        // A CDP of (0, 0) may be real, so choose between CDP and source coordinates once for the whole file.
        bool hasCdps = Array.Exists(headers, header => header.Cdp != default);
        Column[] columns =
        [
            .. headers.Select(
                (header, trace) =>
                    new Column(
                        hasCdps ? header.Cdp.X : header.Source.X,
                        hasCdps ? header.Cdp.Y : header.Source.Y,
                        isSegy ? file.Word(trace, Inline) : 0,
                        isSegy ? file.Word(trace, Crossline) : 0,
                        file.Word(trace, HeaderLayout.CdpNumber)
                    )
            ),
        ];
        return new TraceMap(columns, OwnAxes(file) is [_, var x, _] ? x.Count : file.Count)
        {
            RunsAlongX = IsMarked(file),
        };
    }

    /// <summary>Checks that the headers can hold a grid, before the field is computed.</summary>
    public static void RequireFits(string path, Grid grid, FieldFileOptions options)
    {
        TraceWriter.RequireFits(path, grid.Z.Count, Microseconds(path, grid));
        _ = Headers(path, grid, options).Count();
    }

    public static void Write(string path, Field field, FieldFileOptions options)
    {
        Grid grid = field.Grid;
        var heading = new SegyFileHeader([
            Invariant($"DEPTH MODEL OF {grid} NODES, IN METRES, WITH X FASTEST."),
            "THE INTERVAL IS THE DEPTH STEP IN MM, AND THE DELAY THE FIRST DEPTH IN M.",
            .. grid.Axes.Zip("ZXY", (axis, name) =>
                Invariant($"{name}: {axis.Count} FROM {axis.Origin} BY {axis.Spacing}")
            ),
        ]);
        new TraceWriter { Note = options.Note }.Write(
            path,
            heading,
            Headers(path, grid, options)
                .Select(
                    (header, column) =>
                        new WrittenTrace(
                            header,
                            field.Values.Slice(column * grid.Z.Count, grid.Z.Count).ToArray(),
                            Microseconds(path, grid)
                        )
                )
        );
    }

    // Seismic Unix stores the depth step in d1, so its interval word is left 0 if the step does not fit there.
    private static double Microseconds(string path, Grid grid) =>
        1000 * grid.Z.Spacing is var step
        && (!TraceWriter.IsSeismicUnix(path) || (step <= ushort.MaxValue && SegyFileHeader.IsWhole(step)))
            ? step
            : 0;

    private static IEnumerable<byte[]> Headers(string path, Grid grid, FieldFileOptions options)
    {
        // options.Line starts at the first column, but the writer's line must start at x = 0.
        var writer = new TraceWriter { Line = options.Line?.From(-grid.X.Origin, -grid.Y.Origin) };
        HeaderEncoder encoder = writer.EncoderFor(path, grid.Z.Spacing / 1000) with
        {
            DelayName = ("first depth", "m"),
        };
        double finest = grid
            .Axes.Skip(1)
            .Where(axis => axis.Count > 1)
            .Select(axis => axis.Spacing)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
        encoder = encoder with
        {
            LengthTolerance = encoder.IsSegy || grid.Rank == 3 ? 0.02 * finest : double.PositiveInfinity,
        };
        double[] axes = [grid.Z.Spacing, grid.Z.Origin, grid.X.Spacing, grid.X.Origin];
        if (
            !encoder.IsSegy
            && ((Axis[])[grid.Z, grid.X]).Any(axis => Math.Abs((float)axis.Origin - axis.Origin) > 0.01 * axis.Spacing)
        )
            throw new ArgumentException(
                $"{path}: Seismic Unix holds an origin to seven digits, "
                    + "which is too coarse for this spacing. Write .rsf."
            );

        Column[] own = [.. Enumerable.Range(0, grid.Size / grid.Z.Count).Select(Numbered)];
        Column[] kept = options.Columns is { } find
            ? [.. own.Select((_, column) => find(grid.PositionOf(column * grid.Z.Count)))]
            : own;

        // Line numbers survive unless resampling has put columns between the lines.
        bool keepsNumbers =
            kept.Any(column => column.Inline != 0 || column.Crossline != 0)
            && kept.All(column => IsWhole(column.Inline) && IsWhole(column.Crossline));
        bool keepsCdps = kept.Any(column => column.Cdp != 0) && kept.All(column => IsWhole(column.Cdp));
        bool keepsPlaces = kept.Any(column => column.Point != default);
        return own.Select(
            (column, index) =>
            {
                Position point = (keepsPlaces ? kept[index] : column).Point;
                byte[] header = encoder.NewHeader(
                    new TraceHeader(1, point, point, encoder.IsSegy ? grid.Z.Origin / 1000 : 0) { Cdp = point },
                    index + 1
                );
                Column numbers = keepsNumbers ? kept[index] : column;
                IEnumerable<(HeaderWord, double)> words = encoder.IsSegy
                    ? [(Inline, numbers.Inline), (Crossline, numbers.Crossline)]
                    : [.. AxisWords.Zip(axes), (HeaderLayout.TraceKind, HeaderLayout.DepthModelKind)];
                foreach (
                    var (word, value) in words.Append((HeaderLayout.CdpNumber, (keepsCdps ? kept[index] : column).Cdp))
                )
                    encoder.Put(header, word, value);
                return header;
            }
        );

        Column Numbered(int column) =>
            writer.OnMap(grid.PositionOf(column * grid.Z.Count)) is var point
                ? new Column(point.X, point.Y, 1 + (column / grid.X.Count), 1 + (column % grid.X.Count), column + 1)
                : default;

        static bool IsWhole(double number) => Math.Abs(number - Math.Round(number)) < 1e-6;
    }

    private static ArrayAxis[] AxesOf(TraceFile file, TraceHeader first)
    {
        if (OwnAxes(file) is { } own)
            return [.. own.Select(axis => new ArrayAxis(axis.Spacing, axis.Origin))];
        double[] words = [.. AxisWords.Select(word => Shortest((float)file.Word(0, word)))];
        if (
            file.Sources[0] is SegySource { IsSegy: false }
            && words is [> 1e-9 and < 1e9, _, > 1e-9 and < 1e9, _]
            && double.IsFinite(words.Sum())
        )
            return [new(words[0], words[1]), new(words[2], words[3])];
        double unit = file.Sources[0] is SegySource { Layout.InFeet: true } ? Units.Foot : 1;
        return [new(null, unit * Math.Round(1000 * first.Delay, 6)), new()];

        // Returns the shortest decimal that gives this float, so that a step of 0.1 stays 0.1.
        static double Shortest(float value) =>
            float.IsFinite(value) ? double.Parse(Invariant($"{value}"), CultureInfo.InvariantCulture) : double.NaN;
    }

    // Reads the axes from Fwi's text header. Another program may have changed the traces, so check that they agree.
    private static Axis[]? OwnAxes(TraceFile file)
    {
        if (
            file.Sources is not [SegySource source]
            || !source.Text.Contains(SegyFileHeader.Signature, StringComparison.Ordinal)
        )
            return null;
        var stated = AxisLine()
            .Matches(source.Text)
            .Select(line => (Count: Number(line, 1), Origin: Number(line, 2), Step: Number(line, 3)))
            .ToArray();
        bool agrees =
            stated.Length is >= 1 and <= 3
            && stated.All(axis => axis is { Count: >= 1, Step: > 0 and < 1e12, Origin: > -1e15 and < 1e15 })
            && stated[0].Count == file.Samples
            && stated.Skip(1).Aggregate(1.0, (product, axis) => product * axis.Count) == file.Count
            && Math.Abs((1000 * stated[0].Step) - source.Layout.Microseconds) <= 1e-6 * source.Layout.Microseconds;
        return agrees ? [.. stated.Select(axis => new Axis((int)axis.Count, axis.Step, axis.Origin))] : null;

        static double Number(Match line, int group) =>
            double.TryParse(
                line.Groups[group].Value,
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out double value
            )
                ? value
                : double.NaN;
    }

    [GeneratedRegex(@"[ZXY]: ([0-9]{1,9}) FROM (\S+) BY (\S+)")]
    private static partial Regex AxisLine();
}
