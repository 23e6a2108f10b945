using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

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
    internal static TraceFaults Inspect(TimeData traces) => Remembered(traces, threads: 1).Faults;

    /// <inheritdoc/>
    public override SeismicData Edit(DataContext recorded)
    {
        ArgumentNullException.ThrowIfNull(recorded);
        return Repair(recorded.Traces("The repair of traces"), recorded.Fit.Threads).Traces;
    }

    // Beside a stage in time the repair costs little, and that stage holds several copies of its traces already.
    internal override SeismicData? RememberedEdit(DataContext recorded) =>
        recorded is { Data: TimeData traces, Frequencies.Count: > 0 }
            ? Remembered(traces, recorded.Fit.Threads).Traces
            : null;

    // Traces that need no repair are not kept twice.
    private static Outcome Remembered(TimeData recorded, int threads) => TraceMemo.Recall(recorded, () =>
        {
            Outcome found = Repair(recorded, threads);
            return found.Traces.Values.SequenceEqual(recorded.Values) ? found with { Traces = recorded } : found;
        });

    private static Outcome Repair(TimeData recorded, int threads)
    {
        TimeData data = recorded.Copy();
        int[][] lines = Neighbours.Lines(data.Survey);
        int[] all = [.. Enumerable.Range(0, data.Survey.TraceCount)];
        bool[] hadSpikes = new bool[all.Length];
        Workers.For(lines.Length, threads, l =>
        {
            int[] line = lines[l];
            double[] padded = new double[data.Time.Samples + (2 * SpikeReach) + Vector<double>.Count];
            for (int i = 0; i < line.Length; i++)
            {
                int[] beside = [.. line[Math.Max(0, i - 1)..i], .. line[(i + 1)..Math.Min(line.Length, i + 2)]];
                foreach (int sample in LoneSamples(recorded.Trace(line[i]), padded))
                    hadSpikes[line[i]] |= RemoveSpike(recorded, line[i], sample, beside, data.Trace(line[i]));
            }
        });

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

        IEnumerable<int> spiky = all.Where(trace => hadSpikes[trace]);
        return new(data, new TraceFaults(Gathered(spiky), Gathered(dead), Gathered(clipped)));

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

    // The samples that are SpikeRatio times the third largest around them. The buffer has zeros around a trace.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int> LoneSamples(ReadOnlySpan<double> samples, Span<double> padded)
    {
        List<int> lone = [];
        TensorPrimitives.Abs(samples, padded[SpikeReach..]);
        for (int first = 0; first < samples.Length && samples.Length > SpikeReach; first += Vector<double>.Count)
        {
            var sizes = new Vector<double>(padded[(first + SpikeReach)..]);
            Vector<double> levels = sizes / SpikeRatio;

            // A comparison that holds gives -1.
            Vector<long> above = default;
            for (int shift = 0; shift <= 2 * SpikeReach; shift++)
                above -= Vector.GreaterThan(new Vector<double>(padded[(first + shift)..]), levels);
            for (int lane = 0; Vector.LessThanAny(above, new Vector<long>(3)) && lane < Vector<double>.Count; lane++)
            {
                if (above[lane] < 3 && sizes[lane] != 0)
                    lone.Add(first + lane);
            }
        }

        return lone;
    }

    private static bool RemoveSpike(TimeData recorded, int trace, int i, int[] beside, Span<double> repaired)
    {
        ReadOnlySpan<double> samples = recorded.Trace(trace);
        Range window = Math.Max(0, i - SpikeReach)..Math.Min(samples.Length, i + SpikeReach + 1);
        double size = Math.Abs(samples[i]);
        if (
            beside.Length > 0
            && beside.All(other =>
                OverNeighbours * Math.Abs(TensorPrimitives.MaxMagnitude<double>(recorded.Trace(other)[window])) > size
            )
        )
            return false;

        // The mean of the nearest sound samples on both sides.
        repaired[i] = (Sound(samples, i, -1, size / SpikeRatio) + Sound(samples, i, 1, size / SpikeRatio)) / 2;
        return true;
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

    private sealed record Outcome(TimeData Traces, TraceFaults Faults);
}
