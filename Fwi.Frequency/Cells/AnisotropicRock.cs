namespace Fwi.Frequency;

/// <summary>A squared derivative or wavenumber in some direction: Z kz^2 + X kx^2 + 2 Cross kz kx + Y ky^2.</summary>
internal readonly record struct SquaredDerivative(Term Z, Term X, Term Cross, Term Y)
{
    public Term this[int axis] =>
        axis switch
        {
            0 => Z,
            1 => X,
            _ => Y,
        };

    /// <summary>Its value for a wavenumber.</summary>
    public Term At(Term z, Term x, Term y) => (Z * (z * z)) + (X * (x * x)) + (Cross * (2 * z * x)) + (Y * (y * y));

    /// <summary>The form in wavenumbers (z, x) for which kz = (z + toZ x) scale and kx = (x + toX z) scale.</summary>
    public SquaredDerivative Sheared(Term toZ, Term toX, Term scale) =>
        this with
        {
            Z = At(1, toX, 0) * (scale * scale),
            X = At(toZ, 1, 0) * (scale * scale),
            Cross = ((Z * toZ) + (X * toX) + (Cross * (1 + (toZ * toX)))) * (scale * scale),
        };
}

/// <summary>
/// The mean medium of an anisotropic cell, and its P waves. With squared wavenumbers P along the bedding and N normal
/// to it, they obey k^4 - k^2 (Fast P + N) + Anelliptic P N = 0, where k = omega / vp.
/// </summary>
/// <param name="Bedding">The derivative along the bedding.</param>
/// <param name="Normal">The derivative along the axis of symmetry.</param>
/// <param name="Fast">1 + 2 epsilon.</param>
/// <param name="Anelliptic">2 (epsilon - delta).</param>
internal readonly record struct AnisotropicRock(
    SquaredDerivative Bedding,
    SquaredDerivative Normal,
    Term Fast,
    Term Anelliptic
)
{
    // Each step makes the grazing direction about ten times more exact.
    private const int GrazingSteps = 4;

    /// <summary>The area of a sheared cell, over that of a plain one.</summary>
    public Term Area { get; private init; } = 1;

    /// <summary>About the mean over all directions of the squared velocity, over vp^2.</summary>
    public Term Mean => (1 + Fast) / 2;

    /// <summary>Returns a cell's mean medium. The tilt is averaged by the sine and cosine of twice the angle.</summary>
    public static AnisotropicRock Of(Cell cell)
    {
        Term Mean(Func<int, Term> value) => Term.Mean([.. cell.Corners.Select(value)]);
        Term Doubled(int corner) => cell.Kind.HasTilt ? cell[Parameter.Tilt, corner] * double.DegreesToRadians(2) : 0;
        Term cosine = Mean(corner => Doubled(corner).Cosine()),
            sine = Mean(corner => Doubled(corner).Sine()),
            epsilon = Mean(corner => cell[Parameter.Epsilon, corner]),
            delta = Mean(corner => cell[Parameter.Delta, corner]);
        var rock = new AnisotropicRock(
            new SquaredDerivative(Z: (1 - cosine) / 2, X: (1 + cosine) / 2, Cross: sine / 2, Y: 1),
            new SquaredDerivative(Z: (1 + cosine) / 2, X: (1 - cosine) / 2, Cross: -sine / 2, Y: 0),
            1 + (2 * epsilon),
            2 * (epsilon - delta)
        );
        return cell.Kind.HasTilt ? rock.ForLayers(cell) : rock;
    }

    /// <summary>The squared phase velocity over vp^2, for a unit wavenumber.</summary>
    public Term SquaredVelocity(Term z, Term x, Term y)
    {
        Term along = Bedding.At(z, x, y),
            normal = Normal.At(z, x, y),
            elliptical = (Fast * along) + normal;
        return (elliptical + ((elliptical * elliptical) - (4 * Anelliptic * along * normal)).Root()) / 2;
    }

    /// <summary>
    /// For the wave whose energy travels square to one axis of the plane: its wavenumber along that axis, over the one
    /// along the other. It is zero without a tilt.
    /// </summary>
    public Term Grazing(int axis)
    {
        Term share = 0;
        for (int step = 0; step < GrazingSteps; step++)
        {
            // The ellipse that touches the slowness curve at the last guess gives the next.
            var (z, x) = axis == 0 ? (share, (Term)1) : (1, share);
            Term squared = SquaredVelocity(z, x, 0),
                byBedding = (Fast * squared) - (Anelliptic * Normal.At(z, x, 0)),
                byNormal = squared - (Anelliptic * Bedding.At(z, x, 0));
            share =
                -((byBedding * Bedding.Cross) + (byNormal * Normal.Cross))
                / ((byBedding * Bedding[axis]) + (byNormal * Normal[axis]));
        }

        return share;
    }

    // In tilted media, a wave that grazes a boundary can have its phase going out while its energy comes in, and a
    // stretched layer would amplify it. Shearing the layer along the boundary changes nothing outside. The right shear
    // gives the grazing wave no normal wavenumber, and then phase and energy always cross the boundary the same way.
    // A corner takes the shears of both its layers, so that the pieces fit together with no gap to scatter from.
    private AnisotropicRock ForLayers(Cell cell)
    {
        Term toZ = cell.IsStretched(0) ? Grazing(0) : 0,
            toX = cell.IsStretched(1) ? Grazing(1) : 0,
            area = 1 - (toZ * toX);
        return this with
        {
            Bedding = Bedding.Sheared(toZ, toX, 1 / area),
            Normal = Normal.Sheared(toZ, toX, 1 / area),
            Area = area,
        };
    }
}
