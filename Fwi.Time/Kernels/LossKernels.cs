using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>
/// Attenuation, as a pass over vertical lines after their lossless stress step. With F the filter in time of the
/// <see cref="Relaxation"/>, the step becomes p += C (e + F e / Q).
/// </summary>
/// <remarks>
/// F acts on each node alone, so it commutes with C and with the absorbing layers' filter. The forward scheme therefore
/// filters its strain rates, which the gradient needs, and the adjoint may filter its pressures.
/// </remarks>
internal sealed unsafe class LossKernels<T, TSimd, TLanes>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Medium<T> _medium;
    private readonly ShotWindow _window;
    private readonly RelaxationFilter<T, TSimd, TLanes> _filter;
    private readonly TLanes _flush = TSimd.Broadcast(T.CreateTruncating(Amplitudes.Flush));

    public LossKernels(Medium<T> medium, ShotWindow window, Relaxation relaxation, double step)
    {
        (_medium, _window, _filter) = (medium, window, new(relaxation, step));
    }

    /// <summary>
    /// Adds C F e / Q to the pressures, from the strain rates e of the step just made. It keeps e + F e / Q in one
    /// snapshot and F e in another, unless they are null.
    /// </summary>
    [MethodImpl(Hot)]
    public void Relax(Wavefield<T> field, T* strainRates, T* snapshot, T* filtered, int first, int end)
    {
        nint w = TSimd.Count,
            rows = _window.Rows,
            strains = _medium.Components.Strains,
            moduli = _medium.Components.Moduli;
        for (int line = first; line < end; line++)
        {
            T* px = field.Horizontal + _window.InField(line),
                pz = field.Vertical + _window.InField(line),
                c = _medium.Stiffness + (moduli * _window.InMedium(line)),
                loss = _medium.Loss + _window.InMedium(line);
            for (nint i = 0, at = strains * line * rows; i < rows; i += w, at += strains * w, c += moduli * w)
            {
                TLanes q = TSimd.Load(loss + i),
                    x = Filter(field, strainRates, snapshot, filtered, at, q),
                    z = strains == 1 ? default : Filter(field, strainRates, snapshot, filtered, at + w, q);
                AddStress(x, z, c, px + i, pz + i, strains == 2);
            }
        }
    }

    /// <summary>The same for an adjoint. After its memory variables each pressure keeps its own part F p / Q.</summary>
    [MethodImpl(Hot)]
    public void RelaxAdjoint(Wavefield<T> field, int first, int end)
    {
        nint w = TSimd.Count,
            rows = _window.Rows,
            rank = _medium.Components.Rank;
        T* memory = field.Relaxation + (first * rows * rank * (Relaxation.Count + 1));
        for (int line = first; line < end; line++)
        {
            T* loss = _medium.Loss + _window.InMedium(line);
            for (int axis = 0; axis < rank; axis++)
            {
                T* p = field.Horizontal + (axis * _window.FieldLength) + _window.InField(line);
                for (nint i = 0; i < rows; i += w, memory += (Relaxation.Count + 1) * w)
                {
                    T* part = memory + (Relaxation.Count * w);
                    TLanes lossless = TSimd.Difference(p + i, part),
                        relaxed = TSimd.Multiply(TSimd.Load(loss + i), _filter.Apply(lossless, memory));
                    TSimd.Store(relaxed, part);
                    TSimd.Store(TSimd.Subtract(TSimd.Add(TSimd.Add(lossless, relaxed), _flush), _flush), p + i);
                }
            }
        }
    }

    /// <summary>Born's secondary sources for a change of Q: p += d(1 / Q) C F e, from a snapshot of F e.</summary>
    [MethodImpl(Hot)]
    public void Scatter(Wavefield<T> field, Medium<T> change, T* filtered, int first, int end)
    {
        nint w = TSimd.Count,
            rows = _window.Rows,
            strains = _medium.Components.Strains,
            moduli = _medium.Components.Moduli;
        for (int line = first; line < end; line++)
        {
            T* px = field.Horizontal + _window.InField(line),
                pz = field.Vertical + _window.InField(line),
                c = _medium.Stiffness + (moduli * _window.InMedium(line)),
                loss = change.Loss + _window.InMedium(line),
                e = filtered + (strains * line * rows);
            for (nint i = 0; i < rows; i += w, e += strains * w, c += moduli * w)
            {
                TLanes q = TSimd.Load(loss + i);
                AddStress(
                    TSimd.Multiply(q, TSimd.Load(e)),
                    strains == 1 ? default : TSimd.Multiply(q, TSimd.Load(e + w)),
                    c,
                    px + i,
                    pz + i,
                    strains == 2
                );
            }
        }
    }

    // p += C (x, z).
    [MethodImpl(Inline)]
    private static void AddStress(TLanes x, TLanes z, T* c, T* px, T* pz, bool isVti)
    {
        TLanes horizontal = TSimd.AddProduct(TSimd.Load(px), x, c);
        if (isVti)
        {
            horizontal = TSimd.AddProduct(horizontal, z, c + TSimd.Count);
            TLanes vertical = TSimd.AddProduct(TSimd.Load(pz), x, c + TSimd.Count);
            TSimd.Store(TSimd.AddProduct(vertical, z, c + (2 * TSimd.Count)), pz);
        }

        TSimd.Store(horizontal, px);
    }

    // F e / Q for one strain rate, with its snapshots.
    [MethodImpl(Inline)]
    private TLanes Filter(Wavefield<T> field, T* strainRates, T* snapshot, T* filtered, nint at, TLanes q)
    {
        TLanes e = TSimd.Load(strainRates + at),
            f = _filter.Apply(e, field.Relaxation + (Relaxation.Count * at));
        if (snapshot is not null)
            TSimd.Store(TSimd.AddProduct(e, q, f), snapshot + at);
        if (filtered is not null)
            TSimd.Store(f, filtered + at);
        return TSimd.Multiply(q, f);
    }
}
