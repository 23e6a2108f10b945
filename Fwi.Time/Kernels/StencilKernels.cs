using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Time;

/// <summary>
/// What the 2D and the 3D kernels do to one vector of neighbouring depths. "x" is the sum over the horizontal axes.
/// </summary>
/// <remarks>Their loops call nothing: each is compiled for its pass, and for the layers that it lies in.</remarks>
internal abstract unsafe class StencilKernels<T, TSimd, TLanes, TEighth, TVti>(Medium<T> medium)
    : Differences<T, TSimd, TLanes, TEighth>(medium),
        IKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
    where TEighth : struct, IChoice
    where TVti : struct, IChoice
{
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

    [MethodImpl(Inline)]
    protected static void Keep<TPass>(TLanes value, T* target)
        where TPass : struct, IPass
    {
        if (TPass.Kind == Pass.Stream)
            TSimd.Stream(value, target);
        else if (TPass.Kind == Pass.Store)
            TSimd.Store(value, target);
    }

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
            x = z = TSimd.Multiply(TSimd.Load(c), TSimd.Add(x, z));
            if (TPass.Kind >= Pass.Correlate)
                AddProduct(x, kept + i, sum + i);
            return;
        }

        T* ex = kept + (2 * i),
            ez = ex + TSimd.Count;
        if (TPass.SumsEach)
        {
            T* each = sum + (3 * i);
            AddProduct(x, ex, each);
            TSimd.Store(
                TSimd.AddProduct(TSimd.AddProduct(TSimd.Load(each + TSimd.Count), z, ex), x, ez),
                each + TSimd.Count
            );
            AddProduct(z, ez, each + (2 * TSimd.Count));
        }

        TLanes c13 = TSimd.Load(c + TSimd.Count),
            horizontal = TSimd.AddProduct(TSimd.Multiply(c13, z), x, c);
        z = TSimd.AddProduct(TSimd.Multiply(c13, x), z, c + (2 * TSimd.Count));
        x = horizontal;
        if (TPass.Kind >= Pass.Correlate && !TPass.SumsEach)
            TSimd.Store(TSimd.AddProduct(TSimd.AddProduct(TSimd.Load(sum + i), x, ex), z, ez), sum + i);
    }

    // p += C e, or in the adjoint p += e. Adding and subtracting a small constant, flush, rounds denormals to zero.
    [MethodImpl(Inline)]
    protected static void Compress<TPass>(TLanes z, TLanes x, T* pz, T* px, T* c, T* kept, nint i, TLanes flush)
        where TPass : struct, IPass
    {
        if (TPass.Kind >= Pass.Adjoint)
        {
            TSimd.Store(TSimd.Subtract(TSimd.Add(TSimd.Add(TSimd.Load(px + i), x), flush), flush), px + i);
            TSimd.Store(TSimd.Subtract(TSimd.Add(TSimd.Add(TSimd.Load(pz + i), z), flush), flush), pz + i);
        }
        else if (TVti.Holds)
        {
            Keep<TPass>(x, kept + (2 * i));
            Keep<TPass>(z, kept + (2 * i) + TSimd.Count);
            TLanes c13 = TSimd.Load(c + TSimd.Count);
            TSimd.Store(
                TSimd.Subtract(
                    TSimd.Add(TSimd.AddProduct(TSimd.AddProduct(TSimd.Load(px + i), c13, z), x, c), flush),
                    flush
                ),
                px + i
            );
            TSimd.Store(
                TSimd.Subtract(
                    TSimd.Add(
                        TSimd.AddProduct(TSimd.AddProduct(TSimd.Load(pz + i), c13, x), z, c + (2 * TSimd.Count)),
                        flush
                    ),
                    flush
                ),
                pz + i
            );
        }
        else
        {
            Keep<TPass>(TSimd.Add(x, z), kept + i);
            TSimd.Store(
                TSimd.Subtract(TSimd.Add(TSimd.AddProduct(TSimd.Load(px + i), TSimd.Add(x, z), c), flush), flush),
                px + i
            );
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
