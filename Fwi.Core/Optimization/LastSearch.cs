using System.Numerics.Tensors;

namespace Fwi;

/// <summary>The history of the methods whose directions have no natural length: the last direction, and the gradient before it.</summary>
internal static class LastSearch
{
    public static IReadOnlyList<ReadOnlyMemory<double>> History(OptimizerState before, double[] direction) => [direction, before.Gradient];

    public static Proposal Continue(OptimizerState state, FreeUnknowns free, double[] direction) => new(
        direction,
        state.History is [var last, var lastGradient]
            ? state.StepLength * Math.Min(10, TensorPrimitives.Dot(lastGradient.Span, last.Span) / TensorPrimitives.Dot<double>(free.Gradient, direction))
            : null);
}
