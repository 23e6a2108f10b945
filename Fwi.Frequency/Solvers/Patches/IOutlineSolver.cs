namespace Fwi.Frequency;

/// <summary>
/// Factors that can leave a field as an outline: known on the separators between the patches, and in the patches that
/// hold a source or a wanted node. The rest follows cheaply from that, and a gradient needs it only for a moment.
/// </summary>
internal interface IOutlineSolver
{
    /// <summary>Whether the present factors can. If not, the other members must not be called.</summary>
    bool CanOutline { get; }

    /// <summary>As a solve, after which only the block's wanted nodes may be read.</summary>
    void Outline(WavefieldBlock block, int threads);

    /// <summary>Correlates two blocks that these factors have solved or outlined.</summary>
    void SubtractCorrelation(Correlation work, int threads);
}

/// <summary>
/// What <see cref="StencilKernels.SubtractCorrelation"/> takes, and the right block's energy beside it.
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
