using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Tomography;

/// <summary>
/// Fits the shear velocities of flat layers to a dispersion curve, by Gauss-Newton on their logarithms.
/// </summary>
/// <remarks>
/// The layers thicken downward, from a third of the shortest wavelength to a depth of half the longest. A curve does
/// not resolve them all, so jumps between them are penalised. Rayleigh waves hardly feel vp or the density.
/// </remarks>
public static class DispersionFit
{
    private const int Count = 12,
        MostIterations = 30;

    // The expected error of the whole curve, and the expected jump between layers, as shares of the speed.
    private const double CurveError = 0.004,
        UsualJump = 0.2;

    // vp / vs where no vp is given, which is that of a dry soil, and the least that a given vp may have.
    private const double UsualRatio = 2,
        LeastRatio = 1.5;
    private const double Density = 1900;

    /// <summary>Returns the layers whose fundamental Rayleigh mode fits the picks best.</summary>
    /// <param name="picks">The curve.</param>
    /// <param name="vp">Gives vp at a depth below the surface, if it is known. By default vp is twice vs.</param>
    /// <param name="cancellation">Cancels it.</param>
    public static LayeredEarth Run(
        IReadOnlyList<DispersionPick> picks,
        Func<double, double>? vp = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(picks);
        if (
            picks.Count < 2
            || !picks.All(pick =>
                pick.Frequency > 0
                && pick.Speed > 0
                && pick.Power > 0
                && double.IsFinite(pick.Wavelength + pick.Frequency + pick.Power)
            )
        )
            throw new ArgumentException(
                "A dispersion curve needs at least two picks, with positive frequencies, speeds and powers."
            );
        var problem = new Problem([.. picks.OrderBy(pick => pick.Frequency)], vp);
        Vector<double> point = problem.FirstGuess(),
            residual = problem.Residual(point);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            Vector<double> step = problem.Jacobian(point, residual).QR().Solve(-residual);
            if (Descend(problem, point, step, residual.L2Norm()) is not { } better)
                break;
            (point, residual) = better;
        }

        return new LayeredEarth(problem.Layers(point));
    }

    // The step is halved until it helps. A model whose mode leaks has a residual of NaN, and is passed over.
    private static (Vector<double> Point, Vector<double> Residual)? Descend(
        Problem problem,
        Vector<double> point,
        Vector<double> step,
        double misfit
    )
    {
        double shortening = Math.Max(1, 2 * step.InfinityNorm());
        for (int halvings = 0; halvings < 8; halvings++)
        {
            Vector<double> trial = point + (step / (shortening * (1 << halvings))),
                residual = problem.Residual(trial);
            if (residual.L2Norm() < (1 - 1e-4) * misfit)
                return (trial, residual);
        }

        return null;
    }

    private sealed class Problem
    {
        private const double Nudge = 1e-6;

        private readonly DispersionPick[] _picks;
        private readonly double[] _tops,
            _weights,
            _vp;

        public Problem(DispersionPick[] picks, Func<double, double>? vp)
        {
            double shortest = picks.Min(pick => pick.Wavelength),
                longest = picks.Max(pick => pick.Wavelength);
            (_picks, _tops) = (
                picks,
                [0, .. Generate.LogSpaced(Count - 1, Math.Log10(shortest / 3), Math.Log10(longest / 2))]
            );
            _vp = [.. _tops.Select((_, i) => vp?.Invoke(Middle(i)) ?? double.NaN)];

            // Every octave counts alike, however many picks it has.
            double[] shares = Array.ConvertAll(picks, pick => pick.Power / pick.Frequency);
            _weights = Array.ConvertAll(shares, share => Math.Sqrt(share / shares.Sum()) / CurveError);
        }

        // A wave samples the ground at about two fifths of its length, and is a tenth slower than shear waves there.
        public Vector<double> FirstGuess() =>
            Vector<double>.Build.Dense(Count, i =>
                Math.Log(
                    1.1
                        * _picks
                            .Where(pick => 0.4 * pick.Wavelength <= Middle(i))
                            .DefaultIfEmpty(_picks[^1])
                            .Max(pick => pick.Speed)
                )
            );

        public Layer[] Layers(Vector<double> point) =>
            [
                .. point
                    .Select(Math.Exp)
                    .Select(
                        (vs, i) =>
                            new Layer(
                                i + 1 < Count ? _tops[i + 1] - _tops[i] : 0,
                                _vp[i] > 0 ? Math.Max(_vp[i], LeastRatio * vs) : UsualRatio * vs,
                                vs,
                                Density
                            )
                    ),
            ];

        // The weighted errors of the picks' logarithms, and then the jumps.
        public Vector<double> Residual(Vector<double> point)
        {
            Layer[] layers = Layers(point);
            return Vector<double>.Build.DenseOfEnumerable(
                _picks
                    .Zip(_weights, (pick, weight) =>
                        weight * Math.Log(RayleighModes.Fundamental(layers, 2 * Math.PI * pick.Frequency) / pick.Speed)
                    )
                    .Concat(point.Skip(1).Zip(point, (below, above) => (below - above) / UsualJump))
            );
        }

        // The secular function F stays zero along the mode, so dc/dm = -(dF/dm) / (dF/dc), with no new search.
        public Matrix<double> Jacobian(Vector<double> point, Vector<double> residual)
        {
            Matrix<double> jacobian = Matrix<double>.Build.Dense(residual.Count, Count);
            Layer[] layers = Layers(point);
            Layer[][] nudged =
            [
                .. layers.Select((_, i) => Layers(point.MapIndexed((j, value) => j == i ? value + Nudge : value))),
            ];
            foreach (var (row, pick) in _picks.Index())
            {
                double omega = 2 * Math.PI * pick.Frequency,
                    speed = pick.Speed * Math.Exp(residual[row] / _weights[row]),
                    here = RayleighModes.Secular(layers, omega, speed),
                    bySpeed = here - RayleighModes.Secular(layers, omega, speed * Math.Exp(-Nudge));
                for (int i = 0; i < Count; i++)
                    jacobian[row, i] =
                        -_weights[row] * (RayleighModes.Secular(nudged[i], omega, speed) - here) / bySpeed;
            }

            for (int i = 1; i < Count; i++)
                (jacobian[_picks.Length + i - 1, i], jacobian[_picks.Length + i - 1, i - 1]) = (
                    1 / UsualJump,
                    -1 / UsualJump
                );
            return jacobian;
        }

        private double Middle(int layer) =>
            layer + 1 < Count ? (_tops[layer] + _tops[layer + 1]) / 2 : 1.25 * _tops[layer];
    }
}
