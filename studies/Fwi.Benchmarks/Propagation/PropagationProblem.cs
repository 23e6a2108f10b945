using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// Two shots over layered rock. With the absorbing layers that is 391 x 1741 cells for 2000 steps, or 200 cubed for
/// 150.
/// </summary>
internal sealed record PropagationProblem(int Rank, int Order, bool IsVti)
{
    public const int Threads = 2;

    private const double Step = 0.0011;

    /// <summary>
    /// Whether the waves are elastic. The water is then solid too, as the C version has no sea floor.
    /// </summary>
    public bool IsElastic { get; init; }

    public int Steps => Rank == 2 ? 2000 : 150;

    public double Cells => Rank == 2 ? 391 * 1741 : 200 * 200 * 200;

    public EarthModel Model => field ??= IsElastic ? WithShear(Layers()) : Layers();

    private Grid Grid => Rank == 2 ? new(351, 1701, 10) : new(new Axis(160, 10), new Axis(160, 10), new Axis(160, 10));

    public RickerWavelet Wavelet => Rank == 2 ? new(12, 0.125) : new(20, 0.07);

    // The first receiver is where the C versions record.
    private Survey Survey =>
        Rank == 2
            ? Survey.FixedSpread(
                Position.Line(6000, 5000, 2, 20),
                Position.Line(7000, 20, 500, 20).Concat(Position.Line(0, 20, 350, 20))
            )
            : Survey.FixedSpread(
                [new(500, 20, 800), new(1100, 20, 800)],
                [new(600, 20, 800), .. Position.Carpet(0, 0, 50, 32, 32, 20)]
            );

    /// <summary>The record is as long as it can be within the steps.</summary>
    public TimeEngine Engine(
        WavefieldStorage storage = WavefieldStorage.Automatic,
        int shots = 2,
        int threads = Threads,
        Cluster? cluster = null
    )
    {
        int samples = Rank == 2 ? 500 : 15;
        var clock = new Clock(Step, new TimeAxis(samples, 0.004), [Wavelet]);
        var time = new TimeAxis(samples, 0.004, (Steps - clock.Steps) * Step);
        return new TimeEngine(
            Grid,
            Survey.SelectShots(Enumerable.Range(0, shots).Select(shot => shot % 2)),
            time,
            Wavelet
        )
        {
            Physics = IsElastic ? Physics.Elastic : Physics.Acoustic,
            Order = Order,
            StepsEveryCell = true,
            PmlCells = 20 - Lattice.Margin,
            Aperture = double.PositiveInfinity,
            TimeStep = Step,
            Storage = storage,
            Threads = threads,
            Cluster = cluster ?? Cluster.Alone,
        };
    }

    private static EarthModel WithShear(EarthModel model) => model.With(Parameter.Vs, model.Vp.Map(vp => 0.6 * vp));

    private EarthModel Layers()
    {
        Field vp = Field.FromFunction(Grid, p =>
            p.Z < 450 ? 1500 : 1700 + (0.6 * p.Z) + (150 * Math.Sign(Math.Sin((p.Z + (0.03 * p.X)) / 60)))
        );
        Field rock = vp.Map(value => value > 1500 ? 1 : 0);
        return new Gardner { Keep = rock.Map(value => 1 - value) }.Apply(
            IsVti
                ? new EarthModel(vp, epsilon: rock.Map(value => 0.16 * value), delta: rock.Map(value => 0.08 * value))
                : new EarthModel(vp)
        );
    }
}
