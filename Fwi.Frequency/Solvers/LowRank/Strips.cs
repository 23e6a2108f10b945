namespace Fwi.Frequency;

/// <summary>
/// A complex matrix in strips one vector wide, each row of which is a real vector and an imaginary one.
/// </summary>
/// <param name="first">The first strip.</param>
/// <param name="rows">The rows that hold values.</param>
/// <param name="columns">The columns, in whole vectors.</param>
/// <param name="next">The numbers from one strip to the next.</param>
internal readonly unsafe struct Strips<TReal>(TReal* first, int rows, int columns, nint next)
    where TReal : unmanaged
{
    public readonly TReal* First = first;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly nint Next = next;

    /// <summary>Returns the address of the real part of a column's first entry, for the given vector width.</summary>
    public TReal* At(int column, int lanes) => First + (column / lanes * Next) + (column % lanes);

    public Strips<TReal> MovedTo(TReal* place) => new(place, Rows, Columns, Next);
}

/// <summary>A block of U. It equals -(Basis x Weights) if it is compressed, and otherwise Weights.</summary>
/// <param name="Column">The local number of its first column.</param>
/// <param name="Basis">A few columns that nearly span the block's; none if it is not compressed.</param>
/// <param name="Weights">A row for each of those.</param>
internal readonly record struct FactorBlock<TReal>(int Column, Strips<TReal> Basis, Strips<TReal> Weights)
    where TReal : unmanaged
{
    public unsafe bool IsCompressed => Basis.First is not null;
}
