using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using static Fwi.Text;

namespace Fwi;

/// <summary>Checks an adjoint: (A x) . y must equal x . (A^T y) for random x and y.</summary>
/// <param name="Forward">(A x) . y.</param>
/// <param name="Adjoint">x . (A^T y).</param>
/// <param name="RelativeError">Their difference, over the size that such a product has for random vectors.</param>
public sealed record DotProductTest(double Forward, double Adjoint, double RelativeError)
{
    /// <summary>Whether the error is under 1e-10, as it should be in double precision, in a conclusive test.</summary>
    public bool Passed => RelativeError < 1e-10 && !IsInconclusive;

    /// <summary>
    /// Whether both products are zero or have underflowed, so that nothing was compared. An empty operator, or one that
    /// gives only zeros, does this.
    /// </summary>
    public bool IsInconclusive => Math.Abs(Forward) < 1e-300 && Math.Abs(Adjoint) < 1e-300;

    /// <summary>Runs the test on seeded random vectors.</summary>
    public static DotProductTest Run(ILinearOperator linearOperator, int seed)
    {
        ArgumentNullException.ThrowIfNull(linearOperator);
        var random = new Random(seed);
        double[] x = Gaussian(random, linearOperator.InputSize),
            y = Gaussian(random, linearOperator.OutputSize);

        // The results start as NaN, so an operator that adds to its output, or leaves part of it unwritten, fails.
        double[] ax = [.. y.Select(_ => double.NaN)],
            aty = [.. x.Select(_ => double.NaN)];
        linearOperator.Apply(x, ax);
        linearOperator.ApplyAdjoint(y, aty);
        double forward = TensorPrimitives.Dot<double>(ax, y),
            adjoint = TensorPrimitives.Dot<double>(x, aty);

        // Against unit Gaussians a product has the norm of its other vector as its spread, even if it falls near zero.
        double typical = Math.Min(Norm(ax), Norm(aty));
        double scale = Math.Max(typical, Math.Max(Math.Abs(forward), Math.Abs(adjoint)));
        double error =
            !double.IsFinite(scale) ? double.NaN
            : forward == adjoint ? 0
            : Math.Abs(forward - adjoint) / scale;
        return new DotProductTest(forward, adjoint, error);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        IsInconclusive ? "inconclusive, as the operator and its adjoint both give zero"
        : double.IsNaN(RelativeError) ? "FAILED, an output is not finite or was left unwritten"
        : Invariant($"{(Passed ? "passed" : "FAILED")}, relative error {RelativeError:0.0e+0}");

    // The values are scaled first, as their squares may overflow or underflow.
    internal static double Norm(double[] values)
    {
        double largest = values.Length == 0 ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
        if (largest == 0 || !double.IsFinite(largest))
            return largest;
        double sum = 0;
        foreach (double value in values)
            sum += value / largest * (value / largest);
        return largest * Math.Sqrt(sum);
    }

    internal static double[] Gaussian(Random random, int length)
    {
        double[] values = new double[length];
        Normal.Samples(random, values, 0, 1);
        return values;
    }
}
