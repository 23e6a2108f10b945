using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>How Q enters the modulus at one frequency: 1 / k = rho vp^2 (1 + Loss / Q)^Power.</summary>
internal readonly record struct Attenuation(Complex Loss, int Power)
{
    /// <summary>Returns the causal law for a reference frequency in Hz, or else that of vp (1 - i / (2 Q)).</summary>
    public static Attenuation At(Complex omega, double? reference) =>
        reference is double frequency ? new(ConstantQ.Loss(omega, frequency), 1) : new(new Complex(0, -0.5), 2);

    /// <summary>k over the lossless one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Factor(double q)
    {
        double real = 1 + (Loss.Real / q),
            imaginary = Loss.Imaginary / q;
        Complex inverse = new Complex(real, -imaginary) * (1 / ((real * real) + (imaginary * imaginary)));
        return Power == 2 ? inverse * inverse : inverse;
    }

    /// <summary>The derivative of ln k by a parameter, at its value. Anisotropy counts as a change of k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex LogDerivative(Parameter parameter, double value) =>
        parameter switch
        {
            Parameter.Vp => -2 / value,
            Parameter.Density => -1 / value,
            Parameter.Q => Power * Loss / (value * (value + Loss)),
            Parameter.Tilt => double.DegreesToRadians(1),
            _ => 1,
        };

    /// <summary>The second derivative of ln k by vp, the density or Q.</summary>
    public Complex LogCurvature(Parameter parameter, double value) =>
        parameter switch
        {
            Parameter.Vp => 2 / (value * value),
            Parameter.Density => 1 / (value * value),
            _ => -LogDerivative(parameter, value) * ((2 * value) + Loss) / (value * (value + Loss)),
        };
}
