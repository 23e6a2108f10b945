namespace Fwi.Gpu;

/// <summary>
/// Makes unpivoted factors safe. The residual of each factorisation's first solve is checked, and decides how many
/// steps of iterative refinement all its solves take.
/// </summary>
internal sealed class CheckedSolver(Allocations memory, DeviceTree tree, int problems, int shots, bool isSingle)
{
    private const int MostRefinements = 3;

    // The fields err by about ten times the residual.
    private const double SingleTolerance = 6e-6,
        DoubleTolerance = 1e-12;

    private readonly IFrontalSolver _solver = isSingle
        ? new FrontalSolver<float, Float32>(memory, tree, problems, shots)
        : new FrontalSolver<double, Float64>(memory, tree, problems, shots);

    /// <summary>The steps of refinement, or null until the factors have passed their check.</summary>
    public int? Refinements { get; private set; }

    public void Factorize(ElementSum matrix, int count, CancellationToken cancellation)
    {
        Refinements = null;
        _solver.Factorize(matrix, count, cancellation);
    }

    /// <summary>Solves every problem for its right-hand sides, which stay as they are.</summary>
    public void Solve(Fields source, Fields solution)
    {
        if (Refinements is int known)
        {
            _solver.Solve(source, solution, known);
            return;
        }

        double tolerance = isSingle ? SingleTolerance : DoubleTolerance;
        for (int steps = 0; steps <= MostRefinements; steps++)
        {
            _solver.Solve(source, solution, steps);
            if (_solver.BackwardError(source, solution) <= tolerance)
            {
                Refinements = steps;
                return;
            }
        }

        throw new ArgumentException(
            "The factors of a matrix on the GPU are not accurate enough. "
                + (
                    isSingle
                        ? "Use double precision."
                        : "Add a little damping, change the frequency slightly, or use the CPU."
                )
        );
    }
}
