using ILGPU;

namespace Fwi.Gpu;

/// <summary>
/// A matrix for each problem, kept as its elements' own matrices, in planes with the elements side by side. A matrix
/// that is not symmetric keeps what is below the diagonals apart, transposed.
/// </summary>
internal struct ElementSum
{
    public ArrayView<ElementPlace> Elements;
    public ArrayView<int> Slots,
        FirstIncidences;
    public ArrayView<Incidence> Incidences;
    public ArrayView<double> Values;

    /// <summary>Where the first problem's two triangles start, which is one place if the matrix is symmetric.</summary>
    public long Upper,
        Lower;
    public long ProblemStep;

    /// <summary>Returns the number of the pair of two slots.</summary>
    public static int Pair(int a, int b) => (Math.Max(a, b) * (Math.Max(a, b) + 1) / 2) + Math.Min(a, b);

    /// <summary>Returns the place of an entry's real part. Its imaginary part is the element's Step further.</summary>
    public readonly long PlaceOf(int problem, ElementPlace element, int row, int column) =>
        (problem * ProblemStep)
        + (row <= column ? Upper : Lower)
        + element.FirstValue
        + (2L * Pair(row, column) * element.Step);

    public readonly Complex<double> Entry(int problem, ElementPlace element, int row, int column)
    {
        long at = PlaceOf(problem, element, row, column);
        return new(Values[at], Values[at + element.Step]);
    }

    /// <summary>Subtracts one row of the matrix, or of its transpose, times one of some fields.</summary>
    public readonly Complex<double> LessRow(
        Complex<double> sum,
        int problem,
        int unknown,
        Fields fields,
        int shot,
        bool transposes
    )
    {
        for (int i = FirstIncidences[unknown], end = FirstIncidences[unknown + 1]; i < end; i++)
        {
            Incidence own = Incidences[i];
            ElementPlace element = Elements[own.Element];
            for (int slot = 0; slot < element.Slots; slot++)
            {
                int other = Slots[element.FirstSlot + slot];
                if (other < 0)
                    continue;
                Complex<double> entry = Entry(
                    problem,
                    element,
                    transposes ? slot : own.Slot,
                    transposes ? own.Slot : slot
                );
                sum = sum.Less(entry, fields[problem, other, shot]);
            }
        }

        return sum;
    }
}

/// <summary>Wavefields in float64: for each problem and each unknown, the shots side by side.</summary>
internal readonly struct Fields(ArrayView<Complex<double>> values, int size, int shots)
{
    public readonly ArrayView<Complex<double>> Values = values;
    public readonly int Size = size,
        Shots = shots;

    /// <summary>The values of one problem.</summary>
    public long Length => (long)Size * Shots;

    /// <summary>The real numbers, with two columns for each shot.</summary>
    public Dense<double> Parts => new(Values.Cast<double>(), 2 * Shots, 1, 2 * Length);

    public ref Complex<double> this[int problem, int unknown, int shot] =>
        ref Values[(problem * Length) + ((long)unknown * Shots) + shot];

    public Four<double> At(int problem, Places unknowns, int shot) =>
        new(
            this[problem, unknowns.A, shot],
            this[problem, unknowns.B, shot],
            this[problem, unknowns.C, shot],
            this[problem, unknowns.D, shot]
        );
}
