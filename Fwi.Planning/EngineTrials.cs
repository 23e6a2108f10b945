using Fwi.Frequency;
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

    private readonly List<Choice> _choices = [];

    /// <param name="engine">The engine, with the kinds that are known already.</param>
    /// <param name="options">What the user has decided.</param>
    /// <param name="left">The share of the near traces' signal that an engine leaves unexplained.</param>
    public EngineTrials(Engine engine, PlanOptions options, Func<Engine, double> left)
    {
        Engine = engine;
        double best = left(engine);
        if (engine is FrequencyEngine { Spreading: null, Grid.Rank: 2 } lines)
        {
            FrequencyEngine points = lines.WithSpreading(Spreading.Point);
            double other = FitsMemory(points) ? left(points) : double.NaN;
            bool arePoints = other < MostLeftByPoints * best;
            _choices.Add(
                new(
                    "spreading",
                    arePoints ? "point sources" : "line sources",
                    double.IsNaN(other)
                        ? "Point sources need four times the memory, which the budget lacks."
                        : $"Point sources leave {Percent(other)} of the near traces unexplained, and line sources {Percent(best)}."
                )
            );
            (Engine, best) = arePoints ? (points, other) : (Engine, best);
        }

        var (known, usual) = (Engine, best);
        foreach (PointKind source in Candidates(options.SourceKind, known.SourceKind))
        {
            foreach (PointKind receiver in Candidates(options.ReceiverKind, known.ReceiverKind))
            {
                Engine tried = known.WithKinds(source, receiver);
                if (
                    (source, receiver) != (known.SourceKind, known.ReceiverKind)
                    && left(tried) is double other
                    && other < Math.Min(best, MostLeftByOtherKind * usual)
                )
                    (Engine, best) = (tried, other);
            }
        }

        Left = best;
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

    public IReadOnlyList<Choice> Choices => _choices;

    /// <summary>
    /// An engine with the user's kinds. The pressure is zero on a free surface, so a point that lies on one can only be
    /// a hammer or a geophone.
    /// </summary>
    public static Engine WithKnownKinds(Engine engine, PlanOptions options)
    {
        bool IsOnSurface(Position point) =>
            (engine.FreeSurface || engine.Surface is not null)
            && (engine.Surface?.DepthOf(point) ?? point.Z - engine.Grid.Z.Origin) < 1e-6 * engine.Grid.Z.Spacing;
        PointKind Kind(IEnumerable<Position> points, PointKind usual) =>
            points.Any(IsOnSurface) ? PointKind.VerticalDipole : usual;
        return engine.WithKinds(
            options.SourceKind ?? Kind(engine.Survey.Shots.Select(shot => shot.Source), engine.SourceKind),
            options.ReceiverKind ?? Kind(engine.Survey.Shots.SelectMany(shot => shot.Receivers), engine.ReceiverKind)
        );
    }

    private static PointKind[] Candidates(PointKind? given, PointKind own) =>
        given is null && own == PointKind.Monopole ? Enum.GetValues<PointKind>() : [own];

    private static bool FitsMemory(Engine engine)
    {
        try
        {
            return engine.EstimateBytes() > 0;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
