using Fwi.Planning;
using Fwi.Regularization;
using Fwi.Tomography;

namespace Fwi.Experiments;

/// <summary>What the two salt experiments share: a start with no salt, and the settings of their runs.</summary>
internal sealed class SaltRuns
{
    public SaltRuns(ExperimentRecord record, Field truth)
    {
        Record = record;
        (Start, Water) = (SaltStarts.FromFirstColumn(truth), truth.Map(SaltStarts.IsWater));
        Bounds = [new(Parameter.Vp, Math.Min(SaltModel.Water, truth.Min), Math.Max(SaltModel.Salt, truth.Max))];
        Record.SaveModels(truth, Start.Vp);
    }

    public ExperimentRecord Record { get; }

    public EarthModel Start { get; }

    public Field Water { get; }

    /// <summary>The velocities of water and of salt, which every run is told.</summary>
    public Unknown[] Bounds { get; }

    /// <summary>An inversion with no stages yet, whose updates reach deep.</summary>
    public Inversion Inversion(Engine engine, SeismicData observed, int iterations) =>
        new(engine, observed)
        {
            Iterations = iterations,
            Frozen = Water,
            Unknowns = Bounds,
            Fit = new DataFit { TraceWeights = engine.Survey.OffsetWeights(0.5) },
            Illumination = new Illumination { Power = 1.5, Damping = 0.001 },
            Preconditioner = new AilSmoother(engine.Grid, 200, 50) { Threads = engine.Threads },
        };

    /// <summary>The same stages and shots, with and without total variation and flooding.</summary>
    public void InvertBoth(Inversion inversion, SaltCascade cascade, IReadOnlyList<Stage> stages)
    {
        IReadOnlyList<Stage> cycles = cascade.Stages(inversion.Engine, stages),
            bare = [.. cycles.Select(cycle => cycle with { Prepare = null, Penalties = [] })];
        Record.Invert("plain", inversion with { Stages = bare }, Start);
        Record.Invert("flooded", inversion with { Stages = cycles }, Start);
    }

    /// <summary>
    /// The analysis of some data, whose start is a tomography of the first breaks in this true model, unless those
    /// give no reason to change it.
    /// </summary>
    public SurveyAnalysis Tomography(SeismicData observed, Field truth)
    {
        CancellationToken cancellation = Record.Cancellation;
        FirstBreaks picks = ModelledPicks.In(truth, observed.Survey, cancellation);
        var rays = new TraveltimeEngine(Start.Grid, picks.Survey) { Threads = Record.Options.Threads };
        var plan = new TomographyPlan(rays, picks, Start) { Adjust = (_, stage) => stage with { Unknowns = Bounds } };
        SurveyAnalysis analysis = Record.Display.Track("tomography", progress =>
            new SurveyAnalysis(observed, Start, cancellation).WithPicks(plan, progress, cancellation)
        );
        Record.Save("tomography", analysis.Start, Parameter.Vp);
        Record.Display.Note(
            Invariant($"tomography: RMS error {analysis.Start.Vp.RmsDifference(Record.Truth):0.0} m/s")
        );
        return analysis;
    }
}
