using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Fwi.Experiments;

/// <summary>
/// How far optimal transport is from least squares in some model. A sample is paired with another time only where the
/// residual is large beside the amplitude A. The library's A is the observed trace's peak, and the paper's the
/// residual's, which is far less once the model is good.
/// </summary>
internal sealed class TransportScale(TimeData observed, TimeData modelled)
{
    /// <summary>
    /// The factor on tau that gives the median trace the paper's A: its peak over that of its residual.
    /// </summary>
    public double PapersFactor =>
        Enumerable
            .Range(0, observed.Survey.TraceCount)
            .Select(trace =>
            {
                double[] residual = new double[observed.Time.Samples];
                TensorPrimitives.Subtract(modelled.Trace(trace), observed.Trace(trace), residual);
                return Math.Abs(
                    TensorPrimitives.MaxMagnitude<double>(observed.Trace(trace))
                        / TensorPrimitives.MaxMagnitude<double>(residual)
                );
            })
            .Median();

    /// <summary>The share of the traces in which any sample is paired with another time.</summary>
    public double ShareMoved(double tau)
    {
        int samples = observed.Time.Samples,
            first = 0,
            moved = 0;
        foreach (Shot shot in observed.Survey.Shots)
        {
            int traces = shot.Receivers.Length;
            var gather = new Gather(traces, samples) { Interval = observed.Time.Interval };
            ReadOnlySpan<double> ours = modelled.Values.Slice(first * samples, traces * samples),
                theirs = observed.Values.Slice(first * samples, traces * samples);
            double[] plain = new double[ours.Length],
                transported = new double[ours.Length];
            new L2Misfit().Evaluate(gather, ours, theirs, plain);
            new OptimalTransportMisfit(tau).Evaluate(gather, ours, theirs, transported);
            moved += plain
                .Chunk(samples)
                .Zip(transported.Chunk(samples))
                .Count(pair => !pair.First.SequenceEqual(pair.Second));
            first += traces;
        }

        return (double)moved / first;
    }
}
