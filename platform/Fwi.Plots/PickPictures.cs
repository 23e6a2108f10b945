using ScottPlot;

namespace Fwi.Plots;

/// <summary>Pictures of first breaks.</summary>
public static class PickPictures
{
    // A gather is shown down to this many times its latest pick.
    private const double Shown = 1.4;

    // With more traces than this the image alone is clear enough.
    private const int MostWiggles = 100;

    /// <summary>
    /// Draws the early part of a shot with its picks, each with an error bar of +/- two uncertainties. Every trace is
    /// scaled by its own amplitude around its first break.
    /// </summary>
    public static Picture Gather(ShotRecord record, IEnumerable<FirstBreak> picks, string title) =>
        Gather(record, picks, title, []);

    /// <summary>Draws a shot with its picks, and crosses at a second set of times (NaN for no pick).</summary>
    public static Picture Gather(
        ShotRecord record,
        IEnumerable<FirstBreak> picks,
        string title,
        IReadOnlyList<double> others
    )
    {
        ArgumentNullException.ThrowIfNull(record);
        ILookup<Position, FirstBreak> byReceiver = picks.ToLookup(pick => pick.Receiver);
        FirstBreak?[] picked =
        [
            .. record.Shot.Receivers.Select(r => byReceiver[r].Cast<FirstBreak?>().FirstOrDefault()),
        ];
        double first = record.Delays.ToArray().Min(),
            last =
                Shown * picked.Select(pick => pick?.Time).Concat(others.Where(double.IsFinite).Cast<double?>()).Max()
                ?? double.MaxValue;
        var time = new Axis(
            (int)Math.Clamp((last - first) / record.Interval, 2, record.Samples),
            record.Interval,
            first
        );
        double[][] traces = [.. picked.Select((pick, r) => Scaled(record, r, time, pick))];
        var panel = Field.Own(new Grid(time, new Axis(traces.Length, 1, 1)), [.. traces.SelectMany(trace => trace)]);
        var scale = new ColorScale(-2, 2, "amplitude, clipped") { Diverging = true };
        return Picture.Overlaid(panel, title, scale, ("trace", "time (s)"), plot =>
        {
            for (int r = 0; r < traces.Length && traces.Length <= MostWiggles; r++)
            {
                Coordinates[] wiggle =
                [
                    .. traces[r].Select((value, i) => new Coordinates(r + 1 + (0.45 * value), -time[i])),
                ];
                plot.Add.ScatterLine(wiggle, Colors.Black.WithAlpha(0.6));
            }

            foreach (var (r, at) in others.Index().Where(other => double.IsFinite(other.Item)))
                plot.Add.Marker(r + 1, -at, MarkerShape.Eks, 11, Colors.Magenta).MarkerLineWidth = 2;
            foreach (var (r, pick) in picked.Index())
            {
                if (pick is not { Time: var at, Uncertainty: var doubt })
                    continue;
                plot.Add.Line(r + 1, -at - (2 * doubt ?? 0), r + 1, -at + (2 * doubt ?? 0)).Color = Colors.Green;
                plot.Add.Marker(
                    r + 1,
                    -at,
                    MarkerShape.FilledCircle,
                    traces.Length <= MostWiggles ? 7 : 4,
                    Colors.Lime
                );
            }
        });
    }

    /// <summary>
    /// Draws the travel-time curves of up to 12 shots, with any modelled times: against x for a 2D line, and otherwise
    /// against distance from the source.
    /// </summary>
    public static Picture Curves(FirstBreaks picks, IReadOnlyList<double>? modelled = null)
    {
        ArgumentNullException.ThrowIfNull(picks);
        const int MostShots = 12;
        Survey survey = picks.Survey;
        bool isLine = survey.Shots.All(shot =>
            shot.Receivers.All(point => point.Y == 0)
            && shot.Receivers.DistinctBy(r => r.X).Count() == shot.Receivers.Length
        );
        double Place(int trace) =>
            isLine ? picks.Picks[trace].Receiver.X : picks.Picks[trace].Source.DistanceTo(picks.Picks[trace].Receiver);
        List<Curve> curves = [];
        foreach (int shot in survey.EveryNthShot((survey.Shots.Length + MostShots - 1) / MostShots))
        {
            int[] traces =
            [
                .. Enumerable.Range(survey.FirstTrace(shot), survey.Shots[shot].Receivers.Length).OrderBy(Place),
            ];
            double[] places = Array.ConvertAll(traces, Place);
            if (modelled is not null)
                curves.Add(
                    new Curve("modelled", places, [.. traces.Select(t => modelled[t])]) { IsScattered = !isLine }
                );
            curves.Add(
                new Curve(modelled is null ? "" : "observed", places, [.. traces.Select(t => picks.Picks[t].Time)])
                {
                    IsScattered = modelled is not null || !isLine,
                }
            );
        }

        return Picture.Chart("First arrivals", isLine ? "x (m)" : "distance (m)", "time (s)", curves);
    }

    private static double[] Scaled(ShotRecord record, int receiver, Axis time, FirstBreak? pick)
    {
        double[] samples = record.Trace(receiver).ToArray();
        int shift = (int)Math.Round((record.Delays[receiver] - time.Origin) / record.Interval);
        double[] shown = [.. Enumerable.Range(-shift, time.Count).Select(i => samples.ElementAtOrDefault(i))];
        int end = pick is { Time: var at } ? time.Nearest(at) + 1 + (time.Count / 12) : time.Count;
        double level = shown.Take(end).Average(),
            peak = shown.Take(end).Max(value => Math.Abs(value - level));
        return [.. shown.Select(value => peak > 0 ? Math.Clamp((value - level) / peak, -1.2, 1.2) : 0)];
    }
}
