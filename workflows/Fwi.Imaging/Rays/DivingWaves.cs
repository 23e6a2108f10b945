using Fwi.Tomography;

namespace Fwi.Imaging;

/// <summary>
/// Finds how deep the first arrivals penetrate. Above that depth an inversion recovers long wavelengths; below it, they
/// depend on the starting model.
/// </summary>
public static class DivingWaves
{
    private const int RaysPerShot = 24;

    /// <summary>
    /// Returns the greatest depth that a first-arrival ray reaches in each column of a 2D model, in metres; NaN where
    /// none passes. Rays are traced back through the eikonal times from up to 25 receivers of each shot, including the
    /// farthest.
    /// </summary>
    /// <param name="model">The model. Delta is ignored, and tilt changes only the velocities along x and z.</param>
    /// <param name="survey">The survey.</param>
    /// <param name="threads">The threads to use; all by default.</param>
    /// <param name="cancellation">Cancels it.</param>
    public static double[] Depth(
        EarthModel model,
        Survey survey,
        int? threads = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(survey);
        Grid grid = model.Grid;
        if (grid.Rank != 2)
            throw new ArgumentException($"Diving waves are traced on a 2D grid, not on one of {grid}.");
        survey.RequireInside(grid);

        // The group velocity at some degrees from +x, in the ellipse that epsilon and the tilt give.
        Field Velocity(double degrees) =>
            model
                .OrZero(Parameter.Tilt)
                .Map(tilt => Math.Pow(double.CosPi((degrees - tilt) / 180), 2))
                .Combine(model.OrZero(Parameter.Epsilon), (along, epsilon) => 1 - along + (along / (1 + (2 * epsilon))))
                .Combine(model.Vp, (slowing, vp) => vp / Math.Sqrt(slowing));
        Field horizontal = Velocity(0),
            vertical = Velocity(90);
        Field ellipticity = horizontal.Combine(vertical, (across, down) => (Math.Pow(across / down, 2) - 1) / 2);
        EarthModel elliptical = new EarthModel(vertical).With(Parameter.Epsilon, ellipticity);
        Position[] nodes = [.. Enumerable.Range(0, grid.Size).Select(grid.PositionOf)];
        double[] deepest = [.. Enumerable.Repeat(double.NaN, grid.X.Count)];
        Workers.For(survey.Shots.Length, Workers.Checked(threads ?? Environment.ProcessorCount), index =>
        {
            cancellation.ThrowIfCancellationRequested();
            Shot shot = survey.Shots[index];
            var eikonal = new TraveltimeEngine(grid, new Survey([new Shot(shot.Source, nodes)])) { Threads = 1 };
            Field times = Field.Own(grid, eikonal.Model(elliptical, null, cancellation).Storage);
            var rays = new RayTracer(times, vertical, horizontal, shot.Source);
            Position[] receivers = [.. shot.Receivers.OrderBy(receiver => receiver.X)];
            Position[] points =
            [
                .. Enumerable
                    .Range(0, RaysPerShot + 1)
                    .Select(ray => receivers[(long)ray * (receivers.Length - 1) / RaysPerShot])
                    .Distinct()
                    .SelectMany(rays.Ray),
            ];
            lock (deepest)
            {
                foreach (Position point in points)
                    deepest[grid.X.Nearest(point.X)] = double.MaxNumber(deepest[grid.X.Nearest(point.X)], point.Z);
            }
        });
        return deepest;
    }
}
