namespace Fwi.Imaging;

/// <summary>
/// Where first arrivals go. Above their reach an inversion recovers long wavelengths; below it, it depends on its
/// start.
/// </summary>
public static class DivingWaves
{
    private const int RaysPerShot = 24;

    /// <summary>
    /// The greatest depth that a first-arrival ray reaches in each column of a 2D model, in metres; NaN where none
    /// passes. Rays are traced back through eikonal times from up to 25 receivers of each shot, the farthest among
    /// them.
    /// </summary>
    /// <param name="model">The model. Its delta is not used.</param>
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
        Field horizontal = model.Vp.Combine(model.OrZero(Parameter.Epsilon), (vp, epsilon) =>
            vp * Math.Sqrt(1 + (2 * epsilon))
        );
        double[] deepest = [.. Enumerable.Repeat(double.NaN, grid.X.Count)];
        Workers.For(survey.Shots.Length, Workers.Checked(threads ?? Environment.ProcessorCount), index =>
        {
            cancellation.ThrowIfCancellationRequested();
            Shot shot = survey.Shots[index];
            var arrivals = new FirstArrivals(model.Vp, horizontal, shot.Source);
            Position[] receivers = [.. shot.Receivers.OrderBy(receiver => receiver.X)];
            Position[] points =
            [
                .. Enumerable
                    .Range(0, RaysPerShot + 1)
                    .Select(ray => receivers[(long)ray * (receivers.Length - 1) / RaysPerShot])
                    .Distinct()
                    .SelectMany(arrivals.Ray),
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
