using Fwi.Experiments;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// Traces that another engine has modelled, with a start, and the true model by which to score a result.
/// </summary>
internal sealed record Line(TimeData Data, EarthModel Start, Field Truth, bool FreeSurface)
{
    public Grid Grid => Truth.Grid;

    /// <summary>One of the public lines, from its smooth or linear start.</summary>
    public static Line Read(string folder, string name, string start)
    {
        var (grid, freeSurface) = name switch
        {
            "marmousi2" => (new Grid(88, 426, 40), true),
            "overthrust" => (new Grid(93, 400, 50), false),
            _ => (new Grid(140, 480, 50), true),
        };
        using var file = new TraceFile(Path.Combine(folder, name, "line.sgy"));
        var recorded = new RecordedSurvey(file, grid);
        var data = TimeData.FromRecords(
            recorded.Survey,
            recorded.ReadShots(),
            new TimeAxis(file.Samples, file.Interval ?? 0)
        );
        return new Line(data, new EarthModel(Model(start)), Model("true"), freeSurface);

        Field Model(string model) => FieldFile.Read(Path.Combine(folder, name, $"{model}.npy"), grid);
    }

    public static Line Of(TrialSurvey trial) => new(trial.Record(), trial.Start, trial.Truth, trial.FreeSurface);

    public FrequencyEngine Engine(IEnumerable<double> frequencies, Wavelet? wavelet = null) =>
        new(Grid, Data.Survey, frequencies)
        {
            FreeSurface = FreeSurface,
            Wavelet = wavelet,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };

    public Inversion Automatic(Func<Stage, Stage>? adjust = null)
    {
        var analysis = new SurveyAnalysis(Data, Start);
        var options = new PlanOptions { Adjust = (_, stage) => adjust?.Invoke(stage) ?? stage };
        return new AutomaticPlan(Engine(analysis.Frequencies), analysis, options).Inversion;
    }

    public Inversion AutomaticInTime()
    {
        var analysis = new SurveyAnalysis(Data, Start);
        return new AutomaticPlan(
            new TimeEngine(Grid, Data.Survey, Data.Time, analysis.Wavelet) { FreeSurface = FreeSurface },
            analysis
        ).Inversion;
    }

    /// <summary>
    /// One frequency a stage with the library's defaults, but for an estimated source and frozen water.
    /// </summary>
    public Inversion Plain(params double[] frequencies) =>
        new(Engine(frequencies), Data)
        {
            Fit = new DataFit { SourceEstimation = SourceEstimation.AllShots },
            Frozen = WaterLayer.Find(Start.Vp),
        };
}
