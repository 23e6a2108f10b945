using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>What a shot injects at each step, scaled into the range of <see cref="Amplitudes"/>.</summary>
internal sealed class ShotSignal<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public ShotSignal(Engine engine, Discretization scheme, Shot shot, double[] integral)
    {
        Sources = [.. engine.SourcesOf(shot)];
        double strongest = Math.Max(shot.Sources.Max(source => Math.Abs(source.Weight)), double.Epsilon);
        Gains = [.. shot.Sources.Select(source => source.Weight / strongest)];
        double peak = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude<double>(integral)), double.Epsilon),
            size = SizeAt(scheme, Sources);
        Values = new T[2 * integral.Length];
        for (int step = 0; step < integral.Length; step++)
        {
            double wavelet = (integral[step] - (step == 0 ? 0 : integral[step - 1])) / scheme.Step;
            Values[2 * step] = T.CreateTruncating(integral[step] / peak * size);
            Values[(2 * step) + 1] = T.CreateTruncating(wavelet / peak * size);
        }

        Scale = strongest * scheme.SourceScale * peak / size;
    }

    public Channel[] Sources { get; }

    /// <summary>The factor on each source.</summary>
    public double[] Gains { get; }

    /// <summary>
    /// For each step, the integral of the wavelet, which drives strain rates, and the wavelet, which drives forces.
    /// </summary>
    public T[] Values { get; }

    /// <summary>The factor from the wavefield to pascals.</summary>
    public double Scale { get; }

    /// <summary>Returns the peak to which a signal is scaled at some points.</summary>
    /// <remarks>A dipole's weights are in 1/m, and those of a velocity hold its scale.</remarks>
    public static double SizeAt(Discretization scheme, IEnumerable<Channel> points) =>
        Amplitudes.Peak
        * (
            points.All(point => point.Kind == PointKind.VerticalDipole) ? scheme.Lattice.Axes[0].Spacing
            : points.All(point => point.Kind.IsVelocity()) ? 1 / scheme.VelocityScale
            : 1
        );
}
