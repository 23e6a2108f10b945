using System.Collections.Concurrent;
using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Fwi.Frequency;

/// <summary>
/// The few cross-line wavenumbers that stand in for the integral over all of them. In the plane of the survey, a point
/// source's field is the integral of the 2D field u(ky) / pi from ky = 0 to infinity.
/// </summary>
/// <remarks>
/// Along the path ky^2 = -i s each 2D problem only absorbs, and the integrand falls like a Gaussian. The nodes s and
/// the weights c are fitted so that the sum of c (i / 4) H0(sqrt(k^2 + i s) r) gives exp(i k r) / (4 pi r), over the
/// survey's distances and the model's velocities.
/// </remarks>
internal sealed class CrosslineQuadrature
{
    /// <summary>The number of terms.</summary>
    public const int Count = 4;

    private const int Distances = 16,
        Iterations = 12,
        MostKnown = 4096;

    // The fit starts this many wavelengths from the source, where the grid's own error begins to matter more.
    private const double NearestWavelengths = 0.5;

    // The velocities are rounded outward to this many steps an octave, so that nearby models share their terms.
    private const double StepsPerOctave = 4;

    // A node's phase is kept under this, in radians, so that its problem still absorbs.
    private const double MostPhase = 0.5;

    private static readonly ConcurrentDictionary<Span, CrosslineQuadrature> Known = [];

    private CrosslineQuadrature(Span span)
    {
        (Complex K, double R)[] samples = [.. span.Samples()];

        // Far from the source a term is the line source's field times exp(-s r / 2k). The first nodes span that scale.
        double[] scales = [.. samples.Select(sample => 2 * sample.K.Magnitude / sample.R)];
        double first = Math.Log(0.05 * scales.Min()),
            last = Math.Log(scales.Max());
        Complex[] logNodes = [.. Generate.LinearSpaced(Count, first, last).Select(log => (Complex)log)];

        ComplexVector ones = ComplexVector.Build.Dense(samples.Length, 1);
        for (int iteration = 0; ; iteration++)
        {
            Complex[] nodes = Array.ConvertAll(logNodes, Complex.Exp);
            Matrix<Complex> fields = Tabulate((sample, n) => Ratio(sample, nodes[n]));
            ComplexVector weights = fields.QR().Solve(ones),
                misfit = ones - (fields * weights);
            if (iteration == Iterations)
            {
                Terms = [.. nodes.Select((s, n) => new CrosslineTerm(-Complex.ImaginaryOne * s, weights[n]))];
                WorstError = misfit.InfinityNorm();
                return;
            }

            Matrix<Complex> slopes = Tabulate((sample, n) => weights[n] * Slope(sample, nodes[n]));
            ComplexVector step = Step(fields, slopes, misfit);
            logNodes = [.. logNodes.Zip(step, (log, change) => Absorbing(log + change))];
        }

        Matrix<Complex> Tabulate(Func<(Complex, double), int, Complex> value) =>
            Matrix<Complex>.Build.Dense(samples.Length, Count, (row, n) => value(samples[row], n));
    }

    public CrosslineTerm[] Terms { get; }

    /// <summary>The largest relative error of the fit.</summary>
    public double WorstError { get; }

    /// <summary>The quadrature for each of an engine's frequencies, in models like this one.</summary>
    public static CrosslineQuadrature[] For(FrequencyEngine engine, EarthModel model)
    {
        double[] distances = engine.Survey.Distances();
        model = engine.Surface?.Fill(model) ?? model;
        double slowest = Rounded(
                engine.Physics == Physics.Elastic ? engine.Physics.Slowest(model) : model.Vp.Min,
                Math.Floor
            ),
            fastest = Rounded(model.Vp.Max, Math.Ceiling);

        // The longest path is a reflection from the bottom of the grid to the farthest receiver.
        double farthest = double.Hypot(distances.Max(), 2 * (engine.Grid.Z.End - engine.Grid.Z.Origin));
        if (Known.Count > MostKnown)
            Known.Clear();
        return
        [
            .. engine.Frequencies.Select(
                (_, f) =>
                    Known.GetOrAdd(new(engine.Omega(f), distances.Min(), farthest, slowest, fastest), span => new(span))
            ),
        ];

        static double Rounded(double vp, Func<double, double> round) =>
            Math.Pow(2, round(StepsPerOctave * Math.Log2(vp)) / StepsPerOctave);
    }

    // A Levenberg-Marquardt step for the nodes' logarithms. It is damped by the misfit, so no branch depends on
    // rounding, and every processor finds the same terms.
    private static ComplexVector Step(Matrix<Complex> fields, Matrix<Complex> slopes, ComplexVector misfit)
    {
        Matrix<Complex> free = slopes - (fields * fields.QR().Solve(slopes)),
            damping = Matrix<Complex>.Build.DenseIdentity(Count) * Math.Pow(misfit.L2Norm(), 2);
        return (free.ConjugateTransposeThisAndMultiply(free) + damping).Solve(
            free.ConjugateTransposeThisAndMultiply(misfit)
        );
    }

    private static Complex Absorbing(Complex log) => new(log.Real, Math.Clamp(log.Imaginary, -MostPhase, MostPhase));

    // One term's field over the point source's. With order 1, the same with H1 in place of H0.
    private static Complex Ratio((Complex K, double R) at, Complex node, int order = 0)
    {
        Complex inPlane = InPlane(at.K, node),
            delay = Complex.Exp(Complex.ImaginaryOne * (inPlane - at.K) * at.R);
        return Complex.ImaginaryOne * Math.PI * at.R * delay * SpecialFunctions.HankelH1Scaled(order, inPlane * at.R);
    }

    // The derivative of that ratio by the logarithm of the node.
    private static Complex Slope((Complex K, double R) at, Complex node) =>
        -Ratio(at, node, order: 1) * at.R * Complex.ImaginaryOne * node / (2 * InPlane(at.K, node));

    private static Complex InPlane(Complex k, Complex node) => Complex.Sqrt((k * k) + (Complex.ImaginaryOne * node));

    /// <summary>The frequency, and the distances and velocities over which the fit must hold.</summary>
    private readonly record struct Span(Complex Omega, double Nearest, double Farthest, double Slowest, double Fastest)
    {
        // The distances crowd toward both ends, as Chebyshev's nodes do, which evens out the error.
        public IEnumerable<(Complex K, double R)> Samples()
        {
            foreach (double velocity in (double[])[Slowest, Math.Sqrt(Slowest * Fastest), Fastest])
            {
                double wavelength = 2 * Math.PI * velocity / Omega.Magnitude,
                    near = Math.Min(Math.Max(Nearest, NearestWavelengths * wavelength), Farthest / 20);
                for (int i = 0; i < Distances; i++)
                {
                    double share = (1 - double.CosPi(i / (Distances - 1.0))) / 2;
                    yield return (Omega / velocity, near * Math.Pow(Farthest / near, share));
                }
            }
        }
    }
}
