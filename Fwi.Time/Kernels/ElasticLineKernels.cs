using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The elastic work on a line beside its step: boundaries, points, scattering and correlation.</summary>
internal sealed unsafe class ElasticLineKernels<T, TSimd, TLanes>(ShotWindow window, BoundaryRows<T> boundaries)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>sums += a b, for so many values.</summary>
    [MethodImpl(Hot)]
    public static void Correlate(T* a, T* b, T* sums, nint count)
    {
        for (nint i = 0; i < count; i += TSimd.Count)
            TSimd.Store(TSimd.AddProduct(TSimd.Load(sums + i), TSimd.Load(a + i), b + i), sums + i);
    }

    /// <summary>Sets a line's extra rates to what the boundaries change in its derivatives by z.</summary>
    [MethodImpl(Hot)]
    public void Bound(Wavefield<T> field, bool stress, int line, ref LinePass<T> pass)
    {
        LineCorrections corrections = boundaries.Lines[window.First[1] + line];
        nint at = line * window.Strides[1];
        pass.FirstExtra = pass.EndExtra = 0;
        if (stress)
        {
            Correct(corrections.Vz, field.Velocities[0] + at, 1, ref pass);
            Correct(corrections.Vx, field.Velocities[1] + at, 2, ref pass);
        }
        else
        {
            Correct(corrections.Szz, field.Vertical + at, 0, ref pass);
            Correct(corrections.Sxz, field.Shear + at, 1, ref pass);
        }
    }

    /// <summary>Adds the strain rates or the forces of some points, times a factor, to a line's extra rates.</summary>
    [MethodImpl(Hot)]
    public void Inject(PointTaps<T> taps, ReadOnlySpan<T> signal, T factor, bool stress, int line, ref LinePass<T> pass)
    {
        foreach (ref readonly Patch patch in taps.Patches(line, line + 1))
        {
            if (stress != patch.Quantity < Quantity.VelocityZ)
                continue;
            TLanes sum = default;
            for (int tap = patch.FirstTap; tap < patch.EndTap; tap++)
            {
                TLanes amplitude = TSimd.Broadcast(factor * signal[taps.Points[tap]]);
                sum = TSimd.AddProduct(sum, amplitude, taps.Weights + (tap * (nint)TSimd.Count));
            }

            nint row = patch.InWindow - (line * (nint)window.Rows),
                rate = patch.Quantity - (stress ? Quantity.StressX : Quantity.VelocityZ);
            fixed (T* perVolume = patch.Quantity == Quantity.VelocityZ ? boundaries.PerHalfRow : boundaries.PerRow)
                AddExtra(TSimd.Multiply(sum, TSimd.Load(perVolume + row)), row, rate, ref pass);
        }
    }

    /// <summary>Adds some lines' share of the value at each point.</summary>
    [MethodImpl(Hot)]
    public static void Record(Wavefield<T> field, PointTaps<T> taps, Span<T> values, int first, int end)
    {
        foreach (ref readonly Patch patch in taps.Patches(first, end))
        {
            TLanes nodes = TSimd.Load(field[patch.Quantity] + patch.InField);
            for (int tap = patch.FirstTap; tap < patch.EndTap; tap++)
            {
                TLanes weights = TSimd.Load(taps.Weights + (tap * (nint)TSimd.Count));
                values[taps.Points[tap]] += TSimd.Sum(TSimd.Multiply(nodes, weights));
            }
        }
    }

    /// <summary>
    /// Born's secondary sources, s += dC e, from a change of the stiffnesses and a line's strain rates.
    /// </summary>
    [MethodImpl(Hot)]
    public void ScatterStress(Wavefield<T> field, int line, T* change, T* rates)
    {
        nint w = TSimd.Count,
            at = line * window.Strides[1];
        for (nint i = at; i < at + window.Rows; i += w, change += 3 * w, rates += 3 * w)
        {
            TLanes mean = Product(change, rates),
                deviation = Product(change + w, rates + w);
            Add(TSimd.Add(mean, deviation), field.Horizontal + i);
            Add(TSimd.Subtract(mean, deviation), field.Vertical + i);
            Add(Product(change + (2 * w), rates + (2 * w)), field.Shear + i);
        }
    }

    /// <summary>v += dB g, from a change of the buoyancies and a line's forces.</summary>
    [MethodImpl(Hot)]
    public void ScatterVelocity(Wavefield<T> field, int line, T* change, T* forces)
    {
        nint w = TSimd.Count,
            at = line * window.Strides[1];
        for (nint i = at; i < at + window.Rows; i += w, change += 2 * w, forces += 2 * w)
        {
            Add(Product(change, forces), field.Velocities[0] + i);
            Add(Product(change + w, forces + w), field.Velocities[1] + i);
        }
    }

    /// <summary>Adds the squares of a snapshot's strain rates: of the change of area, and of the two shears.</summary>
    [MethodImpl(Hot)]
    public void Illuminate(T* snapshot, T* energy, int first, int end)
    {
        nint w = TSimd.Count;
        for (nint i = first * (nint)window.Rows; i < end * (nint)window.Rows; i += w)
        {
            T* e = snapshot + (3 * i);
            Add(Product(e, e), energy + (2 * i));
            Add(TSimd.Add(Product(e + w, e + w), Product(e + (2 * w), e + (2 * w))), energy + (2 * i) + w);
        }
    }

    [MethodImpl(Inline)]
    private static TLanes Product(T* a, T* b) => TSimd.Multiply(TSimd.Load(a), TSimd.Load(b));

    [MethodImpl(Inline)]
    private static void Add(TLanes value, T* target) => TSimd.Store(TSimd.Add(TSimd.Load(target), value), target);

    // Widens the range of the extra rates to hold a row, with zeros, and adds to one of them.
    [MethodImpl(Inline)]
    private static void AddExtra(TLanes value, nint row, nint rate, ref LinePass<T> pass)
    {
        if (pass.FirstExtra == pass.EndExtra)
            pass.FirstExtra = pass.EndExtra = row;
        for (; pass.EndExtra <= row; pass.EndExtra += TSimd.Count)
            Clear(pass.Extra + (3 * pass.EndExtra));
        for (; pass.FirstExtra > row; pass.FirstExtra -= TSimd.Count)
            Clear(pass.Extra + (3 * (pass.FirstExtra - TSimd.Count)));
        Add(value, pass.Extra + (3 * row) + (rate * TSimd.Count));
    }

    [MethodImpl(Inline)]
    private static void Clear(T* rates)
    {
        TSimd.Store(default, rates);
        TSimd.Store(default, rates + TSimd.Count);
        TSimd.Store(default, rates + (2 * TSimd.Count));
    }

    [MethodImpl(Inline)]
    private void Correct(Correction[] corrections, T* values, nint rate, ref LinePass<T> pass)
    {
        foreach (ref readonly Correction correction in corrections.AsSpan())
        {
            TLanes sum = default;
            fixed (T* start = &boundaries.Weights[correction.Offset])
            {
                T* weights = start;
                for (
                    nint source = correction.FirstSource;
                    source < correction.EndSource;
                    source++, weights += TSimd.Count
                )
                    sum = TSimd.AddProduct(sum, TSimd.Broadcast(values[source]), weights);
            }

            AddExtra(sum, correction.Row, rate, ref pass);
        }
    }
}
