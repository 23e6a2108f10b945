using System.Numerics;

namespace Fwi.Frequency;

/// <summary>The wave equation as stencil matrices, which are allocated when first used.</summary>
internal sealed class StencilEquation(StencilPattern pattern, IWaveOperator helmholtz, IDirectSolver solver)
    : IWaveEquation
{
    private MatrixPair? _change,
        _sum,
        _curvature;

    private MatrixPair Change => _change ??= NewMatrix();

    private MatrixPair Sum => _sum ??= NewMatrix();

    private MatrixPair Curvature => _curvature ??= NewMatrix();

    public void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads, Complex crossline) =>
        helmholtz.MoveTo(model, omega, attenuation, threads, crossline);

    public IFactors Factorize(IFactors? earlier, int threads, CancellationToken cancellation)
    {
        StencilMatrix matrix = (earlier as Factors)?.Matrix ?? new(pattern);
        helmholtz.Assemble(matrix);
        if (earlier is not Factors reused)
            return new Factors(matrix, solver.Factorize(matrix, threads, cancellation));
        reused.Factorization.Refactorize(matrix, threads, cancellation);
        return reused;
    }

    public void SetChange(ReadOnlySpan<double> direction) => helmholtz.AssembleChange(direction, Change);

    public void SubtractChange(WavefieldBlock source, WavefieldBlock target, bool isTransposed, int threads) =>
        StencilKernels.SubtractProduct(Change with { IsTransposed = isTransposed }, source, target, threads);

    public void ClearSums(bool withCurvature, int threads)
    {
        Sum.Clear(threads);
        if (withCurvature)
            Curvature.Clear(threads);
    }

    public void SubtractCorrelation(WavefieldBlock adjoint, WavefieldBlock incident, int threads) =>
        StencilKernels.SubtractCorrelation(adjoint, incident, Sum, threads);

    public void SubtractCurvature(WavefieldBlock adjoint, WavefieldBlock incident, int threads) =>
        StencilKernels.SubtractCorrelation(adjoint, incident, Curvature, threads);

    public void AddGradient(Span<double> result) => helmholtz.AddGradient(Sum, result);

    public void AddCurvature(ReadOnlySpan<double> direction, Span<double> result) =>
        helmholtz.AddCurvature(Curvature, direction, result);

    public Outliner? OutlinerOf(IFactors factors) =>
        factors is Factors { Factorization: IOutlineSolver { CanOutline: true } outlines }
        && helmholtz.HasSymmetricChanges
            ? new(outlines, Sum.Upper)
            : null;

    private MatrixPair NewMatrix() => MatrixPair.Zeros(pattern, helmholtz.HasSymmetricChanges);

    private sealed record Factors(StencilMatrix Matrix, IFactorization Factorization) : IFactors
    {
        public string? Warning => Factorization.Warning;

        public void Solve(WavefieldBlock block, int threads) => Factorization.Solve(block, threads);

        public void SubtractProduct(WavefieldBlock source, WavefieldBlock target, int threads) =>
            StencilKernels.SubtractProduct(new MatrixPair(Matrix), source, target, threads);

        public void Dispose() => Factorization.Dispose();
    }
}
