using Fwi.IO;

namespace Fwi.Experiments;

/// <summary>The original Marmousi model, from a file or generated, under a layer of water.</summary>
internal static class MarmousiFile
{
    public static Grid Grid { get; } = new(751, 2301, 4);

    /// <summary>
    /// The middle part of the model that a grid covers. Any file of the whole model will do, as its shape gives its
    /// spacing.
    /// </summary>
    public static Field Under(double water, Grid grid, string? path, Action<string> note)
    {
        Field? real = path is null ? null : Read(path, note);
        double left = (Grid.X.End - grid.X.End) / 2;
        Field vp = Resampling.Sample(grid, (x, z) =>
            z < water - (grid.Z.Spacing / 3)
                ? 1500
                : real?[real.Grid.Z.Nearest(z - water), real.Grid.X.Nearest(x + left)]
                    ?? FaultedModel.Stretched(x + left, z - water)
        );
        return vp.Combine(Field.FromFunction(grid, p => p.Z), (v, z) => z < water ? 1500 : v);
    }

    private static Field Read(string path, Action<string> note)
    {
        Grid grid = FieldFile.ShapeOf(path) is [int nz and > 1, int nx and > 1]
            ? new Grid(new Axis(nz, Grid.Z.End / (nz - 1)), new Axis(nx, Grid.X.End / (nx - 1)))
            : Grid;
        return FieldFile.Read(path, grid, new FieldFileOptions { Parameter = Parameter.Vp, Note = note });
    }
}
