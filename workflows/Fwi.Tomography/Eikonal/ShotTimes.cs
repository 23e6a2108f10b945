using System.Runtime.CompilerServices;

namespace Fwi.Tomography;

/// <summary>
/// One shot's first-arrival times, and their exact discrete derivative with respect to slowness. Each node's time comes
/// from earlier nodes, so the derivative is a triangular system: one forward sweep, or one backward for the adjoint.
/// </summary>
/// <param name="ground">The grid.</param>
/// <param name="steps">The nodes in the order in which they became known.</param>
/// <param name="source">The nodes around the source, whose slowness is interpolated to it.</param>
/// <param name="receivers">
/// For each receiver, the weights that turn its corners' apparent slowness into its time.
/// </param>
/// <param name="times">The time at each receiver.</param>
internal sealed class ShotTimes(
    Ground ground,
    Step[] steps,
    (int Node, double Weight)[] source,
    (int Node, double Weight)[][] receivers,
    double[] times
)
{
    public ReadOnlySpan<double> Times => times;

    /// <summary>Maps a change in slowness to the change in the times. Scratch has one value per node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(double[] slowness, double[] scratch, Span<double> change)
    {
        int[] cells = ground.Cells,
            strides = ground.Strides;
        double atSource = source.Sum(corner => corner.Weight * slowness[cells[corner.Node]]);
        foreach (ref readonly Step step in steps.AsSpan())
        {
            double sum = step.Own * (slowness[cells[step.Node]] + (step.IsSeed ? atSource : 0));
            for (int a = 0; a < Step.Axes; a++)
            {
                int side = step.Sides[a],
                    next = Math.Sign(side) * strides[a];
                if (side is 1 or -1)
                    sum += step.Weights[a] * scratch[step.Node + next];
                else if (Math.Abs(side) == Step.BySlowness)
                    sum += step.Weights[a] * slowness[cells[step.Node + next]];
                else if (side != 0)
                    sum += step.Weights[a] * ((4 * scratch[step.Node + next]) - scratch[step.Node + (2 * next)]) / 3;
            }

            scratch[step.Node] = sum;
        }

        for (int r = 0; r < receivers.Length; r++)
            change[r] = receivers[r].Sum(corner => corner.Weight * scratch[corner.Node]);
    }

    /// <summary>Applies the adjoint of <see cref="Scatter"/>, and adds the result to the slowness array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Migrate(ReadOnlySpan<double> residuals, double[] scratch, double[] slowness)
    {
        int[] cells = ground.Cells,
            strides = ground.Strides;
        Array.Clear(scratch);
        for (int r = 0; r < receivers.Length; r++)
        {
            foreach (var (node, weight) in receivers[r])
                scratch[node] += weight * residuals[r];
        }

        double atSource = 0;
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            ref readonly Step step = ref steps[i];
            double own = scratch[step.Node];
            if (own == 0)
                continue;
            slowness[cells[step.Node]] += step.Own * own;
            atSource += step.IsSeed ? step.Own * own : 0;
            for (int a = 0; a < Step.Axes; a++)
            {
                int side = step.Sides[a],
                    next = Math.Sign(side) * strides[a];
                if (side is 1 or -1)
                {
                    scratch[step.Node + next] += step.Weights[a] * own;
                }
                else if (Math.Abs(side) == Step.BySlowness)
                {
                    slowness[cells[step.Node + next]] += step.Weights[a] * own;
                }
                else if (side != 0)
                {
                    scratch[step.Node + next] += 4 * step.Weights[a] * own / 3;
                    scratch[step.Node + (2 * next)] -= step.Weights[a] * own / 3;
                }
            }
        }

        foreach (var (node, weight) in source)
            slowness[cells[node]] += weight * atSource;
    }
}

/// <summary>How one node's apparent slowness depends on its own slowness, and on the nodes upwind of it.</summary>
internal struct Step
{
    public const int Axes = 3;

    /// <summary>Replaces the order in Sides when the weight applies to the neighbour's slowness.</summary>
    public const int BySlowness = 3;

    /// <summary>The derivative with respect to its cell's slowness, and for a seed the source's too.</summary>
    public double Own;

    /// <summary>For each axis, the derivative with respect to the upwind value in its difference.</summary>
    public Three<double> Weights;

    public int Node;

    /// <summary>Along each axis the upwind side, -1 or 1, times the order of the difference; 0 for none.</summary>
    public Three<sbyte> Sides;

    /// <summary>Whether it is a corner of the source's cell, and took the time of a straight ray.</summary>
    public bool IsSeed;
}

[InlineArray(Step.Axes)]
internal struct Three<T>
{
    private T _first;
}
