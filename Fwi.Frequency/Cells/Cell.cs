using static Fwi.Frequency.FixedWeights;

namespace Fwi.Frequency;

/// <summary>
/// One cell of the grid, from which a <see cref="CellPhysics"/> builds its matrix. In an absorbing layer the cell's
/// differences are stretched, so a matrix that is built from them absorbs with no further work.
/// </summary>
/// <remarks>
/// The axes are z (0), x (1) and y (2). There are 2^Rank corners, and bit a of a corner's number is set if it lies at
/// the cell's far end along axis a. Entries are integrals over the cell, as in the finite-element method.
/// </remarks>
public sealed class Cell
{
    private readonly Dictionary<CellSource, Term> _terms = [];

    internal Cell(PaddedGrid grid, CellKind kind) =>
        (Grid, Kind, Corners) = (grid, kind, [.. Enumerable.Range(0, 1 << grid.Axes.Length)]);

    internal PaddedGrid Grid { get; }

    internal CellKind Kind { get; }

    /// <summary>The number of axes: 2 or 3.</summary>
    public int Rank => Grid.Axes.Length;

    /// <summary>The numbers of the corners.</summary>
    internal int[] Corners { get; }

    internal Formula Formula { get; } = new();

    /// <summary>The source of each of the formula's inputs.</summary>
    internal List<CellSource> Sources { get; } = [];

    /// <summary>The angular frequency. Its imaginary part is the damping.</summary>
    public ComplexTerm Omega =>
        new(
            this[new CellSource.Frequency(false, false)],
            Kind.IsDamped ? this[new CellSource.Frequency(false, true)] : 0
        );

    /// <summary>The square of the wavenumber across the line.</summary>
    internal ComplexTerm Crossline =>
        Kind.HasCrossline ? new(this[new CellSource.Crossline(false)], this[new CellSource.Crossline(true)]) : default;

    internal ComplexTerm Loss =>
        new(this[new CellSource.Frequency(true, false)], this[new CellSource.Frequency(true, true)]);

    /// <summary>The value of a parameter at a corner.</summary>
    public Term this[Parameter parameter, int corner] => this[new CellSource.Rock(parameter, corner)];

    internal Term this[CellSource source]
    {
        get
        {
            if (_terms.TryGetValue(source, out Term known))
                return known;
            Sources.Add(source);
            return _terms[source] = Formula.NewInput();
        }
    }

    /// <summary>The length of the cell along an axis, in metres.</summary>
    public double Spacing(int axis) => Grid.Axes[axis].Axis.Spacing;

    /// <summary>
    /// Returns the matrix of -div(a grad u) - a (omega / v)^2 u, from a and v at each corner. It has the accuracy of
    /// the acoustic stencil, and v is lossy if the model has Q.
    /// </summary>
    public CellMatrix ScalarWaves(Func<int, Term> coefficient, Func<int, Term> velocity)
    {
        var scalar = new IsotropicCell(this, corner => 1 / coefficient(corner), velocity, Crossline);
        return (i, _, j, _) => scalar[i, j];
    }

    /// <summary>Returns the integral of corner i's derivative along axis a times corner j's along axis b.</summary>
    public ComplexTerm Derivatives(int a, int i, int b, int j)
    {
        IEnumerable<int> others = Enumerable.Range(0, Rank).Except([a, b]);
        ComplexTerm across = ComplexTerm.Product(others.Select(other => Spread(other, i, j)));
        return across * (a == b ? Stiffness(a, i, j) : Side(a, i) * Side(b, j) / 4.0);
    }

    /// <summary>Returns the mixed-grid mass of two corners: the integral of their basis functions' product.</summary>
    public ComplexTerm Mass(int i, int j) => Product(0, i, j) - SpreadMass(i, j);

    /// <summary>Returns a modulus with the loss of the model's Q at a corner, or unchanged if there is no Q.</summary>
    public ComplexTerm Lossy(ComplexTerm modulus, int corner)
    {
        for (int power = 0; power < Kind.LossPower; power++)
            modulus *= 1 + (Loss / this[Parameter.Q, corner]);
        return modulus;
    }

    /// <summary>The mass along one axis, with the share that the stencil at 45 degrees moves across the cell.</summary>
    internal ComplexTerm Spread(int axis, int i, int j) =>
        Mass(axis, i, j) - (Mixing * Math.Pow(Spacing(axis), 2) * Stiffness(axis, i, j));

    /// <summary>What the mixed grid moves from each corner's own mass to its neighbours.</summary>
    internal ComplexTerm SpreadMass(int i, int j) =>
        ComplexTerm.Sum(
            Enumerable
                .Range(0, Rank)
                .Select(axis => NeighbourMass * Math.Pow(Spacing(axis), 2) * Product(1 << axis, i, j))
        );

    internal bool IsStretched(int axis) => ((Kind.Stretched >> axis) & 1) == 1;

    /// <summary>The entry of an axis's <see cref="Element"/> stiffness between two corners.</summary>
    internal ComplexTerm Stiffness(int axis, int i, int j)
    {
        ComplexTerm size = IsStretched(axis) ? Stretch(axis, 0) : 1 / Spacing(axis);
        return AreApart(axis, i, j) ? -size : size;
    }

    /// <summary>The same for its mass.</summary>
    internal ComplexTerm Mass(int axis, int i, int j) =>
        IsStretched(axis) ? Stretch(axis, AreApart(axis, i, j) ? 2 : 1)
        : AreApart(axis, i, j) ? 0
        : Spacing(axis) / 2;

    /// <summary>Returns an entry of the product of stiffnesses along a set of axes and masses along the rest.</summary>
    internal ComplexTerm Product(int set, int i, int j) =>
        ComplexTerm.Product(
            Enumerable
                .Range(0, Rank)
                .Select(axis => ((set >> axis) & 1) == 1 ? Stiffness(axis, i, j) : Mass(axis, i, j))
        );

    internal static int Side(int axis, int corner) => (2 * ((corner >> axis) & 1)) - 1;

    private static bool AreApart(int axis, int i, int j) => (((i ^ j) >> axis) & 1) == 1;

    private ComplexTerm Stretch(int axis, int part) =>
        new(this[new CellSource.Stretch(axis, part, false)], this[new CellSource.Stretch(axis, part, true)]);
}
