using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Time;

/// <summary>The 2D kernels. A slab is a column, and each vector holds neighbouring depths.</summary>
/// <remarks>The loops call nothing and branch on nothing: each is compiled for its pass, and for the layers that it lies in.</remarks>
internal sealed unsafe class PlaneKernels<T, TLanes, TEighth, TVti>(Medium<T> medium, ShotWindow window, Absorber<T>[] absorbers) : IKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<TLanes, T>
    where TEighth : struct, IChoice
    where TVti : struct, IChoice
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly T[] _ratios = [.. medium.Lattice.Stencil.Ratios.Concat([0, 0]).Select(T.CreateChecked)];
    private readonly Absorber<T> _z = absorbers[0], _x = absorbers[1];
    private readonly nint _rows = window.Rows, _step = window.Strides[1], _firstColumn = window.First[1], _head = absorbers[0].Head, _tail = absorbers[0].Tail;

    private static int Strains
    {
        [MethodImpl(Inline)]
        get => TVti.Holds ? 2 : 1;
    }

    private static int Moduli
    {
        [MethodImpl(Inline)]
        get => TVti.Holds ? 3 : 1;
    }

    public void Velocity(Pass pass, Wavefield<T> field, T* snapshot, T* sums, int first, int end)
    {
        if (pass == Pass.Correlate)
            Blocks<Correlating>(false, field, snapshot, sums, first, end);
        else if (pass == Pass.Stream)
            Blocks<Streaming>(false, field, snapshot, sums, first, end);
        else if (pass == Pass.Store)
            Blocks<Storing>(false, field, snapshot, sums, first, end);
        else
            Blocks<Advancing>(false, field, snapshot, sums, first, end);
    }

    public void Stress(Pass pass, Wavefield<T> field, T* snapshot, T* sums, int first, int end)
    {
        if (pass == Pass.Forward)
            Blocks<Advancing>(true, field, snapshot, sums, first, end);
        else if (pass == Pass.Store)
            Blocks<Storing>(true, field, snapshot, sums, first, end);
        else if (pass == Pass.Stream)
            Blocks<Streaming>(true, field, snapshot, sums, first, end);
        else if (pass == Pass.Adjoint)
            Blocks<Retreating>(true, field, snapshot, sums, first, end);
        else if (medium.Components.VariesAnisotropy)
            Blocks<CorrelatingEach>(true, field, snapshot, sums, first, end);
        else
            Blocks<Correlating>(true, field, snapshot, sums, first, end);
    }

    // The difference between f[0] and f[-1], with its outer pairs.
    [MethodImpl(Inline)]
    private static TLanes Down(T* f, TLanes second, TLanes third, TLanes fourth)
    {
        TLanes sum = TLanes.MultiplyAdd(second, TLanes.Subtract(f + 1, f - 2), TLanes.Subtract(f, f - 1));
        return TEighth.Holds ? TLanes.MultiplyAdd(fourth, TLanes.Subtract(f + 3, f - 4), TLanes.MultiplyAdd(third, TLanes.Subtract(f + 2, f - 3), sum)) : sum;
    }

    // The same across the columns from a on. The steps are one and three columns, in bytes.
    [MethodImpl(Inline)]
    private static TLanes Across(byte* a, nint one, nint three, TLanes second, TLanes third, TLanes fourth)
    {
        if (!TEighth.Holds)
            return TLanes.MultiplyAdd(second, TLanes.Subtract(a + three, a), TLanes.Subtract(a + (2 * one), a + one));
        byte* b = a + (4 * one);
        TLanes sum = TLanes.MultiplyAdd(second, TLanes.Subtract(b + one, a + (2 * one)), TLanes.Subtract(b, a + three));
        return TLanes.MultiplyAdd(fourth, TLanes.Subtract(b + three, a), TLanes.MultiplyAdd(third, TLanes.Subtract(b + (2 * one), a + one), sum));
    }

    // The recursive convolution of Komatitsch and Martin (2007).
    [MethodImpl(Inline)]
    private static TLanes Absorb(TLanes value, T* memory, TLanes gain, TLanes decay)
    {
        TLanes next = TLanes.MultiplyAdd(decay, memory, gain * value);
        TLanes.Store(next, memory);
        return value + next;
    }

    [MethodImpl(Inline)]
    private static void Keep<TPass>(TLanes value, T* target)
        where TPass : struct, IPass
    {
        if (TPass.Kind == Pass.Stream)
            TLanes.Stream(value, target);
        else if (TPass.Kind == Pass.Store)
            TLanes.Store(value, target);
    }

    [MethodImpl(Inline)]
    private static void AddProduct(TLanes a, T* b, T* sum) => TLanes.Store(TLanes.MultiplyAdd(a, b, TLanes.Load(sum)), sum);

    // Snapshots come from main memory, in pieces too short for the processor to foresee.
    [MethodImpl(Inline)]
    private static void Prefetch(T* snapshot)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)snapshot + 2048);
    }

    [MethodImpl(Inline)]
    private static void Correlate<TPass>(TLanes z, TLanes x, T* kept, T* sum, nint i)
        where TPass : struct, IPass
    {
        if (TPass.Kind != Pass.Correlate)
            return;
        Prefetch(kept + (2 * i));
        AddProduct(z, kept + (2 * i), sum + (2 * i));
        AddProduct(x, kept + (2 * i) + TLanes.Count, sum + (2 * i) + TLanes.Count);
    }

    // v += B g.
    [MethodImpl(Inline)]
    private static void Accelerate<TPass>(TLanes z, TLanes x, T* vz, T* vx, T* buoyancy, T* kept, nint i)
        where TPass : struct, IPass
    {
        Keep<TPass>(z, kept + (2 * i));
        Keep<TPass>(x, kept + (2 * i) + TLanes.Count);
        AddProduct(z, buoyancy + (2 * i), vz + i);
        AddProduct(x, buoyancy + (2 * i) + TLanes.Count, vx + i);
    }

    // The adjoint's e = C e, with its correlations: of e for each stiffness, or of C e for their common factor.
    [MethodImpl(Inline)]
    private static void Stiffen<TPass>(ref TLanes z, ref TLanes x, T* c, T* kept, T* sum, nint i)
        where TPass : struct, IPass
    {
        if (TPass.Kind == Pass.Correlate)
            Prefetch(kept + (Strains * i));
        if (!TVti.Holds)
        {
            x = z = TLanes.Load(c) * (x + z);
            if (TPass.Kind == Pass.Correlate)
                AddProduct(x, kept + i, sum + i);
            return;
        }

        T* ex = kept + (2 * i), ez = ex + TLanes.Count;
        if (TPass.SumsEach)
        {
            T* each = sum + (3 * i);
            AddProduct(x, ex, each);
            TLanes.Store(TLanes.MultiplyAdd(x, ez, TLanes.MultiplyAdd(z, ex, TLanes.Load(each + TLanes.Count))), each + TLanes.Count);
            AddProduct(z, ez, each + (2 * TLanes.Count));
        }

        TLanes c13 = TLanes.Load(c + TLanes.Count), horizontal = TLanes.MultiplyAdd(x, c, c13 * z);
        z = TLanes.MultiplyAdd(z, c + (2 * TLanes.Count), c13 * x);
        x = horizontal;
        if (TPass.Kind == Pass.Correlate && !TPass.SumsEach)
            TLanes.Store(TLanes.MultiplyAdd(z, ez, TLanes.MultiplyAdd(x, ex, TLanes.Load(sum + i))), sum + i);
    }

    // p += C e, or in the adjoint p += e.
    [MethodImpl(Inline)]
    private static void Compress<TPass>(TLanes z, TLanes x, T* pz, T* px, T* c, T* kept, nint i, TLanes flush)
        where TPass : struct, IPass
    {
        if (TPass.Kind >= Pass.Adjoint)
        {
            TLanes.Store(TLanes.Load(px + i) + x + flush - flush, px + i);
            TLanes.Store(TLanes.Load(pz + i) + z + flush - flush, pz + i);
        }
        else if (TVti.Holds)
        {
            Keep<TPass>(x, kept + (2 * i));
            Keep<TPass>(z, kept + (2 * i) + TLanes.Count);
            TLanes c13 = TLanes.Load(c + TLanes.Count);
            TLanes.Store(TLanes.MultiplyAdd(x, c, TLanes.MultiplyAdd(c13, z, TLanes.Load(px + i))) + flush - flush, px + i);
            TLanes.Store(TLanes.MultiplyAdd(z, c + (2 * TLanes.Count), TLanes.MultiplyAdd(c13, x, TLanes.Load(pz + i))) + flush - flush, pz + i);
        }
        else
        {
            Keep<TPass>(x + z, kept + i);
            TLanes.Store(TLanes.MultiplyAdd(x + z, c, TLanes.Load(px + i)) + flush - flush, px + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Blocks<TPass>(bool stress, Wavefield<T> field, T* snapshot, T* sums, int first, int end)
        where TPass : struct, IPass
    {
        if (first < _x.Head)
            Columns<TPass, Yes>(stress, field, snapshot, sums, first, Math.Min(end, _x.Head));
        if (first < _x.Tail && end > _x.Head)
            Columns<TPass, No>(stress, field, snapshot, sums, Math.Max(first, _x.Head), Math.Min(end, _x.Tail));
        if (end > _x.Tail)
            Columns<TPass, Yes>(stress, field, snapshot, sums, Math.Max(first, _x.Tail), end);
    }

    [MethodImpl(Inline)]
    private void Columns<TPass, TSide>(bool stress, Wavefield<T> field, T* snapshot, T* sums, int first, int end)
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        if (stress)
            Stress<TPass, TSide>(field, snapshot, sums, first, end);
        else
            Velocity<TPass, TSide>(field, snapshot, sums, first, end);
    }

    // Each column is taken whole, through the top layer, the clear rows and the bottom layer, so that memory is read in one stream.
    [MethodImpl(Hot)]
    private void Velocity<TPass, TSide>(Wavefield<T> field, T* snapshot, T* sums, nint first, nint end)
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        TLanes second = TLanes.Broadcast(_ratios[0]), third = TLanes.Broadcast(_ratios[1]), fourth = TLanes.Broadcast(_ratios[2]);
        nint one = _step * sizeof(T), three = 3 * one;
        T* pz = field.Vertical + (first * _step) + 1, vx = field.Velocities[1] + (first * _step), vz = field.Velocities[0] + (first * _step);
        byte* a = (byte*)(field.Horizontal + (first * _step)) - ((TEighth.Holds ? 3 : 1) * one);
        T* buoyancy = medium.Buoyancy + (2 * (first + _firstColumn) * _rows), kept = snapshot + (2 * first * _rows), sum = sums + (2 * first * _rows);
        var ends = new Layer(field.VelocityMemory[0] + (first * _z.Count), null);
        var side = new Layer(field.VelocityMemory[1] + (_x.Slot((int)first) * _rows), _x.Between + (2 * _x.Slot((int)first)));
        for (nint left = end - first; left > 0; left--)
        {
            TLanes gain = TSide.Holds ? TLanes.Broadcast(side.Profile[0]) : default, decay = TSide.Holds ? TLanes.Broadcast(side.Profile[1]) : default;
            ends.Profile = _z.Between;
            nint i = 0, stop = _head;
            while (true)
            {
                for (; i < stop; i += TLanes.Count, a += TLanes.Count * sizeof(T))
                {
                    TLanes z = Down(pz + i, second, third, fourth), x = Across(a, one, three, second, third, fourth);
                    Correlate<TPass>(z, x, kept, sum, i);
                    z = Absorb(z, ends.Memory, TLanes.Load(ends.Profile), TLanes.Load(ends.Profile + TLanes.Count));
                    ends.Memory += TLanes.Count;
                    ends.Profile += 2 * TLanes.Count;
                    Accelerate<TPass>(z, TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x, vz, vx, buoyancy, kept, i);
                }

                if (i == _rows)
                    break;
                for (stop = _tail; i < stop; i += TLanes.Count, a += TLanes.Count * sizeof(T))
                {
                    TLanes z = Down(pz + i, second, third, fourth), x = Across(a, one, three, second, third, fourth);
                    Correlate<TPass>(z, x, kept, sum, i);
                    Accelerate<TPass>(z, TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x, vz, vx, buoyancy, kept, i);
                }

                stop = _rows;
            }

            a += one - (i * sizeof(T));
            pz += _step;
            vx += _step;
            vz += _step;
            buoyancy += 2 * i;
            kept += 2 * i;
            sum += 2 * i;
            side.Memory += i;
            side.Profile += 2;
        }
    }

    [MethodImpl(Hot)]
    private void Stress<TPass, TSide>(Wavefield<T> field, T* snapshot, T* sums, nint first, nint end)
        where TPass : struct, IPass
        where TSide : struct, IChoice
    {
        TLanes second = TLanes.Broadcast(_ratios[0]), third = TLanes.Broadcast(_ratios[1]), fourth = TLanes.Broadcast(_ratios[2]);
        TLanes flush = TLanes.Broadcast(T.CreateTruncating(Amplitudes.Flush));
        nint one = _step * sizeof(T), three = 3 * one;
        T* px = field.Horizontal + (first * _step), pz = field.Vertical + (first * _step), vz = field.Velocities[0] + (first * _step);
        byte* a = (byte*)(field.Velocities[1] + (first * _step)) - ((TEighth.Holds ? 4 : 2) * one);
        T* c = medium.Stiffness + (Moduli * (first + _firstColumn) * _rows);
        T* kept = snapshot + (Strains * first * _rows), sum = sums + ((TPass.SumsEach ? 3 : 1) * first * _rows);
        var ends = new Layer(field.StressMemory[0] + (first * _z.Count), null);
        var side = new Layer(field.StressMemory[1] + (_x.Slot((int)first) * _rows), _x.AtNodes + (2 * _x.Slot((int)first)));
        for (nint left = end - first; left > 0; left--)
        {
            TLanes gain = TSide.Holds ? TLanes.Broadcast(side.Profile[0]) : default, decay = TSide.Holds ? TLanes.Broadcast(side.Profile[1]) : default;
            ends.Profile = _z.AtNodes;
            nint i = 0, stop = _head;
            while (true)
            {
                for (; i < stop; i += TLanes.Count, a += TLanes.Count * sizeof(T), c += Moduli * TLanes.Count)
                {
                    TLanes z = Down(vz + i, second, third, fourth), x = Across(a, one, three, second, third, fourth);
                    if (TPass.Kind >= Pass.Adjoint)
                        Stiffen<TPass>(ref z, ref x, c, kept, sum, i);
                    z = Absorb(z, ends.Memory, TLanes.Load(ends.Profile), TLanes.Load(ends.Profile + TLanes.Count));
                    ends.Memory += TLanes.Count;
                    ends.Profile += 2 * TLanes.Count;
                    Compress<TPass>(z, TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x, pz, px, c, kept, i, flush);
                }

                if (i == _rows)
                    break;
                for (stop = _tail; i < stop; i += TLanes.Count, a += TLanes.Count * sizeof(T), c += Moduli * TLanes.Count)
                {
                    TLanes z = Down(vz + i, second, third, fourth), x = Across(a, one, three, second, third, fourth);
                    if (TPass.Kind >= Pass.Adjoint)
                        Stiffen<TPass>(ref z, ref x, c, kept, sum, i);
                    Compress<TPass>(z, TSide.Holds ? Absorb(x, side.Memory + i, gain, decay) : x, pz, px, c, kept, i, flush);
                }

                stop = _rows;
            }

            a += one - (i * sizeof(T));
            px += _step;
            pz += _step;
            vz += _step;
            kept += Strains * i;
            sum += (TPass.SumsEach ? 3 : 1) * i;
            side.Memory += i;
            side.Profile += 2;
        }
    }

    /// <summary>A place in an absorbing layer's memory and profile.</summary>
    private struct Layer(T* memory, T* profile)
    {
        public T* Memory = memory, Profile = profile;
    }
}
