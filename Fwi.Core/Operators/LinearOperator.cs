namespace Fwi;

/// <summary>A linear operator made of two functions.</summary>
public sealed class LinearOperator(int inputSize, int outputSize, VectorFunction apply, VectorFunction applyAdjoint)
    : ILinearOperator
{
    /// <inheritdoc/>
    public int InputSize => inputSize;

    /// <inheritdoc/>
    public int OutputSize => outputSize;

    /// <summary>An operator that is its own adjoint.</summary>
    public static LinearOperator Symmetric(int size, VectorFunction apply) => new(size, size, apply, apply);

    /// <inheritdoc/>
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        RequireLengths(input, output);
        apply(input, output);
    }

    /// <inheritdoc/>
    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        RequireLengths(input, output);
        applyAdjoint(output, input);
    }

    private void RequireLengths(ReadOnlySpan<double> input, ReadOnlySpan<double> output)
    {
        Lengths.Require(input, inputSize, "The operator's input");
        Lengths.Require(output, outputSize, "The operator's output");
    }
}
