using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>The size of the joint experiment, with its models and its engine.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Shots">The shots.</param>
/// <param name="Cable">The longest offset, in metres.</param>
/// <param name="Time">The traces' times.</param>
/// <param name="Cycles">The cycles at each of the paper's three values of tau.</param>
/// <param name="MacromodelIterations">The iterations on vp in a cycle.</param>
/// <param name="Iterations">Those of a plain inversion.</param>
internal sealed record JointSetting(
    Grid Grid,
    int Shots,
    double Cable,
    TimeAxis Time,
    int[] Cycles,
    int MacromodelIterations,
    int Iterations
)
{
    public const double WaterDepth = 200,
        PeakFrequency = 4,
        Delay = 0.3;

    public static int[] PapersCycles { get; } = [5, 11, 5];

    public Field Water => Field.FromFunction(Grid, p => p.Z < WaterDepth ? 1 : 0);

    /// <summary>
    /// Water, then velocities that rise to 4100 m/s at the paper's depth, with a density of 2000 kg/m3.
    /// </summary>
    public EarthModel Start =>
        Layered(
            Field.FromFunction(Grid, p =>
                p.Z < WaterDepth ? 1500 : 1500 + (2600 * (p.Z - WaterDepth) / MarmousiFile.Grid.Z.End)
            )
        );

    public static JointSetting Of(ExperimentSize size) =>
        size switch
        {
            ExperimentSize.Quick => new(new Grid(47, 151, 42), 8, 4000, new TimeAxis(190, 0.02), [2, 1, 0], 6, 20),
            ExperimentSize.Standard => new(new Grid(77, 220, 42), 20, 6000, new TimeAxis(260, 0.02), [2, 3, 1], 8, 40),
            _ => new(new Grid(129, 369, 25), 64, 6000, new TimeAxis(650, 0.008), PapersCycles, 20, 400),
        };

    /// <summary>Reflections are what comes after the direct wave has ended.</summary>
    public static JointFwi Joint(EarthModel start) => new(start, offset => (2 * Delay) + (offset / 1500));

    /// <summary>The part of the real or the generated model that the grid covers, under water.</summary>
    public EarthModel Truth(string? file, Action<string> note) =>
        Layered(MarmousiFile.Under(WaterDepth, Grid, file, note));

    /// <summary>Receivers trail to the right of each shot, and the top absorbs.</summary>
    public TimeEngine Engine(Grid nodes, ExperimentOptions options)
    {
        double spacing = (Grid.X.End - 500) / (Shots - 1),
            group = Grid.X.Spacing * (Grid.X.Spacing > 25 ? 2 : 1),
            depth = Grid.Z.Spacing;
        var survey = Survey.MovingSpread(
            Position.Line(100, spacing, Shots, depth),
            Position.Line(0, group, (int)(Cable / group) + 1, depth),
            Grid
        );

        Wavelet wavelet = BandLimited.Ricker(PeakFrequency, Delay, new Butterworth(1.9, 2.8, 12, 20), 1);
        return new TimeEngine(nodes, survey, Time, wavelet)
        {
            Settings = options.Resources,
            PmlCells = 10,
            Aperture = 400,
        };
    }

    private EarthModel Layered(Field vp) => new(vp, Water.Map(wet => wet > 0 ? 1000 : 2000));
}
