using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>
/// Penalises velocity that decreases with depth (Kalita et al., equation 2): the sum of (|g| - g)^(2p) / (2p), where g
/// is the vertical derivative between a node and the one above it. It is zero wherever the velocity does not decrease.
/// </summary>
public sealed class FloodingPenalty(Grid grid) : IObjective
{
    /// <summary>The power p, 2 by default. A higher power concentrates the penalty on the steepest drops.</summary>
    public double Power
    {
        get;
        init =>
            field = value is >= 1 and <= 4
                ? value
                : throw new ArgumentException(Invariant($"Flooding's power must be 1 to 4, not {value}."));
    } = 2;

    int IObjective.Size => grid.Size;

    /// <inheritdoc/>
    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation = default)
    {
        Lengths.Require(point, grid.Size, "The penalised field");
        Lengths.Require(gradient, grid.Size, "The penalty's gradient");
        gradient.Clear();
        double total = 0;
        for (int node = 1; node < point.Length; node++)
        {
            var (cost, slope, _) = Cost(node % grid.Z.Count == 0 ? 0 : point[node - 1] - point[node]);
            total += cost;
            gradient[node - 1] += slope;
            gradient[node] -= slope;
        }

        return total;
    }

    /// <summary>Returns the cost of a velocity drop between two nodes, and its first two derivatives.</summary>
    internal (double Cost, double Slope, double Curvature) Cost(double fall)
    {
        if (!(fall > 0))
            return default;
        double scale = 2 / grid.Z.Spacing,
            g = scale * fall,
            even = Power == 2 ? g * g : Math.Pow(g, (2 * Power) - 2);
        return (even * g * g / (2 * Power), even * g * scale, ((2 * Power) - 1) * even * scale * scale);
    }
}
