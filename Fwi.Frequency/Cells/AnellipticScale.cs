namespace Fwi.Frequency;

/// <summary>The scale s = sqrt(2 (epsilon - delta)) of a node's second unknown, in the background model.</summary>
/// <remarks>
/// The square root has no derivative at zero, but the data do. So s is held still while the model changes, and a change
/// of s^2 goes to the matrix's columns alone. That is the same equation with its unknowns scaled in another way.
/// </remarks>
internal static class AnellipticScale
{
    /// <summary>The places of the fields: the real and imaginary parts of s, and its square.</summary>
    public const int Real = 0,
        Imaginary = 1,
        Square = 2;

    // In elliptical media s takes this size in place of zero. Its square is lost in rounding, yet the second unknown
    // keeps all its digits, and the gradient needs them.
    private const double Least = 1e-7;

    public static double[][] Of(ReadOnlySpan<double> epsilon, ReadOnlySpan<double> delta)
    {
        double[][] fields = [new double[epsilon.Length], new double[epsilon.Length], new double[epsilon.Length]];
        for (int n = 0; n < epsilon.Length; n++)
        {
            double square = fields[Square][n] = 2 * (epsilon[n] - delta[n]);
            fields[square < -Least * Least ? Imaginary : Real][n] = Math.Max(Least, Math.Sqrt(Math.Abs(square)));
        }

        return fields;
    }
}
