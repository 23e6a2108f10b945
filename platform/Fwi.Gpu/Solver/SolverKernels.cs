using System.Numerics;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>
/// The scale s of each unknown: the solver factorises S A S. It brings every diagonal near 1, whatever the units. A
/// factor between 1 and 2, which differs from each unknown to the next, gives like entries unlike rounding errors.
/// </summary>
internal readonly struct Equilibrate(ElementSum matrix, ArrayView<double> scales, int size) : IItemKernel
{
    public void Run(long item, int problem)
    {
        double diagonal = 0;
        for (int i = matrix.FirstIncidences[item]; i < matrix.FirstIncidences[item + 1]; i++)
        {
            Incidence own = matrix.Incidences[i];
            diagonal += Math.Sqrt(
                matrix.Entry(problem, matrix.Elements[own.Element], own.Slot, own.Slot).SquaredMagnitude
            );
        }

        // The fractions of multiples of the golden ratio are spread evenly, and never repeat.
        double fraction = (int)(((uint)item * 0x9E3779B9u) >> 8) / (double)(1 << 24);
        scales[((long)problem * size) + item] = (1 + fraction) / Math.Sqrt(diagonal > 0 ? diagonal : 1);
    }
}

/// <summary>Adds the matrix's own entries to the panels of one level. A thread takes one pivot's row.</summary>
internal struct AddElements<T, TPrecision> : IItemKernel
    where T : unmanaged, INumberBase<T>
    where TPrecision : struct, IPrecision<T>
{
    public ElementSum Matrix;
    public ArrayView<double> Scales;
    public ArrayView<FrontPlace> Fronts;
    public ArrayView<int> Owners,
        Unknowns;
    public ArrayView<Complex<T>> Factors;
    public long FactorLength;
    public int Size,
        FirstPivot;

    public readonly void Run(long item, int problem)
    {
        int unknown = FirstPivot + (int)item;
        FrontPlace front = Fronts[Owners[unknown]];
        long scales = (long)problem * Size,
            row =
                (problem * FactorLength)
                + front.Panel
                + ((long)(unknown - front.FirstPivot) * (front.Pivots + front.Boundary));
        for (int i = Matrix.FirstIncidences[unknown]; i < Matrix.FirstIncidences[unknown + 1]; i++)
        {
            Incidence own = Matrix.Incidences[i];
            ElementPlace element = Matrix.Elements[own.Element];
            for (int slot = 0; slot < element.Slots; slot++)
            {
                int other = Matrix.Slots[element.FirstSlot + slot];
                if (other < unknown)
                    continue;
                long at = row + ColumnOf(front, other);
                double scale = Scales[scales + unknown] * Scales[scales + other];
                Complex<double> entry = Matrix.Entry(problem, element, own.Slot, slot) * scale;
                Factors[at] = TPrecision.Round(TPrecision.Widen(Factors[at]) + entry);
            }
        }
    }

    private readonly int ColumnOf(FrontPlace front, int unknown)
    {
        if (unknown < front.FirstPivot + front.Pivots)
            return unknown - front.FirstPivot;
        int low = front.Pivots,
            high = front.Pivots + front.Boundary - 1;
        while (low < high)
        {
            int middle = (low + high) >> 1;
            if (Unknowns[front.FirstRow + middle] < unknown)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }
}

/// <summary>What moves right-hand sides into the solver's scale and precision, and solutions out of them.</summary>
internal struct Exchange<T>
    where T : unmanaged, INumberBase<T>
{
    public Fields Source,
        Solution;
    public ArrayView<Complex<T>> Work;
    public ArrayView<double> Scales;

    /// <summary>For each problem, the biased binary exponent of the largest scaled source.</summary>
    public ArrayView<int> Exponents;

    /// <summary>1 in a step of refinement, which solves for the residual and adds the result.</summary>
    public int Refines;

    public readonly int UnknownAt(long item) =>
        item <= int.MaxValue ? (int)item / Source.Shots : (int)(item / Source.Shots);

    public readonly double ScaleOf(int problem, int unknown) => Scales[((long)problem * Source.Size) + unknown];

    /// <summary>The power of two that keeps a problem's values within the range of float32.</summary>
    public readonly double UnitOf(int problem) => Interop.IntAsFloat((ulong)Math.Max(1, Exponents[problem]) << 52);
}

/// <summary>Finds the size of the sources, and the fronts that have one in their subtree.</summary>
internal readonly struct FindSources<T>(Exchange<T> exchange, ArrayView<int> owners, ArrayView<int> live) : IItemKernel
    where T : unmanaged, INumberBase<T>
{
    public void Run(long item, int problem)
    {
        Complex<double> value = exchange.Source.Values[(problem * exchange.Source.Length) + item];
        if (value.Real == 0 && value.Imaginary == 0)
            return;
        int unknown = exchange.UnknownAt(item);
        double size = (Math.Abs(value.Real) + Math.Abs(value.Imaginary)) * exchange.ScaleOf(problem, unknown);
        int exponent = (int)(Interop.FloatAsInt(size) >> 52) & 0x7FF;
        if (exponent > exchange.Exponents[problem])
            Atomic.Max(ref exchange.Exponents[problem], exponent);

        // A thread that meets a marked front may stop, as the thread that marked it goes on to the root.
        for (int front = owners[unknown]; front > 0 && live[front] == 0; front >>= 1)
            live[front] = 1;
    }
}

/// <summary>Fills in the right-hand sides of the root, and of the fronts that have a source in their subtree.</summary>
internal readonly struct EnterSources<T, TPrecision>(
    Exchange<T> exchange,
    ElementSum matrix,
    ArrayView<int> owners,
    ArrayView<int> live
) : IItemKernel
    where T : unmanaged, INumberBase<T>
    where TPrecision : struct, IPrecision<T>
{
    public void Run(long item, int problem)
    {
        long at = (problem * exchange.Source.Length) + item;
        int unknown = exchange.UnknownAt(item),
            shot = (int)(item - ((long)unknown * exchange.Source.Shots));
        if (owners[unknown] > 1 && live[owners[unknown]] == 0)
            return;
        Complex<double> value = exchange.Source.Values[at];
        if (exchange.Refines != 0)
            value = matrix.LessRow(value, problem, unknown, exchange.Solution, shot, transposes: false);
        exchange.Work[at] = TPrecision.Round(
            value * exchange.ScaleOf(problem, unknown) * (1 / exchange.UnitOf(problem))
        );
    }
}

internal readonly struct LeaveSolutions<T, TPrecision>(Exchange<T> exchange) : IItemKernel
    where T : unmanaged, INumberBase<T>
    where TPrecision : struct, IPrecision<T>
{
    public void Run(long item, int problem)
    {
        long at = (problem * exchange.Source.Length) + item;
        double scale = exchange.ScaleOf(problem, exchange.UnknownAt(item)) * exchange.UnitOf(problem);
        Complex<double> value = TPrecision.Widen(exchange.Work[at]) * scale;
        exchange.Solution.Values[at] = exchange.Refines == 0 ? value : value + exchange.Solution.Values[at];
    }
}
