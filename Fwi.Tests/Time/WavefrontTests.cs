namespace Fwi.Tests;

/// <summary>
/// Float32 skips the lines that waves have not reached. Float64 steps them all, and is the reference.
/// </summary>
public class WavefrontTests
{
    // Head waves along a thin, fast and anisotropic layer outrun all others. The record ends as they reach the far end.
    [SeededProperty(8)]
    public void SkippingLinesAtRestChangesNeitherTheFirstArrivalsNorTheGradient(Seed seed)
    {
        Random random = seed.Random();
        bool isVolume = random.Next(4) == 0;
        Grid grid = isVolume
            ? new(new Axis(8, 20), new Axis(40, 20), new Axis(30, 25))
            : new(random.Next(20, 50), 200, 20);
        var (layer, fast) = (grid.Z[random.Next(grid.Z.Count)], 1600 + (2500 * random.NextDouble()));
        bool InLayer(Position point) => Math.Abs(point.Z - layer) < 30;
        var model = new EarthModel(
            Field.FromFunction(grid, point => InLayer(point) ? fast : 1600),
            Field.FromFunction(grid, point => seed.Value % 2 == 0 ? 1000 + point.Z : 1000 + (0.3 * point.X)),
            random.Next(2) == 0 ? Field.Constant(grid, 20) : null,
            Field.FromFunction(grid, point => InLayer(point) ? 0.2 : 0),
            Field.FromFunction(grid, point => InLayer(point) ? 0.2 : 0)
        );
        var source = new Position(
            grid.X.End * random.NextDouble() / 4,
            5 + ((grid.Z.End - 5) * random.NextDouble()),
            isVolume ? 33 : 0
        );
        var survey = Survey.FixedSpread(
            [source],
            Position.Line(0, grid.X.End / 10, 11, 15).Select(point => point with { Y = isVolume ? 0.8 * point.X : 0 })
        );
        var (order, isFree) = (4 * random.Next(1, 3), random.Next(2) == 0);
        TimeEngine Engine(bool isDouble) =>
            new(
                grid,
                survey,
                new TimeAxis((int)((0.15 + (grid.X.End / fast)) / 0.008), 0.008),
                new RickerWavelet(8, 0.13)
            )
            {
                DoublePrecision = isDouble,
                Order = order,
                FreeSurface = isFree,
                PmlCells = 8,
            };

        TimeEngine skipping = Engine(isDouble: false);
        var scheme = skipping.Discretize(model);
        ShotWindow window = skipping.Window(scheme.Lattice, 0);
        Below(0.97, new Wavefront(scheme, window, survey.Shots[0], Stability.FastestInRows(model)).Share(window.Lines));
        Below(1e-5, RelativeError(skipping.Simulate(model).Values, Engine(isDouble: true).Simulate(model).Values));
        Below(1e-4, RelativeError(Image(skipping), Image(Engine(isDouble: true))));

        double[] Image(TimeEngine engine)
        {
            using Jacobian jacobian = engine.Jacobian(model);
            return jacobian.AdjointTimes(new Random(1).Values(jacobian.OutputSize));
        }
    }

    // A strong reflector lies just within reach of the record's end, and the rock under it is never needed.
    [SeededProperty(6)]
    public void SkippingRowsOutOfReachChangesNeitherTheDataNorTheGradient(Seed seed)
    {
        Random random = seed.Random();
        bool isVolume = seed.Value % 3 == 0;
        Grid grid = isVolume ? new(new Axis(70, 20), new Axis(9, 20), new Axis(8, 25)) : new(110, 30, 20);
        double reflector = (0.3 + (0.2 * random.NextDouble())) * grid.Z.End;
        var model = new EarthModel(
            Field.FromFunction(grid, point => point.Z < reflector ? 1600 + (0.2 * point.Z) : 2600),
            Field.FromFunction(grid, point => seed.Value % 2 == 0 ? 1000 + point.Z : 1000 + point.X)
        );
        var survey = Survey.FixedSpread(
            [new Position(55, 5 + (150 * random.NextDouble()), isVolume ? 33 : 0)],
            Position.Line(0, 37, 5, 15 + (150 * random.NextDouble()))
        );
        var (order, isFree) = (4 * random.Next(1, 3), random.Next(2) == 0);
        TimeEngine Engine(bool isDouble) =>
            new(grid, survey, new TimeAxis((int)((0.1 + (reflector / 850)) / 0.008), 0.008), new RickerWavelet(8, 0.13))
            {
                DoublePrecision = isDouble,
                Order = order,
                FreeSurface = isFree,
                PmlCells = 8,
            };

        TimeData exact = Engine(isDouble: true).Simulate(model),
            observed = Engine(isDouble: true).Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.03 * vp)));
        var scheme = Engine(isDouble: false).Discretize(model);
        ShotWindow window = Engine(isDouble: false).Window(scheme.Lattice, 0);
        var front = new Wavefront(scheme, window, survey.Shots[0], Stability.FastestInRows(model));
        Below(0.8, Enumerable.Range(0, scheme.Clock.Steps).Average(front.Depth) / window.Rows);
        Below(1e-5, RelativeError(Engine(isDouble: false).Simulate(model).Values, exact.Values));
        Below(1e-4, RelativeError(Gradient(isDouble: false), Gradient(isDouble: true)));

        double[] Gradient(bool isDouble)
        {
            Parameter[] unknowns = [Parameter.Vp, Parameter.Density];
            using var objective = new WaveformObjective(Engine(isDouble), observed, model, unknowns);
            double[] gradient = new double[objective.Size];
            objective.Evaluate(model.ToVector(unknowns), gradient);
            return gradient;
        }
    }
}
