using MathNet.Numerics.Statistics;

namespace Fwi.Tests;

/// <summary>What is measured on the traces and kept for later stages must be what measuring again gives.</summary>
public class RememberedWorkTests
{
    private static readonly DataFit Fit = new()
    {
        SourceEstimation = SourceEstimation.AllShots,
        Operators = [new TraceRepair(), new NoiseWeights(), new Calibration()],
    };

    [Fact]
    public void TracesThatHaveChangedAreMeasuredAgain()
    {
        TimeData traces = SeaLine.Data.Copy();
        double[] before = Measures(traces, threads: 1);
        traces.Trace(7)[^1] = 1000 * traces.Storage.Max();
        traces.AddNoise(0.01, seed: 1);
        double[] after = Measures(traces, threads: 1);
        Assert.NotEqual(before, after);
        Assert.Equal(Measures(traces.Copy(), threads: 3), after);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1001)]
    [InlineData(1788)]
    [InlineData(1790)]
    public void AChangeOfOneBitIsNoticed(int sample)
    {
        var survey = Survey.FixedSpread(Position.Line(0, 10, 3, 5), Position.Line(0, 10, 3, 5));
        var traces = new TimeData(survey, new TimeAxis(199, 0.004));
        object first = TraceMemo.Recall(traces, () => new object());
        Assert.Same(first, TraceMemo.Recall(traces, () => new object()));
        traces.Values[sample] = double.Epsilon;
        Assert.NotSame(first, TraceMemo.Recall(traces, () => new object()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheEditedTracesAreTheCallersToChange(bool hasSpike)
    {
        TimeData traces = SeaLine.Data.Copy();
        traces.Trace(7)[^1] += hasSpike ? 1000 * traces.Storage.Max() : 0;
        SeismicData edited = Fit.Bind(traces, [6]).Data;
        double[] expected = [.. edited.Storage];
        edited.Values.Clear();
        Assert.Equal(expected, Fit.Bind(traces, [6]).Data.Storage);
    }

    [Fact]
    public void RanksStayInStepIfOnlyOneHasChangedItsTraces()
    {
        double[][] found = ThreadCluster.Run(2, cluster =>
        {
            TimeData share = SeaLine.Data.ShareOf(cluster);
            TraceRepair.Inspect(share);
            if (cluster.IsRoot)
                share.Trace(3).Clear();
            return TraceRepair.Inspect(share).Dead.Select(trace => (double)trace).ToArray();
        });
        Assert.All(found, dead => Assert.Equal([3], dead));
    }

    [SeededProperty]
    public void TheRunningMedianIsThatOfEachWindow(Seed seed)
    {
        Random random = seed.Random();
        int reach = random.Next(1, 6);
        double[] values = [.. random.Values(random.Next(20), 0, 6).Select(x => x < 2 ? double.NaN : Math.Floor(x))];
        IEnumerable<double> expected = values.Select(
            (_, i) => values.Where((value, j) => Math.Abs(i - j) <= reach && !double.IsNaN(value)).Median()
        );
        Assert.Equal(expected, Neighbours.RunningMedian(values, reach));
    }

    private static double[] Measures(TimeData traces, int threads)
    {
        FrequencyEngine engine = SeaLine.Engine([6, 8]);
        var fit = SpectralFit.Measure(
            engine.With(engine.Settings with { Threads = threads }),
            traces,
            SeaLine.Start,
            engine.Frequencies,
            Fit
        );
        var spectrum = SignalSpectrum.Of(traces, SeaLine.Start);
        return [.. fit.Observed.Storage, .. fit.Modelled.Storage, .. spectrum.Noise, fit.NoiseShare(0, spectrum)];
    }
}
