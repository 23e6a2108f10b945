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
    /// <summary>Whether the error is under 1e-10, as it should be in double precision.</summary>
    public bool Passed => RelativeError < 1e-10;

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
        double typical = Math.Min(TensorPrimitives.Norm<double>(ax), TensorPrimitives.Norm<double>(aty));
        double scale = Math.Max(typical, Math.Max(Math.Abs(forward), Math.Abs(adjoint)));
        return new DotProductTest(forward, adjoint, forward == adjoint ? 0 : Math.Abs(forward - adjoint) / scale);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"{(Passed ? "passed" : "FAILED")}, relative error {RelativeError:0.0e+0}");

    internal static double[] Gaussian(Random random, int length)
    {
        double[] values = new double[length];
        Normal.Samples(random, values, 0, 1);
        return values;
    }
}
