namespace Fwi.Plots;

/// <summary>The part of an inversion's report that shows the faults of the recordings.</summary>
internal static class RecordingSection
{
    public static Report AddFaults(this Report report, Survey survey, RecordingFaults? faults, Charts charts)
    {
        if (faults is null)
            return report;
        (string Name, IReadOnlyList<int> Traces, string Remedy)[] kinds =
        [
            ("Dead", faults.Dead, "left out"),
            ("Clipped", faults.Clipped, "left out"),
            ("Reversed", faults.Reversed, "given their polarity"),
            ("Noisy", faults.Noisy, "given less weight"),
            ("With spikes", faults.Spiky, "repaired"),
        ];
        int[] shots = [.. survey.Shots.SelectMany((shot, s) => shot.Receivers.Select(_ => s))];
        double[] numbers = [.. survey.Shots.Select((_, s) => s + 1.0)];
        HashSet<int> leftOut = [.. faults.Dead, .. faults.Clipped];
        IEnumerable<Curve> places = kinds
            .Where(kind => kind.Traces.Count > 0)
            .Select(kind => new Curve(
                kind.Name.ToLowerInvariant(),
                [.. kind.Traces.Select(trace => trace - survey.FirstTrace(shots[trace]) + 1.0)],
                [.. kind.Traces.Select(trace => numbers[shots[trace]])]
            )
            {
                IsScattered = true,
            });
        report
            .Heading("The recordings")
            .Paragraph(
                "The verdict allows for these faults, and so does an inversion with conditioning, "
                    + "such as the automatic plan. "
                    + "Gains and trigger errors are those found in the final model."
            )
            .Table(
                ["Traces", "How many", "They are"],
                kinds.Select(kind => (string[])[kind.Name, $"{kind.Traces.Count}", kind.Remedy])
            );
        if (faults.Crew.ComponentGains.Count > 0)
            report.TableOf(
                faults.Crew.ComponentGains,
                ("Component", component => Components.Name(component.Key)),
                ("Overall gain; negative if reversed", component => Text.Invariant($"{component.Value:G3}"))
            );
        return report
            .Pictures(places.Any() ? [charts.Draw("Faulty traces", "trace in the shot", "shot", places)] : [])
            .Pictures(
                SurveyPictures
                    .Panels(survey.Shots)
                    .Select(panel =>
                        SurveyPictures.ByTrace(
                            survey,
                            trace => leftOut.Contains(trace) ? double.NaN : faults.Crew.ReceiverGains[trace],
                            $"Receiver gains{panel.Suffix}",
                            new ColorScale(-1.5, 1.5, "gain; negative if reversed") { Diverging = true },
                            panel.Traces
                        )
                    )
            )
            .Pictures(
                ByShot("Shot gains", "gain", faults.Crew.ShotGains),
                ByShot("Trigger errors", "ms late", faults.Crew.ShotDelays.Select(delay => 1000 * delay))
            );

        Picture ByShot(string title, string label, IEnumerable<double> values) =>
            charts.Draw(title, "shot", label, [new Curve("result", numbers, [.. values]) { IsScattered = true }]);
    }
}
