using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>
/// The cells that a program takes at once, one in each lane, and the moving of their values between the grid's arrays
/// and the program's rows. Lanes past the last cell repeat it, and are never written back.
/// </summary>
internal sealed class CellBatch(CellPrograms cells)
{
    private const int Lanes = FormulaProgram.Lanes;
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private readonly StencilPattern _pattern = cells.Grid.Pattern;
    private readonly Triple[] _cells = new Triple[Lanes];

    // For each corner and lane: the model's node, and the first unknown, which is -1 on the ring of zero pressure.
    private readonly int[] _nodes = new int[Lanes << cells.Grid.Axes.Length],
        _unknowns = new int[Lanes << cells.Grid.Axes.Length];
    private int _count;

    [MethodImpl(Hot)]
    public void MoveTo(ReadOnlySpan<int> numbers)
    {
        _count = numbers.Length;
        int corners = _nodes.Length / Lanes;
        for (int lane = 0; lane < Lanes; lane++)
        {
            _cells[lane] = cells.Shape.NodeAt(numbers[Math.Min(lane, _count - 1)]);
            Triple first = _cells[lane] - CellEntry.OffsetOf(corners - 1);
            for (int corner = 0; corner < corners; corner++)
            {
                Triple position = first + CellEntry.OffsetOf(corner);
                _nodes[(corner * Lanes) + lane] = cells.Grid.ModelNode(position);
                _unknowns[(corner * Lanes) + lane] = _pattern.Shape.Holds(position) ? _pattern.UnknownAt(position) : -1;
            }
        }
    }

    /// <summary>Reads a field of the model at one corner.</summary>
    [MethodImpl(Hot)]
    public void Read(ReadOnlySpan<double> field, int corner, Span<double> row)
    {
        ReadOnlySpan<int> nodes = _nodes.AsSpan(corner * Lanes, Lanes);
        for (int lane = 0; lane < nodes.Length; lane++)
            row[lane] = field[nodes[lane]];
    }

    /// <summary>Adds to a field of the model at one corner.</summary>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan<double> row, int corner, Span<double> field)
    {
        ReadOnlySpan<int> nodes = _nodes.AsSpan(corner * Lanes, _count);
        for (int lane = 0; lane < nodes.Length; lane++)
            field[nodes[lane]] += row[lane];
    }

    /// <summary>Reads one part of the cells' elements along an axis.</summary>
    public void Read(Element[] elements, CellSource.Stretch source, Span<double> row)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            var (stiffness, mass, coupling) = elements[_cells[lane][source.Axis]];
            Complex value = source.Part switch
            {
                0 => stiffness,
                1 => mass,
                _ => coupling,
            };
            row[lane] = source.IsImaginary ? value.Imaginary : value.Real;
        }
    }

    /// <summary>Reads one factor of the cells' cuts by topography.</summary>
    public void ReadCut(int index, Span<double> row)
    {
        for (int lane = 0; lane < Lanes; lane++)
            row[lane] = cells.Cuts[cells.Shape.IndexOf(_cells[lane])][index];
    }

    /// <summary>Reads the real or the imaginary part of an entry.</summary>
    [MethodImpl(Hot)]
    public void Read(MatrixPair matrix, CellEntry entry, bool isImaginary, Span<double> row)
    {
        Span<double> values = MemoryMarshal.Cast<Complex, double>(Locate(matrix, entry, out int offset).AsSpan());
        ReadOnlySpan<int> rows = _unknowns.AsSpan(entry.RowCorner * Lanes, Lanes),
            columns = _unknowns.AsSpan(entry.ColumnCorner * Lanes, Lanes);
        int length = _pattern.RowLength,
            part = isImaginary ? 1 : 0;
        for (int lane = 0; lane < rows.Length; lane++)
            row[lane] = (rows[lane] | columns[lane]) < 0 ? 0 : values[(2 * ((rows[lane] * length) + offset)) + part];
    }

    /// <summary>Adds to an entry.</summary>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, CellEntry entry, MatrixPair matrix)
    {
        Complex[] values = Locate(matrix, entry, out int offset);
        ReadOnlySpan<int> rows = _unknowns.AsSpan(entry.RowCorner * Lanes, _count),
            columns = _unknowns.AsSpan(entry.ColumnCorner * Lanes, _count);
        for (int lane = 0, length = _pattern.RowLength; lane < rows.Length; lane++)
        {
            if ((rows[lane] | columns[lane]) >= 0)
                values[(rows[lane] * length) + offset] += new Complex(real[lane], imaginary[lane]);
        }
    }

    // The array that holds an entry, and its place counted from the first value of its row's node.
    private Complex[] Locate(MatrixPair matrix, CellEntry entry, out int offset)
    {
        Coupling coupling = entry.In(_pattern);
        offset = (entry.RowUnknown * _pattern.RowLength) + coupling.Entry;
        return matrix.Holding(coupling).Values;
    }
}
