using System.Numerics;
using static Fwi.Frequency.FixedWeights;

namespace Fwi.Frequency;

/// <summary>
/// What one cell adds to the mixed-grid matrix, in 2D or 3D: a second difference along each axis, less the spread mass,
/// plus the <see cref="AdaptiveWeights"/>. Its entries are between two corners.
/// </summary>
/// <remarks>
/// Rows are multiplied by the cell's volume, and each term is a product of the axes' <see cref="Element"/> matrices.
/// That keeps the matrix symmetric, and the absorbing layers matched.
/// </remarks>
internal sealed class IsotropicCell
{
    private readonly Cell _cell;
    private readonly int[] _axes;
    private readonly Func<int, Term> _density;

    // For each set of axes, its adaptive weight times the buoyancy at each corner.
    private readonly ComplexTerm[][] _adaptive = [];

    /// <summary>The cell of acoustic waves.</summary>
    public IsotropicCell(Cell cell, ComplexTerm crossline = default)
        : this(cell, corner => cell[Parameter.Density, corner], corner => cell[Parameter.Vp, corner], crossline) { }

    /// <param name="cell">The cell.</param>
    /// <param name="density">The inverse of the coefficient inside the divergence, at a corner.</param>
    /// <param name="velocity">The velocity at a corner.</param>
    /// <param name="crossline">The square of the wavenumber across the line, which the waves in the plane lack.</param>
    public IsotropicCell(Cell cell, Func<int, Term> density, Func<int, Term> velocity, ComplexTerm crossline)
    {
        (_cell, _axes, _density) = (cell, [.. Enumerable.Range(0, cell.Rank)], density);
        Buoyancy = Array.ConvertAll(cell.Corners, corner => 1 / density(corner));
        Wavenumber = Array.ConvertAll(cell.Corners, corner => SquaredWavenumber(velocity(corner), corner) - crossline);
        Inertia = Array.ConvertAll(cell.Corners, corner => Wavenumber[corner] * Buoyancy[corner]);
        if (cell.Grid.Adaptive is not null)
        {
            _adaptive = Array.ConvertAll(cell.Corners, set =>
                Array.ConvertAll(cell.Corners, corner => AdaptiveWeight(set, Wavenumber[corner]) * Buoyancy[corner])
            );
        }
    }

    /// <summary>1 / rho at each corner.</summary>
    public Term[] Buoyancy { get; }

    /// <summary>(omega / v)^2 at each corner, with the complex velocity v.</summary>
    public ComplexTerm[] Wavenumber { get; }

    /// <summary>omega^2 / (rho v^2) at each corner.</summary>
    public ComplexTerm[] Inertia { get; }

    public ComplexTerm this[int i, int j] => ComplexTerm.Sum(_axes.Select(axis => Stiffness(axis, i, j))) + Rest(i, j);

    /// <summary>The weight of a set of axes, for a squared wavenumber.</summary>
    public ComplexTerm AdaptiveWeight(int set, ComplexTerm wavenumber) =>
        _cell.Grid.Adaptive is { } weights
            ? (wavenumber * (weights.Spacing * weights.Spacing)).Polynomial(weights[set])
            : 0;

    /// <summary>
    /// -d/da (b d/da) along one axis. A share of it is taken on the cell's edges, each with its own buoyancy, and the
    /// rest between the edges with their mean.
    /// </summary>
    public ComplexTerm Stiffness(int axis, int i, int j)
    {
        int along = 1 << axis;
        int[] others = [.. _axes.Where(other => other != axis)];
        Term mean = MeanBuoyancy(axis);
        ComplexTerm across = ComplexTerm.Product(others.Select(other => _cell.Spread(other, i, j)));
        double edgeShare = others.Aggregate(1.0, (share, other) => share * Cartesian * _cell.Spacing(other) / 2);
        Term ownEdge = (i | along) == (j | along) ? edgeShare * (EdgeBuoyancy(axis, i) - mean) : 0;
        return _cell.Stiffness(axis, i, j) * ((across * mean) + ownEdge);
    }

    /// <summary>The mean buoyancy of the edges along an axis.</summary>
    public Term MeanBuoyancy(int axis) =>
        Term.Mean([
            .. _cell.Corners.Where(corner => ((corner >> axis) & 1) == 0).Select(corner => EdgeBuoyancy(axis, corner)),
        ]);

    /// <summary>All but the second differences: the mass and the adaptive weights.</summary>
    public ComplexTerm Rest(int i, int j)
    {
        ComplexTerm sum = (_cell.SpreadMass(i, j) - _cell.Product(0, i, j)) * Between(Inertia, i, j);

        // A single axis's weight is part of the mass, and is averaged like it. The others take the whole cell's mean.
        for (int set = 1; set < _adaptive.Length; set++)
        {
            ComplexTerm weight = BitOperations.IsPow2(set)
                ? Between(_adaptive[set], i, j)
                : ComplexTerm.Mean(_adaptive[set]);
            sum += _cell.Product(set, i, j) * weight;
        }

        return sum;
    }

    /// <summary>The mean of two corners' values.</summary>
    public static ComplexTerm Between(ComplexTerm[] values, int i, int j) =>
        i == j ? values[i] : (values[i] + values[j]) / 2;

    // 2 / (rho1 + rho2) keeps the flux across a contrast of density accurate to second order.
    private Term EdgeBuoyancy(int axis, int corner) =>
        2 / (_density(corner & ~(1 << axis)) + _density(corner | (1 << axis)));

    private ComplexTerm SquaredWavenumber(Term velocity, int corner)
    {
        ComplexTerm squaredVelocity = _cell.Lossy(velocity * velocity, corner);
        return _cell.Omega * _cell.Omega / squaredVelocity;
    }
}
