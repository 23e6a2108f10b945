namespace Fwi.Frequency;

/// <summary>What decides the form of a cell's formulas. Whatever is absent costs nothing in them.</summary>
/// <param name="Stretched">One bit for each axis along which the cell lies in an absorbing layer.</param>
/// <param name="IsDamped">Whether the frequency is complex.</param>
/// <param name="LossPower">The power in the law of <see cref="Attenuation"/>, or 0 without Q.</param>
/// <param name="HasTilt">Whether the axis of symmetry may lean.</param>
/// <param name="HasImaginaryScale">Whether delta exceeds epsilon anywhere.</param>
/// <param name="HasCrossline">Whether the waves have a wavenumber across the line.</param>
/// <param name="IsCut">Whether a corner lies in the air above topography.</param>
internal readonly record struct CellKind(
    int Stretched,
    bool IsDamped,
    int LossPower,
    bool HasTilt,
    bool HasImaginaryScale,
    bool HasCrossline = false,
    bool IsCut = false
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

    /// <summary>One of the factors of <see cref="CellCuts"/>, by its index.</summary>
    public sealed record Cut(int Index) : CellSource;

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
