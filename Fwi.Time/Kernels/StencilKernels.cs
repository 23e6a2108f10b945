using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Time;

/// <summary>
/// What the 2D and the 3D kernels do to one vector of neighbouring depths. "x" is the sum over the horizontal axes.
/// </summary>
/// <remarks>Their loops call nothing: each is compiled for its pass, and for the layers that it lies in.</remarks>
internal abstract unsafe class StencilKernels<T, TLanes, TEighth, TVti>(Medium<T> medium) : IKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<TLanes, T>
    where TEighth : struct, IChoice
    where TVti : struct, IChoice
{
    protected const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    protected const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    protected static int Strains
    {
        [MethodImpl(Inline)]
        get => TVti.Holds ? 2 : 1;
    }

    protected static int Moduli
    {
        [MethodImpl(Inline)]
        get => TVti.Holds ? 3 : 1;
    }

    protected Medium<T> Medium
    {
        [MethodImpl(Inline)]
        get;
    } = medium;

    /// <summary>The stencil's outer weights over its first.</summary>
    protected T[] Ratios
    {
        [MethodImpl(Inline)]
        get;
    } = [.. medium.Lattice.Stencil.Ratios.Concat([0, 0]).Select(T.CreateChecked)];

    public void Velocity(Pass pass, Wavefield<T> field, T* snapshot, T* sums, int first, int end, int depth)
    {
        if (pass == Pass.Correlate)
            Blocks<Correlating>(false, field, snapshot, sums, first, end, depth);
        else if (pass == Pass.Stream)
            Blocks<Streaming>(false, field, snapshot, sums, first, end, depth);
        else if (pass == Pass.Store)
            Blocks<Storing>(false, field, snapshot, sums, first, end, depth);
        else
            Blocks<Advancing>(false, field, snapshot, sums, first, end, depth);
    }

    public void Stress(Pass pass, Wavefield<T> field, T* snapshot, T* sums, int first, int end, int depth)
    {
        if (pass == Pass.Forward)
            Blocks<Advancing>(true, field, snapshot, sums, first, end, depth);
        else if (pass == Pass.Store)
            Blocks<Storing>(true, field, snapshot, sums, first, end, depth);
        else if (pass == Pass.Stream)
            Blocks<Streaming>(true, field, snapshot, sums, first, end, depth);
        else if (pass == Pass.Adjoint)
            Blocks<Retreating>(true, field, snapshot, sums, first, end, depth);
        else if (pass == Pass.CorrelateOnly)
            Blocks<OnlyCorrelating>(true, field, snapshot, sums, first, end, depth);
        else if (Medium.Components.VariesAnisotropy)
            Blocks<CorrelatingEach>(true, field, snapshot, sums, first, end, depth);
        else
            Blocks<Correlating>(true, field, snapshot, sums, first, end, depth);
    }

    // The difference between f[0] and f[-1], with its outer pairs.
    [MethodImpl(Inline)]
    protected static TLanes Down(T* f, TLanes second, TLanes third, TLanes fourth)
    {
        TLanes sum = TLanes.MultiplyAdd(second, TLanes.Subtract(f + 1, f - 2), TLanes.Subtract(f, f - 1));
        return TEighth.Holds
            ? TLanes.MultiplyAdd(
                fourth,
                TLanes.Subtract(f + 3, f - 4),
                TLanes.MultiplyAdd(third, TLanes.Subtract(f + 2, f - 3), sum)
            )
            : sum;
    }

    // The same across the columns from a on. The steps are one and three columns, in bytes.
    [MethodImpl(Inline)]
    protected static TLanes Across(byte* a, nint one, nint three, TLanes second, TLanes third, TLanes fourth)
    {
        if (!TEighth.Holds)
            return TLanes.MultiplyAdd(second, TLanes.Subtract(a + three, a), TLanes.Subtract(a + (2 * one), a + one));
        byte* b = a + (4 * one);
        TLanes sum = TLanes.MultiplyAdd(second, TLanes.Subtract(b + one, a + (2 * one)), TLanes.Subtract(b, a + three));
        return TLanes.MultiplyAdd(
            fourth,
            TLanes.Subtract(b + three, a),
            TLanes.MultiplyAdd(third, TLanes.Subtract(b + (2 * one), a + one), sum)
        );
    }

    // The recursive convolution of Komatitsch and Martin (2007).
    [MethodImpl(Inline)]
    protected static TLanes Absorb(TLanes value, T* memory, TLanes gain, TLanes decay)
    {
        TLanes next = TLanes.MultiplyAdd(decay, memory, gain * value);
        TLanes.Store(next, memory);
        return value + next;
    }

    [MethodImpl(Inline)]
    protected static void Keep<TPass>(TLanes value, T* target)
        where TPass : struct, IPass
    {
        if (TPass.Kind == Pass.Stream)
            TLanes.Stream(value, target);
        else if (TPass.Kind == Pass.Store)
            TLanes.Store(value, target);
    }

    [MethodImpl(Inline)]
    protected static void AddProduct(TLanes a, T* b, T* sum) =>
        TLanes.Store(TLanes.MultiplyAdd(a, b, TLanes.Load(sum)), sum);

    // Snapshots come from main memory, in pieces too short for the processor to foresee.
    [MethodImpl(Inline)]
    protected static void Prefetch(T* snapshot)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)snapshot + 2048);
    }

    // The adjoint's e = C e, with its correlations: of e for each stiffness, or of C e for their common factor.
    [MethodImpl(Inline)]
    protected static void Stiffen<TPass>(ref TLanes z, ref TLanes x, T* c, T* kept, T* sum, nint i)
        where TPass : struct, IPass
    {
        if (TPass.Kind >= Pass.Correlate)
            Prefetch(kept + (Strains * i));
        if (!TVti.Holds)
        {
            x = z = TLanes.Load(c) * (x + z);
            if (TPass.Kind >= Pass.Correlate)
                AddProduct(x, kept + i, sum + i);
            return;
        }

        T* ex = kept + (2 * i),
            ez = ex + TLanes.Count;
        if (TPass.SumsEach)
        {
            T* each = sum + (3 * i);
            AddProduct(x, ex, each);
            TLanes.Store(
                TLanes.MultiplyAdd(x, ez, TLanes.MultiplyAdd(z, ex, TLanes.Load(each + TLanes.Count))),
                each + TLanes.Count
            );
            AddProduct(z, ez, each + (2 * TLanes.Count));
        }

        TLanes c13 = TLanes.Load(c + TLanes.Count),
            horizontal = TLanes.MultiplyAdd(x, c, c13 * z);
        z = TLanes.MultiplyAdd(z, c + (2 * TLanes.Count), c13 * x);
        x = horizontal;
        if (TPass.Kind >= Pass.Correlate && !TPass.SumsEach)
            TLanes.Store(TLanes.MultiplyAdd(z, ez, TLanes.MultiplyAdd(x, ex, TLanes.Load(sum + i))), sum + i);
    }

    // p += C e, or in the adjoint p += e. Adding and subtracting a small constant, flush, rounds denormals to zero.
    [MethodImpl(Inline)]
    protected static void Compress<TPass>(TLanes z, TLanes x, T* pz, T* px, T* c, T* kept, nint i, TLanes flush)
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
            TLanes.Store(
                TLanes.MultiplyAdd(x, c, TLanes.MultiplyAdd(c13, z, TLanes.Load(px + i))) + flush - flush,
                px + i
            );
            TLanes.Store(
                TLanes.MultiplyAdd(z, c + (2 * TLanes.Count), TLanes.MultiplyAdd(c13, x, TLanes.Load(pz + i)))
                    + flush
                    - flush,
                pz + i
            );
        }
        else
        {
            Keep<TPass>(x + z, kept + i);
            TLanes.Store(TLanes.MultiplyAdd(x + z, c, TLanes.Load(px + i)) + flush - flush, px + i);
        }
    }

    /// <summary>Splits the lines by the layers that they lie in, and runs each part's loop.</summary>
    protected abstract void Blocks<TPass>(
        bool stress,
        Wavefield<T> field,
        T* snapshot,
        T* sums,
        int first,
        int end,
        int depth
    )
        where TPass : struct, IPass;

    /// <summary>A place in an absorbing layer's memory and profile.</summary>
    protected struct Layer(T* memory, T* profile)
    {
        public T* Memory = memory,
            Profile = profile;
    }
}
