namespace Fwi.Time;

/// <summary>What the elastic scheme needs to stay bounded.</summary>
internal static class ElasticStability
{
    // A solid whose properties stay within this ratio down every column is too uniform to trouble the absorbing layers.
    private const double Contrast = 1.25;

    /// <summary>Whether the solid's vp, vs or density varies much with depth in some column.</summary>
    public static bool IsLayered(EarthModel model)
    {
        int nz = model.Grid.Z.Count;
        ReadOnlySpan<double> vs = model[Parameter.Vs].Values;
        foreach (Field property in (Field[])[model[Parameter.Vs], model.Vp, model.Density])
        {
            for (int top = 0; top < vs.Length; top += nz)
            {
                var (least, most) = (double.PositiveInfinity, 0.0);
                for (int n = top; n < top + nz; n++)
                {
                    if (vs[n] > 0)
                        (least, most) = (Math.Min(least, property.Values[n]), Math.Max(most, property.Values[n]));
                }

                if (most > Contrast * least)
                    return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The longest step, by Gershgorin's bound on the rows of B D C D: the acceleration of each node when the
    /// velocities alternate in sign from node to node. In a uniform medium that is the exact limit, which only vp sets.
    /// </summary>
    public static double LongestStep(Lattice lattice, EarthModel model, int threads)
    {
        var (nz, nx) = (lattice.Axes[0].Count, lattice.Axes[1].Count);
        double[] weights = [.. lattice.Stencil.Weights.Select(Math.Abs)];
        double kz = 2 * lattice.Stencil.Gain / lattice.Axes[0].Spacing,
            kx = 2 * lattice.Stencil.Gain / lattice.Axes[1].Spacing;
        int At(int z, int x) => Math.Clamp(z, 0, nz - 1) + (nz * Math.Clamp(x, 0, nx - 1));

        // The stresses of the velocities (vx, vz) = (kx, kz). A negative lambda is raised to zero, which is safe.
        double[] rho = model.Density.Values.ToArray(),
            mu = model.Density.Combine(model[Parameter.Vs], (density, vs) => density * vs * vs).Values.ToArray(),
            sxx = new double[rho.Length],
            szz = new double[rho.Length],
            sxz = new double[rho.Length],
            worst = new double[nx];
        EachNode(
            (z, x, n) =>
            {
                double vp = model.Vp.Values[n],
                    isotropic = Math.Max(0, (rho[n] * vp * vp) - (2 * mu[n])) * ((kx * kx) + (kz * kz)),
                    compliance =
                        (1 / mu[n]) + (1 / mu[At(z + 1, x)]) + (1 / mu[At(z, x + 1)]) + (1 / mu[At(z + 1, x + 1)]);
                (sxx[n], szz[n]) = (isotropic + (2 * mu[n] * kx * kx), isotropic + (2 * mu[n] * kz * kz));
                sxz[n] = 4 / compliance * 2 * kx * kz;
            }
        );
        EachNode(
            (z, x, n) =>
            {
                var (alongX, alongZ) = (0.0, 0.0);
                for (int k = 0; k < weights.Length; k++)
                {
                    double shearDown = sxz[At(z + k, x)] + sxz[At(z - k - 1, x)],
                        shearAcross = sxz[At(z, x + k)] + sxz[At(z, x - k - 1)];
                    alongX += weights[k] * (sxx[At(z, x + k + 1)] + sxx[At(z, x - k)] + (kz / kx * shearDown));
                    alongZ += weights[k] * (szz[At(z + k + 1, x)] + szz[At(z - k, x)] + (kx / kz * shearAcross));
                }

                double rate = Math.Max(alongX / (rho[n] + rho[At(z, x + 1)]), alongZ / (rho[n] + rho[At(z + 1, x)]));
                worst[x] = Math.Max(worst[x], rate / lattice.Stencil.Gain);
            }
        );
        return 2 / Math.Sqrt(worst.Max());

        void EachNode(Action<int, int, int> visit) => Workers.ForRanges(nx, threads, (first, end) =>
            {
                for (int x = first; x < end; x++)
                {
                    for (int z = 0; z < nz; z++)
                        visit(z, x, z + (nz * x));
                }
            });
    }
}
