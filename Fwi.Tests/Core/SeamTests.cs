using Fwi.Plots;

namespace Fwi.Tests;

/// <summary>What a researcher can replace or watch: operators, the engine, the optimiser, and the iterations.</summary>
public class SeamTests : FileTests
{
    private static readonly Parameter Absorption = ParameterNames.Define("absorption", "1/m");

    [Fact]
    public void AnEngineOfSpectraTakesItsOwnFrequenciesFromTheDataAndRefusesOthers()
    {
        var recorded = new FrequencyData(Crosswell.Survey, [10, 7, 5]);
        (recorded[0, 0], recorded[2, 0]) = (10, 5);
        var matched = (FrequencyData)new TwoTones().Match(recorded);
        Assert.Equal((5, 10), (matched[0, 0].Real, matched[1, 0].Real));

        var other = new FrequencyData(Crosswell.Survey, [5, 12]);
        string refusal = Assert.Throws<ArgumentException>(() => new TwoTones().Match(other)).Message;
        Assert.Contains("10 Hz", refusal, StringComparison.Ordinal);
    }

    [SeededProperty]
    public void SumsProductsAndAdjointsAreThoseOfTheMatrices(Seed seed)
    {
        Random random = seed.Random();
        int m = random.Next(1, 7),
            n = random.Next(1, 7),
            k = random.Next(1, 7);
        var (a, b, c) = (Matrix(random, m, n), Matrix(random, m, n), Matrix(random, k, n));
        double[] x = random.Values(k),
            factors = random.Values(m),
            inner = c.AdjointTimes(x);
        ILinearOperator whole = Operators.Diagonal(factors) * (a - (3 * b)) * Operators.Identity(n) * c.Adjoint();
        double[] expected = [.. factors.Select((factor, i) => factor * (a.Times(inner)[i] - (3 * b.Times(inner)[i])))];
        Below(1e-12, RelativeError(whole.Times(x), expected));
        Assert.True(DotProductTest.Run(whole, seed.Value).Passed);
        Refused<ArgumentException>(() => Operators.Identity(n + 1) * c.Adjoint(), "cannot be multiplied");
    }

    [SeededProperty]
    public void LeastSquaresLeavesAResidualThatIsOrthogonalToTheRange(Seed seed)
    {
        Random random = seed.Random();
        int unknowns = random.Next(1, 6);
        LinearOperator a = Matrix(random, unknowns + 8, unknowns);
        double[] b = random.Values(a.OutputSize);
        var found = LeastSquares.Solve(a, b, iterations: 2 * unknowns);
        Below(1e-9, RelativeError(a.AdjointTimes(a.Times(found.Solution.Span)), a.AdjointTimes(b)));
        Assert.Equal(RelativeError(a.Times(found.Solution.Span), b), found.Residuals[^1], 1e-12);
    }

    [Fact]
    public void AnObserverSeesEveryIterationInOrderWithItsGradient()
    {
        List<(Iteration Now, int Thread)> seen = [];
        Inversion inversion = Crosswell.Inversion(3) with
        {
            Observer = now => seen.Add((now, Environment.CurrentManagedThreadId)),
        };
        InversionResult result = inversion.Run(Crosswell.Start);
        Assert.Equal(
            Enumerable.Range(0, 8).Select(i => (i / 4, i % 4)),
            seen.Select(call => (call.Now.Stage, call.Now.Number))
        );
        Assert.All(seen, call => Assert.Equal(Environment.CurrentManagedThreadId, call.Thread));

        Iteration last = seen[^1].Now;
        using var objective = new WaveformObjective(
            Crosswell.Engine().SelectFrequencies([14]),
            inversion.Observed,
            result.Model
        );
        double[] gradient = new double[objective.Size];
        Assert.Equal(objective.Evaluate(last.Model.Vp.Values, gradient), last.Misfit);
        Assert.Equal(gradient, last.Gradient().Values);
    }

    [Fact]
    public void AnEngineOfAPropertyOfItsOwnGetsStagesCheckpointsRanksAndTheReport()
    {
        EarthModel start = Crosswell.Start.With(Absorption, Field.Constant(Crosswell.Grid, 1));
        EarthModel truth = start.With(Absorption, Crosswell.Anomaly.Map(a => 1 + a));
        Inversion inversion = On(Cluster.Alone) with { Checkpoints = new CheckpointFile(PathOf("c.fwi")) };
        InversionResult result = inversion.Run(start);
        Below(1e-3 * result.Stages[0].Misfits[0], result.Stages[^1].Misfits[^1]);
        Assert.Equal(result.Model[Absorption].Values, inversion.Checkpoints.Load()!.Model[Absorption].Values);
        Assert.All(ThreadCluster.Run(2, cluster => On(cluster).Run(start).Model[Absorption]), field =>
            Below(1e-6, RelativeError(field.Values, result.Model[Absorption].Values))
        );
        result = result with { Trust = Trust.Assess(inversion, start, result) };
        Assert.Contains(
            "absorption",
            InversionReport.Create("Own", Crosswell.Survey, start, result).ToHtml(),
            StringComparison.Ordinal
        );

        Inversion On(Cluster cluster) =>
            new(new MidpointEngine { Cluster = cluster }, new MidpointEngine().Simulate(truth))
            {
                Unknowns = [new(Absorption)],
                Stages =
                [
                    new Stage { Iterations = 2 },
                    new Stage { Iterations = 6, Optimizer = new TruncatedNewton(HessianKind.GaussNewton) },
                ],
            };
    }

