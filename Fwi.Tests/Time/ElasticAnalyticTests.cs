using System.Globalization;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>
/// Elastic traces against analytic values at 10 Hz, with no fitted factor. An error is that of all the components at
/// one station together, and the worst station counts.
/// </summary>
public class ElasticAnalyticTests(ITestOutputHelper output)
{
    private const double Frequency = 10,
        Omega = 2 * Math.PI * Frequency;

    private static readonly RickerWavelet Wavelet = new(7, 0.2);
    private static readonly Rock Water = new(1500, 0, 1000);

    [PublicDataFact]
    public void AWholeSpaceMatches()
    {
        foreach (IGrouping<Rock, Row> rows in Read("whole_space", farthest: 850).GroupBy(row => row.Rock))
        {
            var grid = new Grid(new Axis(76, 12.5, -53), new Axis(90, 11, -47));
            var medium = new Medium(grid, _ => rows.Key, Seconds: 1.6) { FreeSurface = false };
            Check($"{rows.Key}, force x", 0.015, medium, Force(PointKind.AlongX), [.. rows], "ux_fx", "ux_fz:z");
            Check($"{rows.Key}, force z", 0.007, medium, Force(PointKind.AlongZ), [.. rows], "ux_fz", "uz_fz");
        }
    }

    [PublicDataFact]
    public void LambsProblemMatches()
    {
        IEnumerable<Row> isotropic = Read("lamb", farthest: 1000).Where(row => row["epsilon"] == 0);
        foreach (IGrouping<Rock, Row> rows in isotropic.GroupBy(row => row.Rock))
        {
            var medium = new Medium(Section(8, 400, 1000), _ => rows.Key, Seconds: 2);
            Check($"{rows.Key}, force x", 0.015, medium, Force(PointKind.AlongX), [.. rows], "ux_fx", "uz_fx");
            Check($"{rows.Key}, force z", 0.015, medium, Force(PointKind.AlongZ), [.. rows], "ux_fz", "uz_fz");
        }
    }

    // The top layer ends midway between two rows.
    [PublicDataFact]
    [Trait("Category", "Slow")]
    public void LayersUnderAFreeSurfaceMatch()
    {
        (double, double, double)[] cases = [(31, 3.5, 0.09), (47, 8.5, 0.06), (73, 7.5, 0.04)];
        foreach (var (thickness, cells, limit) in cases)
        {
            Rock At(double z) =>
                z < thickness ? new(2500, 1000, 2000, 30, 30)
                : z < 180 ? new(4000, 1800, 2200, 50, 50)
                : new(5500, 3000, 2500, 100, 100);
            Row[] rows = [.. Read("lamb_layered", 1000).Where(row => row["thickness"] == thickness)];
            var medium = new Medium(Section(thickness / cells, 400, 1000), At, Seconds: 2.5);
            Check($"{cells} cells", limit, medium, Force(PointKind.AlongZ), rows, "ux_fz", "uz_fz");
        }
    }

    [PublicDataFact]
    [Trait("Category", "Slow")]
    public void WaterOverSoftSedimentMatches()
    {
        Medium sea = Sea(new(1800, 400, 1800, 100, 50), floor: 240, rows: 72, length: 270, seconds: 3);
        Row[] floor = Stations("soft", farthest: 270, depth: 240);
        CheckGun(0.01, sea, depth: 26, Stations("soft", farthest: 270, depth: 41), floor);
        Check("force on the floor", 0.01, sea, Force(PointKind.AlongZ, 240), floor, "ux_fz", "uz_fz");

        // One more cell of water, in the last column, makes the floor an uneven one, with its simpler scheme.
        Channel gun = new(new(0, 26), PointKind.Monopole);
        Check("geophones on an uneven floor", 0.02, sea with { IsNotched = true }, gun, floor, "ux_floor", "uz_floor");
    }

    // The water rings for a long time.
    [PublicDataFact]
    [Trait("Category", "Slow")]
    public void WaterOverHardRockMatches()
    {
        Medium sea = Sea(new(3450, 1950, 2400), floor: 330, rows: 33, length: 1500, seconds: 12);
        Row[] floor = Stations("hard", farthest: 1500, depth: 330);
        CheckGun(0.025, sea, depth: 36, Stations("hard", farthest: 1500, depth: 56), floor);
        Check("force on the floor", 0.01, sea, Force(PointKind.AlongZ, 330), floor, "ux_fz", "uz_fz");
    }

    private static Channel Force(PointKind kind, double depth = 0) => new(new(0, depth), kind);

    private static Medium Sea(Rock bed, double floor, int rows, double length, double seconds) =>
        new(Section(floor / (rows + 0.5), floor + (0.4 * bed.Vs), length), z => z < floor ? Water : bed, seconds);

    private static Row[] Stations(string sea, double farthest, double depth) =>
        [
            .. Read("water_over_solid", farthest)
                .Where(row => row.Cells["case"] == sea)
                .Select(row => row with { Depth = depth }),
        ];

    private static Grid Section(double spacing, double depth, double length) =>
        new(new Axis((int)(depth / spacing), spacing), new Axis((int)((length + 300) / spacing), spacing, -153));

