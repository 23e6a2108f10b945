using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>
/// The filter in time of a <see cref="Relaxation"/>. Each solid is a low-pass filter, stepped by the trapezoid rule
/// with one memory variable.
/// </summary>
internal readonly unsafe struct RelaxationFilter<T, TSimd, TLanes>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Solid _first,
        _second,
        _third,
        _fourth;
    private readonly TLanes _direct,
        _flush = TSimd.Broadcast(T.CreateTruncating(Amplitudes.Flush));

    public RelaxationFilter(Relaxation relaxation, double step)
    {
        var (solids, direct) = relaxation.Stepped(step);
        Solid Of(int k) => new(Lanes(solids[k].Decay), Lanes(solids[k].Gain));
        (_first, _second, _third, _fourth, _direct) = (Of(0), Of(1), Of(2), Of(3), Lanes(direct));

        static TLanes Lanes(double value) => TSimd.Broadcast(T.CreateTruncating(value));
    }

    /// <summary>Returns the output for the next input, and steps a vector of memory for each solid.</summary>
    [MethodImpl(Inline)]
    public TLanes Apply(TLanes x, T* memory)
    {
        nint w = TSimd.Count;
        TLanes sum = TSimd.Add(
            TSimd.Add(
                TSimd.Add(Step(_first, x, memory), Step(_second, x, memory + w)),
                Step(_third, x, memory + (2 * w))
            ),
            Step(_fourth, x, memory + (3 * w))
        );
        return TSimd.AddProduct(sum, _direct, x);
    }

    // Returns a solid's memory, and steps it. Adding and subtracting a small constant rounds denormals to zero.
    [MethodImpl(Inline)]
    private TLanes Step(in Solid solid, TLanes x, T* memory)
    {
        TLanes old = TSimd.Load(memory);
        TSimd.Store(
            TSimd.Subtract(TSimd.AddProduct(TSimd.AddProduct(_flush, solid.Decay, old), solid.Gain, x), _flush),
            memory
        );
        return old;
    }

    private readonly struct Solid(TLanes decay, TLanes gain)
    {
        public readonly TLanes Decay = decay,
            Gain = gain;
    }
}
