using System.Numerics.Tensors;
using static Fwi.PointKind;

namespace Fwi.Tests;

/// <summary>
/// Components in any units are conditioned as each would be alone. They are interleaved copies of the sea line, so a
/// trace's neighbour in the file is of another component.
/// </summary>
public class ComponentTests
{
    private static readonly PointKind[] Kinds = [AlongX, Monopole, AlongZ];
    private static readonly double[] Units = [-3e-7, 1, 5e4],
        Frequencies = [5, 7, 10];

    private static readonly Survey Cable = new(
        SeaLine.Data.Survey.Shots.Select(shot =>
            new Shot(shot.Source, shot.Receivers.SelectMany(at => Kinds.Select(_ => at))).Recording([
                .. shot.Receivers.SelectMany(_ => Kinds),
            ])
        )
    );

    [Fact]
    public void NoiseWeightsRemoveTheUnitsAndFavourTheQuieterComponent()
    {
        TimeData data = Interleaved(FaultyLine.Data, Units);
        double[] alone = Weights(FaultyLine.Data),
            together = Weights(data);
        Assert.Contains(alone, weight => weight < 0.2);
        Assert.All(together.Index(), each =>
            Assert.Equal(alone[each.Index / 3], each.Item * Math.Abs(Units[each.Index % 3]), 9)
        );

        // Ten times the noise in one component divides its weight by about ten.
        var (random, size) = (new Random(1), Math.Sqrt(SeaLine.Data.Storage.Average(value => value * value)));
        data = Interleaved(SeaLine.Data, [1, 1, 1]);
        for (int trace = 0; trace < Cable.TraceCount; trace++)
        {
            double noise = (trace % 3 == 0 ? 30 : 3) * size;
            TensorPrimitives.Add(data.Trace(trace), random.Values(data.Time.Samples, -noise, noise), data.Trace(trace));
        }

        Assert.InRange(Weights(data).Where((_, trace) => trace % 3 == 0).Max(), 0.08, 0.14);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void CalibrationFindsEachComponentsGainAndSignBeforeTheReceivers(bool isCycleSkipped)
    {
        SeismicData single = SeaLine.Engine(Frequencies).Simulate(isCycleSkipped ? SeaLine.FastStart : SeaLine.Start);
        CrewErrors alone = Calibrate(FaultyLine.Data, (FrequencyData)single.Copy());
        var modelled = new FrequencyData(Cable, Frequencies);
        for (int f = 0; f < Frequencies.Length; f++)
        {
            for (int trace = 0; trace < Cable.TraceCount; trace++)
                modelled[f, trace] = ((FrequencyData)single)[f, trace / 3] * (trace % 3 == 1 ? 1 : 1e-6);
        }

        CrewErrors found = Calibrate(Interleaved(FaultyLine.Data, Units), modelled);
        Assert.Empty(alone.ComponentGains);
        Assert.Equal([-0.3, 1, 5e10], Kinds.Select(kind => found.ComponentGains[kind]), (a, b) =>
            Math.Abs((a / b) - 1) < 1e-9
        );
        Assert.Contains(alone.ReceiverGains, gain => gain < 0);
        Assert.All(found.ReceiverGains.Index(), gain =>
            Assert.Equal(alone.ReceiverGains[gain.Index / 3], gain.Item, 6)
        );
    }

    [Fact]
    public void RepairAndProcessingTreatEachComponentAsIfItWereAlone()
    {
        var steps = new Preprocessing { NoisyTraceFactor = 3, SlowestVelocity = 1400 };
        TimeData Treated(TimeData data)
        {
            var repaired = (TimeData)new TraceRepair().Edit(new(data, [], new DataFit()));
            Assert.NotEmpty(steps.Apply(repaired));
            return repaired;
        }

        TimeData together = Treated(Interleaved(FaultyLine.Data, Units));
        for (int trace = 0; trace < Cable.TraceCount; trace++)
            TensorPrimitives.Divide(together.Trace(trace), Units[trace % 3], together.Trace(trace));
        Below(1e-12, RelativeError(together.Values, Interleaved(Treated(FaultyLine.Data), [1, 1, 1]).Values));
    }

    [Fact]
    public void AComponentThatWasRoundedIsNotTakenForClipped()
    {
        TimeData data = Interleaved(SeaLine.Data, [1, 1, 1]);
        for (int trace = 0; trace < Cable.TraceCount; trace += 3)
            TensorPrimitives.CopySign(
                Enumerable.Repeat(1.0, data.Time.Samples).ToArray(),
                data.Trace(trace),
                data.Trace(trace)
            );
        Assert.Empty(TraceRepair.Inspect(data).Clipped);
    }

    [Fact]
    public void AReceiverIsHeldOutWithAllItsComponents()
    {
        var (alone, together) = (new HeldOutTraces(SeaLine.Data.Survey, 0.1), new HeldOutTraces(Cable, 0.1));
        Assert.All(Enumerable.Range(0, Cable.TraceCount), trace =>
            Assert.Equal(alone.Holds(trace / 3), together.Holds(trace))
        );
    }

    private static TimeData Interleaved(TimeData single, double[] units)
    {
        var data = new TimeData(Cable, single.Time);
        for (int trace = 0; trace < Cable.TraceCount; trace++)
            TensorPrimitives.Multiply(single.Trace(trace / 3), units[trace % 3], data.Trace(trace));
        return data;
    }

    private static double[] Weights(TimeData data)
    {
        TraceOperator weighting = new NoiseWeights().Weighting(new DataContext(data, [7], new DataFit()));
        return [.. Enumerable.Range(0, data.Survey.TraceCount).Select(Weight)];

        double Weight(int trace)
        {
            double[] unit = [1, 0];
            weighting.Apply(unit, 0, trace);
            return unit[0];
        }
    }

    private static CrewErrors Calibrate(TimeData observed, FrequencyData modelled)
    {
        var fit = new DataFit { SourceEstimation = SourceEstimation.AllShots, Operators = [new NoiseWeights()] };
        var weighting = new DataWeighting(Spectra(), fit.Bind(observed, Frequencies).Fit);
        FrequencyData spectra = Spectra();
        weighting.Apply(spectra.Values, 0);
        weighting.Apply(modelled.Values, 0);
        return (
            (Calibration.Estimate)new Calibration().Response(new(spectra, Frequencies, fit), () => modelled)
        ).Errors;

        FrequencyData Spectra() => new SpectralTransform().Apply(observed.Survey, observed.Records, Frequencies);
    }
}
