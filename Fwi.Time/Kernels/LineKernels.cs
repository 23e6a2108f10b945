using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The work on vertical lines that takes no derivative, and so is the same for any number of axes.</summary>
internal sealed unsafe class LineKernels<T, TSimd, TLanes>(Medium<T> medium, ShotWindow window)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private readonly Components _parts = medium.Components;

    /// <summary>
    /// Adds the points' amplitudes to the strain rate, in a pass that has just been made over these lines.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inject(
        Pass pass,
        Wavefield<T> field,
        PointTaps<T> taps,
        ReadOnlySpan<T> amplitudes,
        T* snapshot,
        T* sums,
        int first,
        int end
    )
    {
        nint w = TSimd.Count,
            strains = _parts.Strains,
            moduli = _parts.Moduli,
            products = pass == Pass.CorrelateOnly ? 1 : _parts.StiffnessSums;
        T* weights = taps.Weights,
            stiffness = medium.Stiffness;
        foreach (ref readonly Patch patch in taps.Patches(first, end))
        {
            TLanes e = default;
            for (int tap = patch.FirstTap; tap < patch.EndTap; tap++)
                e = TSimd.AddProduct(e, TSimd.Broadcast(amplitudes[taps.Points[tap]]), TSimd.Load(weights + (tap * w)));
            T* c = stiffness + (moduli * patch.InMedium),
                kept = snapshot + (strains * patch.InWindow),
                sum = sums + (products * patch.InWindow);
            TLanes x = TSimd.Multiply(e, strains == 1 ? TSimd.Load(c) : TSimd.Add(TSimd.Load(c), TSimd.Load(c + w)));
            TLanes z = strains == 1 ? x : TSimd.Multiply(e, TSimd.Add(TSimd.Load(c + w), TSimd.Load(c + (2 * w))));
            if (pass != Pass.CorrelateOnly)
            {
                Add(x, field.Horizontal + patch.InField);
                if (field.Vertical != field.Horizontal)
                    Add(z, field.Vertical + patch.InField);
                if (field.Crossline != field.Horizontal)
                    Add(x, field.Crossline + patch.InField);
            }

            for (nint k = 0; pass is Pass.Store or Pass.Stream && k < strains; k++)
                Add(e, kept + (k * w));
            if (pass < Pass.Correlate)
                continue;
            TLanes ex = TSimd.Load(kept),
                ez = strains == 1 ? default : TSimd.Load(kept + w);
            if (products == 1)
            {
                Add(TSimd.AddProduct(TSimd.Multiply(z, ez), x, ex), sum);
            }
            else
            {
                Add(TSimd.Multiply(e, ex), sum);
                Add(TSimd.Multiply(e, TSimd.Add(ex, ez)), sum + w);
                Add(TSimd.Multiply(e, ez), sum + (2 * w));
            }
        }
    }

    /// <summary>
    /// Adds these lines' share of the pressure at each point: the transpose of <see cref="Inject"/>, but for the
    /// stiffness.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(Wavefield<T> field, PointTaps<T> taps, Span<T> values, int first, int end)
    {
        T* weights = taps.Weights;
        foreach (ref readonly Patch patch in taps.Patches(first, end))
        {
            TLanes p = TSimd.Load(field.Horizontal + patch.InField);
            if (_parts.Strains == 2)
                p = TSimd.Add(p, TSimd.Load(field.Vertical + patch.InField));
            for (int tap = patch.FirstTap; tap < patch.EndTap; tap++)
                values[taps.Points[tap]] += TSimd.Sum(
                    TSimd.Multiply(p, TSimd.Load(weights + (tap * (nint)TSimd.Count)))
                );
        }
    }

    /// <summary>Born's secondary sources, p += dC e, from a snapshot of the strain rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ScatterStress(Wavefield<T> field, Medium<T> change, T* snapshot, int first, int end)
    {
        nint w = TSimd.Count,
            rows = window.Rows,
            strains = _parts.Strains,
            moduli = _parts.Moduli;
        for (int line = first; line < end; line++)
        {
            T* px = field.Horizontal + window.InField(line),
                pz = field.Vertical + window.InField(line);
            T* c = change.Stiffness + (moduli * window.InMedium(line)),
                e = snapshot + (strains * line * rows);
            for (nint i = 0; i < rows; i += w, c += moduli * w, e += strains * w)
            {
                Add(TSimd.Multiply(TSimd.Load(c), TSimd.Load(e)), px + i);
                if (strains == 1)
                    continue;
                Add(TSimd.Multiply(TSimd.Load(c + w), TSimd.Load(e + w)), px + i);
                Add(
                    TSimd.AddProduct(
                        TSimd.Multiply(TSimd.Load(c + (2 * w)), TSimd.Load(e + w)),
                        TSimd.Load(c + w),
                        TSimd.Load(e)
                    ),
                    pz + i
                );
            }
        }
    }

    /// <summary>v += dB g, from a snapshot of the pressure gradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ScatterVelocity(Wavefield<T> field, Medium<T> change, T* snapshot, int first, int end)
    {
        nint w = TSimd.Count,
            rows = window.Rows,
            rank = _parts.Rank;
        for (int line = first; line < end; line++)
        {
            for (nint axis = 0; axis < rank; axis++)
            {
                T* v = field.Velocities[axis] + window.InField(line);
                T* b = change.Buoyancy + (rank * window.InMedium(line)) + (axis * w),
                    g = snapshot + (rank * line * rows) + (axis * w);
                for (nint i = 0; i < rows; i += w)
                    Add(TSimd.Multiply(TSimd.Load(b + (rank * i)), TSimd.Load(g + (rank * i))), v + i);
            }
        }
    }

    /// <summary>Adds the square of a snapshot's volume strain rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Illuminate(T* snapshot, T* energy, int first, int end)
    {
        nint w = TSimd.Count,
            strains = _parts.Strains;
        for (nint i = first * (nint)window.Rows, stop = end * (nint)window.Rows; i < stop; i += w)
        {
            TLanes e =
                strains == 1
                    ? TSimd.Load(snapshot + i)
                    : TSimd.Add(TSimd.Load(snapshot + (2 * i)), TSimd.Load(snapshot + (2 * i) + w));
            Add(TSimd.Multiply(e, e), energy + i);
        }
    }

    /// <summary>
    /// Fills the rows above a free surface: the pressure is odd about it, and the vertical velocity even.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mirror(Wavefield<T> field, bool stress, int first, int end)
    {
        T* top = (stress ? field.Vertical : field.Velocities[0]) + window.InField(first);
        nint step = window.Strides[1],
            shift = stress ? 1 : 0;
        T sign = stress ? -T.One : T.One;
        for (int line = first; line < end; line++, top += step)
            (top[-1], top[-2], top[-3], top[-4]) = (
                sign * top[shift],
                sign * top[shift + 1],
                sign * top[shift + 2],
                sign * top[shift + 3]
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(TLanes value, T* target) => TSimd.Store(TSimd.Add(TSimd.Load(target), value), target);
}
