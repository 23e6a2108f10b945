namespace Fwi.Tests;

/// <summary>The adjoints of the data operators, and the gradients and Hessians of objectives that have them.</summary>
public class OperatorDerivativeTests
{
    [SeededProperty(15)]
    public void EveryWeightingAndResponseIsAdjointToItsTranspose(Scenario drawn, bool inTime)
    {
        TimeData recorded = Noise(drawn.Survey(), new TimeAxis(40 + (drawn.Seed % 23), 0.004, -0.01), drawn.Seed);
        double[] frequencies = inTime ? [] : [9, 17.5];
        var fit = new DataFit { Damping = 30, Operators = Operators(recorded.Survey, drawn.Seed) };
        var context = new DataContext(recorded, frequencies, fit);
        SeismicData observed = Layout(recorded),
            modelled = Layout(Noise(recorded.Survey, recorded.Time, drawn.Seed + 1));
        var chain = new TraceChain(
            observed,
            [
                .. fit.Operators.Select(step => step.Weighting(context)),
                .. fit.Operators.Select(step => step.Response(context with { Data = observed }, () => modelled)),
                TraceOperator.Filter(context, (frequency, trace) => Complex.FromPolarCoordinates(2, frequency * trace)),
            ]
        );
        var linear = new LinearOperator(
            observed.Values.Length,
            observed.Values.Length,
            (input, output) =>
            {
                input.CopyTo(output);
                chain.Apply(output, 0);
            },
            (output, input) =>
            {
                output.CopyTo(input);
                chain.ApplyAdjoint(input, 0);
            }
        );
        DotProductTest test = DotProductTest.Run(linear, drawn.Seed);
        Assert.True(test.Passed, $"{test}");
        Below(1e-10, test.RelativeError);

        SeismicData Layout(TimeData traces) =>
            inTime ? traces : new SpectralTransform().Apply(traces.Survey, traces.Records, frequencies);
    }

    [SeededProperty(12)]
    public void InFrequencyTheGradientAndTheFullHessianAreExact(Scenario drawn)
    {
        Scenario scenario = drawn with { Shots = 1 + (drawn.Shots % 5), Damped = true };
        FrequencyEngine engine = scenario.Engine();
        DataFit fit = scenario.Fit(engine.Survey, smooth: true) with
        {
            Operators = Operators(engine.Survey, scenario.Seed, length: 0.7),
        };
        TimeData recorded = Noise(engine.Survey, new TimeAxis(120, 0.008), scenario.Seed);
        using var objective = new WaveformObjective(engine, recorded, scenario.Model(), null, fit);
        double[] point = scenario.Model(1).ToVector(Parameter.Vp);
        Passes(TaylorTest.Run(objective, point, scenario.Seed));
        ILinearOperator hessian = objective.Hessian(point, HessianKind.Full);
        Below(1e-9, DotProductTest.Run(hessian, scenario.Seed).RelativeError);
        Passes(TaylorTest.Run((x, gradient) => objective.Evaluate(x, gradient), hessian, point, scenario.Seed));
    }

    [SeededProperty(6)]
    public void InTimeTheGradientIsExactAndTheGaussNewtonProductSymmetric(Scenario drawn)
    {
        var scenario = new TimeScenario(drawn with { Shots = 2 });
        TimeEngine engine = scenario.Engine();
        DataFit fit = scenario.Fit(engine.Survey) with { Operators = Operators(engine.Survey, drawn.Seed) };
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            scenario.Model(),
            null,
            fit
        );
        double[] point = scenario.Model().ToVector(Parameter.Vp);
        Passes(TaylorTest.Run(objective, point, drawn.Seed));
        Below(1e-10, DotProductTest.Run(objective.Hessian(point, HessianKind.GaussNewton), drawn.Seed).RelativeError);
    }

    [SeededProperty]
    public void TheLocalGainMisfitHasAnExactAdjointSource(Seed seed, bool spectra)
    {
        Random random = seed.Random();
        Gather gather = spectra
            ? new Gather(random.Next(1, 25), 1) { Frequency = 5 }
            : new Gather(random.Next(1, 12), random.Next(2, 12));
        var misfit = new LocalGainMisfit(random.Next(10));
        Passes(TaylorTest.Run(misfit, gather, random.Values(gather.Length), random.Values(gather.Length), seed.Value));
    }

    [Fact]
    public void TheLocalGainMisfitForgivesASmoothGainButNotAShift()
    {
        var gather = new Gather(60, 50);
        double[] observed = Waves(shift: 0, decay: 0);
        double silence = Dot(observed, observed) / 2;
        Below(0.002 * silence, Misfit(new LocalGainMisfit(), Waves(shift: 0, decay: 0.015)));
        Below(Misfit(new L2Misfit(), Waves(shift: 0, decay: 0.015)), 0.1 * silence);
        Below(Misfit(new LocalGainMisfit(), Waves(shift: 1, decay: 0.015)), 0.5 * silence);

        double Misfit(IMisfit misfit, double[] modelled) =>
            misfit.Evaluate(gather, modelled, observed, new double[gather.Length]);

        double[] Waves(double shift, double decay) =>
            [.. Enumerable.Range(0, gather.Length).Select(i => Math.Sin(i + shift) * Math.Exp(-decay * (i / 50)))];
    }

    [SeededProperty(8)]
    public void ThePicksPenaltyHasAnExactGradient(Seed seed)
    {
        Random random = seed.Random();
        var grid = new Grid(random.Next(6, 15), random.Next(12, 25), 10);
        var survey = Survey.FixedSpread(Position.Line(3, 41, 3, 2), Position.Line(8, 17, 6, 33));
        var rays = new TraveltimeEngine(grid, survey);
        FirstBreaks picks = TraveltimeTests.Noisy(rays.Simulate(new(random.Field(grid, 1900, 2100))), 0.001);
        var model = new EarthModel(Field.FromFunction(grid, p => 1700 + (3.1 * p.Z) + (0.7 * p.X)));
        IObjective penalty = new PickConstraint(rays, picks).Penalty(2).FunctionFor(model);
        Passes(TaylorTest.Run(penalty, model.ToVector(Parameter.Vp), seed.Value));
    }

    // Every operator, with or without the window on the early arrivals.
    private static DataOperator[] Operators(Survey survey, int seed, double length = 0.1)
    {
        double[] arrivals = new Random(seed).Values(survey.TraceCount, 0.02, 0.08);
        return
        [
            new TraceRepair(),
            new NoiseWeights(),
            new FrontMute(arrivals, period: 0.02),
            .. seed % 2 == 0 ? [new EarlyArrivals(arrivals, lead: 0.02, length)] : (DataOperator[])[],
            new HeldOutTraces(survey, 0.3),
            new Calibration(),
        ];
    }

    // Traces of very different strengths, so that the noise weights are not all one.
    private static TimeData Noise(Survey survey, TimeAxis time, int seed)
    {
        var random = new Random(seed);
        var data = new TimeData(survey, time);
        for (int trace = 0; trace < survey.TraceCount; trace++)
        {
            double size = random.Next(4) == 0 ? 8 : 1;
            random.Values(time.Samples, -size, size).CopyTo(data.Trace(trace));
        }

        return data;
    }
}
