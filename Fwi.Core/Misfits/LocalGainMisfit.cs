using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Least squares that tolerates smooth errors of amplitude, such as those of unknown attenuation or density. It is half
/// the sum of |g d - o|^2, where the gain g gives the modelled traces d the observed ones' energy among their
/// neighbours.
/// </summary>
/// <remarks>
/// For each trace g^2 = (1 + e) A / (B + e A), where A and B are the observed and the modelled energy under a
/// triangular window. The small e keeps g under about 10. The gradient includes the dependence of g on the model.
/// Neighbours are the traces of the same component, in the shot's order.
/// </remarks>
public sealed class LocalGainMisfit : IMisfit
{
    private const double Floor = 0.01;

    /// <summary>Creates the misfit, given its window's half-width in traces. 0 gives each trace its own gain.</summary>
    public LocalGainMisfit(int reach = 8) =>
        Reach = reach >= 0 ? reach : throw new ArgumentException($"The gain's reach cannot be {reach} traces.");

    /// <summary>The traces to each side over which the gain is found.</summary>
    public int Reach { get; }

    /// <inheritdoc/>
    public string Description => $"least squares with a gain over {Reach} traces";

    /// <inheritdoc/>
    public double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    )
    {
        int length = gather.Samples * gather.ValuesPerSample;
        double[] wanted = Smoothed(gather, Energies(observed, length)),
            found = Smoothed(gather, Energies(modelled, length)),
            byFound = new double[gather.Traces];
        double total = 0;
        for (int trace = 0; trace < gather.Traces; trace++)
        {
            Range part = (trace * length)..((trace + 1) * length);
            double padded = found[trace] + (Floor * wanted[trace]),
                gain = padded > 0 ? Math.Sqrt((1 + Floor) * wanted[trace] / padded) : 0;
            Span<double> residual = adjointSource[part];
            TensorPrimitives.Multiply(modelled[part], gain, residual);
            TensorPrimitives.Subtract(residual, observed[part], residual);
            total += TensorPrimitives.SumOfSquares<double>(residual) / 2;

            // The misfit changes with g by r . d, and g with B by -g / (2 (B + e A)).
            byFound[trace] = padded > 0 ? -TensorPrimitives.Dot(residual, modelled[part]) * gain / (2 * padded) : 0;
            TensorPrimitives.Multiply(residual, gain, residual);
        }

        // The window is symmetric, so it is its own transpose.
        foreach (var (trace, byEnergy) in Smoothed(gather, byFound).Index())
        {
            Range part = (trace * length)..((trace + 1) * length);
            TensorPrimitives.MultiplyAdd(modelled[part], 2 * byEnergy, adjointSource[part], adjointSource[part]);
        }

        return total;
    }

    private static double[] Energies(ReadOnlySpan<double> values, int length)
    {
        double[] energies = new double[values.Length / length];
        for (int trace = 0; trace < energies.Length; trace++)
            energies[trace] = TensorPrimitives.SumOfSquares(values.Slice(trace * length, length));
        return energies;
    }

    private double[] Smoothed(Gather gather, double[] values)
    {
        double[] sums = new double[values.Length];
        foreach (
            int[] line in Enumerable.Range(0, values.Length).GroupBy(i => gather.Kinds?[i], (_, same) => same.ToArray())
        )
        {
            for (int i = 0, reach = Math.Min(Reach, line.Length); i < line.Length; i++)
            {
                for (int j = Math.Max(0, i - reach); j <= Math.Min(line.Length - 1, i + reach); j++)
                    sums[line[i]] += (Reach + 1.0 - Math.Abs(i - j)) * values[line[j]];
            }
        }

        return sums;
    }
}
