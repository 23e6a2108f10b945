using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// An operator of one unknown a node under topography. The nodes in the air are dropped. Pressure is odd about the
/// surface, so a node at height e holds -e / d times that of its neighbour at depth d, and their coupling B moves to
/// the neighbour's diagonal as -B e / d. That keeps the matrix symmetric, and is of second order.
/// </summary>
internal sealed class ReliefOperator(IWaveOperator inner, SurfaceCuts cuts) : IWaveOperator
{
    public bool HasSymmetricChanges => inner.HasSymmetricChanges;

    /// <summary>Wraps a factory of operators, so that its operators honour any topography.</summary>
    public static Func<IWaveOperator> Around(PaddedSurface? surface, Func<IWaveOperator> whole) =>
        surface is not null && new SurfaceCuts(surface) is var shared
            ? () => new ReliefOperator(whole(), shared)
            : whole;

    public void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads, Complex crossline) =>
        inner.MoveTo(model, omega, attenuation, threads, crossline);

    public void Assemble(StencilMatrix matrix)
    {
        inner.Assemble(matrix);
        cuts.Apply(matrix, airDiagonal: 1);
    }

    public void AssembleChange(ReadOnlySpan<double> direction, MatrixPair change)
    {
        inner.AssembleChange(direction, change);
        cuts.Apply(change.Upper, airDiagonal: 0);
    }

    public void AddGradient(MatrixPair weights, Span<double> gradient)
    {
        cuts.ApplyAdjoint(weights.Upper);
        inner.AddGradient(weights, gradient);
    }

    public void AddCurvature(MatrixPair weights, ReadOnlySpan<double> direction, Span<double> result)
    {
        cuts.ApplyAdjoint(weights.Upper);
        inner.AddCurvature(weights, direction, result);
    }
}
