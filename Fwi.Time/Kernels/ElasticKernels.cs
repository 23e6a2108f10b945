using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>What a half step on one line takes beside its wavefield, and where it leaves its derivatives.</summary>
internal unsafe struct LinePass<T>
    where T : unmanaged
{
    /// <summary>The rows to step, in whole vectors.</summary>
    public nint Depth;

    /// <summary>Three vectors for each vector of rows, which sources and boundaries add to the derivatives.</summary>
    public T* Extra;

    /// <summary>The rows in which those are set.</summary>
    public nint FirstExtra,
        EndExtra;

    /// <summary>Where the line's rates are kept, and its strain rates after the relaxation filter; or null.</summary>
    public T* Kept,
        Filtered;

    /// <summary>Whether what is kept will not be read soon.</summary>
    public bool Streams;
}

/// <summary>The two halves of an elastic leapfrog step, on one vertical line of a window.</summary>
internal interface IElasticKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>v += B g. The forces g, and the extra ones, are along z and then x.</summary>
    void Velocity(Wavefield<T> field, int line, in LinePass<T> pass);

    /// <summary>
    /// s += C e + L F e, with F the relaxation filter. The strain rates e are exx + ezz, exx - ezz and 2 exz, for which
    /// C and L are diagonal. The extra ones are exx, ezz and 2 exz.
    /// </summary>
    void Stress(Wavefield<T> field, int line, in LinePass<T> pass);
}

