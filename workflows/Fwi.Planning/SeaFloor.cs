namespace Fwi.Planning;

/// <summary>
/// The density of the two cells between which the sea floor lies. A grid puts the floor up to half a cell off, and its
/// echo and multiples are the strongest events in marine data. Inverting for this density gives the echo its true time
/// and strength. Without that the velocities under the floor ring to make up for it.
/// </summary>
/// <param name="water">The water, as <see cref="WaterLayer.Find"/> gives it.</param>
public sealed class SeaFloor(Field water)
{
    // A step between two nodes is matched best by values that overshoot a little on both sides.
    private const double Lightest = 700,
        Densest = 3000;

    // These cells are the best illuminated of all.
    private const double SmallScale = 0.3;

    /// <summary>The unknown, to be inverted for beside vp.</summary>
    public Unknown Density { get; } =
        new(Parameter.Density, Lightest, Densest) { Only = Cells(water), Scale = SmallScale };

    /// <summary>A field that is 1 in the water and the sea floor's cells, where Gardner's law is not applied.</summary>
    public Field WithWater => water.Combine(Cells(water), Math.Max);

    private static Field Cells(Field water)
    {
        int rows = water.Grid.Z.Count;
        double[] cells = new double[water.Grid.Size];
        for (int cell = 0; cell + 1 < cells.Length; cell++)
        {
            if (cell % rows < rows - 1 && water.Values[cell] != 0 && water.Values[cell + 1] == 0)
                cells[cell] = cells[cell + 1] = 1;
        }

        return Field.Own(water.Grid, cells);
    }
}
