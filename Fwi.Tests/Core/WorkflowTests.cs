namespace Fwi.Tests;

public class WorkflowTests : FileTests
{
    private static readonly TimeAxis Time = new(120, 0.008);

    [Fact]
    public void AWorkflowThatListsStagesEndsOnTheBitsOfTheList()
    {
        Inversion listed = Crosswell.Inversion(3);
        InversionResult chosen = (listed with { Workflow = new Listing(listed.Stages) }).Run(Crosswell.Start);
        Assert.Equal(listed.Run(Crosswell.Start).Model.Vp.Values, chosen.Model.Vp.Values);
        Assert.Equal(
            [("because 0", "memo 0"), ("because 1", "memo 1")],
            chosen.Stages.Select(stage => (stage.Reason, stage.Memo))
        );
    }

    [Fact]
    public void AWorkflowThatGivesNothingOrStandsBesideStagesOrHasChangedIsRefused()
    {
        Inversion plain = Crosswell.Inversion(2) with { Checkpoints = new CheckpointFile(PathOf("c.fwi")) };
        Refused<ArgumentException>(
            () => (plain with { Workflow = new Listing([]) }).Run(Crosswell.Start),
            "gave no stage"
        );
        Refused<ArgumentException>(
            () => (plain with { Stages = plain.Stages, Workflow = new Listing([]) }).Run(Crosswell.Start),
            "not both"
        );
        Assert.Throws<IOException>(() =>
            (plain with { Workflow = new Listing(plain.Stages) }).Run(
                Crosswell.Start,
                new Relay<InversionProgress>(_ => throw new IOException())
            )
        );
        Refused<ArgumentException>(
            () => (plain with { Workflow = new Listing([new Stage { Frequencies = [14] }]) }).Resume(Crosswell.Start),
            "stage 1's frequencies was 6 and is now 14"
        );
    }

    [Fact]
    public void AWorkflowKeepsTheInversionsPenaltiesAndPreparation()
    {
        Penalty penalty = new(BlockyPenalty.TotalVariation(Crosswell.Grid), 1e-9);
        Stage own = new()
        {
            Penalties = [penalty with { Weight = 2e-9 }],
            Prepare = model => model.With(Parameter.Density, model.Density.Map(rho => 2 * rho)),
        };
        Inversion inversion = Crosswell.Inversion(1) with
        {
            Workflow = new Listing([own]),
            Penalties = [penalty],
            Prepare = model => model.With(Parameter.Density, model.Density.Map(rho => rho + 1)),
        };
        InversionResult result = LCurve.Scale(inversion, 2).Run(Crosswell.Start);
        Assert.Equal([2e-9, 4e-9], result.Stages[0].Penalties.Select(term => term.Weight));
        Assert.Equal(2001, result.Model.Density.Max);
    }

    [Fact]
    public void AStageEndsAtItsShareOfNoise()
    {
        Inversion inversion = Crosswell.Inversion(40);
        inversion.Observed.AddNoise(0.05, seed: 1);
        StageResult stage = (inversion with { Stages = [new Stage { NoiseShare = 0.0025 }] })
            .Run(Crosswell.Start)
            .Stages[0];
        Assert.Equal(StopReason.NoiseReached, stage.Stop);
        Assert.InRange(0.0025 * stage.MisfitOfSilence!.Value, stage.Misfits[^1], stage.Misfits[^2]);
    }

    [Fact]
    public void AWarningThatEveryStageWouldGiveIsGivenOnce()
    {
        var engine = new FrequencyEngine(Crosswell.Grid, Crosswell.Survey, [26, 28, 30]) { PmlCells = 10 };
        var inversion = new Inversion(engine, engine.Simulate(Crosswell.Truth)) { Iterations = 1 };
        foreach (Inversion run in (Inversion[])[inversion, inversion with { Workflow = new Listing(inversion.Stages) }])
            Assert.Single(run.Run(Crosswell.Start).Warnings, warning =>
                warning.Contains("points per wavelength", StringComparison.Ordinal)
            );
    }