    private static IEnumerable<Row> Read(string name, double farthest)
    {
        string[][] lines = [.. File.ReadLines(Folders.DataFile($"elastic/{name}.csv")).Select(line => line.Split(','))];
        return lines[1..]
            .Select(cells => new Row(lines[0].Zip(cells).ToDictionary()))
            .Where(row => double.Hypot(row["x"], row.Cells.ContainsKey("z") ? row["z"] : 0) <= farthest);
    }

    private void CheckGun(double limit, Medium sea, double depth, Row[] streamer, Row[] floor)
    {
        var gun = new Channel(new(0, depth), PointKind.Monopole);
        Check("streamer", limit, sea, gun, streamer, "p");
        Check("hydrophones on the floor", limit, sea, gun, floor, "p_floor");
        Check("geophones on the floor", limit, sea, gun, floor, "ux_floor", "uz_floor");
    }

    // A column's name gives its component, unless it ends in ":z".
    private void Check(string name, double limit, Medium medium, Channel source, Row[] rows, params string[] columns)
    {
        static PointKind KindOf(string column) =>
            column.StartsWith('p') ? PointKind.Monopole
            : column.StartsWith("uz", StringComparison.Ordinal) || column.EndsWith(":z", StringComparison.Ordinal)
                ? PointKind.AlongZ
            : PointKind.AlongX;
        Channel[] receivers = [.. from row in rows from column in columns select new Channel(row.At, KindOf(column))];
        var time = new TimeAxis((int)(medium.Seconds / 0.01), 0.01);
        EarthModel model = medium.Model();
        TimeData data = new TimeEngine(medium.Grid, new Survey([Shot.Of(source, receivers)]), time, Wavelet)
        {
            Physics = Physics.Elastic,
            FreeSurface = medium.FreeSurface,
            ReferenceFrequency = Frequency,
            Aperture = double.PositiveInfinity,
            Threads = 1,
        }.Simulate(model);

        // The last third of the record is faded out. A velocity is -i omega times the displacement.
        Complex Spectrum(int trace) =>
            Enumerable
                .Range(0, time.Samples)
                .Select(i =>
                    data.Trace(trace)[i] * Fade(i) * Complex.FromPolarCoordinates(time.Interval, Omega * time[i])
                )
                .Aggregate(Complex.Add)
            / Wavelet.Spectrum(Frequency)
            / (receivers[trace].Kind == PointKind.Monopole ? 1 : new Complex(0, -Omega));
        double Fade(int sample) =>
            Math.Pow(double.SinPi(Math.Min(0.5, 1.5 * (1 - ((double)sample / time.Samples)))), 2);
        double[] errors =
        [
            .. rows.Select(
                (row, r) =>
                    RelativeError(
                        [.. Enumerable.Range(r * columns.Length, columns.Length).Select(Spectrum)],
                        Array.ConvertAll(columns, column => row.Value(column.Split(':')[0]))
                    )
            ),
        ];
        double nodes = Physics.Elastic.Slowest(model) / (Frequency * medium.Grid.Z.Spacing);
        output.WriteLine($"{name}: {errors.Max():P2} at {nodes:0.#} nodes a wavelength");
        Below(limit, errors.Max());
    }

    private sealed record Rock(
        double Vp,
        double Vs,
        double Density,
        double Q = double.PositiveInfinity,
        double Qs = double.PositiveInfinity
    )
    {
        public override string ToString() => $"vp {Vp}, Q {Q}, Qs {Qs}";
    }

    private sealed record Medium(Grid Grid, Func<double, Rock> At, double Seconds)
    {
        public bool FreeSurface { get; init; } = true;

        public bool IsNotched { get; init; }

        // The values' modulus is rho v^2 (1 - i / (2 Q))^2, which is rho v^2 r (1 - i / (r Q)) with r = 1 - 1 / (4
        // Q^2).
        public EarthModel Model()
        {
            double Depth(Position p) => IsNotched && p.X == Grid.X.End ? p.Z - Grid.Z.Spacing : p.Z;
            static double Real(double q) => 1 - (0.25 / (q * q));
            Field Of(Func<Rock, double> property) =>
                Field.FromFunction(Grid, p => Math.Min(1e9, property(At(Depth(p)))));
            EarthModel model = new EarthModel(
                Of(rock => rock.Vp * Math.Sqrt(Real(rock.Q))),
                Of(rock => rock.Density)
            ).With(Parameter.Vs, Of(rock => rock.Vs * Math.Sqrt(Real(rock.Qs))));
            return double.IsInfinity(At(Grid.Z.End).Q)
                ? model
                : model
                    .With(Parameter.Q, Of(rock => rock.Q * Real(rock.Q)))
                    .With(Parameter.Qs, Of(rock => rock.Qs * Real(rock.Qs)));
        }
    }

    private sealed record Row(Dictionary<string, string> Cells)
    {
        public double Depth { get; init; }

        public Position At => new(this["x"], Cells.ContainsKey("z") ? this["z"] : Depth);

        public Rock Rock => new(this["vp"], 1000, 2000, this["qp"], this["qs"]);

        public double this[string column] =>
            Cells[column] == "inf"
                ? double.PositiveInfinity
                : double.Parse(Cells[column], CultureInfo.InvariantCulture);

        public Complex Value(string column) => new(this[$"{column}_re"], this[$"{column}_im"]);
    }
}
