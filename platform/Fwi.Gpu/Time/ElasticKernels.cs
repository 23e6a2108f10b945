using System.Numerics;
using Fwi.Time;
using ILGPU;
using static Fwi.Gpu.LayerProfile;
using static Fwi.Gpu.WaveLayout;

namespace Fwi.Gpu;

/// <summary>What the two halves of an elastic step share. The planes are vz, vx, sxx, szz and sxz.</summary>
internal struct SolidFrame<T>
    where T : unmanaged, INumberBase<T>
{
    public const int Vz = 0,
        Vx = 1,
        Sxx = 2,
        Szz = 3,
        Sxz = 4;

    /// <summary>Where each line's corrections start: for each warp of rows, those of vz, vx, szz and sxz.</summary>
    public ArrayView<int> Lines;
    public ArrayView<RowCorrection> Corrections;
    public ArrayView<T> Weights;

    /// <summary>The cells' height over their width.</summary>
    public T Aspect;

    /// <summary>1 if it is an adjoint whose rates are needed.</summary>
    public int Stretches;

    /// <summary>
    /// Returns what the boundaries add to one of the four derivatives in depth, of the plane at a place.
    /// </summary>
    public readonly T Bound(in StepFrame<T> frame, Node node, int at, int derivative)
    {
        RowCorrection own = Corrections[Lines[node.Line] + (4 * (node.Row / Lanes)) + derivative];
        T sum = default;
        for (int row = own.First, weight = own.Offset + (node.Row % Lanes); row < own.End; row++, weight += Lanes)
            sum += Weights[weight] * frame.State[at - node.Row + row];
        return sum;
    }

    /// <summary>
    /// Filters the four derivatives of a half step. The first of each axis lies on the nodes along that axis.
    /// </summary>
    public static void Absorb(in StepFrame<T> frame, Node node, bool isStress, ref Derivatives<T> d)
    {
        int first = isStress ? SolidDerivatives : 0,
            shifted = isStress ? 0 : Between;
        if (frame.SlotZ(node) >= 0)
        {
            d.ZOfZ = frame.AbsorbZ(d.ZOfZ, node, Along + shifted, first);
            d.ZOfX = frame.AbsorbZ(d.ZOfX, node, Along + Between - shifted, first + 1);
            d.XOfX = frame.AbsorbZ(d.XOfX, node, Across, first + 2);
            d.XOfZ = frame.AbsorbZ(d.XOfZ, node, Across + Between, first + 3);
        }

        if (node.SlotX >= 0)
        {
            d.XOfX = frame.AbsorbX(d.XOfX, node, Along + shifted, first);
            d.XOfZ = frame.AbsorbX(d.XOfZ, node, Along + Between - shifted, first + 1);
            d.ZOfZ = frame.AbsorbX(d.ZOfZ, node, Across, first + 2);
            d.ZOfX = frame.AbsorbX(d.ZOfX, node, Across + Between, first + 3);
        }
    }

    /// <summary>Multiplies one of an adjoint's five rates by the layers' stretch of its cell.</summary>
    public static T Stretch(in StepFrame<T> frame, Node node, T value, int rate, int below, int past)
    {
        int array = (2 * SolidDerivatives) + rate;
        return frame.AbsorbX(frame.AbsorbZ(value, node, Inverse + below, array), node, Inverse + past, array);
    }
}

/// <summary>The rows of a field that correct a derivative in one warp of rows, and where their weights start.</summary>
internal readonly record struct RowCorrection(int First, int End, int Offset);

/// <summary>The derivatives by z and by x that act along z and along x.</summary>
internal struct Derivatives<T>
    where T : unmanaged
{
    public T ZOfZ,
        ZOfX,
        XOfX,
        XOfZ;
}

/// <summary>v += B g, as in <see cref="IElasticKernels{T}"/>.</summary>
internal readonly struct ElasticVelocity<T, TEighth>(StepFrame<T> frame, SolidFrame<T> solid) : IKernel
    where T : unmanaged, INumberBase<T>
    where TEighth : struct, IChoice
{
    public void Run()
    {
        if (!frame.Locate<No>(out Node node))
            return;
        int at = frame.PlaceOf(node),
            szz = at + (SolidFrame<T>.Szz * frame.Plane),
            sxz = at + (SolidFrame<T>.Sxz * frame.Plane),
            b = (3 * frame.LatticeNodes) + frame.Packed(node.Line, node.Row, 2);
        var d = new Derivatives<T>
        {
            ZOfZ = frame.Difference<TEighth>(szz + 1, 1),
            ZOfX = frame.Difference<TEighth>(sxz, 1),
            XOfX = frame.Difference<TEighth>(at + (SolidFrame<T>.Sxx * frame.Plane) + frame.StepX, frame.StepX),
            XOfZ = frame.Difference<TEighth>(sxz, frame.StepX),
        };
        T vz = frame.State[at],
            vx = frame.State[at + frame.Plane],
            bz = frame.Medium[b],
            bx = frame.Medium[b + Lanes];
        d.ZOfZ += solid.Bound(frame, node, szz, 2) + frame.Injected(node, at, (int)Quantity.VelocityZ);
        d.ZOfX += solid.Bound(frame, node, sxz, 3) + frame.Injected(node, at, (int)Quantity.VelocityX);
        SolidFrame<T>.Absorb(frame, node, isStress: false, ref d);
        T z = d.ZOfZ + (solid.Aspect * d.XOfZ),
            x = d.ZOfX + (solid.Aspect * d.XOfX);
        if (frame.Does(StepWork.Keeps))
        {
            frame.Kept(node, 3) = z;
            frame.Kept(node, 4) = x;
        }

        if (frame.Does(StepWork.Scatters))
        {
            vz += frame.Change[b] * frame.Kept(node, 3);
            vx += frame.Change[b + Lanes] * frame.Kept(node, 4);
        }

        frame.State[at] = vz + (bz * z);
        frame.State[at + frame.Plane] = vx + (bx * x);
        if (solid.Stretches == 0)
            return;
        z = SolidFrame<T>.Stretch(frame, node, z, 3, Between, 0);
        x = SolidFrame<T>.Stretch(frame, node, x, 4, 0, Between);
        if (!frame.Does(StepWork.Correlates))
            return;
        frame.Sum(node, frame.BuoyancySums) += z * frame.Kept(node, 3);
        frame.Sum(node, frame.BuoyancySums + 1) += x * frame.Kept(node, 4);
    }
}

