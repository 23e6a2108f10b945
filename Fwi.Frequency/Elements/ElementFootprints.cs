using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// How channels act on a mesh. In rock the unknown is the displacement u, and the pressure is minus the mean normal
/// stress. In water it is the pressure p, and u = grad p / (rho omega^2). A geophone records -i omega u. An explosion
/// injects as a hydrophone records, over omega^2, which makes it the acoustic engine's source.
/// </summary>
/// <remarks>
/// The stiffness at a pressure point in rock, and the density at a geophone in water, are those of the model for which
/// the mesh was made.
/// </remarks>
internal sealed class ElementFootprints(ElementMesh mesh, Channel[] channels, bool areSources) : IFootprints
{
    private readonly Station[] _stations = Array.ConvertAll(channels, channel => Place(mesh, channel, areSources));

    public int MaxTaps => 3 * NodeLine.Reach * NodeLine.Reach;

    public Complex Gain(int channel) => _stations[channel].Gain;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<Tap> Taps(int channel, Span<Tap> buffer)
    {
        var (isWater, x, z, parts, _) = _stations[channel];
        int count = 0;
        foreach (var (component, value, along, down) in parts)
        {
            for (int i = 0; i < x.Values.Length; i++)
            {
                double onValue = (value * x.Values[i]) + (along * x.Slopes[i]),
                    onSlope = down * x.Values[i];
                for (int j = 0; j < z.Values.Length; j++)
                {
                    double weight = (onValue * z.Values[j]) + (onSlope * z.Slopes[j]);
                    if (
                        weight != 0
                        && mesh.Unknowns.At(isWater, x.First + i, z.First + j, component) is int node and >= 0
                    )
                        buffer[count++] = new(node, weight);
                }
            }
        }

        return buffer[..count];
    }

    private static Station Place(ElementMesh mesh, Channel channel, bool isSource)
    {
        var (point, layer, omega) = (channel.Position, mesh.Terrain.LayerOf(channel), mesh.Omega);
        double level = layer.LevelOf(point),
            thickness = layer.ThicknessAt(point.X);
        Interpolant x = mesh.Across.At(point.X),
            z = mesh.Down(layer).At(level);
        double slope = x.Slopes.Select((weight, i) => weight * layer.ZAt(mesh.Across[x.First + i], level)).Sum();
        Part ByX(int component, double factor) => new(component, 0, factor, -factor * slope / thickness);
        Part ByZ(int component, double factor) => new(component, 0, 0, factor / thickness);

        Grid grid = mesh.Model.Grid;
        int column = grid.X.Nearest(point.X);
        var (first, last) = layer.RowsAt(column);
        int cell = grid.IndexOf(Math.Clamp(grid.Z.Nearest(point.Z), first, last), column);
        bool isAlongX = channel.Kind == PointKind.AlongX;
        if (channel.Kind != PointKind.Monopole)
        {
            Complex gain = isSource ? 1 : -Complex.ImaginaryOne * omega;
            double buoyancy = 1 / mesh.Model.Density.Values[cell];
            return layer.IsWater
                ? new(true, x, z, [isAlongX ? ByX(0, buoyancy) : ByZ(0, buoyancy)], gain / (omega * omega))
                : new(false, x, z, [new(isAlongX ? ElementKind.X : ElementKind.Z, 1, 0, 0)], gain);
        }

        Complex strength = isSource ? 1 / (omega * omega) : 1;
        if (layer.IsWater)
            return new(true, x, z, [new(0, 1, 0, 0)], strength);

        // Attenuation changes the two moduli nearly alike, so their mean gives the phase of both.
        var (horizontal, vertical) = MeanStress(mesh, cell);
        Complex mean = (horizontal + vertical) / 2;
        var (sideways, downward) = ((horizontal / mean).Real, (vertical / mean).Real);
        Part[] strains =
        [
            ByX(ElementKind.X, sideways),
            ByZ(ElementKind.Z, downward),
            new(ElementKind.Y, sideways, 0, 0),
        ];
        return new(false, x, z, strains[..mesh.RockComponents], -mean * strength);
    }

    // The mean normal stress that a horizontal and a vertical strain cause: in the plane, or for a point source in 3D.
    private static (Complex Horizontal, Complex Vertical) MeanStress(ElementMesh mesh, int cell)
    {
        Complex Property(int index) =>
            new(
                mesh.OwnProperties[(cell * MeanWeights.Planes) + (2 * index) - 1],
                mesh.OwnProperties[(cell * MeanWeights.Planes) + (2 * index)]
            );
        Complex c33 = 1 / Property(2),
            c13 = Property(3) * c33,
            c11 = Property(4) + (Property(3) * c13),
            c12 = c11 - (2 * Property(5));
        return mesh.RockComponents == 2
            ? ((c11 + c13) / 2, (c13 + c33) / 2)
            : ((c11 + c12 + c13) / 3, ((2 * c13) + c33) / 3);
    }

    /// <summary>
    /// The factors on a component's value, on its derivative along the row, and on that by the level.
    /// </summary>
    private readonly record struct Part(int Component, double Value, double Along, double Down);

    private sealed record Station(bool IsWater, Interpolant X, Interpolant Z, Part[] Parts, Complex Gain);
}
