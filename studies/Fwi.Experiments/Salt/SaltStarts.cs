using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>Starting models with no salt, under the true water.</summary>
internal static class SaltStarts
{
    private const double Smoothing = 300;

    // Deep sediments pass 4000 m/s too, in some models.
    public static double IsSalt(double vp) => vp > 4400 ? 1 : 0;

    public static double IsWater(double vp) => vp < 1510 ? 1 : 0;

    /// <summary>The paper's: the first column's sediments, smoothed. They hang from the sea floor.</summary>
    public static EarthModel FromFirstColumn(Field truth)
    {
        int nz = truth.Grid.Z.Count;
        double[] values = truth.Values.ToArray();
        int[] floors = [.. values.Chunk(nz).Select(column => column.TakeWhile(v => IsWater(v) > 0).Count())];
        return Smoothed(Sediment, truth);

        double Sediment(int cell)
        {
            int burial = Math.Max(0, (cell % nz) - floors[cell / nz]);
            return values[..Math.Min(nz, floors[0] + burial + 1)].Last(v => IsSalt(v) == 0);
        }
    }

    /// <summary>The true sediments, smoothed. They are carried sideways through the body.</summary>
    public static EarthModel FromTrueSediments(Field truth)
    {
        Grid grid = truth.Grid;
        Field rock = new GaussianSmoother(grid, grid.X.Spacing)
            .Smooth(truth.Map(IsSalt))
            .Map(salt => salt < 0.02 ? 1 : 0);
        var sideways = new GaussianSmoother(grid, grid.X.End / 15, 0);
        Field around = sideways
            .Smooth(truth.Combine(rock, (v, counts) => counts * v))
            .Combine(sideways.Smooth(rock), (sum, weight) => sum / weight);
        return Smoothed(cell => (rock.Values[cell] > 0 ? truth : around).Values[cell], truth);
    }

    private static EarthModel Smoothed(Func<int, double> velocity, Field truth)
    {
        Field sediments = new(truth.Grid, [.. Enumerable.Range(0, truth.Grid.Size).Select(velocity)]);
        Field smooth = Resampling.SmoothStart(sediments, Smoothing, Field.Constant(truth.Grid, 0));
        return new EarthModel(smooth.Combine(truth, (rock, v) => IsWater(v) > 0 ? v : rock));
    }
}
