namespace Fwi.Regularization;

/// <summary>
/// A prior model between wells, and a standard deviation that grows away from them, for <see cref="PriorPenalty"/>.
/// </summary>
/// <remarks>
/// Logs are averaged over each cell's depth range. At each depth, 2D interpolation is linear (constant beyond the outer
/// wells), and 3D interpolation is by inverse squared distance. Depths that no log reaches take the background model.
/// </remarks>
public sealed class WellPrior
{
    private readonly Field _distance;

    /// <summary>Builds the prior from each well's samples, in any order. Wells may be deviated.</summary>
    public WellPrior(Field background, IEnumerable<IReadOnlyList<(Position Position, double Value)>> wells)
    {
        ArgumentNullException.ThrowIfNull(background);
        Grid grid = background.Grid;
        var logs = wells
            .Select(well => well.OrderBy(sample => sample.Position.Z).ToArray())
            .Where(log => log.Length > 0)
            .ToArray();
        double[] values = background.Values.ToArray(),
            distance = [.. values.Select(_ => double.PositiveInfinity)];
        for (int iz = 0; iz < grid.Z.Count; iz++)
        {
            var known = logs.Select(log => AtDepth(log, grid.Z[iz], grid.Z.Spacing))
                .OfType<(Position Position, double Value)>()
                .OrderBy(well => well.Position.X)
                .ToArray();
            for (int node = iz; known.Length > 0 && node < grid.Size; node += grid.Z.Count)
            {
                Position point = grid.PositionOf(node);
                distance[node] = known.Min(well => point.OffsetTo(well.Position));
                values[node] = grid.Rank == 3 ? InverseDistance(known, point) : Linear(known, point.X);
            }
        }

        if (distance.All(double.IsInfinity))
            throw new ArgumentException($"No well has samples at the grid's depths, {grid.Z}.");
        (Model, _distance) = (Field.Own(grid, values), Field.Own(grid, distance));
    }

    /// <summary>The prior model.</summary>
    public Field Model { get; }

    /// <summary>
    /// Returns a standard deviation that is <paramref name="near"/> at a well and tends to <paramref name="far"/> with
    /// distance, following a Gaussian whose width is in metres.
    /// </summary>
    public Field Deviation(double near, double far, double width) => Transition.Of(_distance, near, far, width);

    private static (Position, double)? AtDepth((Position Position, double Value)[] log, double depth, double cell)
    {
        var inside = log.Where(sample => Math.Abs(sample.Position.Z - depth) <= cell / 2).ToArray();
        int below = Array.FindIndex(log, sample => sample.Position.Z >= depth);
        if (inside.Length > 1 || (inside.Length == 1 && below <= 0))
            return (
                new Position(inside.Average(s => s.Position.X), depth, inside.Average(s => s.Position.Y)),
                inside.Average(s => s.Value)
            );
        if (below <= 0)
            return null;
        var (a, b) = (log[below - 1], log[below]);
        double t = (depth - a.Position.Z) / (b.Position.Z - a.Position.Z);
        return (
            new Position(double.Lerp(a.Position.X, b.Position.X, t), depth, double.Lerp(a.Position.Y, b.Position.Y, t)),
            double.Lerp(a.Value, b.Value, t)
        );
    }

    private static double Linear((Position Position, double Value)[] wells, double x)
    {
        int right = Array.FindIndex(wells, well => well.Position.X > x);
        if (right <= 0)
            return wells[right == 0 ? 0 : ^1].Value;
        var (a, b) = (wells[right - 1], wells[right]);
        return double.Lerp(a.Value, b.Value, (x - a.Position.X) / (b.Position.X - a.Position.X));
    }

    private static double InverseDistance((Position Position, double Value)[] wells, Position point)
    {
        double[] weights = [.. wells.Select(well => 1 / (Math.Pow(point.OffsetTo(well.Position), 2) + 1e-18))];
        return wells.Zip(weights, (well, weight) => weight * well.Value).Sum() / weights.Sum();
    }
}
