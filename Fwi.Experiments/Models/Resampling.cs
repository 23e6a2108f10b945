using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>Velocity models are averaged as slowness, which keeps travel times.</summary>
internal static class Resampling
{
    /// <summary>
    /// A velocity function averaged over each cell, so that dipping interfaces do not turn into staircases.
    /// </summary>
    public static Field Sample(Grid grid, Func<double, double, double> velocity) => Field.FromFunction(grid, point =>
        {
            double slowness = 0;
            for (int i = 0; i < 9; i++)
                slowness +=
                    1
                    / velocity(
                        point.X + (((i / 3) - 1) * grid.X.Spacing / 3),
                        point.Z + (((i % 3) - 1) * grid.Z.Spacing / 3)
                    );
            return 9 / slowness;
        });

    /// <summary>
    /// A model on another grid over the same ground, averaged over the same three points along each axis.
    /// </summary>
    public static Field Regrid(Field vp, Grid grid)
    {
        var mean = new Resampler(vp.Grid, grid, (from, to, node) =>
            ((int[])[-1, 0, 1]).Select(i => (from.Nearest(to[node] + (i * to.Spacing / 3)), 1.0 / 3))
        );
        return grid == vp.Grid ? vp : mean.Apply(vp.Map(v => 1 / v)).Map(slowness => 1 / slowness);
    }

    /// <summary>
    /// A starting model: the slowness under a Gaussian, with the true values kept where the mask is not zero.
    /// </summary>
    public static Field SmoothStart(Field truth, double sigma, Field kept)
    {
        Field smooth = new GaussianSmoother(truth.Grid, sigma).Smooth(truth.Map(v => 1 / v));
        return new Field(
            truth.Grid,
            [
                .. Enumerable
                    .Range(0, truth.Grid.Size)
                    .Select(i => kept.Values[i] != 0 ? truth.Values[i] : 1 / smooth.Values[i]),
            ]
        );
    }
}
