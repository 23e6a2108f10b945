using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// Settles how the sources spread, and the kinds of source and receiver, by trying each in the starting model. Only the
/// nearest traces are asked, since a poor starting model hardly affects them.
/// </summary>
internal sealed class EngineTrials
{
    // Another kind of instrument must leave under this share of what the usual one leaves.
    private const double MostLeftByOtherKind = 0.5;

    // Points cost four times as much as lines, so they too must fit clearly better.
    private const double MostLeftByPoints = 0.85;

    /// <summary>The starting model explains some traces if it leaves under this share of them.</summary>
    public const double MostLeftIfExplained = 0.05;

    // The shares of each shot's traces that are asked in turn.
    private static readonly double[] NearShares = [0.15, 0.3, 0.5];

    private readonly List<Choice> _choices = [];
    private readonly SignalSpectrum _spectrum;

    /// <param name="engine">The engine, with the kinds that are known already.</param>
    /// <param name="options">What the user has decided.</param>
    /// <param name="analysis">The analysis of the data and the starting model.</param>
    /// <param name="measure">Compares an engine's data in the starting model with the recordings.</param>
    public EngineTrials(Engine engine, PlanOptions options, SurveyAnalysis analysis, Func<Engine, SpectralFit> measure)
    {
        SignalSpectrum spectrum = analysis.Spectrum;
        (Engine, _spectrum) = (engine, spectrum);
        SpectralFit fit = measure(engine);
        if ((engine as ISpectralEngine)?.WithPointSources() is { } points)
        {
            SpectralFit? other = MemoryRules.Fits(points, analysis) ? measure(points) : null;
            if (other is null)
                _choices.Add(
                    new(
                        "spreading",
                        "line sources",
                        "Point sources need four times the memory, which the budget lacks."
                    )
                );
            else if (ArePoints(other, fit, MostLeftBy(analysis)))
                (Engine, fit) = (points, other);
        }

        LeftOfAll = fit.SignalLeft(spectrum);

        // Near a free surface the two kinds record alike. So they are changed one at a time, each on its own evidence.
        double best = fit.Near().SignalLeft(spectrum);
        var (known, usual) = (Engine, best);
        while (OtherKinds(Engine, options).ToArray() is [_, ..] others)
        {
            var (tried, left) = others
                .Select(other => (Engine: other, Left: measure(other).Near().SignalLeft(spectrum)))
                .MinBy(trial => trial.Left);
            if (!(left < MostLeftByOtherKind * best))
                break;
            (Engine, best) = (tried, left);
        }

        Left = best;
        if (!analysis.IsAcoustic)
            return;
        string sources = Engine.SourceKind == PointKind.Monopole ? "explosions" : "vertical forces",
            receivers = Engine.ReceiverKind == PointKind.Monopole ? "pressure" : "vertical motion";
        _choices.Add(
            new(
                "instruments",
                $"{sources}, recorded as {receivers}",
                Engine != known
                    ? $"They leave {Percent(best)} of the near traces unexplained, in place of {Percent(usual)}."
                    : "No other kind that is possible here fits the near traces clearly better."
            )
        );
    }

    public Engine Engine { get; }

    /// <summary>The share of the near traces' signal that it leaves unexplained.</summary>
    public double Left { get; }

    /// <summary>The share of all the traces' signal that its spreading leaves unexplained.</summary>
    public double LeftOfAll { get; }

    public IReadOnlyList<Choice> Choices => _choices;

    /// <summary>
    /// An engine with the user's kinds. The pressure is zero on a free surface, so a point that lies on one can only be
    /// a hammer or a geophone.
    /// </summary>
    public static Engine WithKnownKinds(Engine engine, PlanOptions options)
    {
        PointKind Kind(IEnumerable<Position> points, PointKind usual) =>
            usual == PointKind.Monopole && HasDipoles(engine) && points.Any(engine.IsOnFreeSurface)
                ? PointKind.VerticalDipole
                : usual;
        return engine.WithKinds(
            options.SourceKind ?? Kind(engine.Survey.Shots.Select(shot => shot.Source), engine.SourceKind),
            options.ReceiverKind ?? Kind(engine.Survey.Shots.SelectMany(shot => shot.Receivers), engine.ReceiverKind)
        );
    }

    // Spreading shows in the decay with distance. If the nearest traces span too little distance to tell, farther ones
    // are asked too, for as long as the starting model explains them.
    private bool ArePoints(SpectralFit points, SpectralFit lines, double mostLeft)
    {
        (double Points, double Lines)[] left =
        [
            .. NearShares.Select(share =>
                (points.Near(share).SignalLeft(_spectrum), lines.Near(share).SignalLeft(_spectrum))
            ),
        ];
        var (byPoints, byLines) = left.TakeWhile(
                (each, i) => i == 0 || Math.Min(each.Points, each.Lines) < MostLeftIfExplained
            )
            .FirstOrDefault(
                each => Math.Min(each.Points / each.Lines, each.Lines / each.Points) < MostLeftByPoints,
                left[0]
            );
        bool arePoints = byPoints < mostLeft * byLines;
        _choices.Add(
            new(
                "spreading",
                arePoints ? "point sources" : "line sources",
                $"Point sources leave {Percent(byPoints)} of the near traces unexplained, "
                    + $"and line sources {Percent(byLines)}."
            )
        );
        return arePoints;
    }

    // Points are taken if they leave under this share of what lines do. Elastic waves are asked for with real data in
    // mind, and on land attenuation hides the spreading, so there it is lines that must fit clearly better.
    private static double MostLeftBy(SurveyAnalysis analysis) =>
        analysis.HasSurfaceWaves ? 1 / MostLeftByPoints
        : analysis.IsElastic ? 1
        : MostLeftByPoints;

    private static bool HasDipoles(Engine engine) => engine.Physics.Components.Contains(PointKind.VerticalDipole);

    private static IEnumerable<Engine> OtherKinds(Engine engine, PlanOptions options)
    {
        if (!HasDipoles(engine))
            yield break;
        if (options.ReceiverKind is null && engine.ReceiverKind == PointKind.Monopole)
            yield return engine.WithKinds(engine.SourceKind, PointKind.VerticalDipole);
        if (options.SourceKind is null && engine.SourceKind == PointKind.Monopole)
            yield return engine.WithKinds(PointKind.VerticalDipole, engine.ReceiverKind);
    }
}
