using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi;

/// <summary>A 3D-to-2D correction, with t the time since the shot.</summary>
public enum LineSourceCorrection
{
    /// <summary>The traces are left as they are.</summary>
    None,

    /// <summary>
    /// A gain of v sqrt(2 t), then a convolution with 1 / sqrt(t). It is exact far from the source in a uniform medium.
    /// </summary>
    Physical,

    /// <summary>A gain of t^2 with no phase change (Wellington 2016), which also offsets attenuation.</summary>
    TimeSquared,
}

/// <summary>A <see cref="LineSourceCorrection"/> for traces on one axis.</summary>
internal sealed class LineSourceCorrector
{
    private readonly double[]? _gain;
    private readonly double[] _undamping = [];
    private readonly Complex[]? _halfIntegral;

    public LineSourceCorrector(LineSourceCorrection kind, TimeAxis time, double velocity)
    {
        double[] times = [.. Enumerable.Range(0, time.Samples).Select(i => Math.Max(0, time[i]))];
        if (kind == LineSourceCorrection.TimeSquared)
            _gain = [.. times.Select(t => t * t)];
        if (kind != LineSourceCorrection.Physical)
            return;

        // The kernel's tail never ends, so the trace is damped to keep it from wrapping round: sqrt(pi / (damping - i
        // omega)).
        int length = Fft.Length(2 * time.Samples);
        double damping = 5 / (length * time.Interval);
        _undamping = [.. times.Select((_, i) => Math.Exp(damping * i * time.Interval))];
        _gain = [.. times.Select((t, i) => velocity * Math.Sqrt(2 * t) / _undamping[i])];
        _halfIntegral =
        [
            .. Enumerable
                .Range(0, length)
                .Select(k =>
                    Complex.Sqrt(
                        Math.PI / new Complex(damping, -2 * Math.PI * Fft.Frequency(k, length) / time.Interval)
                    )
                ),
        ];
    }

    public void Apply(Span<double> trace)
    {
        if (_gain is not null)
            TensorPrimitives.Multiply(trace, _gain, trace);
        if (_halfIntegral is null)
            return;
        Fft.Filter(trace, _halfIntegral);
        TensorPrimitives.Multiply(trace, _undamping, trace);
    }
}
