namespace Fwi.IO;

/// <summary>
/// Copies traces to SEG-Y or Seismic Unix with their header words. A conversion between those two formats keeps the
/// words that they share, in bytes 1 to 180. From SEG-2, only the geometry is kept.
/// </summary>
public sealed class TraceCopy
{
    private readonly TraceFile _source;
    private readonly string _path;
    private readonly TraceWriter _writer;
    private readonly HeaderEncoder _encoder;
    private readonly double _interval;

    // What is added to each file's record numbers, so that shots of two files stay apart in one.
    private readonly long[] _shifts;

    /// <summary>Prepares the copy, and checks that its headers can hold the source's values.</summary>
    /// <param name="source">The traces.</param>
    /// <param name="path">The copy.</param>
    /// <param name="interval">The seconds between samples, in place of the headers'.</param>
    /// <param name="writer">The copy's sample format and byte order.</param>
    /// <exception cref="FormatException">The headers disagree on the interval, and none is given.</exception>
    /// <exception cref="ArgumentException">The copy would not read back as the source does.</exception>
    public TraceCopy(TraceFile source, string path, double? interval = null, TraceWriter? writer = null)
    {
        ArgumentNullException.ThrowIfNull(source);
        (_source, _path, _writer) = (source, path, writer ?? new TraceWriter());
        _interval = source.SettleInterval(interval, "--dt") ?? 0;
        _encoder = _writer.EncoderFor(path, _interval > 0 ? _interval : double.PositiveInfinity);
        if (
            source.Sources.Any(file => file is SegySource { Layout.InFeet: true })
            && source.Review.HasGeographicCoordinates
        )
            throw new FormatException(
                $"{source.Path} has its depths in feet and its coordinates as angles, "
                    + "which cannot be converted together."
            );
        TraceWriter.RequireFits(path, source.Samples, 1e6 * _interval);
        _shifts = Shifts(source);
        for (int trace = 0; trace < source.Count; trace++)
            Header(trace);
    }

    /// <summary>Writes the copy atomically: a failed write leaves no partial file.</summary>
    /// <param name="replacement">Samples in place of the source's, trace for trace.</param>
    /// <param name="progress">Receives the fraction of the work that is done.</param>
    /// <param name="cancellation">Ends the writing.</param>
    public void Write(
        TimeData? replacement = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        if (
            replacement is not null
            && (replacement.Survey.TraceCount, replacement.Time.Samples) != (_source.Count, _source.Samples)
        )
            throw new ArgumentException(
                $"The replacement must have the {_source.Count} traces of {_source.Samples} samples of {_source.Path}."
            );
        if (_shifts.Any(shift => shift != 0))
            _writer.Note?.Invoke(
                $"Record numbers repeat between the files of {_source.Path}, "
                    + $"so those of {_path} are raised to keep the shots apart."
            );
        var heading = new SegyFileHeader("TRACES CONVERTED FROM ANOTHER FILE.")
        {
            Original = _source.Sources[0] is SegySource { IsSegy: true } original ? original : null,
        };
        _writer.Write(
            _path,
            heading,
            Enumerable
                .Range(0, _source.Count)
                .Select(trace =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    double[] samples = new double[_source.Samples];
                    if (replacement is null)
                        _source.ReadTrace(trace, samples);
                    else
                        replacement.Trace(trace).CopyTo(samples);
                    progress?.Report((trace + 1.0) / _source.Count);
                    return new WrittenTrace(Header(trace), samples, 1e6 * _interval);
                })
        );
    }

    private static long[] Shifts(TraceFile source)
    {
        long[] shifts = new long[source.Paths.Count];
        HashSet<long> used = [];
        foreach (
            var file in Enumerable
                .Range(0, shifts.Length > 1 ? source.Count : 0)
                .GroupBy(source.FileOf, trace => source.ReadHeader(trace).Shot)
        )
        {
            long shift = shifts[file.Key] = used.Overlaps(file) ? used.Max() + 1 - file.Min() : 0;
            used.UnionWith(file.Select(record => record + shift));
        }

        return shifts;
    }

    private static int WordSize(int at, bool isSegy) =>
        at switch
        {
            <= 28 or (>= 37 and <= 68) or (>= 73 and <= 88) or (>= 181 and <= 200) or 205 => 4,
            201 => isSegy ? 2 : 4,
            225 when isSegy => 4,
            >= 233 when isSegy => 1,
            _ => 2,
        };

    private byte[] Header(int trace) => _source.With(trace, (file, own) =>
        {
            TraceHeader geometry = _source.ReadHeader(trace);
            geometry = geometry with { Shot = geometry.Shot + _shifts[_source.FileOf(trace)] };
            return file is SegySource segy
                ? Kept(segy, segy.RawHeaders(own), geometry)
                : _encoder.NewHeader(geometry, own + 1);
        });

    private byte[] Kept(SegySource file, byte[] from, TraceHeader geometry)
    {
        bool sameFormat = file.IsSegy == _encoder.IsSegy;
        byte[] header = new byte[TraceLayout.HeaderLength];
        for (int at = 1, size; at <= (sameFormat ? 240 : 180); at += size)
        {
            size = WordSize(at, file.IsSegy);
            from.AsSpan(at - 1, size).CopyTo(header.AsSpan(at - 1));
            if (file.BigEndian != _encoder.BigEndian)
                header.AsSpan(at - 1, size).Reverse();
        }

        // Clear the weighting word if it has been applied, or if the copy has integers (readers would apply it).
        if (
            file.AppliedWeighting(from) > 0
            || _writer.SampleFormat is SampleFormat.FourByteInteger or SampleFormat.TwoByteInteger
        )
            _encoder.Put(header, HeaderLayout.Weighting, 0);
        _encoder.Put(header, HeaderLayout.Standard.Shot, geometry.Shot);
        _encoder.Put(header, HeaderLayout.TraceKind, geometry.Kind);

        // Feet, extensions and a time scalar do not carry over, so with them the geometry is written afresh, in metres.
        bool losesTime = !sameFormat && file.TimeScalar(from) != 1,
            isAmended = _source.Options.Amend is not null;
        if (
            file.Layout.InFeet
            || file.Layout.Headers > 1
            || losesTime
            || isAmended
            || file.Words != HeaderLayout.Standard
        )
        {
            double tolerance =
                geometry.Source == geometry.Receiver
                    ? double.PositiveInfinity
                    : 0.01 * geometry.Source.DistanceTo(geometry.Receiver);
            (_encoder with { LengthTolerance = file.Layout.Headers > 1 ? tolerance : double.PositiveInfinity }).Encode(
                geometry,
                header,
                file.Layout.InFeet ? Units.Foot : 1,
                file.TimeScalar(from)
            );
        }

        if (isAmended)
        {
            _encoder.PutOffset(header, geometry);
        }

        return header;
    }
}
