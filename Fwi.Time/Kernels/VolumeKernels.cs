using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The 3D kernels. The lines of one call share their y.</summary>
/// <remarks>
/// Unlike those of 2D, their loops branch for the top and bottom layers: with a second loop the compiler would stop
/// inlining.
/// </remarks>
internal sealed unsafe class VolumeKernels<T, TSimd, TLanes, TEighth, TVti>(
    Medium<T> medium,
    ShotWindow window,
    Absorber<T>[] absorbers
) : StencilKernels<T, TSimd, TLanes, TEighth, TVti>(medium)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
    where TEighth : struct, IChoice
    where TVti : struct, IChoice
{
    private readonly Absorber<T> _z = absorbers[0],
        _x = absorbers[1],
        _y = absorbers[2];
    private readonly nint _rows = window.Rows,
        _step = window.Strides[1],
        _slabStep = window.Strides[2];
    private readonly int _columns = window.Counts[1];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Blocks<TPass>(
        bool stress,
        Wavefield<T> field,
        T* snapshot,
        T* sums,
        int first,
        int end,
        int depth
    )
    {
        int y = first / _columns,
            head = (y * _columns) + _x.Head,
            tail = (y * _columns) + _x.Tail;
        if (first < head)
            Lines<TPass, Yes>(stress, field, snapshot, sums, y, first, Math.Min(end, head), depth);
        if (first < tail && end > head)
            Lines<TPass, No>(stress, field, snapshot, sums, y, Math.Max(first, head), Math.Min(end, tail), depth);
        if (end > tail)
            Lines<TPass, Yes>(stress, field, snapshot, sums, y, Math.Max(first, tail), end, depth);
    }

    [MethodImpl(Inline)]
    private static TLanes AbsorbDown(TLanes value, ref Layer layer)
    {
        value = Absorb(value, layer.Memory, TSimd.Load(layer.Profile), TSimd.Load(layer.Profile + TSimd.Count));
        layer.Memory += TSimd.Count;
        layer.Profile += 2 * TSimd.Count;
        return value;
    }

    [MethodImpl(Inline)]
    private void Lines<TPass, TSide>(
        bool stress,
        Wavefield<T> field,
        T* snapshot,
        T* sums,
        int y,
        int first,
        int end,
        int depth
    )
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        if (stress && _y.Absorbs(y))
            Stress<TPass, TSide, Yes>(field, snapshot, sums, y, first, end, depth);
        else if (stress)
            Stress<TPass, TSide, No>(field, snapshot, sums, y, first, end, depth);
        else if (_y.Absorbs(y))
            Velocity<TPass, TSide, Yes>(field, snapshot, sums, y, first, end, depth);
        else
            Velocity<TPass, TSide, No>(field, snapshot, sums, y, first, end, depth);
    }

    // Where a line starts in the layers along each axis.
    [MethodImpl(Hot)]
    private (Layer Z, Layer X, Layer Y) Layers(T*[] memory, bool between, int y, int line)
    {
        nint x = line - (y * _columns),
            slotX = _x.Slot((int)x),
            slotY = _y.Slot(y);
        return (
            new(memory[0] + ((nint)line * _z.Count), null),
            new(memory[1] + (((y * _x.Count) + slotX) * _rows), (between ? _x.Between : _x.AtNodes) + (2 * slotX)),
            new(memory[2] + (((slotY * _columns) + x) * _rows), (between ? _y.Between : _y.AtNodes) + (2 * slotY))
        );
    }

    [MethodImpl(Hot)]
    private void Velocity<TPass, TSide, TFront>(
        Wavefield<T> field,
        T* snapshot,
        T* sums,
        int slab,
        int first,
        int end,
        int depth
    )
        where TPass : struct, IPass
        where TSide : struct, IChoice
        where TFront : struct, IChoice
    {
        nint start = window.InField(first),
            inMedium = window.InMedium(first),
            w = TSimd.Count,
            rows = _rows,
            head = _z.Head,
            skipped = _z.CountFrom(depth);
        nuint clear = (nuint)(_z.Tail - _z.Head);
        var (ends, side, front) = Layers(field.VelocityMemory, between: true, slab, first);
        TLanes second = TSimd.Broadcast(Ratios[0]),
            third = TSimd.Broadcast(Ratios[1]),
            fourth = TSimd.Broadcast(Ratios[2]);
        TLanes gainY = TFront.Holds ? TSimd.Broadcast(front.Profile[0]) : default,
            decayY = TFront.Holds ? TSimd.Broadcast(front.Profile[1]) : default;
        nint one = _step * sizeof(T),
            three = 3 * one,
            oneY = _slabStep * sizeof(T),
            threeY = 3 * oneY;
        T* pz = field.Vertical + start + 1,
            vz = field.Velocities[0] + start,
            vx = field.Velocities[1] + start,
            vy = field.Velocities[2] + start;
        byte* a = (byte*)(field.Horizontal + start) - ((TEighth.Holds ? 3 : 1) * one),
            b = (byte*)(field.Crossline + start) - ((TEighth.Holds ? 3 : 1) * oneY);
        nint nextBuoyancy = 3 * ((Medium.HasLayeredDensity ? 0 : rows) - depth);
        T* buoyancy = Medium.Buoyancy + (Medium.HasLayeredDensity ? 0 : 3 * inMedium),
            kept = snapshot + (3 * (nint)first * _rows),
            sum = sums + (3 * (nint)first * _rows);
        for (nint left = end - first; left > 0; left--)
        {
            TLanes gain = TSide.Holds ? TSimd.Broadcast(side.Profile[0]) : default,
                decay = TSide.Holds ? TSimd.Broadcast(side.Profile[1]) : default;
            ends.Profile = _z.Between;
            nint i = 0;
            for (; i < depth; i += w, a += w * sizeof(T), b += w * sizeof(T), buoyancy += 3 * w)
            {
                TLanes z = Down(pz + i, second, third, fourth),
                    x = Across(a, one, three, second, third, fourth);
                TLanes y = Across(b, oneY, threeY, second, third, fourth);
                if (TPass.Kind == Pass.Correlate)
                {
                    AddProduct(z, kept + (3 * i), sum + (3 * i));
                    AddProduct(x, kept + (3 * i) + w, sum + (3 * i) + w);
                    AddProduct(y, kept + (3 * i) + (2 * w), sum + (3 * i) + (2 * w));
                }

                if ((nuint)(i - head) >= clear)
                    z = AbsorbDown(z, ref ends);
                x = TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x;
                y = TFront.Holds ? Absorb(y, front.Memory + i, gainY, decayY) : y;
                if (TPass.Kind is Pass.Store or Pass.Stream)
                {
                    Keep<TPass>(z, kept + (3 * i));
                    Keep<TPass>(x, kept + (3 * i) + w);
                    Keep<TPass>(y, kept + (3 * i) + (2 * w));
                }

                AddProduct(z, buoyancy, vz + i);
                AddProduct(x, buoyancy + w, vx + i);
                AddProduct(y, buoyancy + (2 * w), vy + i);
            }

            a += one - (i * sizeof(T));
            b += one - (i * sizeof(T));
            pz += _step;
            vz += _step;
            vx += _step;
            vy += _step;
            buoyancy += nextBuoyancy;
            kept += 3 * rows;
            sum += 3 * rows;
            ends.Memory += skipped;
            side.Memory += rows;
            side.Profile += 2;
            front.Memory += rows;
        }
    }

    [MethodImpl(Hot)]
    private void Stress<TPass, TSide, TFront>(
        Wavefield<T> field,
        T* snapshot,
        T* sums,
        int slab,
        int first,
        int end,
        int depth
    )
        where TPass : struct, IPass
        where TSide : struct, IChoice
        where TFront : struct, IChoice
    {
        nint start = window.InField(first),
            inMedium = window.InMedium(first),
            w = TSimd.Count,
            rows = _rows,
            head = _z.Head,
            skipped = _z.CountFrom(depth);
        nuint clear = (nuint)(_z.Tail - _z.Head);
        var (ends, side, front) = Layers(field.StressMemory, between: false, slab, first);
        TLanes second = TSimd.Broadcast(Ratios[0]),
            third = TSimd.Broadcast(Ratios[1]),
            fourth = TSimd.Broadcast(Ratios[2]);
        TLanes gainY = TFront.Holds ? TSimd.Broadcast(front.Profile[0]) : default,
            decayY = TFront.Holds ? TSimd.Broadcast(front.Profile[1]) : default;
        TLanes flush = TSimd.Broadcast(T.CreateTruncating(Amplitudes.Flush));
        nint one = _step * sizeof(T),
            three = 3 * one,
            oneY = _slabStep * sizeof(T),
            threeY = 3 * oneY;
        T* px = field.Horizontal + start,
            py = field.Crossline + start,
            pz = field.Vertical + start,
            vz = field.Velocities[0] + start;
        byte* a = (byte*)(field.Velocities[1] + start) - ((TEighth.Holds ? 4 : 2) * one);
        byte* b = (byte*)(field.Velocities[2] + start) - ((TEighth.Holds ? 4 : 2) * oneY);
        T* c = Medium.Stiffness + (Moduli * inMedium);
        T* kept = snapshot + (Strains * (nint)first * _rows),
            sum = sums + ((TPass.SumsEach ? 3 : 1) * (nint)first * _rows);
        for (nint left = end - first; left > 0; left--)
        {
            TLanes gain = TSide.Holds ? TSimd.Broadcast(side.Profile[0]) : default,
                decay = TSide.Holds ? TSimd.Broadcast(side.Profile[1]) : default;
            ends.Profile = _z.AtNodes;
            nint i = 0;
            for (; i < depth; i += w, a += w * sizeof(T), b += w * sizeof(T), c += Moduli * w)
            {
                TLanes z = Down(vz + i, second, third, fourth),
                    x = Across(a, one, three, second, third, fourth);
                TLanes y = Across(b, oneY, threeY, second, third, fourth);

                // The forward scheme adds the horizontal strains after their layers. The adjoint adds them before, and
                // has a pressure for each.
                if (TPass.Kind >= Pass.Adjoint)
                {
                    x = TSimd.Add(x, y);
                    Stiffen<TPass>(ref z, ref x, c, kept, sum, i);
                    y = x;
                }

                if (TPass.Kind == Pass.CorrelateOnly)
                    continue;

                if ((nuint)(i - head) >= clear)
                    z = AbsorbDown(z, ref ends);
                x = TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x;
                y = TFront.Holds ? Absorb(y, front.Memory + i, gainY, decayY) : y;
                if (TPass.Kind >= Pass.Adjoint)
                    TSimd.Store(TSimd.Subtract(TSimd.Add(TSimd.Add(TSimd.Load(py + i), y), flush), flush), py + i);
                else
                    x = TSimd.Add(x, y);
                Compress<TPass>(z, x, pz, px, c, kept, i, flush);
            }

            a += one - (i * sizeof(T));
            b += one - (i * sizeof(T));
            px += _step;
            py += _step;
            pz += _step;
            vz += _step;
            c += Moduli * (rows - i);
            kept += Strains * rows;
            sum += (TPass.SumsEach ? 3 : 1) * rows;
            ends.Memory += skipped;
            side.Memory += rows;
            side.Profile += 2;
            front.Memory += rows;
        }
    }
}
