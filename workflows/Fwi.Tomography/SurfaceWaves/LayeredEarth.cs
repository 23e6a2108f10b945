using System.Collections.Immutable;
using static Fwi.Text;

namespace Fwi.Tomography;

/// <summary>One flat elastic layer, in SI units. The thickness of a half space is ignored.</summary>
public sealed record Layer(double Thickness, double Vp, double Vs, double Density);

/// <summary>Flat, lossless elastic layers under a free surface. The last one is a half space.</summary>
public sealed class LayeredEarth
{
    /// <summary>Creates an earth from its layers, from the top down.</summary>
    /// <exception cref="ArgumentException">There is no layer, or one is not a stable solid.</exception>
    public LayeredEarth(IEnumerable<Layer> layers)
    {
        Layers = [.. layers];
        if (Layers.IsEmpty)
            throw new ArgumentException("A layered earth needs at least a half space.");
        foreach (var (index, (thickness, vp, vs, density)) in Layers.Index())
        {
            bool hasThickness = index == Layers.Length - 1 || thickness is > 0 and < double.PositiveInfinity;
            if (!(hasThickness && vs > 0 && density > 0 && 3 * vp * vp > 4 * vs * vs && double.IsFinite(vp + density)))
                throw new ArgumentException(
                    Invariant(
                        $"Layer {index + 1} is {thickness} m thick, with vp {vp}, vs {vs} and density {density}. "
                    ) + "All must be positive, and vp must be over 1.155 vs."
                );
        }
    }

    /// <summary>The layers, from the top down.</summary>
    public ImmutableArray<Layer> Layers { get; }

    /// <summary>Returns the mean of a field along the line, as a function of the depth below the ground.</summary>
    /// <param name="field">The field.</param>
    /// <param name="surface">The ground's surface, unless it is the grid's first row.</param>
    public static Func<double, double> MeanByDepth(Field field, Relief? surface = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        (Grid grid, Field filled) = (field.Grid, surface?.Fill(field) ?? field);
        return depth =>
            Enumerable
                .Range(0, grid.Size / grid.Z.Count)
                .Select(column => grid.PositionOf(column * grid.Z.Count))
                .Average(top => filled.Nearest(surface?.Drape(top, depth) ?? top with { Z = top.Z + depth }));
    }

    /// <summary>Returns the layer at a depth in metres below the surface. Above the surface it is the first.</summary>
    public Layer At(double depth)
    {
        int index = 0;
        for (; index < Layers.Length - 1 && depth >= Layers[index].Thickness; index++)
            depth -= Layers[index].Thickness;
        return Layers[index];
    }

    /// <summary>
    /// Returns the phase velocity of the fundamental Rayleigh mode at a frequency in Hz. It is NaN if the mode would
    /// be faster than the half space's shear waves, since it then leaks downward.
    /// </summary>
    public double RayleighSpeed(double frequency) =>
        RayleighModes.Fundamental(
            [.. Layers],
            2 * Math.PI * Sign.Positive(frequency, "The frequency must be positive")
        );
}
