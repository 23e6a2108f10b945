using System.Globalization;

namespace Fwi.Tests;

/// <summary>
/// Models the analytic P-SV answers at 10 Hz in the frequency engine. Each method returns the relative error at each
/// receiver, of all its components together.
/// </summary>
internal sealed class ElasticAnswers(string folder, double nodes = 7)
{
    private const double Frequency = 10;

    private static readonly Complex ToVelocity = new(0, -2 * Math.PI * Frequency);
    private static readonly PointKind[] Motions = [PointKind.AlongX, PointKind.AlongZ];

    public int PmlCells { get; init; } = 16;

    /// <summary>The rows of a file, grouped by their first few columns.</summary>
    public IEnumerable<Row[]> Cases(string name, int keys)
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(folder, $"{name}.csv")).Select(line => line.Split(','))];
        return lines
            .Skip(1)
            .GroupBy(cells => string.Join(' ', cells[..keys]))
            .Select(rows => rows.Select(cells => new Row(rows.Key, lines[0].Zip(cells).ToDictionary())).ToArray());
    }

    public double[] WholeSpace(Row[] rows)
    {
        var grid = new Grid(new Axis(161, 20, -100), new Axis(161, 20, -100));
        return Errors(rows, Engine(grid, Forces(rows, row => new(row["x"], row["z"]))), Uniform(grid, rows[0]), row =>
            [row.Velocity("ux_fx"), row.Velocity("ux_fz"), row.Velocity("ux_fz"), row.Velocity("uz_fz")]
        );
    }

    /// <summary>Lamb's problem, turned so that the surface dips toward +x by some degrees.</summary>
    public double[] Lamb(Row[] rows, double dip = 0)
    {
        var (sin, cos) = double.SinCosPi(dip / 180);
        Position Turned(double x, double z) => new((x * cos) - (z * sin), (x * sin) + (z * cos));

        // The slope levels out gently beyond the source and the receivers, since a corner would scatter.
        const double Shoulder = 1500;
        double end = 3000 * cos,
            margin = dip == 0 ? 100 : Shoulder;
        double Depth(double x)
        {
            double beyond = Math.Clamp(x - Math.Clamp(x, 0, end), -Shoulder, Shoulder);
            return sin
                / cos
                * (Math.Clamp(x, 0, end) + (beyond / 2) + (Shoulder * double.SinPi(beyond / Shoulder) / (2 * Math.PI)));
        }

        double top = Depth(-margin),
            bottom = Depth(end + margin) + 400;
        var grid = new Grid(
            new Axis((int)((bottom - top) / 20) + 1, 20, top),
            new Axis((int)((end + (2 * margin)) / 20) + 1, 20, -margin)
        );
        IEnumerable<Position> surface = Enumerable
            .Range(0, 10 * grid.X.Count)
            .Select(i => (2 * i) - margin)
            .Select(x => new Position(x, Depth(x)));
        EngineSettings settings = dip == 0 ? new() { FreeSurface = true } : new() { Surface = new(surface) };
        FrequencyEngine engine = Engine(grid, Forces(rows, row => Turned(row["x"], row["z"])), settings);
        return Errors(rows, engine, Uniform(grid, rows[0]), row =>
        {
            Complex[,] green =
            {
                { row.Velocity("ux_fx"), row.Velocity("uz_fx") },
                { row.Velocity("ux_fz"), row.Velocity("uz_fz") },
            };
            double[,] turn =
            {
                { cos, -sin },
                { sin, cos },
            };
            int[] axes = [0, 1];
            return
            [
                .. from force in axes
                from motion in axes
                select (from i in axes from j in axes select turn[force, i] * turn[motion, j] * green[i, j]).Aggregate(
                    Complex.Add
                ),
            ];
        });
    }

    public double[] Layers(Row[] rows)
    {
        var grid = new Grid(new Axis(4001, 0.1), new Axis(61, 20, -100));
        (double Bottom, double[] Rock)[] layers = rows[0].Name.StartsWith("layers", StringComparison.Ordinal)
            ?
            [
                (rows[0]["thickness"], [2500, 1000, 2000, 30]),
                (180, [4000, 1800, 2200, 50]),
                (1e9, [5500, 3000, 2500, 100]),
            ]
            : [(50, [2500, 1000, 2000, 50]), (1e9, [7000, 4000, 2600, 50])];

        // A node on an interface takes the mean density and the mean compliances of its two sides.
        double Mean(Position at, Func<double[], double> property) =>
            ((double[])[at.Z - 0.05, at.Z + 0.05]).Average(z => property(layers.First(layer => z < layer.Bottom).Rock));
        Field Of(int index) =>
            Field.FromFunction(grid, at =>
                index < 2
                    ? 1
                        / Math.Sqrt(
                            Mean(at, rock => rock[2]) * Mean(at, rock => 1 / (rock[2] * rock[index] * rock[index]))
                        )
                    : Mean(at, rock => rock[index])
            );
        Channel[] receivers = [.. from row in rows from kind in Motions select new Channel(new(row["x"], 0), kind)];
        Shot shot = Shot.Of(new(new(0, 0), PointKind.AlongZ), receivers);
        EarthModel model = new EarthModel(Of(0), Of(2), Of(3)).With(Parameter.Vs, Of(1));
        return Errors(rows, Engine(grid, [shot], new() { FreeSurface = true }), model, row =>
            [row.Velocity("ux_fz"), row.Velocity("uz_fz")]
        );
    }

    /// <summary>
    /// Returns the errors of the pressure in the water, of the pressure and the motion on the floor, and of the motion
    /// from a force on the floor.
    /// </summary>
    public double[][] WaterOverRock(Row[] rows)
    {
        bool isSoft = rows[0].Name == "soft";
        var (floor, source, cable) = isSoft ? (240.0, 26.0, 41.0) : (330, 36, 56);
        double cell = floor / 16.5;
        var grid = new Grid(new Axis(45, cell), new Axis((int)((rows[^1]["x"] + 300) / cell), cell, -150));
        Field Of(double water, double soft, double hard) => Field.FromFunction(grid, at => at.Z < floor ? water
                : isSoft ? soft
                : hard);
        EarthModel model = new EarthModel(Of(1500, 1800, 3450), Of(1000, 1800, 2400), Of(1e12, 100, 1e12))
            .With(Parameter.Vs, Of(0, 400, 1950))
            .With(Parameter.Qs, Of(1e12, 50, 1e12));
        double[] Recorded(Channel fired, double depth, PointKind[] kinds, Func<Row, Complex[]> answer)
        {
            Channel[] receivers =
            [
                .. from row in rows from kind in kinds select new Channel(new(row["x"], depth), kind),
            ];
            return Errors(rows, Engine(grid, [Shot.Of(fired, receivers)], new() { FreeSurface = true }), model, answer);
        }

        Channel gun = new(new(0, source), PointKind.Monopole);
        return
        [
            Recorded(gun, cable, [PointKind.Monopole], row => [row.Complex("p")]),
            Recorded(gun, floor, [PointKind.Monopole], row => [row.Complex("p_floor")]),
            Recorded(gun, floor, Motions, row => [row.Velocity("ux_floor"), row.Velocity("uz_floor")]),
            Recorded(new(new(0, floor), PointKind.AlongZ), floor, Motions, row =>
                [row.Velocity("ux_fz"), row.Velocity("uz_fz")]
            ),
        ];
    }

    private static Shot[] Forces(Row[] rows, Func<Row, Position> place)
    {
        Channel[] receivers = [.. from row in rows from kind in Motions select new Channel(place(row), kind)];
        return [.. Motions.Select(kind => Shot.Of(new(new(0, 0), kind), receivers))];
    }

    private static EarthModel Uniform(Grid grid, Row row)
    {
        EarthModel model = new EarthModel(Field.Constant(grid, row["vp"]), Field.Constant(grid, 2000)).With(
            Parameter.Vs,
            Field.Constant(grid, 1000)
        );
        (Parameter, string)[] columns =
        [
            (Parameter.Q, "qp"),
            (Parameter.Qs, "qs"),
            (Parameter.Epsilon, "epsilon"),
            (Parameter.Delta, "delta"),
        ];
        foreach (var (parameter, column) in columns)
        {
            if (row.Cells.GetValueOrDefault(column, "0") is not ("inf" or "0"))
                model = model.With(parameter, Field.Constant(grid, row[column]));
        }

        return model;
    }

    // An answer has the components of the first shot, and then those of any second.
    private static double[] Errors(Row[] rows, FrequencyEngine engine, EarthModel model, Func<Row, Complex[]> answer)
    {
        double[] data = engine.Simulate(model).Values.ToArray();
        int each = engine.Survey.Shots[0].Receivers.Length / rows.Length;
        return
        [
            .. rows.Select(
                (row, r) =>
                {
                    Complex[] exact = answer(row);
                    int Trace(int i) => engine.Survey.FirstTrace(i / each) + (r * each) + (i % each);
                    IEnumerable<Complex> errors = exact.Select(
                        (value, i) => value - new Complex(data[2 * Trace(i)], data[(2 * Trace(i)) + 1])
                    );
                    return Math.Sqrt(Energy(errors) / Energy(exact));
                }
            ),
        ];

        static double Energy(IEnumerable<Complex> values) => values.Sum(value => value.Magnitude * value.Magnitude);
    }

    private FrequencyEngine Engine(Grid grid, Shot[] shots, EngineSettings? settings = null) =>
        new(grid, new Survey(shots), [Frequency])
        {
            Settings = (settings ?? new()) with { Physics = Physics.Elastic, PmlCells = PmlCells },
            NodesPerWavelength = nodes,
        };

    public sealed record Row(string Name, Dictionary<string, string> Cells)
    {
        public double this[string column] => double.Parse(Cells[column], CultureInfo.InvariantCulture);

        public Complex Complex(string column) => new(this[$"{column}_re"], this[$"{column}_im"]);

        public Complex Velocity(string displacement) => ToVelocity * Complex(displacement);
    }
}
