using Fwi.Regularization;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// What the plan does once it has met salt. It climbs through its frequencies twice. The first time, each stage floods
/// the salt down from its top, by less and less, and the data take back what went too far. The second time they have
/// the last word. Total variation then acts on the model itself, which favours a uniform body with sharp edges.
/// </summary>
internal sealed class SaltRules(SurveyAnalysis analysis, int groups)
{
    // The longest wave in salt measures the least thickness of a body, and the deepest flooding.
    private const double SaltVelocity = 4500,
        ThicknessInWavelengths = 0.25;
    private static readonly double FloodInWavelengths = K("FL", 0);

    // Salt's edges are far larger jumps than those for which the prior is weighted.
    private static readonly double MoreVariation = K("MV", 1);

    internal static double K(string name, double usual) =>
        Environment.GetEnvironmentVariable(name) is { } s
            ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture)
            : usual;

    public SaltBody Finder { get; } = FinderFor(analysis);

    private double Wavelength => SaltVelocity / analysis.Band.Low;

    public static SaltBody FinderFor(SurveyAnalysis analysis) =>
        new(Round(ThicknessInWavelengths * SaltVelocity / analysis.Band.Low));

    /// <summary>
    /// The climb and the group that follow a stage with every offset, given the model that it has left.
    /// </summary>
    public (int Climb, int Group) After(PlannedStage last, EarthModel model) =>
        K("NS", 0) == 0 && last.SaltClimb == 0 && Finder.Find(model.Vp) is not null ? (1, 0)
        : last.SaltClimb == 1 && last.Group == groups - 1 ? (2, 0)
        : (last.SaltClimb, last.Group + 1);

    /// <summary>A plain stage as it is run in one of the climbs.</summary>
    public PlannedStage In(int climb, PlannedStage plain)
    {
        if (climb == 0)
            return plain;
        bool floods = plain.Group < K("NF", 1);
        double depth = climb == 1 ? FloodInWavelengths * Wavelength * (1 - ((double)plain.Group / groups)) : 0;
        return plain with
        {
            SaltClimb = climb,
            Flood = floods ? new PlannedFlood(Finder.Thickness, Round(depth)) : null,
            Reason = (climb, plain.Group) switch
            {
                (1, 0) => "The model holds the top of a salt body. So it is flooded, and the frequencies start again.",
                (1, _) => floods ? "The next frequencies up, after less flooding." : plain.Reason,
                (_, 0) => "The salt is made uniform once more, and the frequencies start again without flooding.",
                _ => plain.Reason,
            },
        };
    }

    public static PlannedPrior Prior(PlannedPrior usual) =>
        usual with
        {
            Variation = Round(MoreVariation * usual.Variation),
            IsOfModel = K("OM", 1) > 0,
        };
}
