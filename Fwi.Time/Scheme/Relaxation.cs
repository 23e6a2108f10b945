using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Time;

/// <summary>
/// The standard linear solids that stand in for the law of <see cref="ConstantQ"/> over a band:
/// Loss = Instant - sum Weight / (1 - i omega Time). They do not depend on Q, so the modulus stays linear in 1 / Q.
/// </summary>
internal sealed class Relaxation
{
    /// <summary>Four solids hold the law to 0.5 % over the band.</summary>
    public const int Count = 4;

    /// <summary>The band's top over its bottom.</summary>
    public const double BandRatio = 25;

    private const int Samples = 40;

    // The solids' own frequencies over the band's geometric centre, chosen to make the largest error least.
    private static readonly double[] Places = [1 / 12.16, 1 / 2.074, 2.074, 12.16];

    /// <summary>Fits the law by least squares, given the band's top and the reference frequency in Hz.</summary>
    public Relaxation(double top, double reference)
    {
        double centre = 2 * Math.PI * top / Math.Sqrt(BandRatio);
        double[] omegas =
        [
            .. Enumerable.Range(0, Samples).Select(i => centre * Math.Pow(BandRatio, (i / (Samples - 1.0)) - 0.5)),
        ];
        Times = Array.ConvertAll(Places, place => 1 / (place * centre));
        static double Part(Complex value, int row) => row % 2 == 0 ? value.Real : value.Imaginary;
        double[] fitted =
        [
            .. Matrix<double>
                .Build.Dense(2 * Samples, Count + 1, (row, k) => Part(k == Count ? 1 : -Solid(k, omegas[row / 2]), row))
                .QR()
                .Solve(
                    MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(2 * Samples, row =>
                        Part(ConstantQ.Loss(omegas[row / 2], reference), row)
                    )
                ),
        ];
        (Weights, Instant) = (fitted[..Count], fitted[Count]);
    }

    /// <summary>Each solid's relaxation time, in seconds.</summary>
    public double[] Times { get; }

    public double[] Weights { get; }

    /// <summary>The loss at infinite frequency.</summary>
    public double Instant { get; }

    /// <summary>The lowest Q that it takes, at which the medium keeps a third of its stiffness at rest.</summary>
    public double LeastQ => Math.Ceiling(Math.Max(5, -1.5 * Loss(0).Real));

    public Complex Loss(double omega) =>
        Weights.Select((weight, k) => weight * Solid(k, omega)).Aggregate((Complex)Instant, Complex.Subtract);

    /// <summary>The fastest that waves travel in a medium with some Q, over vp.</summary>
    public double Speedup(double q) => Math.Sqrt(1 + (Math.Max(0, Instant) / q));

    /// <summary>
    /// The filter by the trapezoid rule. Its output is Direct x plus the solids' memories, and each memory then becomes
    /// Decay times itself plus Gain x.
    /// </summary>
    public ((double Decay, double Gain)[] Solids, double Direct) Stepped(double step)
    {
        // A solid's output is y = b x + z, and its memory becomes z = a y + b x. The memory is kept times -Weight.
        double[] b = Array.ConvertAll(Times, time => step / (step + (2 * time)));
        return (
            [.. b.Select((share, k) => (1 - (2 * share), -Weights[k] * share * (2 - (2 * share))))],
            Instant - b.Zip(Weights, (share, weight) => share * weight).Sum()
        );
    }

    private Complex Solid(int k, double omega) => 1 / new Complex(1, -omega * Times[k]);
}
