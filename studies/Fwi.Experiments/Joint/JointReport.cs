using System.Numerics.Tensors;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>The joint experiment's claims and pictures.</summary>
internal static class JointReport
{
    public static Report Create(
        ExperimentRecord record,
        JointSetting setting,
        Inversion plain,
        EarthModel start,
        IReadOnlyDictionary<string, Macromodel> macromodels,
        bool isReal
    )
    {
        var direct = (TimeData)plain.Engine.Simulate(start.With(Parameter.Vp, Field.Constant(setting.Grid, 1500)));
        var skipped = record.Runs.ToDictionary(run => run.Name, run => Skipped(plain, run.Result.Model, direct));
        AddClaims(record, skipped);
        if (record.Has("gsot-jfwi-l2", "long-gsot-jfwi-l2"))
        {
            var (few, many) = (macromodels["gsot-jfwi"].Errors, macromodels["long-gsot-jfwi"].Errors);
            record.Claim(
                "The cycles have converged: the paper's number of them gains under 2 %.",
                [
                    $"After {few.Count} cycles the RMS error is {few[^1]:0.0} m/s, and after {many.Count} ",
                    $"{many[^1]:0.0}. The last inversion ends at {record["gsot-jfwi-l2"].Error:0.0} and ",
                    $"{record["long-gsot-jfwi-l2"].Error:0.0}.",
                ],
                many[^1] > 0.98 * few[^1]
            );
        }

        Report report = record.BeginReport(
            "Optimal transport and joint inversion on "
                + $"{(isReal ? "the Marmousi model" : "a generated Marmousi-like model")}",
            Invariant(
                $"After Li, Brossier and Métivier (2019). A grid of {setting.Grid} at {setting.Grid.Z.Spacing} m, "
            )
                + Invariant($"{setting.Shots} shots with offsets up to {setting.Cable} m, ")
                + "and a 4 Hz Ricker wavelet without what lies under 2 Hz. Joint inversion "
                + Invariant($"has {setting.Cycles.Sum()} cycles of 3 and {setting.MacromodelIterations} ")
                + Invariant(
                    $"iterations, and a plain one {setting.Iterations}. A run's time includes its joint inversion."
                )
        );

        var scale = ColorScale.Spanning(Parameter.Vp, record.Truth);
        report
            .Heading("Models")
            .Pictures(
                Picture.Section(record.Truth, "True", scale),
                Picture.Section(start.Vp, "Start, with the sources", scale, plain.Engine.Survey)
            )
            .Pictures(record.Runs.Sections(scale))
            .Pictures(record.Profiles(0.4, 0.7));
        if (macromodels.Count > 0)
        {
            IEnumerable<Curve> curves = macromodels.Select(pair => new Curve(
                pair.Key,
                [.. Enumerable.Range(0, pair.Value.Errors.Count + 1).Select(cycle => (double)cycle)],
                [start.Vp.RmsDifference(record.Truth), .. pair.Value.Errors]
            ));
            double floor = new GaussianSmoother(setting.Grid, 400, 150)
                .Smooth(record.Truth)
                .RmsDifference(record.Truth);
            report
                .Heading("The cycles")
                .Paragraph(
                    "A macromodel has no thin beds. The true model itself, under a Gaussian of 400 by 150 m, "
                        + Invariant($"has an RMS error of {floor:0} m/s.")
                )
                .Pictures(record.Charts.Draw("The macromodel's error", "cycle", "RMS error (m/s)", curves));
        }

        foreach (var (name, (result, _)) in macromodels)
        {
            Field change = result
                .Model[Parameter.Impedance]
                .Combine(start[Parameter.Impedance], (now, before) => 100 * ((now / before) - 1));
            report
                .Heading($"After {name}")
                .Pictures(
                    Picture.Section(
                        result.Model.Vp,
                        Invariant($"The macromodel: RMS error {result.Model.Vp.RmsDifference(record.Truth):0} m/s"),
                        scale
                    ),
                    Picture.Section(change, "The impedance's change", ColorScale.AboutZero("%", change))
                );
        }

        report
            .Heading("Observed and modelled shots")
            .Table(
                ["Run", "Traces that are out of phase (%)"],
                skipped.Select(run => (string[])[run.Key, Invariant($"{100 * run.Value:0.0}")])
            );
        foreach (Run run in record.Runs)
        {
            var (observed, modelled) = plain.Compare(run.Result.Model, setting.Shots / 8);
            report.Pictures(GatherPictures.SideBySide(observed, modelled, $"Observed, and modelled in {run.Name}"));
        }

        return report;
    }

    private static void AddClaims(ExperimentRecord record, Dictionary<string, double> skipped)
    {
        if (record.Has("l2", "gsot-jfwi-l2"))
        {
            record.Claim(
                "Plain least squares is cycle-skipped.",
                [
                    $"{100 * skipped["l2"]:0} % of its traces correlate under 0.5 with the data, ",
                    $"against {100 * skipped["gsot-jfwi-l2"]:0} % for gsot-jfwi-l2.",
                ],
                skipped["l2"] > 0.05 && skipped["l2"] > 2 * skipped["gsot-jfwi-l2"]
            );
        }

        record.ClaimImproves("Joint inversion with optimal transport improves on the start.", "gsot-jfwi-l2");

        record.ClaimLowerError("It beats plain least squares.", "gsot-jfwi-l2", "l2");
        record.ClaimLowerError("Joint inversion with least squares does too.", "l2-jfwi-l2", "l2");
        record.ClaimLowerError("Optimal transport makes the better macromodel.", "gsot-jfwi-l2", "l2-jfwi-l2");
        if (record.Has("gsot-jfwi-l2", "gsot-jfwi-gsot"))
        {
            var (l2, transport) = (record["gsot-jfwi-l2"].Error, record["gsot-jfwi-gsot"].Error);
            record.Claim(
                "In the last inversion optimal transport loses no resolution.",
                $"RMS error {transport:0.0} m/s, against {l2:0.0} with least squares.",
                transport < 1.05 * l2
            );
        }
    }

    // The share of the traces whose correlation with the data is under a half, once the direct wave and the sea floor's
    // echo are taken from both.
    private static double Skipped(Inversion inversion, EarthModel model, TimeData direct)
    {
        var (observed, modelled) = ((TimeData)inversion.Observed, (TimeData)inversion.Engine.Simulate(model));
        return Enumerable
            .Range(0, observed.Survey.TraceCount)
            .Average(trace =>
                TensorPrimitives.CosineSimilarity<double>(Scattered(observed, trace), Scattered(modelled, trace)) < 0.5
                    ? 1.0
                    : 0
            );

        double[] Scattered(TimeData data, int trace) =>
            [.. data.Trace(trace).ToArray().Zip(direct.Trace(trace).ToArray(), (all, wave) => all - wave)];
    }
}
