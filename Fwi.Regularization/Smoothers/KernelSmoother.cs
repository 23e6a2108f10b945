using System.Numerics.Tensors;
using MathNet.Numerics;
using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>The analytic kernels in d dimensions, as functions of the distance r in correlation lengths.</summary>
public enum KernelShape
{
    /// <summary>exp(-r), which d passes of the additive inverse Laplacian (AIL) filter approximate.</summary>
    Exponential,

    /// <summary>The kernel of one AIL pass: exp(-r) in 1D, K0(r sqrt 2) in 2D, and exp(-r sqrt 3) / r in 3D.</summary>
    Bessel,
}

/// <summary>
/// Direct convolution with an analytic kernel of fixed lengths and dip: a slow reference for <see cref="AilSmoother"/>.
/// </summary>
/// <remarks>
/// The kernel is cut off after 12 decay lengths. Weight that falls beyond that, or outside the grid, is added to the
/// central node. So the filter stays symmetric and positive and preserves constants, but smooths less near the edges.
/// </remarks>
public sealed class KernelSmoother : Smoother
{
    private const double Reach = 12;
    private const double MaxTaps = 3e7;

    private readonly KernelShape _shape;
    private readonly (Direction Axis, double Length)[] _axes;

    /// <summary>Creates the filter from lengths in metres. In 3D, along applies to both dip and strike.</summary>
    public KernelSmoother(Grid grid, KernelShape shape, double along, double across, Orientation dip = default)
        : base(grid)
    {
        if (!dip.Checked(grid).IsConstant)
            throw new ArgumentException("An analytic kernel has one dip. For a dip field, use the AIL filter.");
        ((Varying)along).Checked(grid, "The length along the layers", double.Epsilon);
        ((Varying)across).Checked(grid, "The length across the layers", double.Epsilon);
        var axes = dip.At(0);
        (_shape, _axes) = (shape, [(axes.Across, across), (axes.Along, along), (axes.Strike, along)]);
        double taps = Enumerable
            .Range(0, grid.Rank)
            .Aggregate(1.0, (product, axis) => product * ((2 * Extent(axis)) + 1));
        if (taps > MaxTaps)
            throw new ArgumentException(
                Invariant($"The kernel would span {taps:N0} nodes, and the limit is {MaxTaps:N0}. Use the AIL filter.")
            );
    }

    private double Decay => _shape == KernelShape.Bessel ? Math.Sqrt(Grid.Rank) : 1;

    private List<(int X, int Y, int FirstZ, double[] Weights)> Taps => field ??= Sample();

    /// <summary>Returns the analytic kernel at an offset. Its integral over the grid's dimensions is 1.</summary>
    public double ValueAt(Position offset)
    {
        double volume = _axes.Take(Grid.Rank).Aggregate(1.0, (product, axis) => product * axis.Length / Decay);
        double integral = Grid.Rank switch
        {
            1 => 2,
            2 => 2 * Math.PI,
            _ => (_shape == KernelShape.Bessel ? 4 : 8) * Math.PI,
        };
        return Profile(Distance(new Direction(offset.Z, offset.X, offset.Y))) / (integral * volume);
    }

    // y = x + K x - (K 1) x, where K is the convolution with zeros outside the grid.
    private protected override double[] Filter(double[] values, CancellationToken cancellation)
    {
        int nz = Grid.Z.Count,
            nx = Grid.X.Count,
            ny = Grid.Y.Count;
        double[] result = new double[values.Length];
        var taps = Taps;
        Workers.For(nx * ny, Threads, column =>
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> sum = result.AsSpan(column * nz, nz);
            double[] massSteps = new double[nz + 1];
            foreach (var (dx, dy, firstZ, weights) in taps)
            {
                int ix = (column % nx) + dx,
                    iy = (column / nx) + dy;
                for (int k = 0; (uint)ix < (uint)nx && (uint)iy < (uint)ny && k < weights.Length; k++)
                {
                    int dz = firstZ + k,
                        first = Math.Max(0, -dz),
                        count = nz - Math.Abs(dz);
                    if (count <= 0)
                        continue;
                    Span<double> part = sum.Slice(first, count);
                    TensorPrimitives.MultiplyAdd(
                        values.AsSpan(((ix + (nx * iy)) * nz) + first + dz, count),
                        weights[k],
                        part,
                        part
                    );
                    massSteps[first] += weights[k];
                    massSteps[first + count] -= weights[k];
                }
            }

            double mass = 0;
            for (int iz = 0; iz < nz; iz++)
                sum[iz] += (1 - (mass += massSteps[iz])) * values[(column * nz) + iz];
        });
        return result;
    }

    private List<(int X, int Y, int FirstZ, double[] Weights)> Sample()
    {
        // A Bessel kernel is infinite at its centre. Softening the distance by a share of a cell gives about the cell's
        // mean there, and keeps the kernel positive definite.
        double cell = Math.Pow(
            Enumerable
                .Range(0, Grid.Rank)
                .Aggregate(1.0, (product, a) => product * Grid.Axes[a].Spacing * Decay / _axes[a].Length),
            1.0 / Grid.Rank
        );
        double soften =
            _shape == KernelShape.Bessel && Grid.Rank > 1 ? Math.Min(0.5, (Grid.Rank == 2 ? 0.16 : 0.3) * cell) : 0;
        int[] half = [.. Enumerable.Range(0, 3).Select(axis => axis < Grid.Rank ? (int)Extent(axis) : 0)];
        List<(int X, int Y, int FirstZ, double[] Weights)> taps = [];
        for (int y = -half[2]; y <= half[2]; y++)
        {
            for (int x = -half[1]; x <= half[1]; x++)
            {
                double DistanceAt(int z) =>
                    Distance(new Direction(z * Grid.Z.Spacing, x * Grid.X.Spacing, y * Grid.Y.Spacing));
                var inside = Enumerable
                    .Range(-half[0], (2 * half[0]) + 1)
                    .Select(z => (Z: z, Distance: DistanceAt(z)))
                    .Where(tap => tap.Distance <= Reach)
                    .ToArray();
                if (inside.Length > 0)
                    taps.Add(
                        (x, y, inside[0].Z, [.. inside.Select(tap => Profile(double.Hypot(tap.Distance, soften)))])
                    );
            }
        }

        // Twice the fraction of the kernel's integral that lies beyond the cut-off.
        double tail = 2 * Math.Exp(-Reach) * (1 + Reach + (Grid.Rank == 3 ? Reach * Reach / 2 : 0));
        double total = (1 + tail) * taps.Sum(tap => tap.Weights.Sum());
        taps.ForEach(tap => TensorPrimitives.Divide(tap.Weights, total, tap.Weights));
        return taps;
    }

    // The kernel's reach along a grid axis, in cells.
    private double Extent(int axis) =>
        Reach / Decay * Math.Sqrt(_axes.Sum(a => Math.Pow(a.Axis[axis] * a.Length, 2))) / Grid.Axes[axis].Spacing;

    private double Distance(Direction offset)
    {
        double square = 0;
        foreach (var (axis, length) in _axes)
            square += Math.Pow(axis.Dot(offset) / length, 2);
        return Decay * Math.Sqrt(square);
    }

    private double Profile(double distance) =>
        (_shape, Grid.Rank) switch
        {
            (KernelShape.Bessel, 2) => distance > 0 ? SpecialFunctions.BesselK0(distance) : double.PositiveInfinity,
            (KernelShape.Bessel, 3) => Math.Exp(-distance) / distance,
            _ => Math.Exp(-distance),
        };
}