    [Fact]
    public void AStagesDampingIsThatOfAnEngineOnSpectraThatWereMadeWithIt()
    {
        var wavelet = new RickerWavelet(8, 0.15);
        TimeData traces = new TimeEngine(Crosswell.Grid, Crosswell.Survey, Time, wavelet) { PmlCells = 10 }.Simulate(
            Crosswell.Truth
        );
        FrequencyData spectra = new SpectralTransform { Damping = 4, EndTaper = 0.1 }.Apply(
            traces.Survey,
            traces.Records,
            [8]
        );
        var staged = new Inversion(Engine(0), traces)
        {
            Stages = [new Stage { Damping = 4 }],
            Fit = new() { EndTaper = 0.1 },
            Iterations = 3,
        };
        InversionResult expected = new Inversion(Engine(4), spectra) { Iterations = 3 }.Run(Crosswell.Start);
        Assert.Equal(expected.Model.Vp.Values, staged.Run(Crosswell.Start).Model.Vp.Values);
        Below(0.8, Crosswell.Error(expected));
        Refused<ArgumentException>(
            () => new Inversion(Engine(4), spectra) { Stages = [new Stage { Damping = 2 }] }.Validate(Crosswell.Start),
            "need the data as traces"
        );

        FrequencyEngine Engine(double damping) =>
            new(Crosswell.Grid, Crosswell.Survey, [8])
            {
                PmlCells = 10,
                Wavelet = wavelet,
                Damping = damping,
            };
    }

    [SeededProperty(8)]
    public void DampedAndTaperedTracesHaveAnExactGradient(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn);
        TimeData observed = scenario.Engine().Simulate(scenario.Model(1));
        var fit = new DataFit { Damping = 3 / observed.Time.End, EndTaper = observed.Time.End / 4 };
        using var objective = new WaveformObjective(scenario.Engine(), observed, scenario.Model(), null, fit);
        Passes(TaylorTest.Run(objective, scenario.Model().ToVector(Parameter.Vp), drawn.Seed));
    }

    [SeededProperty(15)]
    public void BalancedFrequenciesHaveAnExactGradientAndEqualEnergies(Scenario scenario)
    {
        FrequencyData observed = scenario.Engine().Simulate(scenario.Model(1));
        DataFit fit = scenario.Fit(observed.Survey, smooth: true) with { BalanceFrequencies = true };
        using var objective = new WaveformObjective(scenario.Engine(), observed, scenario.Model(), null, fit);
        Passes(TaylorTest.Run(objective, scenario.Model().ToVector(Parameter.Vp), scenario.Seed));
        double[] energies =
        [
            .. Enumerable
                .Range(0, observed.Panels)
                .Select(f =>
                    objective
                        .Comparison.Observed(new ShotRange(f, 0, scenario.Shots))
                        .ToArray()
                        .Sum(value => value * value)
                ),
        ];
        Assert.All(energies, energy => Assert.Equal(1, energy / energies[0], 1e-9));
    }

    [Fact]
    public void APenaltyThatScalesWithTheDataIsWeightedByTheMisfitOfSilence()
    {
        Penalty penalty = new(BlockyPenalty.TotalVariationOfChange(Crosswell.Truth.Vp), 1e-7) { ScalesWithData = true };
        StageResult stage = (Crosswell.Inversion(1) with { Penalties = [penalty] }).Run(Crosswell.Start).Stages[0];
        Assert.Equal(1e-7 * stage.MisfitOfSilence!.Value, stage.Penalties[0].Weight);
        Assert.Equal(
            0,
            BlockyPenalty
                .TotalVariationOfChange(Crosswell.Truth.Vp)
                .Evaluate(Crosswell.Truth.Vp.Values, new double[Crosswell.Grid.Size])
        );
    }

    private sealed class Listing(IReadOnlyList<Stage> stages) : IWorkflow
    {
        public string Description => "a list";

        public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
            state.Finished.Count is int done && done < stages.Count
                ? new(stages[done]) { Reason = $"because {done}", Memo = $"memo {done}" }
                : null;
    }
}
