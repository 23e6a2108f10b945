using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi;

/// <summary>
/// What has been measured on some traces, so that later stages need not measure it again. The owner of the traces may
/// change their samples at any time, so it is kept only for as long as their checksum stays the same.
/// </summary>
internal sealed class TraceMemo
{
    private static readonly ConditionalWeakTable<TimeData, TraceMemo> Memos = [];

    private readonly ConcurrentDictionary<Type, object> _known = [];
    private readonly Vector<uint> _checksum;

    private TraceMemo(Vector<uint> checksum) => _checksum = checksum;

    /// <summary>Returns the traces' one result of a type, and finds it if need be. Ranks must ask together.</summary>
    public static T Recall<T>(TimeData traces, Func<T> find)
        where T : class
    {
        Vector<uint> checksum = Checksum(traces.Values);
        TraceMemo memo = Memos.GetValue(traces, _ => new(checksum));
        if (memo._checksum != checksum)
            Memos.AddOrUpdate(traces, memo = new(checksum));

        // Finding it may sum over the ranks, so if one of them lacks it they all find it again.
        if (traces.Survey.Holders.Any(!memo._known.ContainsKey(typeof(T))))
            memo._known[typeof(T)] = find();
        return (T)memo._known[typeof(T)];
    }

    // Each step is one to one, so a change of any single sample changes the result.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector<uint> Checksum(ReadOnlySpan<double> samples)
    {
        const uint OddFactor = 0x9E3779B1;
        int whole = samples.Length - (samples.Length % Vector<double>.Count);
        Span<double> rest = stackalloc double[Vector<double>.Count];
        samples[whole..].CopyTo(rest);
        Vector<uint> sum = Vector.AsVectorUInt32(new Vector<double>(rest));
        foreach (Vector<uint> bits in MemoryMarshal.Cast<double, Vector<uint>>(samples))
        {
            sum *= OddFactor;
            sum ^= (sum >>> 15) ^ bits;
        }

        return sum;
    }
}
