using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Tests whether the engine's top boundary suits the data. A free surface weakens the direct wave and adds multiples,
/// and the near traces show that even in a poor starting model.
/// </summary>
internal static class TopTest
{
    private const int MostFrequencies = 4;

    // Frequencies with this much more signal than noise are preferred.
    private const double Clear = 3;

    // The other top boundary must leave under this share of the engine's residual, with a margin for grid errors.
    private const double MostLeft = 0.7,
        Margin = 0.02;

    // A poor starting model fits badly with either boundary. Then the other need only explain this share more.
    private const double ClearGain = 0.1;

    // A top layer that is slower than water is soil.
    private const double SlowestWater = 1400;

    /// <summary>Returns a finding if the other top boundary fits clearly better at the lowest frequencies.</summary>
    public static Finding? Run(
        Engine engine,
        SeismicData observed,
        EarthModel start,
        (IEnumerable<double> Frequencies, SignalSpectrum Spectrum) band,
        DataFit fit,
        CancellationToken cancellation
    )
    {
        double[] chosen =
        [
            .. band
                .Frequencies.Where(band.Spectrum.HasSignal)
                .Distinct()
                .OrderBy(frequency => (band.Spectrum.SignalToNoise(frequency) < Clear, frequency))
                .Take(MostFrequencies),
        ];

        Engine otherTop = engine.With(engine.Settings with { FreeSurface = !engine.FreeSurface });
        if (chosen.Length == 0 || IsOnGround(engine, start) || !FitsMemory(otherTop, start))
            return null;

        // A wrong sign or delay of the source must not be mistaken for a wrong top boundary.
        if (fit.SourceEstimation == SourceEstimation.None)
            fit = fit with { SourceEstimation = SourceEstimation.AllShots };
        double own = Left(engine),
            other = Left(otherTop);
        if (other + Margin > MostLeft * own && own - other < ClearGain)
            return null;
        string top = engine.FreeSurface ? "an absorbing top" : "a free surface";
        return new Finding(
            Verdict.Doubtful,
            Invariant($"With {top} the start would leave {100 * other:0} % ")
                + Invariant($"of the near traces unexplained, not {100 * own:0} %."),
            $"Set free_surface = {(engine.FreeSurface ? "false" : "true")}."
        );

        double Left(Engine modeller)
        {
            SpectralFit near = SpectralFit.Measure(modeller, observed, start, chosen, fit, cancellation).Near();
            return Enumerable.Range(0, chosen.Length).Average(near.Unexplained);
        }
    }

    // Hammers and geophones stand on the ground, which is a free surface whatever the fit says.
    private static bool IsOnGround(Engine engine, EarthModel start)
    {
        bool hasDipoles = engine.KindsInUse() is not [PointKind.Monopole];
        return engine.Surface is not null
            || (engine.FreeSurface && (hasDipoles || start[engine.Physics.Velocity][0, 0] < SlowestWater));
    }

    // An absorbing top boundary takes more memory than a free surface, which a large 3D job may not have.
    private static bool FitsMemory(Engine engine, EarthModel start)
    {
        try
        {
            return engine.EstimateBytes(start) > 0;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
