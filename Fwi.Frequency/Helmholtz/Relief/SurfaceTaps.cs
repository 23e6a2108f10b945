using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Frequency;

/// <summary>Moves a point's taps out of the air, onto the ground's nodes near it.</summary>
/// <remarks>
/// A tap in the air stands for the field's odd image there. That is estimated from the ground by kriging: the field is
/// taken as smooth over about a cell and a half, and odd in the distance from the surface. So its covariance between
/// two points is G(a - b) - G(a - image of b), for a Gaussian G. Under a level surface on a row of nodes this gives the
/// mirrored taps, and a point that is deep enough keeps its own.
/// </remarks>
internal static class SurfaceTaps
{
    // In cells: the Gaussian's standard deviation, the reach of the nodes that are used in 2D and in 3D, and the half
    // width over which the surface's slope is taken.
    private const double Smoothness = 1.5,
        Reach = 5.5,
        VolumeReach = 4,
        SlopeReach = 1.5;

    // The share of the variance that is put down to the grid's own errors. It keeps the weights small.
    private const double Nugget = 1e-4;

    /// <summary>The taps of a point, given those that it would have without a surface.</summary>
    public static Tap[] InGround(PaddedSurface surface, Position point, Tap[] taps)
    {
        PaddedGrid padded = surface.Grid;
        Triple NodeOf(int unknown) => padded.Shape.NodeAt(unknown / padded.UnknownsPerNode);
        Tap[] air = [.. taps.Where(tap => surface.IsAir(NodeOf(tap.Node)))];

        // The surface's steepest slope, and the direction of that on the map.
        double reach = SlopeReach * padded.Grid.X.Spacing,
            unit = padded.Grid.Axes.Max(axis => axis.Spacing),
            riseX = surface.ZAt(point with { X = point.X + reach }) - surface.ZAt(point with { X = point.X - reach }),
            riseY = surface.ZAt(point with { Y = point.Y + reach }) - surface.ZAt(point with { Y = point.Y - reach });
        var (toY, toX) = Math.SinCos(riseY == 0 ? 0 : Math.Atan2(riseY, riseX));
        var (sine, cosine) = Math.SinCos(Math.Atan2((riseX * toX) + (riseY * toY), 2 * reach));
        Place PlaceOf(int unknown)
        {
            Position at = surface.PositionOf(NodeOf(unknown));
            var (x, y) = (at.X - point.X, at.Y - point.Y);
            double dip = (((x * toX) + (y * toY)) * cosine) + ((at.Z - point.Z) * sine);
            return new(dip / unit, ((y * toX) - (x * toY)) / unit, surface.Depth(NodeOf(unknown)) * cosine / unit);
        }

        int[] near = [.. NodesNear(surface, point)];
        Place[] known = Array.ConvertAll(near, PlaceOf),
            wanted = Array.ConvertAll(air, tap => PlaceOf(tap.Node));
        Matrix<double> among = Matrix<double>.Build.Dense(near.Length, near.Length, (i, j) =>
            Covariance(known[i], known[j]) + (i == j ? Nugget : 0)
        );
        Vector<double> withAir = Vector<double>.Build.Dense(near.Length, i =>
            air.Select((tap, k) => tap.Weight * Covariance(known[i], wanted[k])).Sum()
        );
        Vector<double> weights = among.Cholesky().Solve(withAir);
        return
        [
            .. taps.Where(tap => !surface.IsAir(NodeOf(tap.Node)))
                .Concat(near.Select((node, i) => new Tap(node, weights[i])))
                .GroupBy(tap => tap.Node, (node, same) => new Tap(node, same.Sum(tap => tap.Weight))),
        ];
    }

    private static double Covariance(Place a, Place b)
    {
        static double Gaussian(double distance) => Math.Exp(-distance * distance / (2 * Smoothness * Smoothness));
        return Gaussian(a.Dip - b.Dip)
            * Gaussian(a.Strike - b.Strike)
            * (Gaussian(a.Normal - b.Normal) - Gaussian(a.Normal + b.Normal));
    }

    private static IEnumerable<int> NodesNear(PaddedSurface surface, Position point)
    {
        PaddedGrid padded = surface.Grid;
        var (z, x, y) = (padded.Grid.Z, padded.Grid.X, padded.Grid.Y);
        Triple centre = padded.Start + new Triple(z.Nearest(point.Z), x.Nearest(point.X), y.Nearest(point.Y));
        double reach = padded.Grid.Rank == 3 ? VolumeReach : Reach;
        int[] steps = [.. Enumerable.Range(-(int)Math.Ceiling(reach), (2 * (int)Math.Ceiling(reach)) + 1)];
        return from aside in padded.Grid.Rank == 3 ? steps : [0]
            from across in steps
            from down in steps
            let node = centre + new Triple(down, across, aside)
            let at = surface.PositionOf(node)
            let inPlane = double.Hypot((at.X - point.X) / x.Spacing, (at.Z - point.Z) / z.Spacing)
            where !surface.IsAir(node) && double.Hypot(inPlane, (at.Y - point.Y) / y.Spacing) <= reach
            select padded.Pattern.UnknownAt(node);
    }

    // In cells from the point: down the slope, along its strike, and below the surface.
    private readonly record struct Place(double Dip, double Strike, double Normal);
}
