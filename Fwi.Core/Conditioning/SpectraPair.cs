using System.Numerics;
using MathNet.Numerics;

namespace Fwi;

/// <summary>A whole survey's weighted observed and modelled spectra, for estimating acquisition errors.</summary>
internal sealed class SpectraPair
{
    /// <summary>Scales both in place to unit energy at each frequency, so that all frequencies count equally.</summary>
    public SpectraPair(FrequencyData observed, FrequencyData modelled)
    {
        (Observed, Modelled) = (observed, modelled);
        foreach (FrequencyData data in (FrequencyData[])[observed, modelled])
        {
            foreach (int f in Frequencies)
            {
                double size = Math.Sqrt(
                    Enumerable.Range(0, Survey.TraceCount).Sum(trace => data[f, trace].MagnitudeSquared())
                );
                foreach (ref Complex value in data.Spectra(f))
                    value = size > 0 ? value / size : 0;
            }
        }
    }

    public FrequencyData Observed { get; }

    public FrequencyData Modelled { get; }

    public Survey Survey => Observed.Survey;

    /// <summary>The indices of the frequencies.</summary>
    public IEnumerable<int> Frequencies => Enumerable.Range(0, Observed.Frequencies.Length);

    public bool IsLive(int trace) => Energy(Observed, trace) > 0 && Energy(Modelled, trace) > 0;

    /// <summary>Multiplies the modelled spectra by a factor for each frequency and trace.</summary>
    public void Scale(Func<int, int, Complex> factor)
    {
        foreach (int f in Frequencies)
        {
            for (int trace = 0; trace < Survey.TraceCount; trace++)
                Modelled[f, trace] *= factor(f, trace);
        }
    }

    /// <summary>Returns the sums of conj(modelled) observed and of |modelled|^2 over some traces.</summary>
    public (Complex Cross, double Energy) Products(int f, IEnumerable<int> traces)
    {
        var (cross, energy) = (Complex.Zero, 0.0);
        foreach (int trace in traces)
        {
            cross += Complex.Conjugate(Modelled[f, trace]) * Observed[f, trace];
            energy += Modelled[f, trace].MagnitudeSquared();
        }

        return (cross, energy);
    }

    /// <summary>Each trace's observed amplitude over its modelled one.</summary>
    public double[] AmplitudeRatios() =>
        [
            .. Enumerable
                .Range(0, Survey.TraceCount)
                .Select(trace => IsLive(trace) ? Math.Sqrt(Energy(Observed, trace) / Energy(Modelled, trace)) : 1),
        ];

    public double Energy(FrequencyData data, int trace)
    {
        double sum = 0;
        for (int f = 0; f < Observed.Frequencies.Length; f++)
            sum += data[f, trace].MagnitudeSquared();
        return sum;
    }
}
