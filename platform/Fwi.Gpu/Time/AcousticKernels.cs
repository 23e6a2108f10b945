using System.Numerics;
using Fwi.Time;
using static Fwi.Gpu.LayerProfile;
using static Fwi.Gpu.WaveLayout;

namespace Fwi.Gpu;

/// <summary>
/// v += B S D p, for the forward scheme and the adjoint alike: see <see cref="IKernels{T}"/>. It is given the planes of
/// the pressures that push along each axis, and how many stiffnesses and strain rates come before its own values.
/// </summary>
internal readonly struct AcousticVelocity<T, TEighth, TVolume>(
    StepFrame<T> frame,
    int alongZ,
    int alongX,
    int alongY,
    int moduli,
    int strains
) : IKernel
    where T : unmanaged, INumberBase<T>
    where TEighth : struct, IChoice
    where TVolume : struct, IChoice
{
    private static int Rank => TVolume.Holds ? 3 : 2;

    public void Run()
    {
        if (!frame.Locate<TVolume>(out Node node))
            return;
        int at = frame.PlaceOf(node),
            plane = frame.Plane,
            buoyancies = moduli * frame.LatticeNodes,
            b = buoyancies + frame.Packed(frame.Has(Traits.LayeredDensity) ? 0 : node.Line, node.Row, Rank);

        // Everything is read before anything is written, so that the reads wait for memory together.
        T z = frame.Difference<TEighth>(at + (alongZ * plane) + 1, 1),
            x = frame.Difference<TEighth>(at + (alongX * plane) + frame.StepX, frame.StepX),
            y = TVolume.Holds ? frame.Difference<TEighth>(at + (alongY * plane) + frame.StepY, frame.StepY) : default;
        T vz = frame.State[at],
            vx = frame.State[at + plane],
            vy = TVolume.Holds ? frame.State[at + (2 * plane)] : default;
        T bz = frame.Medium[b],
            bx = frame.Medium[b + Lanes],
            by = TVolume.Holds ? frame.Medium[b + (2 * Lanes)] : default;
        if (frame.Does(StepWork.Correlates))
        {
            frame.Sum(node, frame.BuoyancySums) += z * frame.Kept(node, strains);
            frame.Sum(node, frame.BuoyancySums + 1) += x * frame.Kept(node, strains + 1);
            if (TVolume.Holds)
                frame.Sum(node, frame.BuoyancySums + 2) += y * frame.Kept(node, strains + 2);
        }

        z = frame.AbsorbZ(z, node, Along + Between, 0);
        x = frame.AbsorbX(x, node, Along + Between, 0);
        y = TVolume.Holds ? frame.AbsorbY(y, node, Along + Between, 0) : y;
        if (frame.Does(StepWork.Keeps))
        {
            frame.Kept(node, strains) = z;
            frame.Kept(node, strains + 1) = x;
            if (TVolume.Holds)
                frame.Kept(node, strains + 2) = y;
        }

        if (frame.Does(StepWork.Scatters))
        {
            int own = buoyancies + frame.Packed(node.Line, node.Row, Rank);
            vz += frame.Change[own] * frame.Kept(node, strains);
            vx += frame.Change[own + Lanes] * frame.Kept(node, strains + 1);
            if (TVolume.Holds)
                vy += frame.Change[own + (2 * Lanes)] * frame.Kept(node, strains + 2);
        }

        frame.State[at] = vz += bz * z;
        frame.State[at + plane] = vx + (bx * x);
        if (TVolume.Holds)
            frame.State[at + (2 * plane)] = vy + (by * y);

        // The vertical velocity is even about a free surface.
        if (frame.Has(Traits.FreeSurface) & (node.Row < 4))
            frame.State[at - 1 - (2 * node.Row)] = vz;
    }
}

