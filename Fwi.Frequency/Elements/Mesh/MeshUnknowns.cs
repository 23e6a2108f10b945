namespace Fwi.Frequency;

/// <summary>
/// The unknowns of a mesh, in the order of their elimination: the pressure at each node in water, and the displacement
/// at each node in rock. The sea floor has both, and a free surface of water has none.
/// </summary>
internal sealed class MeshUnknowns
{
    private const int Degree = Basis.Degree,
        Nodes = Basis.Nodes;

    private readonly int[][] _elements;
    private readonly int _rows,
        _columns,
        _waterRows;

    public MeshUnknowns(MeshLayout layout, bool hasFreeTop, int rockComponents, int lanes)
    {
        (_rows, _columns, _waterRows) = (layout.Rows.Length, layout.Columns.Length, layout.WaterRows);
        int silent = hasFreeTop ? 1 : 0,
            pressures = _waterRows == 0 ? 0 : (Degree * _waterRows) + 1 - silent,
            perLine = pressures + (rockComponents * ((Degree * (_rows - _waterRows)) + 1));
        _elements = new int[layout.Elements][];
        for (int element = 0; element < _elements.Length; element++)
        {
            var (column, row) = Math.DivRem(element, _rows);
            int own = row < _waterRows ? 0 : rockComponents,
                components = own + (row <= _waterRows && _waterRows > 0 ? 1 : 0);
            int[] slots = _elements[element] = new int[components * Nodes * Nodes];
            for (int slot = 0; slot < slots.Length; slot++)
            {
                int component = slot / (Nodes * Nodes),
                    line = (Degree * column) + (slot / Nodes % Nodes),
                    node = (Degree * row) + (slot % Nodes);
                slots[slot] =
                    component < own ? (line * perLine) + pressures + (own * (node - (Degree * _waterRows))) + component
                    : node >= silent && node - silent < pressures ? (line * perLine) + node - silent
                    : -1;
            }
        }

        Tree = new ElementTree(_rows, _elements, perLine * ((Degree * _columns) + 1), lanes);
    }

    public ElementTree Tree { get; }

    /// <summary>The unknown in each of an element's slots, or -1 for none.</summary>
    public int[] this[int element] => _elements[element];

    /// <summary>
    /// Returns a component's unknown, or -1. Nodes count from the mesh's left, and from their layer's top.
    /// </summary>
    public int At(bool isWater, int across, int down, int component)
    {
        var (firstRow, rows) = isWater ? (0, _waterRows) : (_waterRows, _rows - _waterRows);
        int column = Math.Min(across / Degree, _columns - 1),
            row = Math.Min(down / Degree, rows - 1),
            slot = (((component * Nodes) + across - (Degree * column)) * Nodes) + down - (Degree * row);
        return _elements[firstRow + row + (_rows * column)][slot];
    }
}
