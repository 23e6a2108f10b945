using System.Numerics;

namespace Fwi.Frequency;

/// <summary>One cell's matrices along an axis: Stiffness [1, -1; -1, 1], [Mass, Coupling; Coupling, Mass].</summary>
internal readonly record struct Element(Complex Stiffness, Complex Mass, Complex Coupling);

/// <summary>
/// One axis of the unknowns: the user's nodes with absorbing layers on both ends, or with a free surface in place of
/// the first node. Pressure is zero just beyond both ends, at positions -1 and Count.
/// </summary>
/// <remarks>
/// The layer is a perfectly matched discrete layer: cells of complex length s h, with the extra
/// mass coupling h (s^2 - 1) / (4 s) that gives each exactly the impedance of the grid. The grading therefore reflects
/// nothing, and s can grow geometrically until it absorbs grazing waves. Its phase absorbs evanescent ones too.
/// Nothing in it depends on the model, so the gradient is exact. Its first cells are not stretched, so that points at
/// the edge interpolate an undisturbed field.
/// </remarks>
internal sealed class PaddedAxis(Axis axis, int padding, int plainCells, int mirror)
{
    // Only the square root of the wavelength enters the grading, so one velocity serves every medium.
    private const double NominalVelocity = 2500;
    private const double Phase = 0.9;

    public Axis Axis => axis;

    /// <summary>The sign of the field's image above a free surface: -1 if it is zero there, +1 if it is free of
    /// traction, and 0 if the end absorbs.</summary>
    public int Mirror => mirror;

    /// <summary>The position of the user's first node.</summary>
    public int Start { get; } = mirror == 0 ? padding : Math.Min(mirror, 0);

    public int Count => Start + axis.Count + padding;

    /// <summary>Returns the model node whose values fill a position.</summary>
    public int ModelIndex(int position) => Math.Clamp(position - Start, 0, axis.Count - 1);

    /// <summary>Cell c lies between positions c - 1 and c.</summary>
    /// <param name="omega">The modulus of the angular frequency.</param>
    /// <param name="extent">The longest path along a boundary, in metres.</param>
    public Element[] Elements(double omega, double extent)
    {
        // A wave that grazes a boundary for a distance D has a normal wavenumber down to about sqrt(k / D).
        double h = axis.Spacing,
            inverseWavenumber = Math.Clamp(NominalVelocity / omega, h, 1000 * h);
        double longest = 4 * Math.Sqrt(inverseWavenumber * (extent + inverseWavenumber)) / h;
        var elements = new Element[Count + 1];
        for (int cell = 0; cell <= Count; cell++)
        {
            int depth = Depth(cell);
            Complex s =
                depth < 0
                    ? 1
                    : Complex.FromPolarCoordinates(
                        1.5 * Math.Pow(longest / 1.5, depth / (double)(padding - plainCells)),
                        Phase
                    );
            Complex coupling = h * ((s * s) - 1) / (4 * s);
            elements[cell] = new Element(1 / (s * h), (s * h / 2) - coupling, coupling);
        }

        return elements;
    }

    /// <summary>How many stretched cells lie between a cell and the model; below zero if it is not stretched.</summary>
    public int Depth(int cell) => Math.Max(Start - cell, cell - Start - axis.Count) - plainCells;
}
