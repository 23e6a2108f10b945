using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The Valhall study's report: a section for each of its comparisons that was run.</summary>
internal sealed class ValhallReport(ExperimentRecord record, ValhallInversions inversions)
{
    public required FrequencyData Clean { get; init; }

    public required FrequencyData Noisy { get; init; }

    /// <summary>The noise's RMS, as a multiple of the data's.</summary>
    public required double Noise { get; init; }

    /// <summary>The Tikhonov runs, if they were made.</summary>
    public required LCurve? Sweep { get; init; }

    private InversionSetting Setting => inversions.Setting;

    /// <summary>Writes the report, and returns its path.</summary>
    public string Finish(bool isGenerated, CancellationToken cancellation)
    {
        Report report = record.BeginReport(
            $"Priors on {(isGenerated ? "a generated Valhall-like model" : "the Valhall model")}",
            Description()
        );
        if (Compare(report, "The frequency step", "step-"))
        {
            IEnumerable<(string, Field)> gradients = ValhallExperiment
                .FrequencySteps.Select(step => (Run: ValhallExperiment.StepRun(step), Step: step))
                .Where(pair => record.Has(pair.Run))
                .Select(pair => (pair.Run, inversions.FirstGradient(Clean, pair.Step, cancellation)));
            report.Paragraph("The first gradient at each step:").AddGradients(gradients);
        }

        Compare(report, "The AIL filter's length", "ail-");
        if (Compare(report, "Noisy data", "noise"))
            AddFilters(report, cancellation);
        if (Sweep is not null)
            report.Heading("The Tikhonov sweep").AddLCurve(Sweep, Setting.Truth);
        return record.Finish(report);
    }

    private string Description() =>
        "After Wellington (2016), section 3.2 and appendix B.1. "
        + Invariant($"A grid of {Setting.Grid} at {Setting.Grid.Z.Spacing} m under a free surface, ")
        + Invariant($"{Setting.Engine.Survey.Shots.Length} shots, and bands from 4 Hz up ")
        + Invariant($"to {string.Join(", ", inversions.Bands)} Hz. Each runs until its iterations gain under ")
        + Invariant($"{ValhallInversions.LeastDecrease} of its first misfit each, or for {inversions.Iterations}, ")
        + Invariant($"by L-BFGS with {ValhallInversions.Pairs} pairs and no compensation for illumination. ")
        + "The AIL filter replaces the gradient, as in the thesis, but in the hessian runs. "
        + Invariant($"The noisy data have white noise at {Noise:0.##} times their RMS.");

    // Adds a section on the runs whose names start alike, and returns whether there are any.
    private bool Compare(Report report, string heading, string prefix)
    {
        Run[] runs = [.. record.Runs.Where(run => run.Name.StartsWith(prefix, StringComparison.Ordinal))];
        if (runs.Length == 0)
            return false;

        // The profiles go through the cloud's middle and its flank, at round distances.
        double width = Setting.Grid.X.End;
        double[] profiles = [Math.Round(width / 200) * 100, Math.Round(width / 250) * 100];
        report.Heading(heading).AddComparison(record.Charts, Setting, runs, profiles);
        return true;
    }

    private void AddFilters(Report report, CancellationToken cancellation)
    {
        Field gradient = inversions.FirstGradient(Noisy, 1, cancellation);
        report
            .Paragraph("The first gradient, bare and through each filter:")
            .AddGradients([
                ("no filter", gradient),
                ("AIL", inversions.Ail(ValhallExperiment.LongestLength).Smooth(gradient, cancellation)),
                ("variable length", inversions.VariableFilter().Smooth(gradient, cancellation)),
            ])
            .Pictures(
                Picture.Section(
                    inversions.HorizontalLengths,
                    "The variable filter's length along x, from the horizons",
                    new ColorScale(0, 1000, "length (m)")
                )
            );
    }
}
