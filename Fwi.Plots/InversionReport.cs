using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>The standard report of one inversion.</summary>
public static class InversionReport
{
    /// <summary>The stages, the convergence, and each changed parameter's start, result, update and profiles.</summary>
    /// <param name="title">The page's title.</param>
    /// <param name="survey">The survey, whose sources are drawn on the starting model.</param>
    /// <param name="start">The starting model.</param>
    /// <param name="result">The inversion's result.</param>
    /// <param name="truth">The true model, if it is known.</param>
    public static Report Create(string title, Survey survey, EarthModel start, InversionResult result, EarthModel? truth = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(result);
        Report report = new Report(title)
            .Paragraph(Invariant($"A grid of {start.Grid} at {start.Grid.Z.Spacing:G6} m, with {survey.Shots.Length} shots and {survey.TraceCount:N0} traces. ")
                + Invariant($"{result.Stages.Sum(stage => stage.Iterations)} iterations took {result.Elapsed.TotalSeconds:0.0} s."));
        foreach (string warning in result.Warnings)
            report.Paragraph($"Warning: {warning}");

        foreach (Parameter parameter in start.Parameters.Where(p => p == Parameter.Vp || !start[p].Values.SequenceEqual(result.Model[p].Values)))
            AddParameter(report, parameter, survey, start[parameter], result.Model[parameter], truth?.Parameters.Contains(parameter) == true ? truth[parameter] : null);

        return report.Heading("Convergence").Pictures(Convergence(result)).Table(
            ["Stage", "Frequencies (Hz)", "Iterations", "Gradients", "Last misfit / first", "Time (s)", "Ended because"],
            result.Stages.Select((stage, index) => (string[])
            [
                $"{index + 1}",
                List(stage.Frequencies),
                $"{stage.Iterations}",
                $"{stage.Evaluations}",
                stage.Misfits is [> 0 and var first, ..] ? Invariant($"{stage.Misfits[^1] / first:G3}") : "",
                Invariant($"{stage.Elapsed.TotalSeconds:0.0}"),
                stage.Stop.Describe(),
            ]));
    }

    /// <summary>Each stage's misfit over its first, against the iterations of the whole run.</summary>
    public static Picture Convergence(InversionResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        List<Curve> curves = [];
        int done = 0;
        foreach (var (index, stage) in result.Stages.Index())
        {
            string name = result.Stages.Count is 1 or > 12 ? "" : $"stage {index + 1}";
            curves.Add(new Curve(name, [.. Enumerable.Range(done, stage.Misfits.Count).Select(i => (double)i)], [.. stage.Misfits.Select(misfit => misfit / stage.Misfits[0])]));
            done += stage.Iterations;
        }

        return Picture.Chart("Convergence", "iteration", "misfit / its stage's first", curves, VerticalAxis.Logarithmic);
    }

    /// <summary>Some fields of one parameter against depth, in the column nearest to <paramref name="x"/> metres.</summary>
    public static Picture Profile(Parameter parameter, double x, IEnumerable<(string Name, Field Field)> fields) => Picture.Chart(
        Invariant($"Profile at x = {x:G6} m"),
        ColorScale.LabelOf(parameter),
        "depth (m)",
        fields.Select(named => new Curve(named.Name, named.Field.Profile(x), [.. Enumerable.Range(0, named.Field.Grid.Z.Count).Select(iz => named.Field.Grid.Z[iz])])),
        VerticalAxis.Downward);

    private static void AddParameter(Report report, Parameter parameter, Survey survey, Field start, Field final, Field? truth)
    {
        List<(string Name, Field Field)> fields = [("start", start), ("result", final)];
        if (truth is not null)
            fields.Add(("true", truth));
        var scale = ColorScale.Spanning(parameter, [.. fields.Select(named => named.Field)]);
        Field update = final.Combine(start, (a, b) => a - b);
        report.Heading(scale.Label);
        if (truth is not null)
        {
            report.Paragraph(Invariant($"The RMS error went from {start.RmsDifference(truth):G4} to {final.RmsDifference(truth):G4} {parameter.Unit()}").TrimEnd() + ".")
                .Pictures(Picture.Section(truth, "True", scale));
        }

        Axis x = start.Grid.X;
        report.Pictures(
            Picture.Section(start, "Start, with the sources", scale, survey),
            Picture.Section(final, "Result", scale),
            Picture.Section(update, "Result minus start", ColorScale.AboutZero(scale.Label, update)),
            Profile(parameter, x[x.Count / 3], fields),
            Profile(parameter, x[2 * x.Count / 3], fields));
    }
}
