using System.Numerics;
using Fwi.Frequency;

namespace Fwi.Benchmarks;

/// <summary>
/// A marine model at 12.5 m with 394 x 1304 unknowns, absorbing layers included, and 48 sources near its top.
/// </summary>
internal sealed class BenchmarkProblem
{
    public const int Nz = 394,
        Nx = 1304,
        Sources = 48;

    private const int Pml = 14;

    /// <summary>With <paramref name="times"/> the unknowns, it is the same model on a finer grid.</summary>
    public BenchmarkProblem(int threads, double[] frequencies, int times = 1, int sources = Sources, bool isVti = false)
    {
        double finer = Math.Sqrt(times);
        var grid = new Grid((int)(finer * Nz) - (2 * Pml), (int)(finer * Nx) - (2 * Pml), 12.5 / finer);
        Model = new EarthModel(
            Field.FromFunction(grid, p =>
                p.Z < 100 ? 1500 : 1600 + (0.45 * p.Z) + (150 * Math.Sin((p.Z + (200 * Math.Sin(p.X / 2000))) / 60))
            ),
            q: Field.Constant(grid, 1000)
        );
        if (isVti)
        {
            Field epsilon = Model.Vp.Map(vp => Math.Min(0.25, (vp - 1500) / 6000));
            Model = Model.With(Parameter.Epsilon, epsilon).With(Parameter.Delta, epsilon.Map(value => value / 3));
        }

        var survey = Survey.FixedSpread(
            Position.Line(2100, 250.0 * Sources / sources, sources, 6),
            Position.Line(20, 48.9, 326, 70)
        );
        Engine = new FrequencyEngine(grid, survey, frequencies)
        {
            PmlCells = Pml,
            Threads = threads,
            MemoryBudget = 16_000_000_000,
            MaySwap = false,
        };
    }

    /// <summary>A marine cube with so many unknowns along each side, at five nodes a wavelength in the water.</summary>
    public BenchmarkProblem(int side, int sources, bool isDouble, double compression = 0)
    {
        const int Layer = 8;
        var axis = new Axis(side - (2 * Layer), 50);
        var grid = new Grid(axis, axis, axis);
        Model = new EarthModel(
            Field.FromFunction(grid, p =>
                p.Z < 200 ? 1500 : 1600 + (0.6 * p.Z) + (150 * Math.Sin((p.Z + (0.2 * p.X) - (0.1 * p.Y)) / 120))
            ),
            q: Field.Constant(grid, 200)
        );
        int across = (int)Math.Ceiling(Math.Sqrt(sources));
        Position[] nodes =
        [
            .. Position.Carpet(13, 17, (axis.End - 30) / (across - 1), across, across, depth: 190).Take(sources),
        ];
        Engine = new FrequencyEngine(grid, Survey.FixedSpread(nodes, nodes), [6])
        {
            PmlCells = Layer,
            MemoryBudget = 16_000_000_000,
            Solver = new MultifrontalSolver { DoublePrecision = isDouble, Compression = compression },
        };
    }

    public EarthModel Model { get; }

    public FrequencyEngine Engine { get; }

    public PaddedGrid Grid => field ??= Engine.PaddedGrid(Model);

    public StencilMatrix Matrix()
    {
        IWaveOperator helmholtz = Engine.CellsFor(Model, []).Operators(Grid, [])();
        var matrix = new StencilMatrix(Grid.Pattern);
        helmholtz.MoveTo(Model, Engine.Omega(0), Engine.Attenuation(0));
        helmholtz.Assemble(matrix);
        return matrix;
    }

    /// <summary>The non-zero entries of each right-hand side.</summary>
    public (int Node, Complex Value)[][] RightHandSides() =>
        [
            .. Engine.Survey.Shots.Select(shot =>
                new Footprint(Grid, new(shot.Source, PointKind.Monopole))
                    .Taps(Grid, new Tap[Footprint.MaxTaps(Grid)])
                    .ToArray()
                    .Select(tap => (tap.Node, (Complex)tap.Weight))
                    .ToArray()
            ),
        ];
}