    [Fact]
    public void AnOptimiserOfOnesOwnResumesWithWhatItRemembers()
    {
        Inversion inversion = Crosswell.Inversion(5) with
        {
            Optimizer = new HeavyBall(),
            Checkpoints = new CheckpointFile(PathOf("c.fwi")),
        };
        InversionResult whole = inversion.Run(Crosswell.Start);
        Below(0.5, Crosswell.Error(whole));
        Assert.Throws<IOException>(() =>
            (inversion with { Observer = now => _ = now.Number == 3 ? throw new IOException() : 0 }).Run(
                Crosswell.Start
            )
        );
        Assert.Equal(whole.Model.Vp.Values, inversion.Resume(Crosswell.Start).Model.Vp.Values);
    }

    [Fact]
    public void TheCascadeAndJointCyclesKeepTheUsersPenaltiesAndPreparation()
    {
        Inversion inversion = Crosswell.Inversion(1) with
        {
            Stages = new SaltCascade(new Flooding(50)).Stages(Crosswell.Engine(), [new(), new(), new()]),
            Penalties = [new Penalty(BlockyPenalty.TotalVariation(Crosswell.Grid), 1e-9)],
            Prepare = model => model.With(Parameter.Density, model.Density.Map(rho => rho + 1)),
        };
        InversionResult result = inversion.Run(Crosswell.Start);
        Assert.Equal([2, 2, 1], result.Stages.Select(stage => stage.Penalties.Count));
        Assert.Equal(1003, result.Model.Density.Max);

        var engine = new TimeEngine(
            Crosswell.Grid,
            Crosswell.Survey,
            new TimeAxis(100, 0.008),
            new RickerWavelet(6, 0.2)
        );
        var joint = new JointFwi(Crosswell.Start, _ => 0.3);
        var cycle = new Inversion(engine, engine.Simulate(Crosswell.Truth))
        {
            Stages = joint.Stages(1),
            Prepare = model => model.With(Parameter.Vp, model.Vp.Map(vp => vp + 10)),
        };
        Assert.All(cycle.Plan(Crosswell.Start).Stages.Select(plan => plan.Prepare(Crosswell.Start)), prepared =>
        {
            Assert.Equal(2010, prepared.Vp.Max);
            Assert.Equal(2e6, prepared[Parameter.Impedance].Max, 1e-6);
        });
    }

    private static LinearOperator Matrix(Random random, int rows, int columns)
    {
        double[][] entries = [.. Enumerable.Range(0, rows).Select(_ => random.Values(columns))];
        double[][] transposed = [.. Enumerable.Range(0, columns).Select(j => entries.Select(row => row[j]).ToArray())];
        return new LinearOperator(
            columns,
            rows,
            (x, y) => Multiply(entries, x, y),
            (y, x) => Multiply(transposed, y, x)
        );

        static void Multiply(double[][] matrix, ReadOnlySpan<double> input, Span<double> output)
        {
            for (int i = 0; i < matrix.Length; i++)
                output[i] = Dot(matrix[i], input);
        }
    }

    private sealed class HeavyBall : Optimizer
    {
        protected override Proposal Propose(
            OptimizationProblem problem,
            OptimizerState state,
            FreeUnknowns free,
            CancellationToken cancellation
        )
        {
            double[] last = state.History is [var direction, _]
                ? free.Restrict(direction.Span)
                : new double[free.Gradient.Length];
            return Proposal.LikeLast(
                state,
                free,
                [.. free.Downhill().Zip(last, (down, before) => down + (0.3 * before))]
            );
        }
    }

    private sealed class TwoTones() : Engine(Crosswell.Grid, Crosswell.Survey)
    {
        public override IReadOnlyList<Parameter> Differentiable => [Parameter.Vp];

        public override SeismicData NewData() => new FrequencyData(Survey, [5, 10]);

        public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) =>
            throw new NotSupportedException();
    }

    // Each trace holds the absorption at its midpoint.
    private sealed class MidpointEngine() : Engine(Crosswell.Grid, Crosswell.Survey)
    {
        public override IReadOnlyList<Parameter> Differentiable => [Absorption];

        public override SeismicData NewData() => new TraceValues(Survey);

        public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) => new Midpoints(this);
    }

    private sealed class Midpoints(Engine engine) : Simulation(engine)
    {
        private readonly int[] _cells =
        [
            .. engine.Survey.Shots.SelectMany(shot =>
                shot.Receivers.Select(receiver =>
                    engine.Grid.IndexOf(
                        engine.Grid.Z.Nearest((shot.Source.Z + receiver.Z) / 2),
                        engine.Grid.X.Nearest((shot.Source.X + receiver.X) / 2)
                    )
                )
            ),
        ];

        public override void Simulate(
            EarthModel model,
            double[] data,
            IProgress<double>? progress,
            CancellationToken cancellation
        ) => Scatter(model, model.ToVector(Absorption), data, cancellation);

        public override void Scatter(
            EarthModel model,
            double[] perturbation,
            double[] data,
            CancellationToken cancellation
        ) => Array.ConvertAll(_cells, cell => perturbation[cell]).CopyTo(data, 0);

        public override void Migrate(
            EarthModel model,
            double[] data,
            Span<double> image,
            CancellationToken cancellation
        )
        {
            image.Clear();
            foreach (var (cell, value) in _cells.Zip(data))
                image[cell] += value;
        }
    }
}
