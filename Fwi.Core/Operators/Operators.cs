using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// The algebra of linear operators: <c>a + b</c>, <c>a * b</c>, <c>2 * a</c> and <c>a.Adjoint()</c>, each with its
/// exact adjoint.
/// </summary>
public static class Operators
{
    /// <summary>The operator that changes nothing.</summary>
    public static ILinearOperator Identity(int size) =>
        LinearOperator.Symmetric(size, (input, output) => input.CopyTo(output));

    /// <summary>The operator that multiplies each value by its own factor.</summary>
    public static ILinearOperator Diagonal(ReadOnlySpan<double> factors)
    {
        double[] kept = factors.ToArray();
        return LinearOperator.Symmetric(kept.Length, (input, output) => TensorPrimitives.Multiply(input, kept, output));
    }

    /// <summary>The transpose.</summary>
    public static ILinearOperator Adjoint(this ILinearOperator a)
    {
        ArgumentNullException.ThrowIfNull(a);
        return new LinearOperator(a.OutputSize, a.InputSize, a.ApplyAdjoint, a.Apply);
    }

    /// <summary>The product with a vector, as a new one.</summary>
    public static double[] Times(this ILinearOperator a, ReadOnlySpan<double> input)
    {
        ArgumentNullException.ThrowIfNull(a);
        double[] output = new double[a.OutputSize];
        a.Apply(input, output);
        return output;
    }

    /// <summary>The transpose's product with a vector, as a new one.</summary>
    public static double[] AdjointTimes(this ILinearOperator a, ReadOnlySpan<double> output) =>
        a.Adjoint().Times(output);

    private static void Sum(ILinearOperator a, ILinearOperator b, ReadOnlySpan<double> input, Span<double> output)
    {
        double[] second = b.Times(input);
        a.Apply(input, output);
        TensorPrimitives.Add(output, second, output);
    }

    private static void Scale(double factor, ILinearOperator a, ReadOnlySpan<double> input, Span<double> output)
    {
        a.Apply(input, output);
        TensorPrimitives.Multiply(output, factor, output);
    }

    private static ArgumentException Mismatch(ILinearOperator a, ILinearOperator b, string verb) =>
        new(
            $"An operator of {a.OutputSize} x {a.InputSize} and one of {b.OutputSize} x {b.InputSize} cannot be {verb}."
        );

    extension(ILinearOperator)
    {
        /// <summary>The sum of two operators of the same shape.</summary>
        public static ILinearOperator operator +(ILinearOperator a, ILinearOperator b) =>
            (a.InputSize, a.OutputSize) == (b.InputSize, b.OutputSize)
                ? new LinearOperator(
                    a.InputSize,
                    a.OutputSize,
                    (x, y) => Sum(a, b, x, y),
                    (y, x) => Sum(a.Adjoint(), b.Adjoint(), y, x)
                )
                : throw Mismatch(a, b, "added");

        /// <summary>Their difference.</summary>
        public static ILinearOperator operator -(ILinearOperator a, ILinearOperator b) => a + (-1 * b);

        /// <summary>The product, which applies b first and then a.</summary>
        public static ILinearOperator operator *(ILinearOperator a, ILinearOperator b) =>
            a.InputSize == b.OutputSize
                ? new LinearOperator(
                    b.InputSize,
                    a.OutputSize,
                    (x, y) => a.Apply(b.Times(x), y),
                    (y, x) => b.ApplyAdjoint(a.AdjointTimes(y), x)
                )
                : throw Mismatch(a, b, "multiplied");

        /// <summary>A multiple of an operator.</summary>
        public static ILinearOperator operator *(double factor, ILinearOperator a) =>
            new LinearOperator(
                a.InputSize,
                a.OutputSize,
                (x, y) => Scale(factor, a, x, y),
                (y, x) => Scale(factor, a.Adjoint(), y, x)
            );
    }
}
