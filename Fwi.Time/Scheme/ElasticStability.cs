using System.Runtime.CompilerServices;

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
        int Column(int x) => nz * Math.Clamp(x, 0, nx - 1);

        // The stresses of the velocities (vx, vz) = (kx, kz). A negative lambda is raised to zero, which is safe.
        double[] sxx = GC.AllocateUninitializedArray<double>(nz * nx),
            szz = GC.AllocateUninitializedArray<double>(nz * nx),
            sxz = GC.AllocateUninitializedArray<double>(nz * nx),
            worst = new double[nx];
        Field density = model.Density,
            shearSpeed = model[Parameter.Vs];
        Workers.For(nx, threads, FindStresses);
        Workers.For(nx, threads, FindAccelerations);
        return 2 / Math.Sqrt(worst.Max() / lattice.Stencil.Gain);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void FindStresses(int x)
        {
            ReadOnlySpan<double> rho = density.Values,
                vp = model.Vp.Values,
                vs = shearSpeed.Values;
            for (int z = 0, n = Column(x), right = Column(x + 1) - n; z < nz; z++, n++)
            {
                int below = z + 1 < nz ? n + 1 : n;
                double mu = rho[n] * vs[n] * vs[n],
                    isotropic = Math.Max(0, (rho[n] * vp[n] * vp[n]) - (2 * mu)) * ((kx * kx) + (kz * kz)),
                    compliance = 0;
                foreach (int corner in (ReadOnlySpan<int>)[n, below, n + right, below + right])
                    compliance += 1 / (rho[corner] * vs[corner] * vs[corner]);
                (sxx[n], szz[n]) = (isotropic + (2 * mu * kx * kx), isotropic + (2 * mu * kz * kz));
                sxz[n] = 4 / compliance * 2 * kx * kz;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void FindAccelerations(int x)
        {
            Span<double> alongX = new double[nz],
                alongZ = new double[nz];
            int own = Column(x),
                last = own + nz - 1;
            for (int k = 0; k < weights.Length; k++)
            {
                var (before, shearBefore) = (Column(x - k), Column(x - k - 1));
                var (after, shearAfter) = (Column(x + k + 1), Column(x + k));
                for (int z = 0, n = own; z < nz; z++, n++)
                {
                    double shearDown = sxz[Math.Min(last, n + k)] + sxz[Math.Max(own, n - k - 1)],
                        normalDown = szz[Math.Min(last, n + k + 1)] + szz[Math.Max(own, n - k)],
                        shearAcross = sxz[shearAfter + z] + sxz[shearBefore + z];
                    alongX[z] += weights[k] * (sxx[after + z] + sxx[before + z] + (kz / kx * shearDown));
                    alongZ[z] += weights[k] * (normalDown + (kx / kz * shearAcross));
                }
            }

            ReadOnlySpan<double> rho = density.Values;
            for (int z = 0, n = own, next = Column(x + 1); z < nz; z++, n++)
            {
                double rate = Math.Max(
                    alongX[z] / (rho[n] + rho[next + z]),
                    alongZ[z] / (rho[n] + rho[Math.Min(last, n + 1)])
                );
                worst[x] = Math.Max(worst[x], rate);
            }
        }
    }
}
