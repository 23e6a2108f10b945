namespace Fwi.Regularization;

/// <summary>
/// A linear filter on one grid that is symmetric and positive, and leaves a constant field unchanged. It can smooth a
/// field, or shape an inversion's updates as its preconditioner.
/// </summary>
public abstract class Smoother : ILinearOperator, IPreconditioner
{
    private protected Smoother(Grid grid) => Grid = grid ?? throw new ArgumentNullException(nameof(grid));

    /// <summary>The grid.</summary>
    public Grid Grid { get; }

    /// <summary>The number of threads: one for each processor by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    int ILinearOperator.InputSize => Grid.Size;

    int ILinearOperator.OutputSize => Grid.Size;

    /// <summary>Returns the smoothed field.</summary>
    public Field Smooth(Field field, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(field);
        field.RequireGrid(Grid, "The field");
        return Field.Own(Grid, Filter(field.Values.ToArray(), cancellation));
    }

    /// <inheritdoc/>
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        Lengths.Require(input, Grid.Size, "The smoother's input");
        Lengths.Require(output, Grid.Size, "The smoother's output");
        Filter(input.ToArray(), CancellationToken.None).CopyTo(output);
    }

    void ILinearOperator.ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input) => Apply(output, input);

    ILinearOperator IPreconditioner.ForStage(EarthModel model, Field gradient)
    {
        model.Vp.RequireGrid(Grid, "The model");
        return this;
    }

    /// <summary>Returns the smoothed values. It may overwrite the input array and return that.</summary>
    private protected abstract double[] Filter(double[] values, CancellationToken cancellation);
}
