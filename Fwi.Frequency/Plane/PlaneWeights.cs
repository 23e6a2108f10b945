using System.Runtime.CompilerServices;
using static Fwi.Frequency.ComplexLanes;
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
    private readonly double[] _z = weights[0b01],
        _x = weights[0b10],
        _cross = Array.ConvertAll(weights[0b11], coefficient => -coefficient);

    /// <summary>h, in metres.</summary>
    public double Spacing => weights.Spacing;

    /// <summary>The three functions and their derivatives by W.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(Value w, out AdaptiveTerms value, out AdaptiveTerms slope)
    {
        Value one = Of(1),
            power = one,
            x = default,
            z = default,
            cross = default;
        Value sumX = one * _x[0],
            sumZ = one * _z[0],
            sumCross = one * _cross[0];
        for (int n = 1; n < _x.Length; n++)
        {
            Value derivative = power * n;
            power = Product(power, w);
            (x, z, cross) = (x + (derivative * _x[n]), z + (derivative * _z[n]), cross + (derivative * _cross[n]));
            (sumX, sumZ, sumCross) = (sumX + (power * _x[n]), sumZ + (power * _z[n]), sumCross + (power * _cross[n]));
        }

        (value, slope) = (new(sumX, sumZ, sumCross), new(x, z, cross));
    }

    /// <summary>Their second derivatives.</summary>
    public AdaptiveTerms Curvature(Value w)
    {
        AdaptiveTerms sum = default;
        Value power = Of(1);
        for (int n = 2; n < _x.Length; n++, power = Product(power, w))
        {
            Value term = power * (n * (n - 1));
            sum = new(sum.X + (term * _x[n]), sum.Z + (term * _z[n]), sum.Cross + (term * _cross[n]));
        }

        return sum;
    }
}
