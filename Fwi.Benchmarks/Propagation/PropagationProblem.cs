using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>Two shots for 2000 steps over layered rock, on 391 x 1741 cells with the absorbing layers.</summary>
internal sealed record PropagationProblem(int Order, bool IsVti)
{
    public const int Steps = 2000, Threads = 2;
    public const double Cells = 391 * 1741;

    private const double Step = 0.0011;
    private static readonly Grid Grid = new(351, 1701, 10);
    private static readonly RickerWavelet Wavelet = new(12, 0.125);

    public EarthModel Model { get; } = Layers(IsVti);

    /// <summary>A receiver on every other node, the first of them a kilometre past the first source.</summary>
    public static Survey Survey { get; } = Survey.FixedSpread(
        Position.Line(6000, 5000, 2, 20), Position.Line(7000, 20, 500, 20).Concat(Position.Line(0, 20, 350, 20)));

    /// <summary>The record is as long as it can be within the steps.</summary>
    public TimeEngine Engine(WavefieldStorage storage = WavefieldStorage.Automatic, int shots = 2, int threads = Threads)
    {
        var clock = new Clock(Step, new TimeAxis(500, 0.004), [Wavelet]);
        var time = new TimeAxis(500, 0.004, (Steps - clock.Steps) * Step);
        return new TimeEngine(Grid, Survey.SelectShots(Enumerable.Range(0, shots)), time, Wavelet)
        {
            Order = Order,
            PmlCells = 20 - Lattice.Margin,
            Aperture = double.PositiveInfinity,
            TimeStep = Step,
            Storage = storage,
            Threads = threads,
        };
    }

    private static EarthModel Layers(bool isVti)
    {
        Field vp = Field.FromFunction(Grid, p => p.Z < 450 ? 1500 : 1700 + (0.6 * p.Z) + (150 * Math.Sign(Math.Sin((p.Z + (0.03 * p.X)) / 60))));
        Field rock = vp.Map(value => value > 1500 ? 1 : 0);
        return new Gardner { Keep = rock.Map(value => 1 - value) }.Apply(
            isVti ? new EarthModel(vp, epsilon: rock.Map(value => 0.16 * value), delta: rock.Map(value => 0.08 * value)) : new EarthModel(vp));
    }
}
