using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The 2D kernels.</summary>
internal sealed unsafe class PlaneKernels<T, TSimd, TLanes, TEighth, TVti>(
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
        _x = absorbers[1];
    private readonly nint _rows = window.Rows,
        _step = window.Strides[1],
        _firstColumn = window.First[1],
        _head = absorbers[0].Head,
        _tail = absorbers[0].Tail;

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
        if (first < _x.Head)
            Columns<TPass, Yes>(stress, field, snapshot, sums, first, Math.Min(end, _x.Head), depth);
        if (first < _x.Tail && end > _x.Head)
            Columns<TPass, No>(stress, field, snapshot, sums, Math.Max(first, _x.Head), Math.Min(end, _x.Tail), depth);
        if (end > _x.Tail)
            Columns<TPass, Yes>(stress, field, snapshot, sums, Math.Max(first, _x.Tail), end, depth);
    }

    [MethodImpl(Inline)]
    private static void Correlate<TPass>(TLanes z, TLanes x, T* kept, T* sum, nint i)
        where TPass : struct, IPass
    {
        if (TPass.Kind != Pass.Correlate)
            return;
        Prefetch(kept + (2 * i));
        AddProduct(z, kept + (2 * i), sum + (2 * i));
        AddProduct(x, kept + (2 * i) + TSimd.Count, sum + (2 * i) + TSimd.Count);
    }

    // v += B g.
    [MethodImpl(Inline)]
    private static void Accelerate<TPass>(TLanes z, TLanes x, T* vz, T* vx, T* buoyancy, T* kept, nint i)
        where TPass : struct, IPass
    {
        Keep<TPass>(z, kept + (2 * i));
        Keep<TPass>(x, kept + (2 * i) + TSimd.Count);
        AddProduct(z, buoyancy + (2 * i), vz + i);
        AddProduct(x, buoyancy + (2 * i) + TSimd.Count, vx + i);
    }

    [MethodImpl(Inline)]
    private void Columns<TPass, TSide>(
        bool stress,
        Wavefield<T> field,
        T* snapshot,
        T* sums,
        int first,
        int end,
        int depth
    )
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        if (stress)
            Stress<TPass, TSide>(field, snapshot, sums, first, end, depth);
        else
            Velocity<TPass, TSide>(field, snapshot, sums, first, end, depth);
    }

    // Each column is taken at once, through the top layer, the clear rows and the bottom layer, so that memory is read
    // in one stream.
    [MethodImpl(Hot)]
    private void Velocity<TPass, TSide>(Wavefield<T> field, T* snapshot, T* sums, nint first, nint end, nint depth)
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        TLanes second = TSimd.Broadcast(Ratios[0]),
            third = TSimd.Broadcast(Ratios[1]),
            fourth = TSimd.Broadcast(Ratios[2]);
        nint one = _step * sizeof(T),
            three = 3 * one,
            skipped = _z.CountFrom((int)depth);
        T* pz = field.Vertical + (first * _step) + 1,
            vx = field.Velocities[1] + (first * _step),
            vz = field.Velocities[0] + (first * _step);
        byte* a = (byte*)(field.Horizontal + (first * _step)) - ((TEighth.Holds ? 3 : 1) * one);
        nint nextBuoyancy = Medium.HasLayeredDensity ? 0 : 2 * _rows;
        T* buoyancy = Medium.Buoyancy + ((first + _firstColumn) * nextBuoyancy),
            kept = snapshot + (2 * first * _rows),
            sum = sums + (2 * first * _rows);
        var ends = new Layer(field.VelocityMemory[0] + (first * _z.Count), null);
        var side = new Layer(
            field.VelocityMemory[1] + (_x.Slot((int)first) * _rows),
            _x.Between + (2 * _x.Slot((int)first))
        );
        for (nint left = end - first; left > 0; left--)
        {
            TLanes gain = TSide.Holds ? TSimd.Broadcast(side.Profile[0]) : default,
                decay = TSide.Holds ? TSimd.Broadcast(side.Profile[1]) : default;
            ends.Profile = _z.Between;
            nint i = 0,
                stop = Math.Min(_head, depth);
            while (true)
            {
                for (; i < stop; i += TSimd.Count, a += TSimd.Count * sizeof(T))
                {
                    TLanes z = Down(pz + i, second, third, fourth),
                        x = Across(a, one, three, second, third, fourth);
                    Correlate<TPass>(z, x, kept, sum, i);
                    z = Absorb(z, ends.Memory, TSimd.Load(ends.Profile), TSimd.Load(ends.Profile + TSimd.Count));
                    ends.Memory += TSimd.Count;
                    ends.Profile += 2 * TSimd.Count;
                    Accelerate<TPass>(
                        z,
                        TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x,
                        vz,
                        vx,
                        buoyancy,
                        kept,
                        i
                    );
                }

                if (i == depth)
                    break;
                for (stop = Math.Min(_tail, depth); i < stop; i += TSimd.Count, a += TSimd.Count * sizeof(T))
                {
                    TLanes z = Down(pz + i, second, third, fourth),
                        x = Across(a, one, three, second, third, fourth);
                    Correlate<TPass>(z, x, kept, sum, i);
                    Accelerate<TPass>(
                        z,
                        TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x,
                        vz,
                        vx,
                        buoyancy,
                        kept,
                        i
                    );
                }

                stop = depth;
            }

            a += one - (i * sizeof(T));
            pz += _step;
            vx += _step;
            vz += _step;
            buoyancy += nextBuoyancy;
            kept += 2 * _rows;
            sum += 2 * _rows;
            ends.Memory += skipped;
            side.Memory += _rows;
            side.Profile += 2;
        }
    }

    [MethodImpl(Hot)]
    private void Stress<TPass, TSide>(Wavefield<T> field, T* snapshot, T* sums, nint first, nint end, nint depth)
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        TLanes second = TSimd.Broadcast(Ratios[0]),
            third = TSimd.Broadcast(Ratios[1]),
            fourth = TSimd.Broadcast(Ratios[2]);
        TLanes flush = TSimd.Broadcast(T.CreateTruncating(Amplitudes.Flush));
        nint one = _step * sizeof(T),
            three = 3 * one,
            skipped = _z.CountFrom((int)depth);
        T* px = field.Horizontal + (first * _step),
            pz = field.Vertical + (first * _step),
            vz = field.Velocities[0] + (first * _step);
        byte* a = (byte*)(field.Velocities[1] + (first * _step)) - ((TEighth.Holds ? 4 : 2) * one);
        T* c = Medium.Stiffness + (Moduli * (first + _firstColumn) * _rows);
        T* kept = snapshot + (Strains * first * _rows),
            sum = sums + ((TPass.SumsEach ? 3 : 1) * first * _rows);
        var ends = new Layer(field.StressMemory[0] + (first * _z.Count), null);
        var side = new Layer(
            field.StressMemory[1] + (_x.Slot((int)first) * _rows),
            _x.AtNodes + (2 * _x.Slot((int)first))
        );
        for (nint left = end - first; left > 0; left--)
        {
            TLanes gain = TSide.Holds ? TSimd.Broadcast(side.Profile[0]) : default,
                decay = TSide.Holds ? TSimd.Broadcast(side.Profile[1]) : default;
            ends.Profile = _z.AtNodes;
            nint i = 0,
                stop = Math.Min(_head, depth);
            while (true)
            {
                for (; i < stop; i += TSimd.Count, a += TSimd.Count * sizeof(T), c += Moduli * TSimd.Count)
                {
                    TLanes z = Down(vz + i, second, third, fourth),
                        x = Across(a, one, three, second, third, fourth);
                    if (TPass.Kind >= Pass.Adjoint)
                        Stiffen<TPass>(ref z, ref x, c, kept, sum, i);
                    if (TPass.Kind == Pass.CorrelateOnly)
                        continue;
                    z = Absorb(z, ends.Memory, TSimd.Load(ends.Profile), TSimd.Load(ends.Profile + TSimd.Count));
                    ends.Memory += TSimd.Count;
                    ends.Profile += 2 * TSimd.Count;
                    Compress<TPass>(
                        z,
                        TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x,
                        pz,
                        px,
                        c,
                        kept,
                        i,
                        flush
                    );
                }

                if (i == depth)
                    break;
                for (
                    stop = Math.Min(_tail, depth);
                    i < stop;
                    i += TSimd.Count, a += TSimd.Count * sizeof(T), c += Moduli * TSimd.Count
                )
                {
                    TLanes z = Down(vz + i, second, third, fourth),
                        x = Across(a, one, three, second, third, fourth);
                    if (TPass.Kind >= Pass.Adjoint)
                        Stiffen<TPass>(ref z, ref x, c, kept, sum, i);
                    if (TPass.Kind == Pass.CorrelateOnly)
                        continue;
                    Compress<TPass>(
                        z,
                        TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x,
                        pz,
                        px,
                        c,
                        kept,
                        i,
                        flush
                    );
                }

                stop = depth;
            }

            a += one - (i * sizeof(T));
            px += _step;
            pz += _step;
            vz += _step;
            c += Moduli * (_rows - i);
            kept += Strains * _rows;
            sum += (TPass.SumsEach ? 3 : 1) * _rows;
            ends.Memory += skipped;
            side.Memory += _rows;
            side.Profile += 2;
        }
    }
}
