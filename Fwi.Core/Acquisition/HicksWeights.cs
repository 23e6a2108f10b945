using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Fwi;

/// <summary>
/// A point between the nodes of an axis, as Hicks's Kaiser-windowed sinc over eight nodes. It is accurate to about
/// 0.1 % down to four nodes a wavelength, and is a single node when the point lies on one.
/// </summary>
public readonly struct HicksWeights
{
    /// <summary>The nodes on each side of a point that it reaches.</summary>
    public const int HalfWidth = 4;

    /// <summary>The number of weights.</summary>
    public const int Count = 2 * HalfWidth;

    private const double Kaiser = 6.31;
    private static readonly double WindowPeak = SpecialFunctions.BesselI0(Kaiser);

    private readonly Values _values;

    /// <summary>The weights of the value at a position or, in 1/m, of its derivative along the axis.</summary>
    public HicksWeights(Axis axis, double position, bool derivative = false)
    {
        double cell = (position - axis.Origin) / axis.Spacing;
        if (Math.Abs(cell - Math.Round(cell)) < 1e-6)
            cell = Math.Round(cell);
        First = (int)Math.Floor(cell) - HalfWidth + 1;
        for (int i = 0; i < Count; i++)
        {
            double x = cell - (First + i);
            _values[i] = derivative ? (Kernel(x + 1e-5) - Kernel(x - 1e-5)) / (2e-5 * axis.Spacing) : Kernel(x);
        }
    }

    /// <summary>The node of the first weight, which may lie outside the axis.</summary>
    public int First { get; }

    /// <summary>The weight of node First + index; zero outside the window.</summary>
    public double this[int index] => (uint)index < Count ? _values[index] : 0;

    private static double Kernel(double x)
    {
        double taper = 1 - (x * x / (HalfWidth * HalfWidth));
        return x == 0 ? 1
            : taper <= 1e-5 ? 0
            : double.SinPi(x) / (Math.PI * x) * SpecialFunctions.BesselI0(Kaiser * Math.Sqrt(taper)) / WindowPeak;
    }

    [InlineArray(Count)]
    private struct Values
    {
        private double _first;
    }
}
