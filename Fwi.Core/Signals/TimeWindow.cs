namespace Fwi;

/// <summary>Top and bottom mutes: a trace is zero before Start and after End, and rises to one over a cosine taper inside each.</summary>
public sealed record TimeWindow
{
    /// <summary>The opening time in seconds as a function of the offset in metres, or null for none.</summary>
    public Func<double, double>? Start { get; init; }

    /// <summary>The closing time, or null for none.</summary>
    public Func<double, double>? End { get; init; }

    /// <summary>The length of each taper, in seconds.</summary>
    public double Taper
    {
        get;
        init => field = Sign.NotNegative(value, "A taper must be zero or more seconds");
    } = 0.1;

    /// <summary>A further window, by which this one is multiplied.</summary>
    internal TimeWindow? Outer { get; init; }

    /// <summary>
    /// The direct wave: everything until <paramref name="length"/> seconds after its arrival at <paramref name="velocity"/> m/s,
    /// between two offsets in metres.
    /// </summary>
    public static TimeWindow DirectWave(double velocity, double length, double minOffset = 0, double maxOffset = double.PositiveInfinity)
    {
        Sign.Positive(velocity, "The direct wave's velocity must be positive");
        Sign.Positive(length, "The direct wave's length must be a positive number of seconds");
        return new TimeWindow
        {
            End = offset => offset >= minOffset && offset <= maxOffset ? (offset / velocity) + length : double.NegativeInfinity,
            Taper = length / 4,
        };
    }

    /// <summary>The weight of a sample.</summary>
    public double Weight(double offset, double time) =>
        Ramp(time - (Start?.Invoke(offset) ?? double.NegativeInfinity), Taper) * Ramp((End?.Invoke(offset) ?? double.PositiveInfinity) - time, Taper)
        * (Outer?.Weight(offset, time) ?? 1);

    /// <summary>All that comes after a wavelet has passed at a velocity, which leaves the reflections.</summary>
    internal static TimeWindow AfterDirectWave(double velocity, Wavelet wavelet)
    {
        double period = 1 / wavelet.Reach(0.5), delay = wavelet.Centre + (1.5 * period);
        return new TimeWindow { Start = offset => delay + (offset / velocity), Taper = period };
    }

    /// <summary>0 before an edge, and 1 from a taper's length inside it.</summary>
    internal static double Ramp(double inside, double taper) => inside >= taper ? 1 : inside <= 0 ? 0 : 0.5 - (0.5 * double.CosPi(inside / taper));

    internal void Apply(double offset, double firstTime, double interval, Span<double> trace)
    {
        double start = Start?.Invoke(offset) ?? double.NegativeInfinity, end = End?.Invoke(offset) ?? double.PositiveInfinity;
        for (int i = 0; i < trace.Length; i++)
            trace[i] *= Ramp(firstTime + (i * interval) - start, Taper) * Ramp(end - firstTime - (i * interval), Taper);
        Outer?.Apply(offset, firstTime, interval, trace);
    }
}
