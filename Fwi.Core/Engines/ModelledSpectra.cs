using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi;

/// <summary>
/// The spectra that an engine has lately modelled for comparisons. The plan, a stage's calibration and the verdict
/// compare one model with the data in several ways, and each frequency costs a factorisation.
/// </summary>
internal sealed class ModelledSpectra
{
    // The plan's trials go back no further than this many models or dampings.
    private const int MostKept = 3;

    // An engine may shape its spectra by the observed data.
    private static readonly ConditionalWeakTable<
        Engine,
        ConditionalWeakTable<SeismicData, ModelledSpectra>
    > OfEngines = [];

    // The most recently used is last.
    private readonly List<Kept> _kept = [];

    /// <summary>The same as <see cref="IWaveEngine.ModelSpectra"/>, but it models only what is not known.</summary>
    public static FrequencyData Of(
        Engine engine,
        EarthModel model,
        SeismicData observed,
        double[] frequencies,
        SpectralTransform transform,
        CancellationToken cancellation
    )
    {
        // Spectra that are made of modelled traces depend on the mutes too, and cost no more for more frequencies.
        if (engine is not ISpectralEngine spectral)
            return ((IWaveEngine)engine).ModelSpectra(model, observed, frequencies, transform, cancellation);
        Dictionary<double, Complex[]> known = OfEngines
            .GetOrCreateValue(engine)
            .GetOrCreateValue(observed)
            .For(model, transform);
        lock (known)
        {
            if (frequencies.Where(frequency => !known.ContainsKey(frequency)).ToArray() is [_, ..] missing)
            {
                FrequencyData modelled = spectral.ModelSpectra(model, observed, missing, transform, cancellation);
                foreach (var (f, frequency) in missing.Index())
                    known[frequency] = modelled.Spectra(f).ToArray();
            }

            var all = new FrequencyData(engine.Survey, frequencies);
            foreach (var (f, frequency) in frequencies.Index())
                known[frequency].CopyTo(all.Spectra(f));
            return all;
        }
    }

    private static bool AreEqual(EarthModel a, EarthModel b) =>
        a.Parameters.SequenceEqual(b.Parameters) && a.Parameters.All(p => a[p].Values.SequenceEqual(b[p].Values));

    private Dictionary<double, Complex[]> For(EarthModel model, SpectralTransform transform)
    {
        lock (_kept)
        {
            Kept found = _kept.Find(kept => kept.Transform == transform && AreEqual(kept.Model, model))
                ?? new(model, transform, []);
            _kept.Remove(found);
            _kept.Add(found);
            _kept.RemoveRange(0, Math.Max(0, _kept.Count - MostKept));
            return found.Spectra;
        }
    }

    private sealed record Kept(EarthModel Model, SpectralTransform Transform, Dictionary<double, Complex[]> Spectra);
}
