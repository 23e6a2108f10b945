using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>The matrices of a mesh's elements. They are computed as the solver needs them, and never stored.</summary>
internal interface IElementMatrices
{
    /// <summary>Returns an element's matrix, which is valid until this thread's next call.</summary>
    ElementEntries Compute(int element);
}

/// <summary>
/// A symmetric matrix between the slots of an element. The real part of entry (i, j) is at Values + Offsets[i Slots +
/// j], and its imaginary part lies Imaginary further on.
/// </summary>
internal readonly unsafe struct ElementEntries(double* values, int[] offsets, int slots, int imaginary)
{
    public readonly double* Values = values;
    public readonly int[] Offsets = offsets;
    public readonly int Slots = slots;
    public readonly int Imaginary = imaginary;
}

/// <summary>A leaf whose front is the matrix of one element. Its pivots are the unknowns that no other has.</summary>
/// <param name="Element">The element's number.</param>
/// <param name="Slots">The element's slot for each of the front's pivots, and then for each of its boundary.</param>
/// <param name="Diagonals">The slots whose diagonal entries measure the growth of their unknowns' columns.</param>
internal sealed unsafe record ElementLeaf(int Element, int[] Slots, (int Slot, int Unknown)[] Diagonals)
{
    /// <summary>Adds the pivots' rows to a frontal matrix, and notes this element's part of the diagonal.</summary>
    public void AddPivotRows<TReal>(in ElementEntries matrix, Front front, TReal* f, Complex* diagonal)
        where TReal : unmanaged, INumberBase<TReal>
    {
        AddRows(matrix, front, f, 0, front.Pivots.Length);
        foreach (var (slot, unknown) in Diagonals)
        {
            double* entry = matrix.Values + matrix.Offsets[slot * (matrix.Slots + 1)];
            diagonal[unknown] = new Complex(entry[0], entry[matrix.Imaginary]);
        }
    }

    public void AddBoundaryRows<TReal>(in ElementEntries matrix, Front front, TReal* f)
        where TReal : unmanaged, INumberBase<TReal> => AddRows(matrix, front, f, front.Pivots.Length, Slots.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRows<TReal>(in ElementEntries matrix, Front front, TReal* f, int first, int end)
        where TReal : unmanaged, INumberBase<TReal>
    {
        nint size = front.Size,
            imaginary = matrix.Imaginary;
        int pivots = front.Pivots.Length,
            padding = front.BoundaryStart - pivots;
        double* values = matrix.Values;
        fixed (
            int* slots = Slots,
                offsets = matrix.Offsets
        )
        {
            for (int row = first; row < end; row++)
            {
                int* own = offsets + (slots[row] * matrix.Slots);
                TReal* line = f + (2 * size * (row < pivots ? row : row + padding));
                for (int column = row, count = Slots.Length; column < count; column++)
                {
                    double* entry = values + own[slots[column]];
                    TReal* target = line + (column < pivots ? column : column + padding);
                    target[0] += TReal.CreateTruncating(entry[0]);
                    target[size] += TReal.CreateTruncating(entry[imaginary]);
                }
            }
        }
    }
}
