using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Puts a trace's geometry into the standard's words, with the scalars that hold it best.</summary>
/// <param name="Path">The file, for messages.</param>
/// <param name="IsSegy">Whether it is SEG-Y, and not Seismic Unix.</param>
/// <param name="BigEndian">The byte order.</param>
internal sealed record HeaderEncoder(string Path, bool IsSegy, bool BigEndian)
{
    private const int FinestDivisor = 10_000;

    /// <summary>By how many metres a position may be rounded.</summary>
    public double LengthTolerance { get; init; } = double.PositiveInfinity;

    /// <summary>By how many seconds the delay may be rounded.</summary>
    public double DelayTolerance { get; init; } = double.PositiveInfinity;

    /// <summary>What the delay word stands for, and its unit.</summary>
    public (string What, string Unit) DelayName { get; init; } = ("delay", "ms");

    /// <summary>
    /// Returns the rounding allowed in a shot's positions: min(longest offset / 1000, receiver spacing / 20).
    /// </summary>
    public static double ToleranceOf(Shot shot)
    {
        double[] steps = [.. ReceiverOrder.Gaps(shot).Where(step => step > 0).Order()];
        double size = shot.Receivers.Select(shot.Source.DistanceTo).DefaultIfEmpty().Max();
        return Math.Min(
            size > 0 ? 1e-3 * size : double.PositiveInfinity,
            steps.Length > 0 ? steps[steps.Length / 2] / 20 : double.PositiveInfinity
        );
    }

    public byte[] NewHeader(TraceHeader geometry, int number)
    {
        byte[] header = new byte[TraceLayout.HeaderLength];
        Encode(geometry, header);
        PutOffset(header, geometry);
        Put(header, HeaderLayout.Channel, geometry.Channel > 0 ? geometry.Channel : number);

        Put(header, HeaderLayout.TraceKind, geometry.Kind == 0 ? 1 : geometry.Kind);
        return header;
    }

    /// <summary>Writes the signed offset, and marks the coordinates as lengths.</summary>
    public void PutOffset(byte[] header, TraceHeader geometry)
    {
        double offset = Math.Round(geometry.Source.OffsetTo(geometry.Receiver));
        Put(header, HeaderLayout.Offset, geometry.Receiver.X < geometry.Source.X ? -offset : offset);
        Put(header, HeaderLayout.CoordinateUnit, 1);
    }

    /// <summary>
    /// Writes the geometry into a header. Its existing lengths are in the given unit, and its times use timeScalar.
    /// </summary>
    public void Encode(TraceHeader geometry, byte[] header, double unit = 1, double timeScalar = 1)
    {
        var (w, source, receiver, cdp) = (HeaderLayout.Standard, geometry.Source, geometry.Receiver, geometry.Cdp);

        // The datums and water depths share the elevations' scalar, so they are rescaled with them.
        double old = Get(header, w.ElevationScalar);
        (HeaderWord, double)[] levels =
        [
            .. ((HeaderWord[])[new(53), new(57), new(61), new(65)]).Select(word =>
                (word, unit * SegySource.Scaled(Get(header, word), old))
            ),
        ];
        PutLengths(
            header,
            w.ElevationScalar,
            [
                (w.SourceElevation, Math.Max(0, -source.Z)),
                (w.SourceDepth, Math.Max(0, source.Z)),
                (w.ReceiverElevation, -receiver.Z),
                .. levels,
            ]
        );
        PutLengths(
            header,
            w.CoordinateScalar,
            [
                (w.SourceX, source.X),
                (w.SourceY, source.Y),
                (w.ReceiverX, receiver.X),
                (w.ReceiverY, receiver.Y),
                .. IsSegy ? [(w.CdpX, cdp.X), (w.CdpY, cdp.Y)] : ((HeaderWord, double)[])[],
            ]
        );
        Put(header, HeaderLayout.Offset, unit * Get(header, HeaderLayout.Offset));
        Put(header, w.Shot, geometry.Shot);
        PutTimes(header, geometry.Delay, timeScalar);
    }

    public void Put(byte[] header, HeaderWord word, double value) => word.Write(header, BigEndian, value);

    public double Get(byte[] header, HeaderWord word) => word.Read(header, BigEndian);

    // Returns 100 if the values are exact in hundredths, and otherwise the finest divisor at which they still fit. A
    // divisor under 1 is written as a multiplying scalar.
    private static double Divisor(double largest, double[] values)
    {
        double size = values.Max(Math.Abs),
            divisor = Error(100, values) < 1e-8 ? 100 : FinestDivisor;
        while (divisor > 1.5 / FinestDivisor && size * divisor > largest)
            divisor /= 10;
        return divisor;
    }

    private static double Error(double divisor, double[] values) =>
        values.Max(value => Math.Abs(value - (Math.Round(divisor * value) / divisor)));

    private static double ScalarOf(double divisor) => divisor > 1.5 ? -divisor : 1 / divisor;

    private void PutLengths(byte[] header, HeaderWord scalar, (HeaderWord Word, double Metres)[] lengths)
    {
        double[] values = [.. lengths.Select(length => length.Metres)];
        double divisor = Divisor(int.MaxValue, values);
        if (Error(divisor, values) > LengthTolerance || values.Max(Math.Abs) * divisor > int.MaxValue)
        {
            throw new ArgumentException(
                Invariant($"{Path}: trace headers hold these positions only to {1 / divisor:G3} m, ")
                    + "which is too coarse for their spacing. Write .npy."
            );
        }

        Put(header, scalar, ScalarOf(divisor));
        foreach (var (word, metres) in lengths)
            Put(header, word, divisor * metres);
    }

    private void PutTimes(byte[] header, double delay, double oldScalar)
    {
        double[] others = [.. HeaderLayout.OtherTimes.Select(word => SegySource.Scaled(Get(header, word), oldScalar))],
            milliseconds = [1000 * delay],
            all = [.. milliseconds, .. others];
        bool isWhole = Error(1, all) < 1e-9 && all.Max(Math.Abs) <= short.MaxValue;
        double divisor = isWhole || !IsSegy ? 1 : Divisor(short.MaxValue, all);
        if (
            Error(divisor, milliseconds) / 1000 > DelayTolerance
            || Math.Abs(divisor * milliseconds[0]) > short.MaxValue
        )
        {
            throw new ArgumentException(
                IsSegy
                    ? Invariant($"{Path}: SEG-Y holds a {DelayName.What} of {milliseconds[0]:G9} ")
                        + Invariant($"{DelayName.Unit} only to {1 / divisor:G3} {DelayName.Unit}. Write .npy.")
                    : Invariant($"{Path}: Seismic Unix holds delays in whole milliseconds, ")
                        + Invariant($"up to 32,767, and one is {milliseconds[0]:G9} ms. Write SEG-Y.")
            );
        }

        Put(header, HeaderLayout.Standard.Delay, divisor * milliseconds[0]);
        foreach (var (word, time) in HeaderLayout.OtherTimes.Zip(others))
            Put(header, word, divisor * time);
        if (IsSegy)
            Put(header, HeaderLayout.Standard.TimeScalar, ScalarOf(divisor));
    }
}
