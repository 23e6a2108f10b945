using ScottPlot;
using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>
/// Draws the charts of one report, so that a name keeps its colour in all of them. "true" and "observed" are black,
/// "start" is grey, and the other names take colours in the order in which they first appear.
/// </summary>
public sealed class Charts
{
    // Tableau's ten colours without their grey, then their lighter twins.
    private static readonly Color[] Wheel = Color.FromHex([
        "#1f77b4",
        "#ff7f0e",
        "#2ca02c",
        "#d62728",
        "#9467bd",
        "#8c564b",
        "#e377c2",
        "#bcbd22",
        "#17becf",
        "#aec7e8",
        "#ffbb78",
        "#98df8a",
        "#ff9896",
        "#c5b0d5",
        "#c49c94",
        "#f7b6d2",
        "#dbdb8d",
        "#9edae5",
    ]);

    private readonly List<string> _names = [];

    /// <summary>Draws curves on shared axes. Curves of the same name share a colour and a legend entry.</summary>
    public Picture Draw(
        string title,
        string xLabel,
        string yLabel,
        IEnumerable<Curve> curves,
        VerticalAxis axis = VerticalAxis.Linear
    )
    {
        int unnamed = 0;
        return Picture.Lines(title, (xLabel, yLabel), curves, axis, name =>
            name.Length > 0 ? ColourOf(name) : Wheel[unnamed++ % Wheel.Length]
        );
    }

    /// <summary>Draws fields of one parameter against depth, in the column nearest to x and y (metres).</summary>
    public Picture Profile(
        Parameter parameter,
        double x,
        IEnumerable<(string Name, Field Field)> fields,
        double y = 0
    ) =>
        Draw(
            y == 0 ? Invariant($"Profile at x = {x:G6} m") : Invariant($"Profile at x = {x:G6} m, y = {y:G6} m"),
            ColorScale.LabelOf(parameter),
            "depth (m)",
            fields.Select(named => new Curve(named.Name, named.Field.Profile(x, y), Nodes(named.Field.Grid.Z))),
            VerticalAxis.Downward
        );

    /// <summary>
    /// Draws each inversion's objective against iteration, with a line for each stage. To make stages comparable, each
    /// is divided by its misfit for all-zero modelled data, so 1 means that nothing is explained. If any stage lacks
    /// that value, every stage is divided by its own first value instead.
    /// </summary>
    public Picture Convergence(IEnumerable<(string Name, InversionResult Result)> runs)
    {
        (string Name, InversionResult Result)[] all = [.. runs];
        bool isComparable = all.SelectMany(run => run.Result.Stages)
            .All(s => s.Misfits.Count == 0 || s.MisfitOfSilence > 0);
        List<Curve> curves = [];
        foreach (var (name, result) in all)
        {
            int done = 0;
            foreach (StageResult stage in result.Stages.Where(stage => stage.Misfits.Count > 0))
            {
                double unit = (isComparable ? stage.MisfitOfSilence : null) ?? stage.Misfits[0];
                double[] iterations = Nodes(new Axis(stage.Misfits.Count, 1, done));
                curves.Add(new Curve(name, iterations, [.. stage.Misfits.Select(misfit => misfit / unit)]));
                done += stage.Iterations;
            }
        }

        string label = isComparable ? "share of the stage's data unexplained" : "misfit / its stage's first";
        return Draw("Convergence", "iteration", label, curves, VerticalAxis.Logarithmic);
    }

    internal Color ColourOf(string name)
    {
        if (name is "true" or "observed" or "start")
            return name == "start" ? Colors.Gray : Colors.Black;
        if (!_names.Contains(name))
            _names.Add(name);
        return Wheel[_names.IndexOf(name) % Wheel.Length];
    }

    private static double[] Nodes(Axis axis) => [.. Enumerable.Range(0, axis.Count).Select(i => axis[i])];
}
