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
        return Field.Own(To, Sweep(field.Values.ToArray(), backward: false, takesLeast: false));
    }

    /// <inheritdoc/>
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        Lengths.Require(input, InputSize, "The operator's input");
        Lengths.Require(output, OutputSize, "The operator's output");
        Sweep(input.ToArray(), backward: false, takesLeast: false).CopyTo(output);
    }

    /// <inheritdoc/>
    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        Lengths.Require(input, InputSize, "The operator's input");
        Lengths.Require(output, OutputSize, "The operator's output");
        Sweep(output.ToArray(), backward: true, takesLeast: false).CopyTo(input);
    }

    /// <summary>For each input node, the least of some values at the output nodes that it has weight in.</summary>
    internal double[] LeastUnderEach(double[] values) => Sweep(values, backward: true, takesLeast: true);

    // Along each axis the faster axes make a contiguous run, which is combined at once.
    private double[] Sweep(double[] values, bool backward, bool takesLeast)
    {
        int run = 1;
        foreach (var (axis, weights) in _weights.Index())
        {
            var (before, after) = backward
                ? (To.Axes[axis].Count, From.Axes[axis].Count)
                : (From.Axes[axis].Count, To.Axes[axis].Count);
            int lines = values.Length / (run * before);
            double[] next = new double[checked(run * after * lines)];
            Array.Fill(next, takesLeast ? double.PositiveInfinity : 0);
            for (int line = 0; line < lines; line++)
            {
                for (int node = 0; node < weights.Length; node++)
                {
                    foreach (var (old, weight) in weights[node])
                    {
                        var (source, target) = backward ? (node, old) : (old, node);
                        var (from, to) = (run * (source + (before * line)), run * (target + (after * line)));
                        if (run == 1 && !takesLeast)
                            next[to] += weight * values[from];
                        else
                            Combine(values.AsSpan(from, run), weight, next.AsSpan(to, run));
                    }
                }
            }

            (values, run) = (next, run * after);
        }
        return values;

        void Combine(ReadOnlySpan<double> source, double weight, Span<double> target)
        {
            if (!takesLeast)
                TensorPrimitives.MultiplyAdd(source, weight, target, target);
            else if (weight != 0)
                TensorPrimitives.Min(source, target, target);
        }
    }
}
