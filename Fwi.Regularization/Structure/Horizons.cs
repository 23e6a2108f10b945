namespace Fwi.Regularization;

/// <summary>
/// Picked horizons on a grid. They give smoothing lengths that are short at reflectors and long between them.
/// </summary>
public sealed class Horizons
{
    /// <summary>
    /// Takes the picks of each horizon. In 2D they are joined in order by straight lines; in 3D they stay points.
    /// </summary>
    public Horizons(Grid grid, IEnumerable<IReadOnlyList<Position>> picks)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(picks);
        double[] squares = [.. Enumerable.Repeat(double.PositiveInfinity, grid.Size)];
        foreach (
            Position point in picks
                .SelectMany(horizon => grid.Rank == 2 ? Joined(horizon, grid) : horizon)
                .Where(grid.Contains)
        )
            squares[grid.IndexOf(grid.Z.Nearest(point.Z), grid.X.Nearest(point.X), grid.Y.Nearest(point.Y))] = 0;
        if (!squares.Contains(0))
            throw new ArgumentException($"No horizon passes through the grid, which spans {grid.Extents}.");

        foreach (var (axis, nodes) in grid.Axes.Index())
            GridLines.Filter(grid, axis, squares, 1, () => LowerEnvelope(nodes), CancellationToken.None);
        Distance = Field.Own(grid, [.. squares.Select(Math.Sqrt)]);
    }

    /// <summary>The distance in metres from each node to the nearest node on a horizon.</summary>
    public Field Distance { get; }

    /// <summary>
    /// Returns smoothing lengths that are <paramref name="near"/> on a horizon and tend to <paramref name="far"/> with
    /// distance, following a Gaussian whose width is in metres.
    /// </summary>
    public Field Lengths(double near, double far, double width) => Transition.Of(Distance, near, far, width);

    private static IEnumerable<Position> Joined(IReadOnlyList<Position> horizon, Grid grid) =>
        horizon
            .Take(1)
            .Concat(
                horizon
                    .Zip(horizon.Skip(1))
                    .SelectMany(pair =>
                    {
                        var (a, b) = pair;
                        int steps = (int)
                            Math.Clamp(
                                2 * double.Hypot((b.X - a.X) / grid.X.Spacing, (b.Z - a.Z) / grid.Z.Spacing),
                                1,
                                1e6
                            );
                        return Enumerable
                            .Range(1, steps)
                            .Select(i => new Position(
                                double.Lerp(a.X, b.X, (double)i / steps),
                                double.Lerp(a.Z, b.Z, (double)i / steps)
                            ));
                    })
            );

    // The squared distance transform along one axis: the lower envelope of the parabolas f(j) + (h (i - j))^2.
    private static GridLines.LineFilter<double> LowerEnvelope(Axis axis)
    {
        List<(int Vertex, double Height, double From)> hull = [];
        double h2 = axis.Spacing * axis.Spacing;
        return (line, _, _) =>
        {
            hull.Clear();
            for (int j = 0; j < line.Length; j++)
            {
                if (double.IsInfinity(line[j]))
                    continue;
                while (hull.Count > 0 && Crossing(hull[^1], j, line[j]) <= hull[^1].From)
                    hull.RemoveAt(hull.Count - 1);
                hull.Add((j, line[j], hull.Count > 0 ? Crossing(hull[^1], j, line[j]) : double.NegativeInfinity));
            }

            for (int i = 0, k = 0; hull.Count > 0 && i < line.Length; i++)
            {
                while (k + 1 < hull.Count && hull[k + 1].From < i)
                    k++;
                line[i] = hull[k].Height + (h2 * (i - hull[k].Vertex) * (i - hull[k].Vertex));
            }
        };

        double Crossing((int Vertex, double Height, double From) last, int j, double height) =>
            (((height - last.Height) / h2 / (j - last.Vertex)) + j + last.Vertex) / 2;
    }
}
