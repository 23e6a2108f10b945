namespace Fwi.Frequency;

/// <summary>
/// Factors that can solve for only an outline of a field: its values on the separators between the patches, and in the
/// patches that hold a source or a node in the block's Wanted list. The other patches are cheap to compute from the
/// outline, and a gradient needs each of them only while it correlates that patch.
/// </summary>
internal interface IOutlineSolver
{
    /// <summary>Whether these factors can solve for outlines. If not, the other members must not be called.</summary>
    bool CanOutline { get; }

    /// <summary>Solves for an outline. Afterwards only the block's wanted nodes may be read.</summary>
    void Outline(WavefieldBlock block, int threads);

    /// <summary>Correlates two blocks that these factors have solved or outlined.</summary>
    void SubtractCorrelation(Correlation work, int threads);
}

/// <summary>
/// The arguments of <see cref="StencilKernels.SubtractCorrelation"/>, and an optional sum of the incident energy.
/// </summary>
/// <param name="Left">The adjoint fields.</param>
/// <param name="Right">The incident fields.</param>
/// <param name="Sum">What the correlation is subtracted from.</param>
/// <param name="Energy">If not null, each node gains the weight times its sum of |right|^2.</param>
/// <param name="Weight">That weight.</param>
internal sealed record Correlation(
    WavefieldBlock Left,
    WavefieldBlock Right,
    StencilMatrix Sum,
    double[]? Energy = null,
    double Weight = 1
);
