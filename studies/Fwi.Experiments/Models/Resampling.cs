using Fwi.Regularization;
using MathNet.Numerics.LinearAlgebra;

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

    /// <summary>The grid with a node added between each two.</summary>
    public static Grid TwiceAsFine(Grid grid) =>
        new([.. grid.Axes.Select(axis => new Axis((2 * axis.Count) - 1, axis.Spacing / 2, axis[0]))]);

    /// <summary>A section without its wavenumbers above so many cycles a metre, by a cosine series.</summary>
    public static Field LowPass(Field field, double highest)
    {
        var (z, x) = (field.Grid.Z, field.Grid.X);
        Matrix<double> down = Cosines(z.Count),
            along = Cosines(x.Count),
            terms = down * Matrix<double>.Build.Dense(z.Count, x.Count, field.Values.ToArray()) * along.Transpose();
        terms.MapIndexedInplace((i, j, term) => double.Hypot(Cycles(z, i), Cycles(x, j)) < highest ? term : 0);
        return new Field(field.Grid, (down.Transpose() * terms * along).ToColumnMajorArray());

        static double Cycles(Axis axis, int term) => term / (2 * axis.Count * axis.Spacing);

        // An orthogonal matrix with a cosine in each row.
        static Matrix<double> Cosines(int n) =>
            Matrix<double>.Build.Dense(n, n, (k, i) =>
                Math.Sqrt((k == 0 ? 1.0 : 2) / n) * double.CosPi(k * (i + 0.5) / n)
            );
    }
}
