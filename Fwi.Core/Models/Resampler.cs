using System.Numerics.Tensors;

namespace Fwi;

/// <summary>The nodes of one axis, with their weights, that make up a node of another.</summary>
public delegate IEnumerable<(int Node, double Weight)> AxisWeights(Axis from, Axis to, int node);

/// <summary>
/// A linear map from fields on one grid to fields on another that works along one axis at a time, with its adjoint.
/// Interpolation, averaging and splines differ only in their weights.
/// </summary>
public sealed class Resampler : ILinearOperator
{
    // For each axis and each of its new nodes.
    private readonly (int Node, double Weight)[][][] _weights;

    /// <summary>Creates the map between two grids of the same rank.</summary>
    public Resampler(Grid from, Grid to, AxisWeights weights)
    {
        ArgumentNullException.ThrowIfNull(from);
        ArgumentNullException.ThrowIfNull(to);
        if (from.Rank != to.Rank)
            throw new ArgumentException(
                $"A field of {from} cannot be resampled to {to}, which has another number of axes."
            );
        (From, To) = (from, to);
        _weights =
        [
            .. from.Axes.Zip(to.Axes, (old, next) =>
                Enumerable.Range(0, next.Count).Select(node => weights(old, next, node).ToArray()).ToArray()
            ),
        ];
    }

    private delegate void Combine(ReadOnlySpan<double> source, double weight, Span<double> target);

    /// <summary>The grid of its input.</summary>
    public Grid From { get; }

    /// <summary>The grid of its output.</summary>
    public Grid To { get; }

    /// <inheritdoc/>
    public int InputSize => From.Size;

    /// <inheritdoc/>
    public int OutputSize => To.Size;

    /// <summary>A field on the other grid.</summary>
    public Field Apply(Field field)
    {
        ArgumentNullException.ThrowIfNull(field);
        field.RequireGrid(From, "The field");
        return Field.Own(To, Sweep(field.Values.ToArray(), backward: false, 0, Add));
    }

    /// <inheritdoc/>
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        Lengths.Require(input, InputSize, "The operator's input");
        Lengths.Require(output, OutputSize, "The operator's output");
        Sweep(input.ToArray(), backward: false, 0, Add).CopyTo(output);
    }

    /// <inheritdoc/>
    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        Lengths.Require(input, InputSize, "The operator's input");
        Lengths.Require(output, OutputSize, "The operator's output");
        Sweep(output.ToArray(), backward: true, 0, Add).CopyTo(input);
    }

    /// <summary>For each input node, the least of some values at the output nodes that it has weight in.</summary>
    internal double[] LeastUnderEach(double[] values) =>
        Sweep(values, backward: true, double.PositiveInfinity, (source, weight, target) =>
        {
            if (weight != 0)
                TensorPrimitives.Min(source, target, target);
        });

    private static void Add(ReadOnlySpan<double> source, double weight, Span<double> target)
    {
        if (source.Length == 1)
            target[0] += weight * source[0];
        else
            TensorPrimitives.MultiplyAdd(source, weight, target, target);
    }

    // Along each axis the faster axes make a contiguous run, which is combined at once.
    private double[] Sweep(double[] values, bool backward, double initial, Combine combine)
    {
        int run = 1;
        foreach (var (axis, weights) in _weights.Index())
        {
            var (before, after) = backward
                ? (To.Axes[axis].Count, From.Axes[axis].Count)
                : (From.Axes[axis].Count, To.Axes[axis].Count);
            int lines = values.Length / (run * before);
            double[] next = new double[checked(run * after * lines)];
            Array.Fill(next, initial);
            for (int line = 0; line < lines; line++)
            {
                for (int node = 0; node < weights.Length; node++)
                {
                    foreach (var (old, weight) in weights[node])
                    {
                        var (source, target) = backward ? (node, old) : (old, node);
                        combine(
                            values.AsSpan(run * (source + (before * line)), run),
                            weight,
                            next.AsSpan(run * (target + (after * line)), run)
                        );
                    }
                }
            }

            (values, run) = (next, run * after);
        }

        return values;
    }
}
