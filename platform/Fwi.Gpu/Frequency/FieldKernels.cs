using ILGPU;

namespace Fwi.Gpu;

/// <summary>target -= B source, or the same with the transpose of B.</summary>
internal readonly struct SubtractProduct(ElementSum matrix, Fields source, Fields target, int transposes) : IItemKernel
{
    public void Run(long item, int problem)
    {
        int unknown = (int)(item / source.Shots),
            shot = (int)(item - ((long)unknown * source.Shots));
        Complex<double> own = target[problem, unknown, shot];
        target[problem, unknown, shot] = matrix.LessRow(own, problem, unknown, source, shot, transposes != 0);
    }
}

/// <summary>
/// Subtracts the derivative of v^T B u by each entry of one group's elements, summed over the shots. A thread takes one
/// pair of one element's slots.
/// </summary>
internal readonly struct SubtractCorrelation(ElementSum sum, Fields v, Fields u, int firstElement, int pairs) : IItemKernel
{
    public void Run(long item, int problem)
    {
        int number = (int)(item / pairs),
            pair = (int)(item - ((long)number * pairs)),
            column = (int)((Math.Sqrt((8.0 * pair) + 1.5) - 1) / 2),
            row = pair - (column * (column + 1) / 2);
        ElementPlace element = sum.Elements[firstElement + number];
        int first = sum.Slots[element.FirstSlot + row],
            second = sum.Slots[element.FirstSlot + column];
        if (first < 0 || second < 0)
            return;
        Complex<double> upper = default,
            lower = default;
        long a = (problem * u.Length) + ((long)first * u.Shots),
            b = (problem * u.Length) + ((long)second * u.Shots);
        for (long end = a + u.Shots; a < end; a++, b++)
        {
            upper = upper.Less(v.Values[a], u.Values[b]);
            lower = lower.Less(v.Values[b], u.Values[a]);
        }

        Add(upper, sum.PlaceOf(problem, element, row, column), element.Step);
        if (row != column)
            Add(lower, sum.PlaceOf(problem, element, column, row), element.Step);
    }

    private void Add(Complex<double> value, long at, int step)
    {
        sum.Values[at] += value.Real;
        sum.Values[at + step] += value.Imaginary;
    }
}

/// <summary>Adds |u|^2 at each unknown, summed over the shots and, with their weights, over the problems.</summary>
internal readonly struct AddEnergy(Fields u, ArrayView<double> weights, ArrayView<double> energy, int problems) : IItemKernel
{
    public void Run(long item, int problem)
    {
        double total = energy[item];
        for (int own = 0; own < problems; own++)
        {
            double sum = 0;
            for (int shot = 0; shot < u.Shots; shot++)
                sum += u[own, (int)item, shot].SquaredMagnitude;
            total += weights[own] * sum;
        }

        energy[item] = total;
    }
}
