namespace Fwi.Frequency;

/// <summary>What one cell of a VTI or TTI medium adds to the matrix, which has two unknowns at each node.</summary>
/// <remarks>
/// Let a^2 = 1 + 2 delta and s^2 = 2 (epsilon - delta). The pressure along the axis of symmetry is u, and that along
/// the bedding is h = a u + s q. With m = omega^2 / (rho vp^2), the matrix is that of the symmetric form
/// h K_bedding h + u (K_normal - m) u - q m q. The unknowns are p = (u + h) / 2, which points inject and record, and q.
/// Isotropic media have h = u = p, and the matrix of <see cref="IsotropicCell"/>.
/// </remarks>
internal sealed class AnisotropicCell
{
    private readonly Cell _cell;
    private readonly IsotropicCell _plain;

    // The same with the wavenumber across the line, if there is one. What it adds is a derivative along the bedding.
    private readonly IsotropicCell? _inPlane;
    private readonly AnisotropicRock _rock;
    private readonly ComplexTerm _mixedBuoyancy;

    // The mass of q at each corner.
    private readonly ComplexTerm[] _lumped;

    // What the anisotropy adds to the adaptive weights of each set of axes, and to that of the mixed derivative.
    private readonly (int Set, ComplexTerm Weight)[] _corrections = [];
    private readonly ComplexTerm _mixedCorrection;

    public AnisotropicCell(Cell cell)
    {
        (_cell, _plain, _rock) = (cell, new IsotropicCell(cell), AnisotropicRock.Of(cell));
        _inPlane = cell.Kind.HasCrossline ? new IsotropicCell(cell, cell.Crossline) : null;
        Term buoyancy = (_plain.MeanBuoyancy(0) + _plain.MeanBuoyancy(1)) / 2;
        ComplexTerm wavenumber = ComplexTerm.Mean(_plain.Wavenumber);
        _mixedBuoyancy = buoyancy * AnisotropicWeights.Shortfall(cell, wavenumber, _rock.Mean);

        // q is largest in waves that travel along the bedding.
        _lumped = Array.ConvertAll(cell.Corners, corner =>
            _plain.Inertia[corner]
            / AnisotropicWeights.Shortfall(cell, _plain.Wavenumber[corner], 1 + (2 * cell[Parameter.Epsilon, corner]))
        );
        if (cell.Grid.Adaptive is null)
            return;
        var weights = new AnisotropicWeights(cell, _rock, wavenumber);
        _corrections =
        [
            .. weights.Sets.Select(each =>
                (each.Set, (each.Weight - _plain.AdaptiveWeight(each.Set, wavenumber)) * buoyancy)
            ),
        ];
        _mixedCorrection = weights.Mixed * buoyancy;
    }

    public ComplexTerm Entry(int rowCorner, int rowUnknown, int columnCorner, int columnUnknown)
    {
        var (i, j) = (Math.Min(rowCorner, columnCorner), Math.Max(rowCorner, columnCorner));
        var (rowH, rowU) = Shares(rowCorner, rowUnknown, isColumn: false);
        var (columnH, columnU) = Shares(columnCorner, columnUnknown, isColumn: true);

        // Both h and u are zero on topography, so it cuts each one's own matrix.
        ComplexTerm normal = CellCuts.Apply(_cell, Normal, i, j),
            crossline = CellCuts.Apply(_cell, Crossline, i, j),
            sum = (rowH * (CellCuts.Apply(_cell, Bedding, i, j) + crossline) * columnH) + (rowU * normal * columnU);
        if ((rowUnknown, columnUnknown) == (1, 1))
            sum -= CellCuts.Apply(_cell, SecondMass, i, j);
        return (sum * _rock.Area) + (i == j && rowUnknown == columnUnknown ? CellCuts.Air(_cell, i) : 0);
    }

    private ComplexTerm Normal(int i, int j)
    {
        ComplexTerm corrections =
            ComplexTerm.Sum(_corrections.Select(each => each.Weight * _cell.Product(each.Set, i, j)))
            + (_mixedCorrection * MixedDerivative(i, j));
        return Stiffness(_rock.Normal, i, j) + _plain.Rest(i, j) + corrections;
    }

    private ComplexTerm Bedding(int i, int j) => Stiffness(_rock.Bedding, i, j);

    private ComplexTerm Crossline(int i, int j) => _inPlane is null ? 0 : _inPlane.Rest(i, j) - _plain.Rest(i, j);

    // The mass of q is not spread, as that would bring s itself into the data, and not just its square.
    private ComplexTerm SecondMass(int i, int j) => _cell.Product(0, i, j) * IsotropicCell.Between(_lumped, i, j);

    // -2 d2/dz dx, from the differences at the cell's centre. A stretch leaves it unchanged.
    private static double MixedDerivative(int i, int j) =>
        ((Cell.Side(0, i) * Cell.Side(1, j)) + (Cell.Side(1, i) * Cell.Side(0, j))) / 4.0;

    private ComplexTerm Stiffness(SquaredDerivative direction, int i, int j) =>
        ComplexTerm.Sum(Enumerable.Range(0, _cell.Rank).Select(axis => direction[axis] * _plain.Stiffness(axis, i, j)))
        + (direction.Cross * _mixedBuoyancy * MixedDerivative(i, j));

    // How much of one of a corner's unknowns is in h and in u: h = (2 a p + s q) / (1 + a), u = (2 p - s q) / (1 + a).
    private (ComplexTerm H, ComplexTerm U) Shares(int corner, int unknown, bool isColumn)
    {
        Term delta = _cell[Parameter.Delta, corner],
            a = (1 + (2 * delta)).Root(),
            inverse = 1 / (1 + a);
        if (unknown == 0)
            return (2 * inverse * a, 2 * inverse);

        Term Held(int field) => _cell[new CellSource.Scale(field, corner)];
        var s = new ComplexTerm(
            Held(AnellipticScale.Real),
            _cell.Kind.HasImaginaryScale ? Held(AnellipticScale.Imaginary) : 0
        );
        if (isColumn)
            s += ((2 * (_cell[Parameter.Epsilon, corner] - delta)) - Held(AnellipticScale.Square)) / s;
        return (s * inverse, -(s * inverse));
    }
}
