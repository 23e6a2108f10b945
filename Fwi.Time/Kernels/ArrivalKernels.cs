using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>
/// Keeps the strongest arrivals of a wavefield at each node, and plays them back as snapshots. An arrival is a
/// snapshot's number and its values at the node, and its strength is the size of its volume strain rate.
/// </summary>
/// <remarks>
/// The largest value so far is a candidate. Once nothing has passed it for the length of a pulse, it replaces the
/// weakest arrival that is kept, if it is stronger.
/// </remarks>
internal sealed unsafe class ArrivalKernels<T, TSimd, TLanes>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly T* _candidates,
        _kept,
        _strainRates,
        _gradients;
    private readonly nint _rows,
        _strains,
        _values,
        _arrivals;
    private readonly T _gap,
        _margin;

    /// <summary>Starts with no arrivals, and works through the snapshot in the workspace's scratch.</summary>
    public ArrivalKernels(Workspace<T> memory, ShotWindow window, Components parts, Pulse pulse)
    {
        (_rows, _strains, _values, _arrivals) = (
            window.Rows,
            parts.Strains,
            parts.Strains + parts.Gradients,
            memory.Plan.Arrivals
        );
        (_gap, _margin) = (T.CreateChecked(pulse.Length), T.CreateChecked(pulse.Margin));
        _candidates = memory.Snapshots.Start;
        _kept = _candidates + (window.Size * (1 + _values));
        _strainRates = memory.Scratch.Start;
        _gradients = _strainRates + (window.Size * _strains);
        memory.Snapshots.Clear(window.Size * (1 + _values) * (1 + _arrivals));
    }

    /// <summary>Looks at these lines of a snapshot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pick(int number, int first, int end)
    {
        nint w = TSimd.Count;
        TLanes now = TSimd.Broadcast(T.CreateTruncating(number)),
            due = TSimd.Subtract(now, TSimd.Broadcast(_gap)),
            margin = TSimd.Broadcast(_margin);
        for (nint node = first * _rows, stop = end * _rows; node < stop; node += w)
        {
            T* candidate = _candidates + (node * (1 + _values));
            Settle(node, candidate, due);
            TLanes held = Volume(candidate + w),
                value = Volume(_strainRates + (node * _strains)),
                strength = TSimd.Abs(value);
            TLanes bar = TSimd.IfGreater(
                default,
                TSimd.Multiply(held, value),
                TSimd.Multiply(margin, TSimd.Abs(held)),
                TSimd.Abs(held)
            );
            if (!TSimd.AnyGreater(strength, bar))
                continue;
            TSimd.Store(TSimd.IfGreater(strength, bar, now, TSimd.Load(candidate)), candidate);
            for (nint k = 0; k < _values; k++)
            {
                TSimd.Store(
                    TSimd.IfGreater(
                        strength,
                        bar,
                        TSimd.Load(InSnapshot(node, k)),
                        TSimd.Load(candidate + ((k + 1) * w))
                    ),
                    candidate + ((k + 1) * w)
                );
            }
        }
    }

    /// <summary>Settles the last candidates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish(int lines)
    {
        for (nint node = 0; node < lines * _rows; node += TSimd.Count)
            Settle(node, _candidates + (node * (1 + _values)), TSimd.Broadcast(T.PositiveInfinity));
    }

    /// <summary>Fills these lines of the snapshot with the arrivals of its number, and with zero elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Play(int number, int first, int end)
    {
        nint w = TSimd.Count,
            size = (1 + _values) * w;
        TLanes now = TSimd.Broadcast(T.CreateTruncating(number));
        for (nint node = first * _rows, stop = end * _rows; node < stop; node += w)
        {
            T* arrivals = _kept + (node * (1 + _values) * _arrivals);
            T* last = IsQuiet(_candidates + (node * (1 + _values)), arrivals, now)
                ? arrivals
                : arrivals + (_arrivals * size);
            for (nint k = 0; k < _values; k++)
            {
                TLanes sum = default;
                for (T* arrival = arrivals; arrival < last; arrival += size)
                    sum = TSimd.Add(
                        sum,
                        TSimd.IfGreater(
                            TSimd.Abs(TSimd.Subtract(TSimd.Load(arrival), now)),
                            default,
                            default,
                            TSimd.Load(arrival + ((k + 1) * w))
                        )
                    );
                TSimd.Store(sum, InSnapshot(node, k));
            }
        }
    }

    // Once the arrivals are final, the candidate's memory is free. It then holds the start and end of the current gap
    // between arrivals, so most snapshots need not read the arrivals at all.
    [MethodImpl(Inline)]
    private bool IsQuiet(T* gap, T* arrivals, TLanes now)
    {
        nint w = TSimd.Count,
            size = (1 + _values) * w;
        TLanes one = TSimd.Broadcast(T.One),
            first = default,
            last = TSimd.Broadcast(T.PositiveInfinity);
        if (!TSimd.AnyGreater(TSimd.Load(gap), now) && !TSimd.AnyGreater(TSimd.Add(now, one), TSimd.Load(gap + w)))
            return true;
        for (T* arrival = arrivals; arrival < arrivals + (_arrivals * size); arrival += size)
        {
            TLanes time = TSimd.Load(arrival);
            first = TSimd.IfGreater(now, time, TSimd.IfGreater(first, time, first, TSimd.Add(time, one)), first);
            last = TSimd.IfGreater(now, time, last, TSimd.IfGreater(last, time, time, last));
        }

        TSimd.Store(first, gap);
        TSimd.Store(last, gap + w);
        return false;
    }

    // Settles the candidates that are older than some time. Each replaces the weakest arrival if it is stronger.
    [MethodImpl(Inline)]
    private void Settle(nint node, T* candidate, TLanes due)
    {
        nint w = TSimd.Count,
            size = (1 + _values) * w;
        TLanes time = TSimd.Load(candidate),
            offered = TSimd.IfGreater(due, time, TSimd.Abs(Volume(candidate + w)), default);
        if (!TSimd.AnyGreater(offered, default))
            return;
        T* arrivals = _kept + (node * (1 + _values) * _arrivals),
            last = arrivals + (_arrivals * size);
        TLanes weakest = offered;
        for (T* arrival = arrivals; arrival < last; arrival += size)
            weakest = TSimd.IfGreater(weakest, TSimd.Abs(Volume(arrival + w)), TSimd.Abs(Volume(arrival + w)), weakest);
        for (T* arrival = arrivals; TSimd.AnyGreater(offered, weakest); arrival += size)
        {
            TLanes taken = TSimd.IfGreater(TSimd.Abs(Volume(arrival + w)), weakest, default, offered);
            for (nint at = 0; at < size; at += w)
                TSimd.Store(
                    TSimd.IfGreater(taken, weakest, TSimd.Load(candidate + at), TSimd.Load(arrival + at)),
                    arrival + at
                );
            offered = TSimd.Subtract(offered, taken);
        }

        for (nint at = w; at < size; at += w)
            TSimd.Store(TSimd.IfGreater(due, time, default, TSimd.Load(candidate + at)), candidate + at);
    }

    [MethodImpl(Inline)]
    private TLanes Volume(T* strainRates) =>
        _strains == 1
            ? TSimd.Load(strainRates)
            : TSimd.Add(TSimd.Load(strainRates), TSimd.Load(strainRates + TSimd.Count));

    [MethodImpl(Inline)]
    private T* InSnapshot(nint node, nint value) =>
        value < _strains
            ? _strainRates + (node * _strains) + (value * TSimd.Count)
            : _gradients + (node * (_values - _strains)) + ((value - _strains) * TSimd.Count);
}
