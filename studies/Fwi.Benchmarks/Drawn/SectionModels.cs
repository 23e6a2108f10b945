using Fwi.Regularization;

namespace Fwi.Benchmarks;

/// <summary>The true model and the starting model of a drawn survey, on the inversion's grid.</summary>
internal sealed record SectionModels(Field Truth, Field Start, string Description)
{
    public static SectionModels Draw(int seed, SurveyKind kind, Grid grid, Geology geology)
    {
        var dice = new Dice(seed, "start");
        Field truth = Averaged(grid, (x, z) => geology.At(x, z).Vp),
            solid = Averaged(grid, (x, z) => geology.UnderFloor(x, z, kind.Start != StartKind.WithoutSalt).Vp);
        if (kind.Start == StartKind.Linear)
        {
            // The gradient is a guess at the mean trend of the first kilometre.
            double top = MeanAt(50) * dice.Between(0.96, 1.02),
                gradient = (MeanAt(1050) - MeanAt(50)) / 1000 * dice.Between(0.75, 1.15);
            return new(truth, UnderWater((x, z) => top + (gradient * (z - geology.Floor(x)))), "linear start");
        }

        // Salt in a starting model comes from an interpreted image, so it is smoothed less.
        double sigma = kind switch
        {
            { Start: StartKind.Smooth, HasSalt: true } => 10 * dice.Whole(9, 15),
            { Start: StartKind.Smooth } => 10 * dice.Whole(12, 24),
            _ => 10 * dice.Whole(30, 50),
        };
        Field slowness = new GaussianSmoother(grid, 1.5 * sigma, sigma).Smooth(solid.Map(vp => 1 / vp));
        return new(
            truth,
            UnderWater((x, z) => 1 / slowness.Nearest(new Position(x, z))),
            $"start smoothed {sigma} m{(kind.Start == StartKind.WithoutSalt ? " without the salt" : "")}"
        );

        double MeanAt(double burial) =>
            Enumerable
                .Range(0, grid.X.Count)
                .Select(i => grid.X[i])
                .Average(x => solid.Nearest(new Position(x, geology.Floor(x) + burial)));

        Field UnderWater(Func<double, double, double> velocity) =>
            Averaged(grid, (x, z) => z < geology.Floor(x) ? geology.WaterVelocity : velocity(x, z));
    }

    /// <summary>The mean slowness of each cell. Ten depths in a cell keep the sea floor's place in it.</summary>
    public static Field Averaged(Grid grid, Func<double, double, double> velocity) => Field.FromFunction(grid, point =>
        {
            double slowness = 0;
            for (int i = 0; i < 20; i++)
            {
                double x = point.X + (((i % 2) - 0.5) * grid.X.Spacing / 2),
                    z = point.Z + (((i / 2) - 4.5) * grid.Z.Spacing / 10);
                slowness += 1 / velocity(x, z);
            }

            return 20 / slowness;
        });
}
