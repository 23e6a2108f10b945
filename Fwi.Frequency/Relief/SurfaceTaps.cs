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
    // In cells: the Gaussian's standard deviation, the reach of the nodes that are used, and the half width over
    // which the surface's slope is taken.
    private const double Smoothness = 1.5,
        Reach = 5.5,
        SlopeReach = 1.5;

    // The share of the variance that is put down to the grid's own errors. It keeps the weights small.
    private const double Nugget = 1e-4;

    /// <summary>The taps of a point, given those that it would have without a surface.</summary>
    public static Tap[] InGround(PaddedSurface surface, Position point, Tap[] taps)
    {
        Triple shape = surface.Grid.Shape;
        Tap[] air = [.. taps.Where(tap => surface.IsAir(shape.NodeAt(tap.Node)))];

        var (dz, dx) = (surface.Grid.Grid.Z.Spacing, surface.Grid.Grid.X.Spacing);
        double rise = surface.ZAt(point.X + (SlopeReach * dx)) - surface.ZAt(point.X - (SlopeReach * dx));
        var (sine, cosine) = Math.SinCos(Math.Atan2(rise, 2 * SlopeReach * dx));
        double unit = Math.Max(dz, dx);
        (double Along, double Across) Place(int node)
        {
            Position at = surface.PositionOf(shape.NodeAt(node));
            double along = ((at.X - point.X) * cosine) + ((at.Z - point.Z) * sine);
            return (along / unit, surface.Depth(shape.NodeAt(node)) * cosine / unit);
        }

        int[] near = [.. NodesNear(surface, point)];
        (double, double)[] known = Array.ConvertAll(near, Place),
            wanted = Array.ConvertAll(air, tap => Place(tap.Node));
        Matrix<double> among = Matrix<double>.Build.Dense(near.Length, near.Length, (i, j) =>
            Covariance(known[i], known[j]) + (i == j ? Nugget : 0)
        );
        Vector<double> withAir = Vector<double>.Build.Dense(near.Length, i =>
            air.Select((tap, k) => tap.Weight * Covariance(known[i], wanted[k])).Sum()
        );
        Vector<double> weights = among.Cholesky().Solve(withAir);
        return
        [
            .. taps.Where(tap => !surface.IsAir(shape.NodeAt(tap.Node)))
                .Concat(near.Select((node, i) => new Tap(node, weights[i])))
                .GroupBy(tap => tap.Node, (node, same) => new Tap(node, same.Sum(tap => tap.Weight))),
        ];
    }

    private static double Covariance((double Along, double Across) a, (double Along, double Across) b)
    {
        static double Gaussian(double distance) => Math.Exp(-distance * distance / (2 * Smoothness * Smoothness));
        return Gaussian(a.Along - b.Along) * (Gaussian(a.Across - b.Across) - Gaussian(a.Across + b.Across));
    }

    private static IEnumerable<int> NodesNear(PaddedSurface surface, Position point)
    {
        PaddedGrid padded = surface.Grid;
        var (z, x) = (padded.Grid.Z, padded.Grid.X);
        Triple centre = padded.Start + new Triple(z.Nearest(point.Z), x.Nearest(point.X), 0);
        int most = (int)Math.Ceiling(Reach);
        return from across in Enumerable.Range(-most, (2 * most) + 1)
            from down in Enumerable.Range(-most, (2 * most) + 1)
            let node = centre + new Triple(down, across, 0)
            let at = surface.PositionOf(node)
            where
                !surface.IsAir(node)
                && double.Hypot((at.X - point.X) / x.Spacing, (at.Z - point.Z) / z.Spacing) <= Reach
            select padded.Shape.IndexOf(node);
    }
}
