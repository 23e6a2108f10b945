using System.Numerics;
using System.Runtime.InteropServices;

namespace Fwi;

/// <summary>A linear operator that acts on each trace by itself. It is called from several threads at once.</summary>
public abstract class TraceOperator
{
    /// <summary>Changes one trace in place.</summary>
    /// <param name="values">Its samples in time, or the real and imaginary part of its spectrum.</param>
    /// <param name="panel">The index of the frequency; 0 in time.</param>
    /// <param name="trace">The trace's index in the whole survey.</param>
    public abstract void Apply(Span<double> values, int panel, int trace);

    /// <summary>The transpose of <see cref="Apply"/>.</summary>
    public abstract void ApplyAdjoint(Span<double> values, int panel, int trace);

    /// <summary>Creates a filter for spectra or traces from each trace's response at a frequency in Hz.</summary>
    /// <param name="context">The data.</param>
    /// <param name="response">The factor on a trace's spectrum. A delay of t seconds is exp(+i omega t).</param>
    public static TraceOperator Filter(DataContext context, Func<double, int, Complex> response)
    {
        ArgumentNullException.ThrowIfNull(context);
        return new TraceFilter(context, response);
    }
}

/// <inheritdoc cref="TraceOperator.Filter"/>
internal class TraceFilter(DataContext context, Func<double, int, Complex> response) : TraceOperator
{
    private readonly IReadOnlyList<double> _frequencies = context.Frequencies;
    private readonly double _interval = context.Data.SampleTimes?.Interval ?? 0;

    public override void Apply(Span<double> values, int panel, int trace) =>
        Run(values, panel, trace, isAdjoint: false);

    public override void ApplyAdjoint(Span<double> values, int panel, int trace) =>
        Run(values, panel, trace, isAdjoint: true);

    private void Run(Span<double> values, int panel, int trace, bool isAdjoint)
    {
        if (_frequencies.Count > 0)
        {
            MemoryMarshal.Cast<double, Complex>(values)[0] *= At(_frequencies[panel]);
            return;
        }

        // The padding keeps a delayed trace from wrapping round.
        var factors = new Complex[Fft.Length(3 * values.Length / 2)];
        for (int bin = 0; bin <= factors.Length / 2; bin++)
        {
            factors[bin] = At(bin / (factors.Length * _interval));
            factors[(factors.Length - bin) % factors.Length] = Complex.Conjugate(factors[bin]);
        }

        if (factors.AsSpan().ContainsAnyExcept(Complex.One))
            Fft.Filter(values, factors);

        Complex At(double frequency) =>
            isAdjoint ? Complex.Conjugate(response(frequency, trace)) : response(frequency, trace);
    }
}
