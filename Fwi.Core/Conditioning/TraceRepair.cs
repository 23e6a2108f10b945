using System.Numerics.Tensors;

namespace Fwi;

/// <summary>The faulty traces that <see cref="TraceRepair"/> found, by their indices in the whole survey.</summary>
internal sealed record TraceFaults(int[] Spiky, int[] Dead, int[] Clipped);

/// <summary>Replaces spikes by their neighbouring samples, and leaves out dead and clipped traces.</summary>
public sealed class TraceRepair : DataOperator
{
    // A wave rings, so a sample is a spike if it is this many times the third largest within some samples of it.
    private const double SpikeRatio = 5;
    private const int SpikeReach = 8;

    // A wave reaches the neighbouring traces too, so a spike must also be this many times what they have then.
    private const double OverNeighbours = 2;

    // A dead trace has under this share of its neighbours' amplitude.
    private const double DeadShare = 0.03;
    private const int Reach = 4;

    // A clipped trace has at least this many samples at its peak value, to single precision.
    private const int ClippedSamples = 4;

    // If more than this share of a component's traces look clipped, they were more likely rounded or scaled, and are
    // kept.
    private const double MostClipped = 0.5;

    /// <inheritdoc/>
    public override string Description => "repair of traces";

    /// <summary>The faults in some traces. Ranks must ask together.</summary>
    internal static TraceFaults Inspect(TimeData traces) => Repair(traces).Faults;

    /// <inheritdoc/>
    public override SeismicData Edit(DataContext recorded)
    {
        ArgumentNullException.ThrowIfNull(recorded);
        return Repair(recorded.Traces("The repair of traces")).Traces;
    }

    private static (TimeData Traces, TraceFaults Faults) Repair(TimeData recorded)
    {
        var data = (TimeData)recorded.Copy();
        int[][] lines = [.. Neighbours.Lines(data.Survey)];
        int[] all = [.. Enumerable.Range(0, data.Survey.TraceCount)];
        List<int> spiky = [];
        foreach (int[] line in lines)
        {
            for (int i = 0; i < line.Length; i++)
            {
                int[] beside = [.. line[Math.Max(0, i - 1)..i], .. line[(i + 1)..Math.Min(line.Length, i + 2)]];
                if (RemoveSpikes(recorded, line[i], beside, data.Trace(line[i])))
                    spiky.Add(line[i]);
            }
        }

        double[] sizes = Array.ConvertAll(all, trace => Amplitude(data.Trace(trace))),
            typical = Neighbours.Typical(lines, sizes, Reach);
        int[] dead = [.. all.Where(trace => sizes[trace] <= DeadShare * typical[trace])],
            clipped = [.. all.Except(dead).Where(trace => IsClipped(data.Trace(trace)))];
        Cluster holders = data.Survey.Holders;
        int[] whole = [.. data.Survey.WholeTraces];
        foreach (var (_, traces) in Components.Of(data.Survey.Whole.Shots))
        {
            int[] own = [.. clipped.Where(trace => Array.BinarySearch(traces, whole[trace]) >= 0)];
            if (holders.Sum(own.Length) > MostClipped * traces.Length)
                clipped = [.. clipped.Except(own)];
        }

        foreach (int trace in dead.Concat(clipped))
            data.Trace(trace).Clear();

        return (data, new TraceFaults(Gathered(spiky), Gathered(dead), Gathered(clipped)));

        int[] Gathered(IEnumerable<int> own) =>
            [
                .. holders
                    .Gather([.. own.Select(trace => (double)whole[trace])])
                    .SelectMany(rank => rank)
                    .Select(trace => (int)trace)
                    .Order(),
            ];
    }

    private static double Amplitude(ReadOnlySpan<double> trace) =>
        trace.ContainsAnyExcept(trace[0]) ? TensorPrimitives.Norm(trace) : 0;

    private static bool IsClipped(ReadOnlySpan<double> trace)
    {
        double level = (1 - 1e-6) * Math.Abs(TensorPrimitives.MaxMagnitude(trace));
        int count = 0;
        foreach (double sample in trace)
            count += Math.Abs(sample) >= level ? 1 : 0;
        return count >= ClippedSamples;
    }

    private static bool RemoveSpikes(TimeData recorded, int trace, int[] beside, Span<double> repaired)
    {
        ReadOnlySpan<double> samples = recorded.Trace(trace);
        bool found = false;
        for (int i = 0; i < samples.Length; i++)
        {
            Range window = Math.Max(0, i - SpikeReach)..Math.Min(samples.Length, i + SpikeReach + 1);
            double size = Math.Abs(samples[i]);
            if (size == 0 || !StandsAlone(samples[window], size / SpikeRatio))
                continue;
            if (
                beside.Length > 0
                && beside.All(other =>
                    OverNeighbours * Math.Abs(TensorPrimitives.MaxMagnitude<double>(recorded.Trace(other)[window]))
                    > size
                )
            )
                continue;

            // The mean of the nearest sound samples on both sides.
            repaired[i] = (Sound(samples, i, -1, size / SpikeRatio) + Sound(samples, i, 1, size / SpikeRatio)) / 2;
            found = true;
        }

        return found;
    }

    private static bool StandsAlone(ReadOnlySpan<double> window, double level)
    {
        int above = 0;
        for (int i = 0; i < window.Length && above < 3; i++)
            above += Math.Abs(window[i]) > level ? 1 : 0;
        return above < 3 && window.Length > SpikeReach;
    }

    private static double Sound(ReadOnlySpan<double> samples, int from, int step, double level)
    {
        for (int i = from + step; (uint)i < (uint)samples.Length; i += step)
        {
            if (Math.Abs(samples[i]) <= level)
                return samples[i];
        }

        return 0;
    }
}
