using System.Numerics;

namespace Fwi.Frequency;

/// <summary>One of the 2D problems whose fields add up to that of a point source.</summary>
/// <param name="SquaredWavenumber">The square of the cross-line wavenumber ky, in 1/m2.</param>
/// <param name="Weight">The factor on this problem's source, in 1/m.</param>
internal readonly record struct CrosslineTerm(Complex SquaredWavenumber, Complex Weight)
{
    /// <summary>The only term of a line source.</summary>
    public static CrosslineTerm Line => new(0, 1);
}