/// <summary>
/// The kernels of Virieux's (1986) grid. The normal stresses lie on the nodes, vx half a cell past them, vz half a cell
/// below, and sxz half a cell both ways.
/// </summary>
internal sealed unsafe class ElasticKernels<T, TSimd, TLanes, TEighth, TLossy>(
    Discretization scheme,
    Medium<T> medium,
    ShotWindow window,
    Absorber<T>[] absorbers
) : Differences<T, TSimd, TLanes, TEighth>(medium), IElasticKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
    where TEighth : struct, IChoice
    where TLossy : struct, IChoice
{
    private readonly Absorber<T> _z = absorbers[0],
        _x = absorbers[1],
        _zAcross = absorbers[2],
        _xAcross = absorbers[3];
    private readonly nint _rows = window.Rows,
        _step = window.Strides[1],
        _firstLine = window.First[1],
        _head = absorbers[0].Head,
        _tail = absorbers[0].Tail;
    private readonly T _aspect = T.CreateChecked(scheme.Lattice.Axes[0].Spacing / scheme.Lattice.Axes[1].Spacing);
    private readonly RelaxationFilter<T, TSimd, TLanes> _filter = scheme.Relaxation is { } relaxation
        ? new(relaxation, scheme.Step)
        : default;

    private static nint Reach
    {
        [MethodImpl(Inline)]
        get => TEighth.Holds ? 4 : 2;
    }

    [MethodImpl(Hot)]
    public void Velocity(Wavefield<T> field, int line, in LinePass<T> pass)
    {
        TLanes second = TSimd.Broadcast(Ratios[0]),
            third = TSimd.Broadcast(Ratios[1]),
            fourth = TSimd.Broadcast(Ratios[2]),
            aspect = TSimd.Broadcast(_aspect);
        nint w = TSimd.Count,
            at = line * _step,
            one = _step * sizeof(T),
            three = 3 * one;
        T* sxx = field.Horizontal + at - ((Reach - 1) * _step),
            szz = field.Vertical + at,
            sxz = field.Shear + at,
            sxzBefore = sxz - (Reach * _step),
            vz = field.Velocities[0] + at,
            vx = field.Velocities[1] + at,
            buoyancy = Medium.Buoyancy + (2 * (line + _firstLine) * _rows);
        bool isSide = _x.Absorbs(line);
        for (nint i = 0; i < pass.Depth; i += w)
        {
            TLanes zOfZ = Down<Yes>(szz + i, second, third, fourth),
                zOfX = Down<No>(sxz + i, second, third, fourth),
                xOfX = Across((byte*)(sxx + i), one, three, second, third, fourth),
                xOfZ = Across((byte*)(sxzBefore + i), one, three, second, third, fourth);
            if (i < pass.EndExtra && i >= pass.FirstExtra)
            {
                zOfZ = TSimd.Add(zOfZ, TSimd.Load(pass.Extra + (3 * i)));
                zOfX = TSimd.Add(zOfX, TSimd.Load(pass.Extra + (3 * i) + w));
            }

            if (i >= _tail || i < _head)
            {
                AbsorbAtEnds<No>(ref zOfX, ref zOfZ, field.VelocityMemory[0], line, i);
                AbsorbAtEnds<Yes>(ref xOfX, ref xOfZ, field.VelocityMemory[0], line, i);
            }

            if (isSide)
            {
                AbsorbAtSides<No>(ref xOfZ, ref xOfX, field.VelocityMemory[1], line, i);
                AbsorbAtSides<Yes>(ref zOfZ, ref zOfX, field.VelocityMemory[1], line, i);
            }

            TLanes z = TSimd.AddProduct(zOfZ, aspect, xOfZ),
                x = TSimd.AddProduct(zOfX, aspect, xOfX);
            if (pass.Kept is not null)
            {
                Keep(z, pass.Kept + (2 * i), pass.Streams);
                Keep(x, pass.Kept + (2 * i) + w, pass.Streams);
            }

            AddProduct(z, buoyancy + (2 * i), vz + i);
            AddProduct(x, buoyancy + (2 * i) + w, vx + i);
        }
    }

    [MethodImpl(Hot)]
    public void Stress(Wavefield<T> field, int line, in LinePass<T> pass)
    {
        TLanes second = TSimd.Broadcast(Ratios[0]),
            third = TSimd.Broadcast(Ratios[1]),
            fourth = TSimd.Broadcast(Ratios[2]),
            aspect = TSimd.Broadcast(_aspect),
            flush = TSimd.Broadcast(T.CreateTruncating(Amplitudes.Flush));
        nint w = TSimd.Count,
            at = line * _step,
            one = _step * sizeof(T),
            three = 3 * one;
        T* vz = field.Velocities[0] + at,
            vx = field.Velocities[1] + at,
            vzBefore = vz - ((Reach - 1) * _step),
            vxBefore = vx - (Reach * _step),
            sxx = field.Horizontal + at,
            szz = field.Vertical + at,
            sxz = field.Shear + at,
            c = Medium.Stiffness + (3 * (line + _firstLine) * _rows),
            loss = TLossy.Holds ? Medium.Loss + (3 * (line + _firstLine) * _rows) : null,
            memory = TLossy.Holds ? field.Relaxation + (3 * Relaxation.Count * line * _rows) : null;
        bool isSide = _x.Absorbs(line);
        for (nint i = 0; i < pass.Depth; i += w, c += 3 * w)
        {
            TLanes zOfZ = Down<No>(vz + i, second, third, fourth),
                zOfX = Down<Yes>(vx + i, second, third, fourth),
                xOfX = TSimd.Multiply(aspect, Across((byte*)(vxBefore + i), one, three, second, third, fourth)),
                xOfZ = Across((byte*)(vzBefore + i), one, three, second, third, fourth);
            if (i < pass.EndExtra && i >= pass.FirstExtra)
            {
                xOfX = TSimd.Add(xOfX, TSimd.Load(pass.Extra + (3 * i)));
                zOfZ = TSimd.Add(zOfZ, TSimd.Load(pass.Extra + (3 * i) + w));
                zOfX = TSimd.Add(zOfX, TSimd.Load(pass.Extra + (3 * i) + (2 * w)));
            }

            if (i >= _tail || i < _head)
            {
                AbsorbAtEnds<No>(ref zOfZ, ref zOfX, field.StressMemory[0], line, i);
                AbsorbAtEnds<Yes>(ref xOfX, ref xOfZ, field.StressMemory[0], line, i);
            }

            if (isSide)
            {
                AbsorbAtSides<No>(ref xOfX, ref xOfZ, field.StressMemory[1], line, i);
                AbsorbAtSides<Yes>(ref zOfZ, ref zOfX, field.StressMemory[1], line, i);
            }

            TLanes area = TSimd.Add(xOfX, zOfZ),
                stretch = TSimd.Subtract(xOfX, zOfZ),
                shear = TSimd.AddProduct(zOfX, aspect, xOfZ);
            if (pass.Kept is not null)
                Keep(area, stretch, shear, pass.Kept + (3 * i), pass.Streams);
            TLanes mean = TSimd.Multiply(area, TSimd.Load(c)),
                deviation = TSimd.Multiply(stretch, TSimd.Load(c + w)),
                tangential = TSimd.AddProduct(TSimd.Load(sxz + i), shear, c + (2 * w));
            if (TLossy.Holds)
            {
                area = _filter.Apply(area, memory);
                stretch = _filter.Apply(stretch, memory + (Relaxation.Count * w));
                shear = _filter.Apply(shear, memory + (2 * Relaxation.Count * w));
                if (pass.Filtered is not null)
                    Keep(area, stretch, shear, pass.Filtered + (3 * i), pass.Streams);
                mean = TSimd.AddProduct(mean, area, loss);
                deviation = TSimd.AddProduct(deviation, stretch, loss + w);
                tangential = TSimd.AddProduct(tangential, shear, loss + (2 * w));
                memory += 3 * Relaxation.Count * w;
                loss += 3 * w;
            }

            StoreFlushed(TSimd.Add(TSimd.Load(sxx + i), TSimd.Add(mean, deviation)), sxx + i, flush);
            StoreFlushed(TSimd.Add(TSimd.Load(szz + i), TSimd.Subtract(mean, deviation)), szz + i, flush);
            StoreFlushed(tangential, sxz + i, flush);
        }
    }

    // Adding and subtracting a small constant rounds denormals to zero.
    [MethodImpl(Inline)]
    private static void StoreFlushed(TLanes value, T* target, TLanes flush) =>
        TSimd.Store(TSimd.Subtract(TSimd.Add(value, flush), flush), target);

    [MethodImpl(Inline)]
    private static void Keep(TLanes value, T* target, bool streams)
    {
        if (streams)
            TSimd.Stream(value, target);
        else
            TSimd.Store(value, target);
    }

    [MethodImpl(Inline)]
    private static void Keep(TLanes area, TLanes stretch, TLanes shear, T* target, bool streams)
    {
        Keep(area, target, streams);
        Keep(stretch, target + TSimd.Count, streams);
        Keep(shear, target + (2 * TSimd.Count), streams);
    }

    // The layers above and below filter two derivatives, one on the rows and one between them: by z, or across, by x.
    [MethodImpl(Inline)]
    private void AbsorbAtEnds<TAcross>(ref TLanes onRow, ref TLanes between, T* memory, int line, nint row)
        where TAcross : struct, IChoice
    {
        Absorber<T> layer = TAcross.Holds ? _zAcross : _z;
        nint w = TSimd.Count,
            slot = row < _head ? row : row - _tail + _head;
        memory += (4 * ((line * (nint)_z.Count) + slot)) + (TAcross.Holds ? 2 * w : 0);
        T* first = layer.AtNodes + (2 * slot),
            second = layer.Between + (2 * slot);
        onRow = Absorb(onRow, memory, TSimd.Load(first), TSimd.Load(first + w));
        between = Absorb(between, memory + w, TSimd.Load(second), TSimd.Load(second + w));
    }

    // Those at the sides do the same to the derivatives by x, or across, by z.
    [MethodImpl(Inline)]
    private void AbsorbAtSides<TAcross>(ref TLanes onLine, ref TLanes between, T* memory, int line, nint row)
        where TAcross : struct, IChoice
    {
        Absorber<T> layer = TAcross.Holds ? _xAcross : _x;
        nint w = TSimd.Count,
            slot = _x.Slot(line);
        memory += (4 * ((slot * _rows) + row)) + (TAcross.Holds ? 2 * w : 0);
        T* first = layer.AtNodes + (2 * slot),
            second = layer.Between + (2 * slot);
        onLine = Absorb(onLine, memory, TSimd.Broadcast(first[0]), TSimd.Broadcast(first[1]));
        between = Absorb(between, memory + w, TSimd.Broadcast(second[0]), TSimd.Broadcast(second[1]));
    }
}
