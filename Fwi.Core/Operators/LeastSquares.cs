using System.Numerics.Tensors;

namespace Fwi;

/// <summary>The solution of a linear least-squares problem, and how it was reached.</summary>
/// <param name="Solution">The x that was found.</param>
/// <param name="Residuals">The norm of b - A x over that of b, at the start and after each iteration.</param>
public sealed record LeastSquares(ReadOnlyMemory<double> Solution, IReadOnlyList<double> Residuals)
{
    /// <summary>
    /// Minimises |A x - b|^2 from x = 0, by conjugate gradients on the normal equations (CGLS). Each iteration applies
    /// A and its adjoint once. Stopping early is itself a damping.
    /// </summary>
    public static LeastSquares Solve(
        ILinearOperator a,
        ReadOnlySpan<double> b,
        int iterations,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentOutOfRangeException.ThrowIfNegative(iterations);
        Lengths.Require(b, a.OutputSize, "The data");
        double[] x = new double[a.InputSize],
            residual = b.ToArray(),
            direction = new double[a.InputSize];
        double size = TensorPrimitives.Norm(b),
            lastSlope = double.PositiveInfinity,
            firstSlope = 0;
        List<double> residuals = [size > 0 ? 1 : 0];
        for (int done = 0; done < iterations; done++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] downhill = a.AdjointTimes(residual);
            double slope = TensorPrimitives.SumOfSquares<double>(downhill);
            firstSlope = done == 0 ? slope : firstSlope;

            // Past this, only rounding is left to fit.
            if (slope <= 1e-28 * firstSlope)
                break;
            TensorPrimitives.MultiplyAdd(direction, slope / lastSlope, downhill, direction);
            double[] response = a.Times(direction);
            double step = slope / TensorPrimitives.SumOfSquares<double>(response);
            TensorPrimitives.MultiplyAdd(direction, step, x, x);
            TensorPrimitives.MultiplyAdd(response, -step, residual, residual);
            residuals.Add(TensorPrimitives.Norm<double>(residual) / size);
            lastSlope = slope;
            progress?.Report((done + 1.0) / iterations);
        }

        return new LeastSquares(x, residuals);
    }
}
