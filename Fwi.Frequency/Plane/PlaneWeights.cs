using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Fwi.Frequency.ComplexLanes;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;
using Value = System.Runtime.Intrinsics.Vector128<double>;

namespace Fwi.Frequency;

/// <summary>One complex number for each of the 9-point stencil's adaptive terms: Kx, Kz and -Kx Kz.</summary>
internal record struct AdaptiveTerms(Value X, Value Z, Value Cross)
{
    /// <summary>The sum of the terms' products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Value Dot(in AdaptiveTerms other) =>
        Product(X, other.X) + Product(Z, other.Z) + Product(Cross, other.Cross);
}

/// <summary>The three <see cref="AdaptiveWeights"/> of a 2D grid, evaluated together for a complex W.</summary>
internal sealed class PlaneWeights(AdaptiveWeights weights)
{
    // The coefficients of each power, with the three functions side by side.
    private readonly Lanes[] _terms =
    [
        .. weights[0b10].Select((x, n) => Vector256.Create(x, weights[0b01][n], -weights[0b11][n], 0)),
    ];

    /// <summary>h, in metres.</summary>
    public double Spacing => weights.Spacing;

    /// <summary>The three functions and their derivatives by W.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(Value w, out AdaptiveTerms value, out AdaptiveTerms slope)
    {
        // Horner's rule for the three at once. A lossless medium has a real W, at a quarter of the work.
        Lanes wr = Vector256.Create(w[0]),
            real = _terms[^1],
            imaginary = default,
            slopeReal = default,
            slopeImaginary = default;
        if (w[1] == 0)
        {
            for (int n = _terms.Length - 2; n >= 0; n--)
                (slopeReal, real) = (
                    Simd256<double>.AddProduct(real, slopeReal, wr),
                    Simd256<double>.AddProduct(_terms[n], real, wr)
                );
        }
        else
        {
            Lanes wi = Vector256.Create(w[1]);
            for (int n = _terms.Length - 2; n >= 0; n--)
            {
                TimesPlus(ref slopeReal, ref slopeImaginary, wr, wi, real, imaginary);
                TimesPlus(ref real, ref imaginary, wr, wi, _terms[n], default);
            }
        }

        (value, slope) = (Terms(real, imaginary), Terms(slopeReal, slopeImaginary));
    }

    /// <summary>Their second derivatives.</summary>
    public AdaptiveTerms Curvature(Value w)
    {
        AdaptiveTerms sum = default;
        Value power = Of(1);
        for (int n = 2; n < _terms.Length; n++, power = Product(power, w))
        {
            var (term, own) = (power * (n * (n - 1)), _terms[n]);
            sum = new(sum.X + (term * own[0]), sum.Z + (term * own[1]), sum.Cross + (term * own[2]));
        }

        return sum;
    }

    // z = z w + c, for complex numbers.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TimesPlus(ref Lanes real, ref Lanes imaginary, Lanes wr, Lanes wi, Lanes cr, Lanes ci) =>
        (real, imaginary) = (
            Simd256<double>.SubtractProduct(Simd256<double>.AddProduct(cr, real, wr), imaginary, wi),
            Simd256<double>.AddProduct(Simd256<double>.AddProduct(ci, real, wi), imaginary, wr)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static AdaptiveTerms Terms(Lanes real, Lanes imaginary) =>
        new(
            Vector128.Create(real[0], imaginary[0]),
            Vector128.Create(real[1], imaginary[1]),
            Vector128.Create(real[2], imaginary[2])
        );
}
