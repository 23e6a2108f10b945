using System.Numerics;
using System.Runtime.InteropServices;

namespace Fwi.Imaging;

/// <summary>The complex factor, per shot and frequency, that best fits modelled spectra to observed ones.</summary>
internal sealed class SourceFactors
{
    private readonly FrequencyData _layout;
    private readonly Complex[] _factors;

    public SourceFactors(FrequencyData observed, SeismicData modelled, DataFit fit)
    {
        var comparison = new DataComparison(observed, fit);
        int shots = observed.Survey.Shots.Length,
            length = 2 * observed.Survey.TraceCount;
        for (int f = 0; f < observed.Panels; f++)
            comparison.AdjointSource(
                new ShotRange(f, 0, shots),
                modelled.Values.Slice(f * length, length),
                new double[length]
            );
        (_layout, _factors) = (observed, comparison.Sources.ToArray());
    }

    /// <summary>Multiplies data by the factors, or by their conjugates, which is the adjoint.</summary>
    public void Multiply(Span<double> data, bool conjugate)
    {
        int shots = _layout.Survey.Shots.Length;
        foreach (var (index, factor) in _factors.Index())
        {
            var (f, shot) = Math.DivRem(index, shots);
            foreach (
                ref Complex value in MemoryMarshal.Cast<double, Complex>(
                    data[_layout.Offset(f, shot).._layout.Offset(f, shot + 1)]
                )
            )
                value *= conjugate ? Complex.Conjugate(factor) : factor;
        }
    }
}
