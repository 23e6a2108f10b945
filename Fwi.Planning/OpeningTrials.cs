using System.Numerics;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// Settles the density and the source's estimation by trying each way in the starting model. Only the nearest traces
/// are asked, since a poor start hardly affects them.
/// </summary>
internal sealed class OpeningTrials
{
    // Shots share one source unless theirs differ by more than 20 %, whose square this is.
    private const double MostScatter = 0.04;

    private readonly List<Choice> _choices = [];

    /// <param name="engine">The engine.</param>
    /// <param name="analysis">The analysis.</param>
    /// <param name="frequencies">The frequencies at which to try.</param>
    /// <param name="fit">How to compare the data, with one source for all the shots.</param>
    /// <param name="cancellation">Cancels it.</param>
    public OpeningTrials(
        Engine engine,
        SurveyAnalysis analysis,
        IReadOnlyList<double> frequencies,
        DataFit fit,
        CancellationToken cancellation
    )
    {
        EarthModel start = analysis.Start;
        SpectralFit best = Measure(start);
        if (start.Density.Min != 1000 || start.Density.Max != 1000)
        {
            Choose("density", "the starting model's", "It was given.");
        }
        else if (analysis.Water is null)
        {
            UsesGardner = !WaterLayer.IsWatery(start.Vp.Mean);
            ChooseDensity(UsesGardner ? "The start has the velocities of rock." : "The start is like water or tissue.");
        }
        else
        {
            SpectralFit withLaw = Measure(new Gardner { Keep = analysis.Water }.Apply(start));
            UsesGardner = Unexplained(withLaw) <= Unexplained(best);
            ChooseDensity(
                $"The sea floor's echo decides: the start leaves {Percent(Unexplained(withLaw))} of the near "
                    + $"traces unexplained with Gardner's law, and {Percent(Unexplained(best))} without."
            );
            best = UsesGardner ? withLaw : best;
        }

        ChooseSource(best);

        SpectralFit Measure(EarthModel model) =>
            SpectralFit.Measure(engine, analysis.Data, model, frequencies, fit, cancellation).Near();
    }

    public bool UsesGardner { get; }

    public SourceEstimation SourceEstimation { get; private set; }

    public IReadOnlyList<Choice> Choices => _choices;

    private static double Unexplained(SpectralFit fit) =>
        Enumerable.Range(0, fit.Frequencies.Count).Average(fit.Unexplained);

    // A poor start also fits better with a source for each shot, but then the sources change smoothly along the line.
    // Shots that truly differ do so from one to the next.
    private void ChooseSource(SpectralFit together)
    {
        SpectralFit apart = together.With(together.Weights, SourceEstimation.EachShot);
        double scatter = Enumerable.Range(0, apart.Frequencies.Count).Average(f => Scatter(together, apart, f));
        bool differ = scatter > MostScatter && Unexplained(apart) < 0.75 * Unexplained(together);
        SourceEstimation = differ ? SourceEstimation.EachShot : SourceEstimation.AllShots;
        Choose(
            "source",
            differ ? "estimated for each shot" : "estimated, one for all the shots",
            $"Neighbouring shots' estimates differ by {Percent(Math.Sqrt(scatter))}, and a source for each leaves "
                + $"{Percent(Unexplained(apart))} of the near traces "
                + $"unexplained in place of {Percent(Unexplained(together))}."
        );
    }

    // The variance of the shots' sources about the mean of their two neighbours, as a share of their power.
    private static double Scatter(SpectralFit together, SpectralFit apart, int frequency)
    {
        Survey survey = together.Observed.Survey;
        Complex[] sources =
        [
            .. Enumerable
                .Range(0, survey.Shots.Length)
                .Select(survey.FirstTrace)
                .Select(trace => apart.Modelled[frequency, trace] / together.Modelled[frequency, trace])
                .Where(source => Complex.IsFinite(source) && source != 0),
        ];
        if (sources.Length < 3)
            return 0;
        double bends = Enumerable
            .Range(1, sources.Length - 2)
            .Average(i => Math.Pow((sources[i - 1] - (2 * sources[i]) + sources[i + 1]).Magnitude, 2));

        // The second difference of independent values has six times their variance.
        return bends / 6 / sources.Average(source => Math.Pow(source.Magnitude, 2));
    }

    private void ChooseDensity(string reason) =>
        Choose("density", UsesGardner ? "Gardner's law, renewed in each stage" : "constant", reason);

    private void Choose(string setting, string value, string reason) => _choices.Add(new(setting, value, reason));
}
