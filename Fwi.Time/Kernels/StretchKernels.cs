using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>
/// Multiplies an elastic adjoint's rates by sx sz, the absorbing layers' stretch of each cell's area. It is a filter in
/// time, the inverse of the layers' own, and changes nothing outside them.
/// </summary>
internal sealed unsafe class StretchKernels<T, TSimd, TLanes>(
    Discretization scheme,
    Medium<T> medium,
    ShotWindow window
) : Differences<T, TSimd, TLanes, No>(medium), IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private readonly Absorber<T> _z = new(scheme, window, 0, LayerFilter.Inverse),
        _x = new(scheme, window, 1, LayerFilter.Inverse);

    /// <summary>Filters a line's three strain rates or two forces, in place.</summary>
    [MethodImpl(Hot)]
    public void Apply(Wavefield<T> field, bool stress, int line, T* rates, nint depth)
    {
        int count = stress ? 3 : 2;
        for (int k = 0; k < count; k++)
        {
            // The strain rates lie with sxx, sxx and sxz, and the forces with vz and vx.
            bool isBelow = stress ? k == 2 : k == 0,
                isPast = stress ? k == 2 : k == 1;
            nint rate = stress ? k : 3 + k;
            T* values = rates + (k * TSimd.Count),
                profile = isBelow ? _z.Between : _z.AtNodes,
                memory = field.StretchMemory[0] + (((rate * window.Lines) + line) * _z.Count);
            for (nint slot = 0; slot < _z.Count; slot += TSimd.Count, profile += 2 * TSimd.Count)
            {
                nint row = slot < _z.Head ? slot : slot - _z.Head + _z.Tail;
                if (row < depth)
                    Filter(
                        values + (count * row),
                        memory + slot,
                        TSimd.Load(profile),
                        TSimd.Load(profile + TSimd.Count)
                    );
            }

            if (!_x.Absorbs(line))
                continue;
            var (gain, decay) = _x.At(line, isPast);
            memory = field.StretchMemory[1] + (((rate * _x.Count) + _x.Slot(line)) * window.Rows);
            for (nint row = 0; row < depth; row += TSimd.Count)
                Filter(values + (count * row), memory + row, TSimd.Broadcast(gain), TSimd.Broadcast(decay));
        }
    }

    public void Dispose()
    {
        _z.Dispose();
        _x.Dispose();
    }

    [MethodImpl(Inline)]
    private static void Filter(T* value, T* memory, TLanes gain, TLanes decay) =>
        TSimd.Store(Absorb(TSimd.Load(value), memory, gain, decay), value);
}
