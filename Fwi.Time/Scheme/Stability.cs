namespace Fwi.Time;

/// <summary>The longest step at which the leapfrog scheme stays bounded.</summary>
internal static class Stability
{
    /// <summary>The fastest velocity in any direction.</summary>
    public static double Fastest(EarthModel model) => FastestInRows(model).Max();

    /// <summary>The same for each row of the grid.</summary>
    public static double[] FastestInRows(EarthModel model)
    {
        ReadOnlySpan<double> vp = model.Vp.Values,
            epsilon = model.Epsilon is null ? [] : model.Epsilon.Values;
        double[] fastest = new double[model.Grid.Z.Count];
        for (int i = 0; i < vp.Length; )
        {
            for (int row = 0; row < fastest.Length; row++, i++)
                fastest[row] = Math.Max(fastest[row], epsilon.IsEmpty ? vp[i] : vp[i] * Stability.Speedup(epsilon[i]));
        }

        return fastest;
    }

    /// <summary>The lowest Q of any wave in a lossy model.</summary>
    public static double LowestQ(EarthModel model, bool isElastic) =>
        isElastic ? ElasticModuli.LowestQ(model) : model[Parameter.Q].Min;

    /// <summary>In isotropic media of one density: 1 / (gain v sqrt(sum 1 / h^2)).</summary>
    public static double LongestStep(Lattice lattice, double velocity) =>
        1 / (lattice.Stencil.Gain * velocity * Math.Sqrt(lattice.Axes.Sum(axis => 1 / (axis.Spacing * axis.Spacing))));

    /// <summary>
    /// In a model, by Gershgorin's bound on the rows of C D B D. Dense rock beside light rock feels the larger buoyancy
    /// between them, and needs a shorter step than its velocity alone would.
    /// </summary>
    public static double LongestStep(Lattice lattice, EarthModel model, int threads)
    {
        double[] weights = [.. lattice.Stencil.Weights.Select(weight => Math.Abs(weight) / lattice.Stencil.Gain)];
        int nz = model.Grid.Z.Count,
            rank = lattice.Axes.Length;
        double[] worst = new double[model.Grid.Size / nz];
        bool uniform = model.Density.Min == model.Density.Max;
        Workers.ForRanges(worst.Length, threads, (first, end) =>
        {
            ReadOnlySpan<double> vp = model.Vp.Values,
                rho = model.Density.Values,
                epsilon = model.Epsilon is null ? [] : model.Epsilon.Values;
            double[] rates = new double[nz];
            for (int column = first; column < end; column++)
            {
                Array.Clear(rates);
                for (int a = 0, stride = 1; a < rank; stride *= lattice.Axes[a].Count, a++)
                {
                    int count = lattice.Axes[a].Count,
                        lateral = column * nz / stride % count;
                    double inverse = Math.Pow(lattice.Axes[a].Spacing, -2);
                    for (int row = 0, n = column * nz; row < nz; row++, n++)
                    {
                        double felt = uniform ? 1 : 0;
                        for (int k = 0, i = a == 0 ? row : lateral; !uniform && k < weights.Length; k++)
                        {
                            double after =
                                rho[n + (stride * Math.Min(k, count - 1 - i))]
                                + rho[n + (stride * Math.Min(k + 1, count - 1 - i))];
                            double before = rho[n - (stride * Math.Min(k, i))] + rho[n - (stride * Math.Min(k + 1, i))];
                            felt += weights[k] * rho[n] * (after + before) / (after * before);
                        }

                        rates[row] +=
                            inverse * felt * vp[n] * vp[n] * (a == 0 || epsilon.IsEmpty ? 1 : 1 + (2 * epsilon[n]));
                    }
                }

                worst[column] = rates.Max();
            }
        });
        return 1 / (lattice.Stencil.Gain * Math.Sqrt(worst.Max()));
    }

    /// <summary>The fastest velocity in any direction, over the vertical one.</summary>
    public static double Speedup(double epsilon) => epsilon > 0 ? Math.Sqrt(1 + (2 * epsilon)) : 1;
}
