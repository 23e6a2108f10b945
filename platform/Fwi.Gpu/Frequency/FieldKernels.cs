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
/// Subtracts the derivative of v^T B u by each entry of some elements, summed over the shots. A group takes one block
/// of 4 x 4 entries and its mirror image, in several elements. Each element's threads divide the shots between them.
/// </summary>
internal readonly struct SubtractCorrelation(
    ElementSum sum,
    Fields v,
    Fields u,
    int firstElement,
    int elements,
    int blocks
) : IKernel
{
    public const int Team = 8,
        Elements = 16;

    private const int Entry = (Team * Elements) + 1;

    public void Run()
    {
        ArrayView<Complex<double>> parts = SharedMemory.Allocate<Complex<double>>(16 * Entry);
        int block = ILGPU.Grid.IdxX % blocks,
            number = (ILGPU.Grid.IdxX / blocks * Elements) + Group.IdxY,
            column = (int)((Math.Sqrt((8.0 * block) + 1.5) - 1) / 2),
            row = block - (column * (column + 1) / 2);
        ElementPlace element = sum.Elements[firstElement + Math.Min(number, elements - 1)];
        for (int side = 0; side < (row == column ? 1 : 2); side++)
        {
            int top = 4 * (side == 0 ? row : column),
                edge = 4 * (side == 0 ? column : row),
                own = (Group.IdxY * Team) + Group.IdxX;
            Sixteen<double> products = Products(UnknownsOf(element, top), UnknownsOf(element, edge));
            products.A.Store(parts, own, Entry);
            products.B.Store(parts, own + (4 * Entry), Entry);
            products.C.Store(parts, own + (8 * Entry), Entry);
            products.D.Store(parts, own + (12 * Entry), Entry);
            Group.Barrier();

            // In a symmetric sum an entry and its mirror image share a place, so one thread adds both.
            for (int entry = Group.IdxX; entry < 16 && number < elements; entry += Team)
            {
                int i = entry / 4,
                    j = entry % 4;
                if (row != column || i <= j)
                    Add(Total(parts, entry), element, top + i, edge + j);
                if (row == column && i < j)
                    Add(Total(parts, (4 * j) + i), element, top + j, edge + i);
            }

            Group.Barrier();
        }
    }

    private static Complex<double> Total(ArrayView<Complex<double>> parts, int entry)
    {
        Complex<double> total = default;
        for (int at = (entry * Entry) + (Group.IdxY * Team), end = at + Team; at < end; at++)
            total += parts[at];
        return total;
    }

    // A slot without an unknown reads the first one's, and its entries are left out afterwards.
    private Places UnknownsOf(ElementPlace element, int slot)
    {
        int first = element.FirstSlot + slot;
        return new(
            Math.Max(0, sum.Slots[first]),
            Math.Max(0, sum.Slots[first + 1]),
            Math.Max(0, sum.Slots[first + 2]),
            Math.Max(0, sum.Slots[first + 3])
        );
    }

    private Sixteen<double> Products(Places rows, Places columns)
    {
        Sixteen<double> products = default;
        for (int shot = Group.IdxX; shot < u.Shots; shot += Team)
            products = products.Less(v.At(ILGPU.Grid.IdxY, rows, shot), u.At(ILGPU.Grid.IdxY, columns, shot));
        return products;
    }

    private void Add(Complex<double> value, ElementPlace element, int row, int column)
    {
        if (sum.Slots[element.FirstSlot + row] < 0 || sum.Slots[element.FirstSlot + column] < 0)
            return;
        long at = sum.PlaceOf(ILGPU.Grid.IdxY, element, row, column);
        value += new Complex<double>(sum.Values[at], sum.Values[at + element.Step]);
        sum.Values[at] = value.Real;
        sum.Values[at + element.Step] = value.Imaginary;
    }
}

/// <summary>Adds |u|^2 at each unknown, summed over the shots and, with their weights, over the problems.</summary>
internal readonly struct AddEnergy(Fields u, ArrayView<double> weights, ArrayView<double> energy, int problems)
    : IItemKernel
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
