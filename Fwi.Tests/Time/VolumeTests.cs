using static Fwi.Tests.TimeScenario;

namespace Fwi.Tests;

/// <summary>The properties of <see cref="TimeDerivativeTests"/> in 3D, and what only 3D has.</summary>
public class VolumeTests
{
    private readonly TimeDerivativeTests _properties = new();

    [SeededProperty(8)]
    public void BornAndMigrationAreAdjoint(Scenario drawn, bool precise, bool checkpointed) =>
        _properties.BornAndMigrationAreAdjointWithEveryFilterOn(InVolume(drawn), precise, checkpointed);

    [SeededProperty(3)]
    public void TheGradientPassesTheTaylorTest(Scenario drawn)
    {
        var scenario = new TimeScenario(InVolume(drawn));
        var (engine, model) = (scenario.Engine(threads: 2), scenario.Model());
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            model,
            scenario.Parameters,
            scenario.Fit(engine.Survey)
        );
        Passes(TaylorTest.Run(objective, model.ToVector(scenario.Parameters), drawn.Seed));
    }

    [SeededProperty(3)]
    public void TheTunedKernelsEqualThePlainOne(Scenario drawn) =>
        _properties.TheTunedKernelsEqualThePlainOneAtEveryWidthAndPrecision(InVolume(drawn));

    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    public void StripsThreadsAndCheckpointsChangeNoBit(int order)
    {
        // Lines so long that a slab is cut into three strips, with receivers that straddle them.
        var grid = new Grid(new Axis(290, 10), new Axis(30, 10), new Axis(2, 10));
        var random = new Random(order);
        var model = new EarthModel(random.Field(grid, 1800, 2200));
        var survey = Survey.FixedSpread([new(143, 23, 4)], Position.Carpet(3, 7, 20.5, 14, 1, 37));
        Assert.Equal(Gradient(WavefieldStorage.Full, 1), Gradient(WavefieldStorage.Checkpointed, 3));

        double[] Gradient(WavefieldStorage storage, int threads)
        {
            var engine = new TimeEngine(grid, survey, new TimeAxis(12, 0.004, 0.02), new RickerWavelet(20, 0))
            {
                Order = order,
                PmlCells = 8,
                MaxVelocity = 2200,
                FreeSurface = true,
                Storage = storage,
                Threads = threads,
            };
            TimeData data = engine.Simulate(new EarthModel(Field.Constant(grid, 2000)));
            using var objective = new WaveformObjective(engine, data, model);
            double[] gradient = new double[grid.Size];
            return [objective.Evaluate(model.Vp.Values, gradient), .. gradient, .. data.Values];
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(37, 2)]
    [InlineData(90, 5)]
    public void EveryLineTakesEachHalfStepOnceAndInStepWithItsNeighbours(int columns, int threads)
    {
        var grid = new Grid(new Axis(350, 10), new Axis(columns, 10), new Axis(19, 10));
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([default], [default]),
            new TimeAxis(9, 0.004),
            new RickerWavelet(9, 0)
        )
        {
            Aperture = 1e9,
        };
        ShotWindow window = engine.Window(engine.Lattice, 0);
        int[] next = [.. Enumerable.Repeat(5, window.Lines)];
        int faults = 0,
            across = window.LinesPerSlab;
        new Sweep(window, 4, threads).Run(5, 34, Advance, default);
        Assert.Equal((0, 34, 34), (faults, next.Min(), next.Max()));

        void Advance(int half, int first, int end)
        {
            for (int line = first; line < end; line++)
            {
                for (int k = -4; k <= 4; k++)
                {
                    bool inX = (uint)((line % across) + k) < across,
                        inY = (uint)(line + (k * across)) < next.Length;
                    if (
                        (inX && (uint)(next[line + k] - half) > 1)
                        || (inY && (uint)(next[line + (k * across)] - half) > 1)
                        || next[line] != half
                    )
                        Interlocked.Increment(ref faults);
                }

                next[line]++;
            }
        }
    }
}
