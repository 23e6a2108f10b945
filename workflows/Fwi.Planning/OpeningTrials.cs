using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// Chooses the density and the kind of source estimation by trying each option in the starting model. The nearest
/// traces count most, since a poor starting model hardly affects them.
/// </summary>
internal sealed class OpeningTrials
{
    // A real sea floor is denser than water, so a constant density must leave under this share of what the law leaves.
    public const double MostLeftByConstant = 0.75;

    private readonly List<Choice> _choices = [];

    /// <param name="engine">The engine.</param>
    /// <param name="analysis">The analysis.</param>
    /// <param name="frequencies">The frequencies at which to try.</param>
    /// <param name="fit">How to compare the data, with one source for all the shots.</param>
    /// <param name="version">
    /// The plan's version. Version 1 assumed rock on land, and needed no margin to prefer a constant density.
    /// </param>
    /// <param name="cancellation">Cancels it.</param>
    public OpeningTrials(
        Engine engine,
        SurveyAnalysis analysis,
        IReadOnlyList<double> frequencies,
        DataFit fit,
        int version,
        CancellationToken cancellation
    )
    {
        EarthModel start = analysis.Start;
        SpectralFit plain = Measure(start),
            best = plain.Near();
        if (analysis.HasDensity)
        {
            Choose("density", "the starting model's", "It was given.");
        }
        else if (analysis.IsElastic)
        {
            UsesGardner = true;
            ChooseDensity("Elastic waves feel the contrasts of density, and it rises with vp in soil and in rock.");
            best = Measure(new Gardner { Keep = analysis.Water }.Apply(start)).Near();
        }
        else if (analysis.Water is null)
        {
            UsesGardner = (version == 1 || analysis.IsRock) && !WaterLayer.IsWatery(start.Vp.Mean);
            ChooseDensity(
                UsesGardner
                    ? "The start has the velocities of rock."
                    : "The start does not have the velocities of rock, for which Gardner's law holds."
            );
        }
        else
        {
            SpectralFit byLaw = Measure(new Gardner { Keep = analysis.Water }.Apply(start)),
                nearByLaw = byLaw.Near();
            bool nearFavourLaw =
                (version == 1 ? 1 : MostLeftByConstant) * nearByLaw.MeanUnexplained() <= best.MeanUnexplained();

            // In shallow water a misplaced floor spoils the near traces either way. Then all the traces must agree.
            bool areSpoiled = version > 1 && best.SignalLeft(analysis.Spectrum) > EngineTrials.MostLeftIfExplained;
            UsesGardner = nearFavourLaw || (areSpoiled && byLaw.MeanUnexplained() < plain.MeanUnexplained());
            var (with, without) = UsesGardner == nearFavourLaw ? (nearByLaw, best) : (byLaw, plain);
            ChooseDensity(
                $"The sea floor's echo decides: the start leaves {Percent(with.MeanUnexplained())} of "
                    + $"{(with == byLaw ? "all the" : "the near")} traces unexplained with Gardner's law, "
                    + $"and {Percent(without.MeanUnexplained())} without."
            );
            best = UsesGardner ? nearByLaw : best;
        }

        ChooseSource(best);

        SpectralFit Measure(EarthModel model) =>
            SpectralFit.Measure(engine, analysis.Data, model, frequencies, fit, cancellation);
    }

    public bool UsesGardner { get; }

    public SourceEstimation SourceEstimation { get; private set; }

    public IReadOnlyList<Choice> Choices => _choices;

    private void ChooseSource(SpectralFit together)
    {
        var sources = new ShotSources(together);
        SourceEstimation = sources.Estimation;
        Choose(
            "source",
            SourceEstimation == SourceEstimation.EachShot
                ? "estimated for each shot"
                : "estimated, one for all the shots",
            $"Neighbouring shots' estimates differ by {Percent(sources.Scatter)}, and a source for each leaves "
                + $"{Percent(sources.LeftApart)} of the near traces "
                + $"unexplained in place of {Percent(together.MeanUnexplained())}."
        );
    }

    private void ChooseDensity(string reason) =>
        Choose("density", UsesGardner ? "Gardner's law, renewed in each stage" : "constant", reason);

    private void Choose(string setting, string value, string reason) => _choices.Add(new(setting, value, reason));
}
