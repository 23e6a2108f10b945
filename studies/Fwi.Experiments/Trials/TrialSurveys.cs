namespace Fwi.Experiments;

/// <summary>
/// Three surveys that differ in their geometry and by six orders in their scale. A seed draws each one's model.
/// </summary>
internal static class TrialSurveys
{
    private const double Water = 1500;

    public static TrialSurvey[] All(int seed) => [Streamer(seed), Crosshole(seed), Ring(seed)];

    /// <summary>A streamer of 2 km at 5 to 20 Hz, over folded and faulted beds with a slow channel.</summary>
    public static TrialSurvey Streamer(int seed)
    {
        const double Floor = 187.5;
        var random = new Random(seed);
        var beds = new Stratigraphy(seed, top: 0, bottom: 1400, thinnest: 45, thickest: 130);
        double crest = Between(random, 1500, 3000),
            fault = Between(random, 1200, 3300),
            channel = Between(random, 1200, 3300);
        var grid = new Grid(nz: 68, nx: 300, spacing: 15);
        return new TrialSurvey
        {
            Name = "streamer",
            Grid = grid,
            Survey = Survey.MovingSpread(Position.Line(400, 100, 41, 7), Position.Line(-100, -25, 80, 9), grid),
            Time = new TimeAxis(600, 0.004),
            Band = new Butterworth(3, 5, 20, 30),
            FreeSurface = true,
            Velocity = (x, z) =>
            {
                double fold = 150 * Bump(x - crest, 700) * (z - Floor) / 600,
                    slip = x > fault + (0.6 * z) ? 50 : 0;
                double depth = z + fold - slip,
                    slow = 0.12 * Bump(double.Hypot((x - channel) / 5, z - 400), 45);
                return z < Floor ? Water : (1620 + (0.95 * depth)) * (1 + (0.07 * beds.Contrast(depth)) - slow);
            },
            Density = vp => vp <= Water + 1 ? 1000 : 1650 + (0.2 * vp),
            StartFor = truth => Resampling.SmoothStart(truth, 120, Field.FromFunction(grid, p => p.Z < Floor ? 1 : 0)),
        };
    }

    /// <summary>
    /// Two wells 90 m apart at 100 to 350 Hz, across dipping beds and a slow zone. The start is uniform.
    /// </summary>
    public static TrialSurvey Crosshole(int seed)
    {
        var random = new Random(seed);
        var beds = new Stratigraphy(seed, top: -40, bottom: 200, thinnest: 8, thickest: 25);
        double dip = Between(random, -0.2, 0.2),
            zone = Between(random, 50, 100);
        var grid = new Grid(nz: 121, nx: 81, spacing: 1.25);
        return new TrialSurvey
        {
            Name = "crosshole",
            Grid = grid,
            Survey = Survey.FixedSpread(
                Well(x: 5, first: 4, step: 5.25, count: 28),
                Well(x: 95, first: 3, step: 2.4, count: 61)
            ),
            Time = new TimeAxis(400, 0.0003),
            Band = new Butterworth(60, 100, 350, 520),
            Velocity = (x, z) =>
                (2400 + (2 * z))
                * (1 + (0.08 * beds.Contrast(z - (dip * x))) - (0.1 * Bump(double.Hypot((x - 50) / 2, z - zone), 8))),
            Density = vp => 1800 + (0.2 * vp),
            StartFor = _ => Field.Constant(grid, 2500),
        };

        static IEnumerable<Position> Well(double x, double first, double step, int count) =>
            Enumerable.Range(0, count).Select(i => new Position(x, first + (i * step)));
    }

    /// <summary>
    /// An ultrasound ring 90 mm across at 150 to 550 kHz, around a breast-like body in water. The start is water.
    /// </summary>
    public static TrialSurvey Ring(int seed)
    {
        const double Centre = 0.05,
            Radius = 0.045;
        var random = new Random(seed);
        var lumps = Enumerable
            .Range(0, 7)
            .Select(_ =>
                (
                    X: Centre + Between(random, -0.017, 0.017),
                    Z: Centre + Between(random, -0.017, 0.017),
                    Size: Between(random, 0.002, 0.007),
                    Vp: Between(random, 1530, 1590)
                )
            )
            .ToArray();
        var grid = new Grid(nz: 201, nx: 201, spacing: 0.0005);
        return new TrialSurvey
        {
            Name = "ring",
            Grid = grid,
            Survey = Survey.FixedSpread(Circle(32, turn: 0.003), Circle(128, turn: 0)),
            Time = new TimeAxis(450, 2e-7),
            Band = new Butterworth(90e3, 150e3, 550e3, 800e3),
            Velocity = (x, z) =>
                double.Hypot(x - Centre, 1.15 * (z - Centre)) switch
                {
                    > 0.034 => Water,
                    > 0.032 => 1580,
                    _ => lumps
                        .Where(l => double.Hypot(x - l.X, z - l.Z) < l.Size)
                        .Select(l => l.Vp)
                        .FirstOrDefault(1465),
                },
            Density = vp => 1000 + (0.9 * (vp - Water)),
            StartFor = _ => Field.Constant(grid, Water),
        };

        static IEnumerable<Position> Circle(int count, double turn) =>
            Enumerable
                .Range(0, count)
                .Select(i => double.SinCosPi(2 * (turn + ((double)i / count))))
                .Select(angle => new Position(Centre + (Radius * angle.CosPi), Centre + (Radius * angle.SinPi)));
    }

    private static double Between(Random random, double least, double most) =>
        double.Lerp(least, most, random.NextDouble());

    private static double Bump(double distance, double width) => Math.Exp(-0.5 * Math.Pow(distance / width, 2));
}