/// <summary>p += C (e + F e / Q) with e = S D v, or for the adjoint p += S (C D v).</summary>
internal readonly struct AcousticStress<T, TEighth, TVolume, TVti, TAdjoint>(StepFrame<T> frame) : IKernel
    where T : unmanaged, INumberBase<T>
    where TEighth : struct, IChoice
    where TVolume : struct, IChoice
    where TVti : struct, IChoice
    where TAdjoint : struct, IChoice
{
    private static int Rank => TVolume.Holds ? 3 : 2;

    private static int Moduli => TVti.Holds ? 3 : 1;

    public void Run()
    {
        if (!frame.Locate<TVolume>(out Node node))
            return;
        int at = frame.PlaceOf(node);
        T z = frame.Difference<TEighth>(at, 1),
            x = frame.Difference<TEighth>(at + frame.Plane, frame.StepX),
            y = TVolume.Holds ? frame.Difference<TEighth>(at + (2 * frame.Plane), frame.StepY) : default;
        Stiffness c = Stiffness.Of(frame.Medium, frame.Packed(node.Line, node.Row, Moduli));
        if (TAdjoint.Holds)
            Retreat(node, at, z, x, y, c);
        else
            Advance(node, at, z, x, y, c);
    }

    // Isotropic media have one strain rate and one pressure, which take the horizontal ones' places.
    private static Pair Strains(T z, T horizontal, T injected) =>
        TVti.Holds ? new(horizontal + injected, z + injected) : new(horizontal + z + injected, default);

    private void Advance(Node node, int at, T z, T x, T y, Stiffness c)
    {
        int horizontal = at + (Rank * frame.Plane),
            vertical = TVti.Holds ? horizontal + frame.Plane : horizontal;
        var p = new Pair(frame.State[horizontal], TVti.Holds ? frame.State[vertical] : default);
        T injected = frame.Injected(node, at, 0);
        z = frame.AbsorbZ(z, node, Along, 1);
        x = frame.AbsorbX(x, node, Along, 1);
        Pair e = Strains(z, TVolume.Holds ? x + frame.AbsorbY(y, node, Along, 1) : x, injected);
        if (frame.Has(Traits.Lossy))
        {
            var filtered = new Pair(
                frame.Relax(e.X, at, 0),
                TVti.Holds ? frame.Relax(e.Z, at, Relaxation.Count) : default
            );
            e += filtered * frame.Medium[LossAt(node)];
            if (frame.Does(StepWork.Keeps) & frame.Has(Traits.VariesLoss))
                Keep(node, frame.KeptFiltered, filtered);
        }

        if (frame.Does(StepWork.Keeps))
            Keep(node, 0, e);
        if (frame.Does(StepWork.Scatters))
        {
            p += Stiffness.Of(frame.Change, frame.Packed(node.Line, node.Row, Moduli)).Times(Kept(node, 0));
            if (frame.Has(Traits.VariesLoss))
                e += Kept(node, frame.KeptFiltered) * frame.Change[LossAt(node)];
        }

        p += c.Times(e);
        frame.State[horizontal] = p.X;
        if (TVti.Holds)
            frame.State[vertical] = p.Z;
        Mirror(node, vertical, TVti.Holds ? p.Z : p.X);
    }

    // The pressures are those along x, any along y, and then along z.
    private void Retreat(Node node, int at, T z, T x, T y, Stiffness c)
    {
        int first = at + (Rank * frame.Plane),
            vertical = first + ((Rank - 1) * frame.Plane);
        T px = frame.State[first],
            py = TVolume.Holds ? frame.State[first + frame.Plane] : default,
            pz = frame.State[vertical];
        Pair e = Strains(z, TVolume.Holds ? x + y : x, frame.Injected(node, at, 0)),
            rate = c.Times(e);
        if (frame.Does(StepWork.Correlates))
            Correlate(node, e, rate);
        px += frame.AbsorbX(rate.X, node, Along, 1);
        py += TVolume.Holds ? frame.AbsorbY(rate.X, node, Along, 1) : default;
        pz += frame.AbsorbZ(TVti.Holds ? rate.Z : rate.X, node, Along, 1);
        if (frame.Has(Traits.Lossy))
        {
            T loss = frame.Medium[LossAt(node)];
            px = Relaxed(px, at, 0, loss);
            py = TVolume.Holds ? Relaxed(py, at, 1, loss) : py;
            pz = Relaxed(pz, at, Rank - 1, loss);
        }

        frame.State[first] = px;
        if (TVolume.Holds)
            frame.State[first + frame.Plane] = py;
        frame.State[vertical] = pz;
        Mirror(node, vertical, pz);
    }

    // The sums are of e for each stiffness, or of C e for their common factor.
    private void Correlate(Node node, Pair e, Pair rate)
    {
        Pair kept = Kept(node, 0);
        if (TVti.Holds && frame.Has(Traits.VariesAnisotropy))
        {
            frame.Sum(node, 1) += e.X * kept.X;
            frame.Sum(node, 2) += (e.Z * kept.X) + (e.X * kept.Z);
            frame.Sum(node, 3) += e.Z * kept.Z;
        }
        else
            frame.Sum(node, 1) += rate.Dot(kept);
        if (frame.Has(Traits.VariesLoss))
            frame.Sum(node, frame.LossSums) += rate.Dot(Kept(node, frame.KeptFiltered));
        if (frame.Does(StepWork.Illuminates))
            frame.Sum(node, 0) += (kept.X + kept.Z) * (kept.X + kept.Z);
    }

    // After its memory variables, each of an adjoint's pressures keeps its own part F p / Q.
    private T Relaxed(T pressure, int at, int axis, T loss)
    {
        int first = axis * (Relaxation.Count + 1),
            part = at + ((frame.Relaxation + first + Relaxation.Count) * frame.Plane);
        T lossless = pressure - frame.State[part],
            relaxed = loss * frame.Relax(lossless, at, first);
        frame.State[part] = relaxed;
        return lossless + relaxed;
    }

    // The pressure is odd about a free surface.
    private void Mirror(Node node, int at, T pressure)
    {
        if (frame.Has(Traits.FreeSurface) & (node.Row > 0) & (node.Row <= 4))
            frame.State[at - (2 * node.Row)] = -pressure;
    }

    private int LossAt(Node node) => ((Moduli + Rank) * frame.LatticeNodes) + frame.Packed(node.Line, node.Row, 1);

    private Pair Kept(Node node, int first) =>
        new(frame.Kept(node, first), TVti.Holds ? frame.Kept(node, first + 1) : default);

    private void Keep(Node node, int first, Pair rates)
    {
        frame.Kept(node, first) = rates.X;
        if (TVti.Holds)
            frame.Kept(node, first + 1) = rates.Z;
    }

    /// <summary>A horizontal and a vertical value.</summary>
    private readonly record struct Pair(T X, T Z)
    {
        public static Pair operator +(Pair a, Pair b) => new(a.X + b.X, a.Z + b.Z);

        public static Pair operator *(Pair a, T factor) => new(a.X * factor, a.Z * factor);

        public T Dot(Pair other) => TVti.Holds ? (X * other.X) + (Z * other.Z) : X * other.X;
    }

    private readonly record struct Stiffness(T C11, T C13, T C33)
    {
        public static Stiffness Of(ILGPU.ArrayView<T> medium, int at) =>
            TVti.Holds
                ? new(medium[at], medium[at + Lanes], medium[at + (2 * Lanes)])
                : new(medium[at], default, default);

        public Pair Times(Pair e) =>
            TVti.Holds ? new((C11 * e.X) + (C13 * e.Z), (C13 * e.X) + (C33 * e.Z)) : new(C11 * e.X, default);
    }
}
