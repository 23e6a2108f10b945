namespace Fwi.Tomography;

/// <summary>
/// A traveltime misfit that is robust to wrong picks: the sum of c^2 (sqrt(1 + r^2 / c^2) - 1) with c = 2. It is r^2 /
/// 2 for a small residual r, and grows as c |r| for a large one. Weight each trace by 1 / its uncertainty.
/// </summary>
public sealed class PickMisfit : IMisfit
{
    private const double Corner = 2;

    /// <summary>The mean cost of a weighted residual that is Gaussian noise of unit variance.</summary>
    public const double CostOfNoise = 0.433;

    /// <inheritdoc/>
    public string Description => "the misfit of picks";

    /// <summary>Returns the cost of one weighted residual.</summary>
    public static double Cost(double residual) => residual * residual / (1 + Root(residual));

    /// <inheritdoc/>
    public double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    )
    {
        double total = 0;
        for (int i = 0; i < modelled.Length; i++)
        {
            double residual = modelled[i] - observed[i];
            total += Cost(residual);
            adjointSource[i] = residual / Root(residual);
        }

        return total;
    }

    /// <inheritdoc/>
    /// <remarks>Uses the reweighted least-squares Hessian. The exact one nearly vanishes for large residuals.</remarks>
    public void ApplyHessian(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        ReadOnlySpan<double> direction,
        Span<double> result
    )
    {
        for (int i = 0; i < modelled.Length; i++)
            result[i] = direction[i] / Root(modelled[i] - observed[i]);
    }

    private static double Root(double residual) => Math.Sqrt(1 + (residual * residual / (Corner * Corner)));
}
