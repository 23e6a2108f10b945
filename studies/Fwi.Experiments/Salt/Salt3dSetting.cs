using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>The size of the 3D salt experiment, with its engine.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="ShotSpacing">The metres between shots, both ways.</param>
/// <param name="Seconds">The record's length.</param>
/// <param name="Highest">The frequency at which the wavelet is cut off.</param>
/// <param name="Drawn">The shots of a cycle.</param>
/// <param name="Cycles">The cycles.</param>
/// <param name="Iterations">Those of a cycle.</param>
/// <param name="FloodingLength">The first flooding's length.</param>
internal sealed record Salt3dSetting(
    Grid Grid,
    double ShotSpacing,
    double Seconds,
    double Highest,
    int Drawn,
    int Cycles,
    int Iterations,
    double FloodingLength
)
{
    private bool IsPaper => Highest > 10;

    public static Salt3dSetting Of(ExperimentSize size) =>
        size switch
        {
            ExperimentSize.Quick => new(Box(19, 35, 27, 70), 700, 1.8, 5, 2, 5, 3, 700),
            ExperimentSize.Standard => new(Box(34, 81, 56, 60), 600, 3.2, 6, 4, 10, 6, 900),
            _ => new(Box(126, 401, 168, 30), 150, 8, 12, 400, 40, 15, 600),
        };

    /// <summary>
    /// The paper has four lines of receivers and a free surface. The smaller sizes have a carpet of them, and a top
    /// that absorbs.
    /// </summary>
    public TimeEngine Engine(Grid nodes, ExperimentOptions options)
    {
        double depth = Grid.Z.Spacing,
            group = 3 * Grid.X.Spacing;
        Position[] receivers = IsPaper
            ?
            [
                .. ((double[])[990, 2010, 3000, 3990]).SelectMany(y =>
                    Position.Carpet(0, y, group, Count(Grid.X, group), 1, depth)
                ),
            ]
            : Position.Carpet(0, 0, group, Count(Grid.X, group), Count(Grid.Y, group), depth);
        Position[] sources = Position.Carpet(
            300,
            300,
            ShotSpacing,
            Count(Grid.X, ShotSpacing, 300),
            Count(Grid.Y, ShotSpacing, 300),
            depth
        );
        Wavelet wavelet = BandLimited.Ricker(5, 0.3, new Butterworth(2.4, 3.2, 0.75 * Highest, 1.1 * Highest), 0.7);
        return new TimeEngine(
            nodes,
            Survey.FixedSpread(sources, receivers),
            new TimeAxis((int)(Seconds * 5 * Highest), 0.2 / Highest),
            wavelet
        )
        {
            Settings = options.Resources,
            FreeSurface = IsPaper,
            Order = IsPaper ? 8 : 4,
            PmlCells = IsPaper ? 12 : 8,
            MaxVelocity = SaltModel.Salt,
            Storage = WavefieldStorage.Excitation,
        };

        static int Count(Axis axis, double spacing, double margin = 0) =>
            (int)((axis.End - (2 * margin)) / spacing) + 1;
    }

    /// <summary>
    /// The shots nearest to the points of a mesh of as many as a cycle draws, over the middle of the model.
    /// </summary>
    public int[] SparseShots(Survey survey)
    {
        int rows = (int)Math.Sqrt(Drawn),
            columns = Drawn / rows;
        return
        [
            .. Enumerable
                .Range(0, rows * columns)
                .Select(i => new Position(
                    Grid.X.End * ((i % columns) + 1) / (columns + 1),
                    0,
                    Grid.Y.End * ((i / columns) + 1) / (rows + 1)
                ))
                .Select(point =>
                    Enumerable.Range(0, survey.Shots.Length).MinBy(shot => survey.Shots[shot].Source.OffsetTo(point))
                ),
        ];
    }

    private static Grid Box(int nz, int nx, int ny, double spacing) =>
        new(new Axis(nz, spacing), new Axis(nx, spacing), new Axis(ny, spacing));
}