/// <summary>s += C e + L F e, for the strain rates exx + ezz, exx - ezz and 2 exz.</summary>
internal readonly struct ElasticStress<T, TEighth>(StepFrame<T> frame, SolidFrame<T> solid) : IKernel
    where T : unmanaged, INumberBase<T>
    where TEighth : struct, IChoice
{
    public void Run()
    {
        if (!frame.Locate<No>(out Node node))
            return;
        int vz = frame.PlaceOf(node),
            vx = vz + frame.Plane,
            first = vz + (SolidFrame<T>.Sxx * frame.Plane),
            c = frame.Packed(node.Line, node.Row, 3),
            loss = c + (5 * frame.LatticeNodes);
        var d = new Derivatives<T>
        {
            ZOfZ = frame.Difference<TEighth>(vz, 1),
            ZOfX = frame.Difference<TEighth>(vx + 1, 1),
            XOfX = solid.Aspect * frame.Difference<TEighth>(vx, frame.StepX),
            XOfZ = frame.Difference<TEighth>(vz + frame.StepX, frame.StepX),
        };
        Three stresses = Three.Of(frame.State, first, frame.Plane),
            moduli = Three.Of(frame.Medium, c, Lanes);
        d.XOfX += frame.Injected(node, vz, (int)Quantity.StressX);
        d.ZOfZ += solid.Bound(frame, node, vz, 0) + frame.Injected(node, vz, (int)Quantity.StressZ);
        d.ZOfX += solid.Bound(frame, node, vx, 1);
        SolidFrame<T>.Absorb(frame, node, isStress: true, ref d);
        Three e = new(d.XOfX + d.ZOfZ, d.XOfX - d.ZOfZ, d.ZOfX + (solid.Aspect * d.XOfZ)),
            rate = moduli * e;
        if (frame.Does(StepWork.Keeps))
            Keep(node, 0, e);
        if (frame.Does(StepWork.Scatters))
            rate += Three.Of(frame.Change, c, Lanes) * Kept(node, 0);
        if (frame.Has(Traits.Lossy))
        {
            Three filtered = new(
                frame.Relax(e.A, vz, 0),
                frame.Relax(e.B, vz, Relaxation.Count),
                frame.Relax(e.C, vz, 2 * Relaxation.Count)
            );
            rate += Three.Of(frame.Medium, loss, Lanes) * filtered;
            if (frame.Does(StepWork.Keeps))
                Keep(node, frame.KeptFiltered, filtered);
            if (frame.Does(StepWork.Scatters))
                rate += Three.Of(frame.Change, loss, Lanes) * Kept(node, frame.KeptFiltered);
        }

        frame.State[first] = stresses.A + rate.A + rate.B;
        frame.State[first + frame.Plane] = stresses.B + rate.A - rate.B;
        frame.State[first + (2 * frame.Plane)] = stresses.C + rate.C;
        if (solid.Stretches != 0)
            Correlate(node, e);
    }

    // The two illuminations come first among the sums: of the change of area, and of the two shears.
    private void Correlate(Node node, Three e)
    {
        e = new(
            SolidFrame<T>.Stretch(frame, node, e.A, 0, 0, 0),
            SolidFrame<T>.Stretch(frame, node, e.B, 1, 0, 0),
            SolidFrame<T>.Stretch(frame, node, e.C, 2, Between, Between)
        );
        if (!frame.Does(StepWork.Correlates))
            return;
        Three kept = Kept(node, 0);
        AddToSums(node, 2, e * kept);
        if (frame.Has(Traits.Lossy))
            AddToSums(node, frame.LossSums, e * Kept(node, frame.KeptFiltered));
        if (!frame.Does(StepWork.Illuminates))
            return;
        frame.Sum(node, 0) += kept.A * kept.A;
        frame.Sum(node, 1) += (kept.B * kept.B) + (kept.C * kept.C);
    }

    private Three Kept(Node node, int first) =>
        new(frame.Kept(node, first), frame.Kept(node, first + 1), frame.Kept(node, first + 2));

    private void Keep(Node node, int first, Three rates)
    {
        frame.Kept(node, first) = rates.A;
        frame.Kept(node, first + 1) = rates.B;
        frame.Kept(node, first + 2) = rates.C;
    }

    private void AddToSums(Node node, int first, Three products)
    {
        frame.Sum(node, first) += products.A;
        frame.Sum(node, first + 1) += products.B;
        frame.Sum(node, first + 2) += products.C;
    }

    private readonly record struct Three(T A, T B, T C)
    {
        public static Three operator +(Three x, Three y) => new(x.A + y.A, x.B + y.B, x.C + y.C);

        public static Three operator *(Three x, Three y) => new(x.A * y.A, x.B * y.B, x.C * y.C);

        public static Three Of(ArrayView<T> values, int at, int step) =>
            new(values[at], values[at + step], values[at + (2 * step)]);
    }
}
