using System.Text.Json.Nodes;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The automatic plan, with no settings, on generated surveys that the other engine has modelled.</summary>
internal static class AutomaticExperiment
{
    // The rules were fixed on the models of seeds 1 to 3.
    private const int Seed = 4;

    public static string[] Runs { get; } = ["streamer", "crosshole", "ring"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.ModelFile is not null)
            throw new ArgumentException(
                "The automatic experiment generates its models. For your own data, run fwi init."
            );
        bool leavesRing = options.Size == ExperimentSize.Quick && options.Runs.Count == 0;
        TrialSurvey[] trials =
        [
            .. TrialSurveys.All(Seed).Where(t => options.Wants(t.Name) && !(leavesRing && t.Name == "ring")),
        ];
        var directory = new ResultDirectory(options.Directory, [], options.MayReplace, options.Cluster);
        using IDisposable claim = directory.Claim();
        var (runs, rows, pictures) = (new JsonObject(), new List<string[]>(), new List<Picture>());
        foreach (TrialSurvey trial in trials)
        {
            var (truth, start) = (trial.Truth, trial.Start);
            var folder = new ResultDirectory(directory[trial.Name], [], options.MayReplace, options.Cluster);
            InversionResult result = Invert(trial, folder, options, display, cancellation);
            double before = start.Vp.RmsDifference(truth),
                after = result.Model.Vp.RmsDifference(truth);
            string verdict = result.Trust?.Verdict.Word() ?? "";
            display.Note(Invariant($"{trial.Name}: RMS error {after:0.0} m/s (start {before:0.0}), verdict {verdict}"));

            JsonObject summary = ResultDirectory.Summarize(result);
            summary.Insert(0, "start_rms_error", before);
            summary.Insert(1, "rms_error", after);
            runs[trial.Name] = summary;
            folder.WriteReport(
                InversionReport.Create(trial.Name, trial.Survey, start, result, new EarthModel(truth)).ToHtml()
            );
            rows.Add([
                trial.Name,
                Invariant($"{before:0.0}"),
                Invariant($"{after:0.0}"),
                Invariant($"{after / before:0.00}"),
                verdict,
            ]);
            var scale = ColorScale.Spanning(Parameter.Vp, truth);
            pictures.Add(Picture.Section(start.Vp, $"{trial.Name}: the start", scale, trial.Survey));
            pictures.Add(Picture.Section(result.Model.Vp, $"The result with no settings. Verdict: {verdict}", scale));
            pictures.Add(Picture.Section(truth, "True", scale));
            folder.Write("models.png", path => Picture.Tile(trial.Name, columns: 1, pictures[^3..]).Save(path));
        }

        directory.WriteSummary(
            new JsonObject
            {
                ["experiment"] = "automatic",
                ["threads"] = options.Threads,
                ["runs"] = runs,
            }
        );
        return directory.WriteReport(
            new Report("The automatic plan on generated surveys")
                .Paragraph(
                    "The time engine made the traces on a grid twice as fine, "
                        + "with noise, and with a density and a wavelet that "
                        + "the plan is not told. The frequency engine inverted them. "
                        + "Each survey's folder has its own report."
                )
                .Table(["Survey", "The start's RMS error (m/s)", "The result's", "Share", "Verdict"], rows)
                .Pictures(pictures)
                .ToHtml()
        );
    }

    private static InversionResult Invert(
        TrialSurvey trial,
        ResultDirectory folder,
        ExperimentOptions options,
        IExperimentDisplay display,
        CancellationToken cancellation
    )
    {
        EarthModel start = trial.Start;
        TimeData traces = display.Track($"modelling the {trial.Name}", progress =>
            trial.Record(options, progress, cancellation)
        );
        folder.Write("start.npy", start.Vp);
        folder.Write("true.npy", trial.Truth);
        if (trial.Name == "streamer")
            folder.Write("line.sgy", path => DataFile.Write(path, traces));

        var analysis = new SurveyAnalysis(traces, start, cancellation);
        var engine = new FrequencyEngine(trial.Grid, trial.Survey, analysis.Frequencies)
        {
            Settings = options.Resources,
            FreeSurface = trial.FreeSurface,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };
        Inversion inversion = new AutomaticPlan(engine, analysis, null, cancellation).Inversion with
        {
            Checkpoints = new OccasionalCheckpoints(options.Directory, trial.Name),
        };
        InversionResult result = display.Invert(trial.Name, inversion, start, options.Resume, cancellation);
        folder.Write("vp.npy", result.Model.Vp);
        return display.Judge(inversion, start, result, cancellation);
    }
}
