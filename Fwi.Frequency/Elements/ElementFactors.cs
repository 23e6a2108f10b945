using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The multifrontal factors of the elements' sum. They are not pivoted, so if their entries have grown, each solution
/// is refined.
/// </summary>
internal sealed class ElementFactors(MultifrontalSolver solver, FrontTree tree) : IFactors
{
    // A step of refinement multiplies the error by about the residual, so two steps cannot mend more than this.
    private const double MostResidual = 0.03;

    private readonly IUnpivotedFactors _factors = solver.NewFactors(tree);
    private ElementMatrices? _matrices;
    private Complex[] _diagonal = [];

    public string? Warning => null;

    /// <summary>The steps of iterative refinement that each solve takes.</summary>
    public int Refinements { get; private set; }

    /// <summary>The residual that the growth leads one to expect.</summary>
    public double ExpectedResidual => _factors.Growth * Math.ScaleB(1, solver.DoublePrecision ? -53 : -24);

    public void Refactorize(ElementMatrices matrices, int threads, CancellationToken cancellation)
    {
        _matrices = null;
        _factors.MoveTo(matrices.Mesh.Unknowns.Tree);
        _diagonal = _diagonal.Length < matrices.Mesh.Size ? new Complex[matrices.Mesh.Size] : _diagonal;
        _factors.Refactorize(_diagonal, matrices, threads, cancellation);
        double residual = ExpectedResidual,
            tolerance = solver.DoublePrecision ? 1e-11 : 1e-4;
        if (!(residual < MostResidual))
            throw new UnstableModelException(
                "The factors of a matrix are not accurate enough. "
                    + (
                        solver.DoublePrecision
                            ? "Add a little damping, or change the frequency slightly."
                            : "Use double precision."
                    )
            );
        Refinements =
            residual <= tolerance ? 0
            : residual * residual <= tolerance ? 1
            : 2;
        _matrices = matrices;
    }

    public void Solve(WavefieldBlock block, int threads) =>
        Refinement.Solve(_factors, Refinements, block, threads, (field, residual) =>
            SubtractProduct(field, residual, threads)
        );

    public void SubtractProduct(WavefieldBlock source, WavefieldBlock target, int threads) =>
        (_matrices ?? throw new InvalidOperationException("The last factorisation did not finish.")).SubtractProduct(
            null,
            source,
            target,
            threads
        );

    public void Dispose() => _factors.Dispose();
}
