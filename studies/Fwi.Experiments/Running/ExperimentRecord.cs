using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>A paper's claim beside what was measured for it.</summary>
internal sealed record Claim(string Statement, string Measured, bool Reproduced);

/// <summary>One finished inversion of an experiment, with its RMS velocity error in m/s.</summary>
internal sealed record Run(string Name, InversionResult Result, double Error)
{
    public Field Vp => Result.Model.Vp;

    public int Iterations => Result.Stages.Sum(stage => stage.Iterations);

    public double SecondsPerGradient => Result.Elapsed.TotalSeconds / Result.Stages.Sum(stage => stage.Evaluations);
}

/// <summary>
/// The outputs that every experiment shares: its models, each run's result as it ends, summary.json and report.html.
/// It is the only writer of its directory until it is disposed of.
/// </summary>
internal sealed class ExperimentRecord : IDisposable
{
    private readonly string _name;
    private readonly IDisposable _directoryClaim;
    private readonly List<Run> _runs = [];
    private readonly List<Claim> _claims = [];
    private readonly Dictionary<string, CostLog> _costs = [];
    private double? _startError;

    public ExperimentRecord(
        string name,
        ExperimentOptions options,
        IExperimentDisplay display,
        CancellationToken cancellation
    )
    {
        (_name, Options, Display, Cancellation) = (name, options, display, cancellation);
        Directory = new(options.Directory, ["true.npy", "start.npy"], options.MayReplace, options.Cluster);
        _directoryClaim = Directory.Claim();
    }

    public ExperimentOptions Options { get; }

    public IExperimentDisplay Display { get; }

    public CancellationToken Cancellation { get; }

    public IReadOnlyList<Run> Runs => _runs;

    /// <summary>Draws the charts, so that each run has one colour in all of them.</summary>
    public Charts Charts { get; } = new();

    public Run this[string run] => _runs.Single(candidate => candidate.Name == run);

    public Field Truth
    {
        get => field ?? throw new InvalidOperationException("The models were not saved.");
        private set;
    }

    public Field Start
    {
        get => field ?? throw new InvalidOperationException("The models were not saved.");
        private set;
    }

    /// <summary>The true model, the start and every run's result.</summary>
    public (string Name, Field Field)[] Models =>
        [("true", Truth), ("start", Start), .. _runs.Select(run => (run.Name, run.Vp))];

    public ResultDirectory Directory { get; }

    public void Dispose() => _directoryClaim.Dispose();

    public bool Has(params string[] runs) => runs.All(run => _runs.Any(candidate => candidate.Name == run));

    public void SaveModels(Field truth, Field start)
    {
        (Truth, Start, _startError) = (truth, start, start.RmsDifference(truth));
        Directory.Write("true.npy", truth);
        Directory.Write("start.npy", start);
    }

    /// <summary>
    /// Runs an inversion and keeps its result, unless the user left it out. An earlier one that it goes on from counts
    /// toward its cost.
    /// </summary>
    public void Invert(string run, Inversion inversion, EarthModel start, InversionResult? earlier = null)
    {
        if (Options.Wants(run))
            Keep(run, Finished(run, run, inversion, start), earlier);
    }

    /// <summary>The same, for a run that is to be drawn in <see cref="CostAgainstError"/>.</summary>
    public void InvertTimed(string run, Inversion inversion, EarthModel start) =>
        Invert(run, inversion with { Observer = (_costs[run] = new CostLog(Truth, start.Vp)).Observe }, start);

    /// <summary>Runs an inversion, or resumes it, with a checkpoint of that name. The result is not kept.</summary>
    public InversionResult Checkpointed(string title, Inversion inversion, EarthModel start)
    {
        var store = new OccasionalCheckpoints(Directory.Path, title);
        return Display.Invert(title, inversion with { Checkpoints = store }, start, Options.Resume, Cancellation);
    }

    public Picture CostAgainstError() =>
        Charts.Draw(
            "Cost against error",
            "time (s)",
            "RMS error (m/s)",
            _runs.Select(run => _costs[run.Name].CurveOf(run))
        );

    public void Save(string folder, EarthModel model, params Parameter[] parameters) =>
        Array.ForEach(parameters, parameter =>
            Directory.Write(Path.Combine(folder, parameter.Key() + ".npy"), model[parameter])
        );

