using static Fwi.Text;

namespace Fwi.Time;

/// <summary>
/// The user's grid with its padding, as vertical lines that are rounded up to whole vectors. An array with several
/// components at each node holds one vector of each in turn.
/// </summary>
internal sealed class Lattice
{
    /// <summary>The ordinary cells between the grid and an absorbing layer, which keep all taps out of it.</summary>
    public const int Margin = HicksWeights.HalfWidth - 1;

    public Lattice(Engine engine, int order, int lanes)
    {
        (Grid, Stencil, PmlCells, FreeSurface, Lanes) = (
            engine.Grid,
            new Stencil(order),
            engine.PmlCells,
            engine.FreeSurface,
            lanes
        );
        IsElastic = engine.Physics == Physics.Elastic;
        Axes = [.. Grid.Axes];
        Before = [.. Axes.Select((_, axis) => axis == 0 && FreeSurface ? 0 : Padding)];
        Counts = [.. Axes.Select((axis, a) => Before[a] + axis.Count + Padding)];
        Rows = (Counts[0] + Lanes - 1) / Lanes * Lanes;
        double lines = Counts.Skip(1).Aggregate(1.0, (product, count) => product * count);
        if (lines * Rows > Array.MaxLength / 4)
        {
            throw new ArgumentException(
                Invariant($"With its absorbing layers the grid has {lines * Rows:N0} nodes, ")
                    + Invariant($"and the limit is {Array.MaxLength / 4:N0}.")
            );
        }

        Lines = (int)lines;
    }

    public Grid Grid { get; }

    public Axis[] Axes { get; }

    public Stencil Stencil { get; }

    public int PmlCells { get; }

    public bool FreeSurface { get; }

    public bool IsElastic { get; }

    /// <summary>The values in a vector.</summary>
    public int Lanes { get; }

    public int Padding => Margin + PmlCells;

    /// <summary>The nodes before the grid's first along each axis.</summary>
    public int[] Before { get; }

    /// <summary>The nodes along each axis.</summary>
    public int[] Counts { get; }

    /// <summary>The values in a line. Those past the last node hold no medium, and stay zero.</summary>
    public int Rows { get; }

    public int Lines { get; }

    public int Size => Rows * Lines;

    /// <summary>Where a node's first component is, in an array of so many; the others follow a vector apart.</summary>
    public int Packed(int line, int row, int components) =>
        (components * ((line * Rows) + (row & -Lanes))) + (row & (Lanes - 1));

    /// <summary>Returns the model row whose values fill a row of the lattice.</summary>
    public int GridRow(int row) => Math.Clamp(row - Before[0], 0, Axes[0].Count - 1);

    /// <summary>Returns the first cell of the model column that fills a line, or the next line along an axis.</summary>
    public int GridColumn(int line, int nextAlong = 0)
    {
        int cell = 0;
        for (int a = 1, stride = Axes[0].Count; a < Axes.Length; stride *= Axes[a].Count, line /= Counts[a], a++)
            cell +=
                stride * Math.Clamp((line % Counts[a]) + (a == nextAlong ? 1 : 0) - Before[a], 0, Axes[a].Count - 1);
        return cell;
    }
}
