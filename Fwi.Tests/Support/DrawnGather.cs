using MathNet.Numerics.Distributions;

namespace Fwi.Tests;

/// <summary>
/// A shot drawn from a seed, with its true first arrivals. It varies the scale from radar to marine seismic, the
/// layers, the wavelet, the strength of the head waves, the sampling, the noise and the faults of the channels.
/// </summary>
internal sealed class DrawnGather
{
    private readonly Random _random;
    private readonly double _rise,
        _decay;

    public DrawnGather(int seed)
    {
        _random = new Random(seed);
        Period = _random.GetItems([1e-8, 0.002, 0.02, 0.06], 1)[0];

        // Berlage's wavelet, t^n exp(-a t) sin(2 pi t), has a sharp onset for n = 0 and an emergent one for n = 2.
        // For n = 4 its first lobe is much weaker than its second, as that of radar often is.
        _rise = _random.GetItems([0, 0, 0.5, 1, 2, 3, 4], 1)[0];
        _decay = Between(1, 2.5) * (1.5 + _rise);
        Kind = _random.GetItems(["land", "land", "marine", "wells"], 1)[0];

        // Lengths are in wavelengths of the top layer, and times in periods.
        double wavelength = Period * (Period < 1e-6 ? 1e8 : Between(300, 1500)),
            step = Kind == "marine" ? Between(0.5, 1.2) : Between(0.15, 0.6),
            perPeriod = Between(12, 60);
        int count = _random.Next(24, 73);
        Position source = Kind switch
        {
            "land" => new(step * Between(-2, count), 0),
            "marine" => new(-Between(1, 4), 0),
            _ => new(-Between(4, 12), step * Between(0, count)),
        };
        Position[] receivers =
        [
            .. Enumerable.Range(0, count).Select(i => Kind == "wells" ? new Position(0, i * step) : new(i * step, 0)),
        ];
        double farthest = receivers.Max(source.DistanceTo),
            faster = Kind == "marine" ? Between(1.2, 1.8) : Between(1.8, 5),
            intercept = Between(0.15, 0.6) * farthest * (1 - (1 / faster)),
            head = Math.Exp(Between(Math.Log(0.02), Math.Log(0.6))),
            lead = _random.Next(2) * Between(0.5, 4);
        Position Scaled(Position point) => new(wavelength * point.X, wavelength * point.Z);
        Record = new ShotRecord(
            new Shot(Scaled(source), receivers.Select(Scaled)),
            (int)((lead + (1.3 * farthest) + 6) * perPeriod),
            Period / perPeriod
        );
        Record.Delays.Fill(-lead * Period);

        // The noise is set against the first arrival at two thirds of the longest offset.
        double level = (Kind == "wells" ? 1 : head) / (0.67 * farthest) / Math.Exp(Between(Math.Log(4), Math.Log(60))),
            colour = _random.NextDouble(),
            wobble = Between(0, 6);
        Arrivals = new double[count];
        for (int r = 0; r < count; r++)
        {
            double x = source.DistanceTo(receivers[r]),
                statics = Kind == "marine"
                    ? 0
                    : Math.Min(1, x) * ((0.15 * Math.Sin(wobble + (r / 4.0))) + Normal.Sample(_random, 0, 0.015));
            (double Time, double Size)[] events = Kind switch
            {
                "land" => [(x, 1), (intercept + (x / faster), head), (0.5 + (1.7 * x), 5)],
                "marine" => [(x, 1), (intercept + (x / faster), head), (double.Hypot(x, 2 * intercept), 0.7)],
                _ => [(x, 1), (x + 2.5, 0.5)],
            };
            Arrivals[r] = Period * (events.Min(each => each.Time) + statics);
            double gain = _random.NextDouble() switch
            {
                < 0.02 => 0,
                < 0.04 => -1,
                _ => Between(0.6, 1.4),
            };
            double[] noise = Noise(Record.Samples, perPeriod, colour);
            double own = level * (_random.NextDouble() < 0.05 ? 5 : 1);
            for (int i = 0; i < Record.Samples; i++)
            {
                double time = (i / perPeriod) - lead - statics;
                Record.Trace(r)[i] =
                    (gain * events.Sum(each => each.Size * Pulse(time - each.Time)) / Math.Max(x, 0.3))
                    + (own * noise[i]);
            }
        }
    }

    public string Kind { get; }

    public double Period { get; }

    public ShotRecord Record { get; }

    /// <summary>The time at which each trace's first wave begins.</summary>
    public double[] Arrivals { get; }

    public override string ToString() => $"{Kind}, rise {_rise}";

    private double Between(double low, double high) => double.Lerp(low, high, _random.NextDouble());

    // Its envelope peaks at one.
    private double Pulse(double time) =>
        time <= 0
            ? 0
            : double.SinPi(2 * time)
                * Math.Exp(_rise - (_decay * time))
                * (_rise == 0 ? 1 : Math.Pow(_decay * time / _rise, _rise));

    // A mix of white noise and noise in the signal's own band, with unit variance.
    private double[] Noise(int samples, double perPeriod, double colour)
    {
        double[] kernel = [.. Enumerable.Range(0, (int)(3 * perPeriod)).Select(i => Pulse(i / perPeriod))],
            white = new double[samples + kernel.Length];
        Normal.Samples(_random, white, 0, 1);
        double norm = Math.Sqrt(kernel.Sum(value => value * value));
        return
        [
            .. Enumerable
                .Range(0, samples)
                .Select(i =>
                    (Math.Sqrt(1 - colour) * Normal.Sample(_random, 0, 1))
                    + (
                        Math.Sqrt(colour)
                        * System.Numerics.Tensors.TensorPrimitives.Dot<double>(kernel, white.AsSpan(i, kernel.Length))
                        / norm
                    )
                ),
        ];
    }
}
