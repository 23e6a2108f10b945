using System.Collections.Immutable;
using Fwi.Planning;

namespace Fwi.Tests;

/// <summary>What an engine from outside the library inherits by implementing <see cref="ISpectralEngine"/>.</summary>
public class OwnSpectralEngineTests
{
    [Fact]
    public void ItGetsAStageForEachFrequencyAndRefusesOthers()
    {
        var engine = new OwnEngine(SeaLine.Trial.Survey, [8, 5]) { FreeSurface = true };
        Assert.Equal([5, 8], engine.DefaultStages.SelectMany(stage => stage.Frequencies ?? []));
        Assert.Throws<ArgumentException>(() => engine.ForStage(new Stage { Frequencies = [6] }));
    }

    [Fact]
    public void ItGetsTheSamePlanModelAndVerdictAsTheEngineThatItWraps()
    {
        var analysis = new SurveyAnalysis(SeaLine.Data, SeaLine.Start);
        var options = new PlanOptions { Adjust = (_, stage) => stage with { Iterations = 3 } };
        (Field Vp, Verdict Verdict) Invert(Engine engine)
        {
            Inversion inversion = new AutomaticPlan(engine, analysis, options).Inversion;
            InversionResult result = inversion.Run(SeaLine.Start);
            return (result.Model.Vp, Trust.Assess(inversion, SeaLine.Start, result).Verdict);
        }

        var expected = Invert(SeaLine.Engine(analysis.Frequencies).WithSpreading(Spreading.Line));
        var own = Invert(new OwnEngine(SeaLine.Trial.Survey, [.. analysis.Frequencies]) { FreeSurface = true });
        Assert.InRange(SeaLine.Error(own.Vp), 0, 0.9 * SeaLine.Error(SeaLine.Start.Vp));
        Assert.InRange(own.Vp.RmsDifference(expected.Vp), 0, 1e-6);
        Assert.Equal(expected.Verdict, own.Verdict);
    }

    [Fact]
    public void ComparisonsModelAFrequencyOnceForEachModelAndDamping()
    {
        OwnEngine Fresh() => new(SeaLine.Trial.Survey, [5]) { FreeSurface = true };
        double[] Spectra(Engine engine, EarthModel model, double[] frequencies, double damping) =>
            SpectralFit
                .Measure(engine, SeaLine.Data, model, frequencies, new DataFit { Damping = damping })
                .Modelled.Storage;

        OwnEngine used = Fresh();
        (EarthModel Model, double[] Frequencies, double Damping)[] comparisons =
        [
            (SeaLine.NearStart, [5, 6], 1),
            (SeaLine.NearStart, [7, 6], 1),
            (SeaLine.NearStart, [6], 2),
            (SeaLine.WithDensity(SeaLine.NearStart), [6], 1),
            (SeaLine.NearStart, [5, 7], 1),
        ];
        foreach (var (model, frequencies, damping) in comparisons)
            Assert.Equal(Spectra(Fresh(), model, frequencies, damping), Spectra(used, model, frequencies, damping));
        Assert.Equal([5, 6, 7, 6, 6], used.Modelled);
    }

    [Fact]
    public void AStageIsCalibratedOnTheSpectraThatThePlanHasModelled()
    {
        var analysis = new SurveyAnalysis(SeaLine.Data, SeaLine.NearStart);
        var engine = new OwnEngine(SeaLine.Trial.Survey, [.. analysis.Frequencies]) { FreeSurface = true };
        double[] group = [.. analysis.Frequencies.Take(2)];
        var options = new PlanOptions { Groups = [group], Adjust = (_, stage) => stage with { Iterations = 0 } };
        var plan = new AutomaticPlan(engine, analysis, options);
        plan.Forecast();
        engine.Modelled.Clear();
        plan.Inversion.Run(analysis.Start);

        // That leaves the one simulation of the gradients.
        Assert.Equal(group, engine.Modelled);
    }

    // It has only the members that the manual asks for, and borrows its waves from the frequency engine.
    private sealed class OwnEngine(Survey survey, ImmutableArray<double> hertz)
        : Engine(SeaLine.Grid, survey),
            ISpectralEngine
    {
        public ImmutableArray<double> Frequencies { get; private set; } = hertz;

        public double Damping { get; private set; }

        /// <summary>The frequencies of every simulation that it or a copy has started.</summary>
        public List<double> Modelled { get; } = [];

        public override IReadOnlyList<Parameter> Differentiable => [Parameter.Vp, Parameter.Density];

        public Engine WithFrequencies(IReadOnlyList<double> frequencies, double damping)
        {
            var copy = (OwnEngine)MemberwiseClone();
            (copy.Frequencies, copy.Damping) = ([.. frequencies], damping);
            return copy;
        }

        public override SeismicData NewData() => new FrequencyData(Survey, Frequencies);

        public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters)
        {
            Modelled.AddRange(Frequencies);
            return new FrequencyEngine(Grid, Survey, Frequencies)
            {
                Damping = Damping,
                FreeSurface = FreeSurface,
                SourceKind = SourceKind,
                ReceiverKind = ReceiverKind,
                PmlCells = 10,
                Threads = 1,
            }.Start(model, parameters);
        }
    }
}