    /// <summary>
    /// Runs an inversion with its penalties scaled by each factor, and keeps the result that is nearest the truth.
    /// </summary>
    public LCurve? Sweep(string run, Inversion inversion, EarthModel start, IEnumerable<double> factors)
    {
        if (!Options.Wants(run))
            return null;
        var curve = new LCurve(
            factors.Select(factor => new LCurvePoint(
                factor,
                Finished(run, Invariant($"{run} x {factor}"), LCurve.Scale(inversion, factor), start)
            ))
        );
        Keep(run, curve.Points.OrderBy(point => point.Result.Model.Vp.RmsDifference(Truth)).First().Result);
        return curve;
    }

    /// <summary>Claims that a run, if it was made, ends nearer to the truth than its start.</summary>
    public void ClaimImproves(string statement, string run, Field? start = null)
    {
        if (!Has(run))
            return;
        var (before, after) = ((start ?? Start).RmsDifference(Truth), this[run].Error);
        Claim(statement, $"RMS error from {before:0.0} to {after:0.0} m/s.", after < before);
    }

    public void ClaimLowerError(string statement, string better, string worse)
    {
        if (Has(better, worse))
        {
            Claim(
                statement,
                $"RMS error {this[better].Error:0.0} m/s for {better}, and {this[worse].Error:0.0} for {worse}.",
                this[better].Error < this[worse].Error
            );
        }
    }

    public void Claim(string statement, FormattableString[] measured, bool reproduced) =>
        Claim(statement, $"{string.Concat(measured.Select(Invariant))}", reproduced);

    public void Claim(string statement, FormattableString measured, bool reproduced) =>
        _claims.Add(new Claim(statement, Invariant(measured), reproduced));

    /// <summary>A report that opens with the claims and the runs.</summary>
    public Report BeginReport(string title, string setting)
    {
        Report report = new Report(title).Paragraph(
            setting + (Options.FineData ? " The data were modelled on a grid twice as fine." : "")
        );
        if (_claims.Count > 0)
        {
            report
                .Heading("Claims")
                .Table(
                    ["The claim", "Measured", "Reproduced"],
                    _claims.Select(claim =>
                        (string[])[claim.Statement, claim.Measured, claim.Reproduced ? "yes" : "no"]
                    )
                );
        }

        return _runs.Count == 0 ? report : report.AddRuns(_runs, Start.RmsDifference(Truth));
    }

    /// <summary>
    /// Writes the summary, the report and one picture, by default of all the models. It returns the report's path.
    /// </summary>
    public string Finish(Report report, Picture? overview = null)
    {
        Directory.Write("overview.png", path => (overview ?? Figures.Overview(_name, Truth, Start, _runs)).Save(path));
        var runs = new JsonObject();
        foreach (Run run in _runs)
        {
            JsonObject entry = ResultDirectory.Summarize(run.Result);
            entry.Insert(0, "rms_error", run.Error);
            runs[run.Name] = entry;
        }

        Directory.WriteSummary(
            new JsonObject
            {
                ["experiment"] = _name,
                ["size"] = Options.Size.ToString().ToLowerInvariant(),
                ["model"] = Options.ModelFile is null ? "generated" : Path.GetFileName(Options.ModelFile),
                ["fine_data"] = Options.FineData,
                ["threads"] = Options.Threads,
                ["start_rms_error"] = _startError,
                ["claims"] = new JsonArray([
                    .. _claims.Select(claim => new JsonObject
                    {
                        ["claim"] = claim.Statement,
                        ["measured"] = claim.Measured,
                        ["reproduced"] = claim.Reproduced,
                    }),
                ]),
                ["runs"] = runs,
            }
        );
        return Directory.WriteReport(report.ToHtml());
    }

    private InversionResult Finished(string run, string title, Inversion inversion, EarthModel start)
    {
        try
        {
            return Display.Judge(inversion, start, Checkpointed(title, inversion, start), Cancellation);
        }
        catch (InversionCancelledException cancelled) when (cancelled.Result.Stages.Any(stage => stage.Iterations > 0))
        {
            Keep(run, cancelled.Result);
            throw;
        }
    }

    private void Keep(string label, InversionResult result, InversionResult? earlier = null)
    {
        result = earlier?.Then(result) ?? result;
        var run = new Run(label, result, result.Model.Vp.RmsDifference(Truth));
        Save(label, result.Model, Parameter.Vp);
        Display.Note(
            Invariant($"{label}: RMS error {run.Error:0.0} m/s (start {_startError:0.0}), ")
                + Invariant($"{result.Elapsed.TotalSeconds:0.0} s, {run.SecondsPerGradient:0.00} s a gradient")
        );
        _runs.Add(run);
    }
}
