namespace Fwi.Frequency;

/// <summary>What decides the form of a cell's formulas. Whatever is absent costs nothing in them.</summary>
/// <param name="Stretched">One bit for each axis along which the cell lies in an absorbing layer.</param>
/// <param name="IsDamped">Whether the frequency is complex.</param>
/// <param name="LossPower">The power in the law of <see cref="Attenuation"/>, or 0 without Q.</param>
/// <param name="HasTilt">Whether the axis of symmetry may lean.</param>
/// <param name="HasImaginaryScale">Whether delta exceeds epsilon anywhere.</param>
/// <param name="HasCrossline">Whether the waves have a wavenumber across the line.</param>
internal readonly record struct CellKind(
    int Stretched,
    bool IsDamped,
    int LossPower,
    bool HasTilt,
    bool HasImaginaryScale,
    bool HasCrossline = false
);

/// <summary>Where an input of a cell's formulas comes from.</summary>
internal abstract record CellSource
{
    /// <summary>A parameter of the model, at one corner.</summary>
    public sealed record Rock(Parameter Parameter, int Corner) : CellSource;

    /// <summary>The change of one of the unknown parameters, at one corner.</summary>
    public sealed record Change(int Unknown, int Corner) : CellSource;

    /// <summary>One of the fields of <see cref="AnellipticScale"/>, at one corner.</summary>
    public sealed record Scale(int Field, int Corner) : CellSource;

    /// <summary>The real or imaginary part of the angular frequency, or of the loss.</summary>
    public sealed record Frequency(bool IsLoss, bool IsImaginary) : CellSource;

    /// <summary>The real or imaginary part of the square of the wavenumber across the line.</summary>
    public sealed record Crossline(bool IsImaginary) : CellSource;

    /// <summary>The real or imaginary part of the stiffness (0), mass (1) or coupling (2) along one axis.</summary>
    public sealed record Stretch(int Axis, int Part, bool IsImaginary) : CellSource;

    /// <summary>The real or imaginary part of the weight of one entry.</summary>
    public sealed record Weight(CellEntry Entry, bool IsImaginary) : CellSource;
}

/// <summary>One entry of a cell's matrix: the corners of its row and its column, and which of their unknowns.</summary>
/// <remarks>Bit a of a corner's number says whether it lies at the cell's far end along axis a.</remarks>
internal readonly record struct CellEntry(int RowCorner, int RowUnknown, int ColumnCorner, int ColumnUnknown)
{
    public static Triple OffsetOf(int corner) => new(corner & 1, (corner >> 1) & 1, corner >> 2);

    public Coupling In(StencilPattern pattern) =>
        pattern.CouplingOf(RowUnknown, OffsetOf(ColumnCorner) - OffsetOf(RowCorner), ColumnUnknown);
}

/// <summary>The inputs of one kind of cell's formulas, each made when it is first asked for.</summary>
internal sealed class CellInputs(PaddedGrid grid, CellKind kind)
{
    private readonly Dictionary<CellSource, Term> _terms = [];

    public PaddedGrid Grid => grid;

    public CellKind Kind => kind;

    public int Rank => grid.Axes.Length;

    /// <summary>The numbers of the corners.</summary>
    public int[] Corners { get; } = [.. Enumerable.Range(0, 1 << grid.Axes.Length)];

    public Formula Formula { get; } = new();

    /// <summary>The source of each of the formula's inputs.</summary>
    public List<CellSource> Sources { get; } = [];

    public ComplexTerm Omega =>
        new(
            this[new CellSource.Frequency(false, false)],
            kind.IsDamped ? this[new CellSource.Frequency(false, true)] : 0
        );

    /// <summary>The square of the wavenumber across the line.</summary>
    public ComplexTerm Crossline =>
        kind.HasCrossline ? new(this[new CellSource.Crossline(false)], this[new CellSource.Crossline(true)]) : default;

    public ComplexTerm Loss =>
        new(this[new CellSource.Frequency(true, false)], this[new CellSource.Frequency(true, true)]);

    public Term this[Parameter parameter, int corner] => this[new CellSource.Rock(parameter, corner)];

    public Term this[CellSource source]
    {
        get
        {
            if (_terms.TryGetValue(source, out Term known))
                return known;
            Sources.Add(source);
            return _terms[source] = Formula.NewInput();
        }
    }

    public double Spacing(int axis) => grid.Axes[axis].Axis.Spacing;

    public bool IsStretched(int axis) => ((kind.Stretched >> axis) & 1) == 1;

    /// <summary>The entry of an axis's <see cref="Element"/> stiffness between two corners.</summary>
    public ComplexTerm Stiffness(int axis, int i, int j)
    {
        ComplexTerm size = IsStretched(axis) ? Stretch(axis, 0) : 1 / Spacing(axis);
        return AreApart(axis, i, j) ? -size : size;
    }

    /// <summary>The same for its mass.</summary>
    public ComplexTerm Mass(int axis, int i, int j) =>
        IsStretched(axis) ? Stretch(axis, AreApart(axis, i, j) ? 2 : 1)
        : AreApart(axis, i, j) ? 0
        : Spacing(axis) / 2;

    /// <summary>
    /// The entry of the product of the stiffnesses along a set of axes, and the masses along the others.
    /// </summary>
    public ComplexTerm Product(int set, int i, int j) =>
        ComplexTerm.Product(
            Enumerable
                .Range(0, Rank)
                .Select(axis => ((set >> axis) & 1) == 1 ? Stiffness(axis, i, j) : Mass(axis, i, j))
        );

    private static bool AreApart(int axis, int i, int j) => (((i ^ j) >> axis) & 1) == 1;

    private ComplexTerm Stretch(int axis, int part) =>
        new(this[new CellSource.Stretch(axis, part, false)], this[new CellSource.Stretch(axis, part, true)]);
}
