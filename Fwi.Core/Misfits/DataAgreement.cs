using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using static Fwi.Text;

namespace Fwi;

/// <summary>Sums over weighted gathers that show when modelled and observed data cannot be of the same kind.</summary>
/// <param name="Modelled">The modelled energy.</param>
/// <param name="Observed">The observed energy.</param>
/// <param name="Match">
/// The energy of the observed data that a scaled copy of the modelled data explains; for traces, negative if the copy
/// is.
/// </param>
/// <param name="ConjugateMatch">The same for their conjugate.</param>
internal readonly record struct DataAgreement(double Modelled, double Observed, double Match, double ConjugateMatch)
{
    public static DataAgreement operator +(DataAgreement a, DataAgreement b) =>
        new(a.Modelled + b.Modelled, a.Observed + b.Observed, a.Match + b.Match, a.ConjugateMatch + b.ConjugateMatch);

    public static DataAgreement Of(Gather gather, ReadOnlySpan<double> modelled, ReadOnlySpan<double> observed)
    {
        double energy = TensorPrimitives.SumOfSquares(modelled),
            recorded = TensorPrimitives.SumOfSquares(observed);
        if (energy == 0)
            return new DataAgreement(energy, recorded, 0, 0);
        if (gather.Frequency is null && TensorPrimitives.Dot(modelled, observed) is double product)
            return new DataAgreement(energy, recorded, product * (Math.Abs(product) / energy), 0);
        ReadOnlySpan<Complex> a = MemoryMarshal.Cast<double, Complex>(modelled),
            b = MemoryMarshal.Cast<double, Complex>(observed);
        Complex plain = 0,
            conjugate = 0;
        for (int i = 0; i < a.Length; i++)
            (plain, conjugate) = (plain + (Complex.Conjugate(a[i]) * b[i]), conjugate + (a[i] * b[i]));
        return new DataAgreement(
            energy,
            recorded,
            Math.Pow(plain.Magnitude, 2) / energy,
            Math.Pow(conjugate.Magnitude, 2) / energy
        );
    }

    public DataAgreement Over(Cluster cluster) =>
        new(cluster.Sum(Modelled), cluster.Sum(Observed), cluster.Sum(Match), cluster.Sum(ConjugateMatch));

    public IEnumerable<string> Warnings(bool sourceIsKnown, bool inTime)
    {
        double ratio = Math.Sqrt(Observed / Modelled);
        if (sourceIsKnown && Modelled > 0 && ratio is > 5 or < 0.2)
        {
            yield return Invariant($"The observed data are about {ratio:G1} times as strong as the modelled ones. ")
                + "Check the source's amplitude, or estimate the source.";
        }

        if (inTime && sourceIsKnown && Match < -0.3 * Observed)
            yield return "The observed traces fit the model better with their sign reversed. "
                + "Check the wavelet's polarity, or estimate the source.";
        if (inTime && !sourceIsKnown && Match < 0.2 * Observed)
        {
            yield return "With the estimated source the model explains only "
                + Invariant($"{100 * Math.Max(0, Match) / Observed:0} % of the data's energy. ")
                + "Check that the first guess covers the band, the source's length and window, and the starting model.";
        }

        if (ConjugateMatch > 1.5 * Match && ConjugateMatch > 0.3 * Observed)
            yield return "The observed data fit the model better when conjugated. "
                + "Time dependence here is exp(-i omega t), the conjugate of what a usual FFT gives.";
    }
}
