using static Fwi.Text;

namespace Fwi.IO;

/// <summary>A trace as it is written: its standard header, its samples and their interval.</summary>
internal sealed record WrittenTrace(byte[] Header, double[] Samples, double Microseconds);

/// <summary>
/// Writes SEG-Y, or Seismic Unix if the path ends in .su, one trace at a time and atomically. SEG-Y is revision 1
/// unless its samples, interval or byte order need revision 2. It refuses geometry or times that the headers cannot
/// store accurately enough.
/// </summary>
public sealed record TraceWriter
{
    // A delay may be rounded by this fraction of a sample.
    private const double DelayShare = 0.01;

    /// <summary>SEG-Y's sample format. Seismic Unix has float32 only.</summary>
    public SampleFormat SampleFormat { get; init; }

    /// <summary>The byte order; by default big-endian for SEG-Y and little-endian for Seismic Unix.</summary>
    public bool? BigEndian { get; init; }

    /// <summary>
    /// Where x = 0 lies on the map and which way x runs, if positions are to be written as map coordinates.
    /// </summary>
    public MapLine? Line { get; init; }

    /// <summary>Receives a warning if only readers of revision 2 will get the file right.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>The component of the receivers whose shot states none.</summary>
    internal PointKind? UsualKind { get; init; }

    /// <summary>
    /// Writes shots of one length and interval, with the geometry in the standard header words, and each receiver's
    /// component as its trace code.
    /// </summary>
    /// <exception cref="ArgumentException">The headers cannot hold them.</exception>
    public void Write(string path, IEnumerable<ShotRecord> records)
    {
        ArgumentNullException.ThrowIfNull(records);
        var heading = new SegyFileHeader("SHOT RECORDS. METRES; RECEIVER DEPTH IS MINUS ITS ELEVATION.");
        Write(path, heading, records.SelectMany(Traces));

        IEnumerable<WrittenTrace> Traces(ShotRecord record, int shot) =>
            Headers(path, record.Shot, shot, record.Interval, trace => record.Delays[trace])
                .Select(
                    (header, trace) => new WrittenTrace(header, record.Trace(trace).ToArray(), record.Interval * 1e6)
                );
    }

    /// <summary>Checks that the headers can hold a survey and its times, before any data are computed.</summary>
    /// <exception cref="ArgumentException">The headers cannot hold them.</exception>
    public void RequireFits(string path, Survey survey, TimeAxis time)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(time);
        RequireFits(path, time.Samples, time.Interval * 1e6);
        foreach (var (index, shot) in survey.Shots.Index())
            _ = Headers(path, shot, index, time.Interval, _ => time.Delay).Count();
    }

    internal static bool IsSeismicUnix(string path) => InputFile.HasExtension(path, ".su");

    internal static void RequireFits(string path, int samples, double microseconds)
    {
        if (samples > TraceLayout.MaxSamples)
            throw new ArgumentException(
                Invariant($"{path}: a trace may have up to {TraceLayout.MaxSamples:N0} samples, not {samples:N0}.")
            );
        if (
            IsSeismicUnix(path)
            && !(samples <= ushort.MaxValue && microseconds <= ushort.MaxValue && SegyFileHeader.IsWhole(microseconds))
        )
            throw new ArgumentException(
                $"{path}: Seismic Unix holds up to 65,535 samples, at up to 65,535 whole microseconds. Write SEG-Y."
            );
    }

    internal HeaderEncoder EncoderFor(string path, double interval = double.PositiveInfinity) =>
        new(path, !IsSeismicUnix(path), BigEndian ?? !IsSeismicUnix(path)) { DelayTolerance = DelayShare * interval };

    internal Position OnMap(Position point) =>
        Line?.At(point.X, point.Y) is var (east, north) ? new Position(east, point.Z, north) : point;

    internal void Write(string path, SegyFileHeader heading, IEnumerable<WrittenTrace> traces) =>
        AtomicFile.Write(path, file =>
        {
            HeaderEncoder encoder = EncoderFor(path);
            int code = encoder.IsSegy ? TraceLayout.CodeOf(SampleFormat) : 5,
                count = 0;
            var type = new SampleType(
                TraceLayout.Formats[code].Kind,
                TraceLayout.Formats[code].Size,
                encoder.BigEndian
            );
            var unsigned = new SampleType('u', 2, encoder.BigEndian);
            WrittenTrace? first = null;
            foreach (WrittenTrace trace in traces)
            {
                if (first is null)
                    Begin(first = trace);
                if ((trace.Samples.Length, trace.Microseconds) != (first.Samples.Length, first.Microseconds))
                    throw new ArgumentException(
                        $"{path}: trace {count + 1} differs from the first in its length or interval."
                    );

                count++;
                foreach (
                    HeaderWord number in ((HeaderWord[])[new(1), new(5)]).Where(word =>
                        encoder.Get(trace.Header, word) == 0
                    )
                )
                    encoder.Put(trace.Header, number, count);
                unsigned.Encode(
                    trace.Samples.Length <= ushort.MaxValue ? trace.Samples.Length : 0,
                    trace.Header.AsSpan(114, 2)
                );
                unsigned.Encode(
                    Math.Round(trace.Microseconds) <= ushort.MaxValue ? trace.Microseconds : 0,
                    trace.Header.AsSpan(116, 2)
                );
                file.Write(trace.Header);
                type.Write(file, trace.Samples);
            }

            if (first is null)
                throw new ArgumentException($"{path}: there are no traces to write.");

            void Begin(WrittenTrace trace)
            {
                RequireFits(path, trace.Samples.Length, trace.Microseconds);
                if (!encoder.IsSegy)
                    return;
                file.Write(heading.Encode(code, type.BigEndian, trace.Samples.Length, trace.Microseconds));
                if (!SegyFileHeader.FitsRevision1(trace.Samples.Length, trace.Microseconds))
                {
                    Note?.Invoke(
                        Invariant($"{path} has {trace.Samples.Length} samples at an interval ")
                            + Invariant($"word of {trace.Microseconds:G9}, which need SEG-Y revision 2. ")
                            + "Programs that know only revision 1, such as segyio 1.8, will get one of them wrong."
                    );
                }
            }
        });

    private IEnumerable<byte[]> Headers(string path, Shot shot, int index, double interval, Func<int, double> delay)
    {
        if (shot.Sources is not [{ Weight: 1 }])
            throw new ArgumentException(
                $"{path}: trace headers hold one source a shot. Write simultaneous sources' data as .npy."
            );
        HeaderEncoder encoder = EncoderFor(path, interval) with { LengthTolerance = HeaderEncoder.ToleranceOf(shot) };
        return shot.Receivers.Select(
            (receiver, trace) =>
                encoder.NewHeader(
                    new TraceHeader(index + 1, OnMap(shot.Source), OnMap(receiver), delay(trace))
                    {
                        Kind = TraceCodes.Of(shot.ReceiverKinds.IsEmpty ? UsualKind : shot.ReceiverKinds[trace]),
                    },
                    trace + 1
                )
        );
    }
}
