using static Fwi.Text;

namespace Fwi.Tomography;

/// <summary>
/// The engine of first-arrival tomography, in 2D or 3D. Its data are one time for each trace, from the eikonal equation
/// |grad T| = 1 / vp, and its derivatives are those of its own discrete times.
/// </summary>
/// <remarks>
/// The times have kinks where two paths arrive together; there the derivative follows one of the paths. With epsilon
/// the medium is taken as elliptically anisotropic, so delta is not used. Rays take the fastest path, however thin the
/// bed, so in a finely layered medium they give higher velocities than long-wavelength waves travel at.
/// </remarks>
public sealed class TraveltimeEngine : Engine, IJudgingEngine
{
    // The apparent slowness is smooth across the line, so a few cells are enough to span the largest crossline offset.
    private const int MostCellsAside = 12;

    /// <summary>Creates the engine. For a land survey, set <see cref="Engine.Surface"/> to the topography.</summary>
    /// <remarks>
    /// On a 2D grid, sources and receivers may lie off the line, at any y. The model is then taken to be the same at
    /// every y, and the rays travel the true 3D distances.
    /// </remarks>
    public TraveltimeEngine(Grid grid, Survey survey)
        : base(grid, OnLine(survey, grid))
    {
        Stations = survey;
        if (grid.Rank < 2 || grid.Axes.Any(axis => axis.Count < 2))
            throw new ArgumentException(
                $"Tomography needs a 2D or 3D grid with two nodes each way, not one of {grid}."
            );
        if (survey.Shots.Any(shot => shot.Sources.Length > 1))
            throw new ArgumentException("Tomography needs one source in each shot.");
    }

    /// <inheritdoc/>
    public override IReadOnlyList<Parameter> Differentiable => [Parameter.Vp];

    /// <inheritdoc/>
    protected override bool ModelsRelief => true;

    /// <summary>
    /// The crossline axis of a crooked line, starting at the source. Null if the line is straight within half a cell.
    /// </summary>
    internal Axis? Aside
    {
        get
        {
            double widest =
                Grid.Rank == 3
                    ? 0
                    : Stations.Shots.Max(shot => shot.Receivers.Max(at => Math.Abs(at.Y - shot.Source.Y)));
            int cells = (int)Math.Min(MostCellsAside, Math.Ceiling(widest / Grid.X.Spacing));
            return widest > Grid.X.Spacing / 2 ? new Axis(cells + 1, widest / cells) : null;
        }
    }

    /// <summary>The survey as it was given, before its points were projected onto the line.</summary>
    internal Survey Stations { get; private set; }

    /// <inheritdoc/>
    public override TraceValues NewData() => new(Survey);

    /// <inheritdoc/>
    public override Engine SelectShots(IEnumerable<int> shots) => WithSurvey(Stations.SelectShots(shots));

    /// <inheritdoc/>
    public override Engine WithSurvey(Survey survey)
    {
        var copy = (TraveltimeEngine)base.WithSurvey(OnLine(survey, Grid));
        copy.Stations = survey;
        return copy;
    }

    /// <inheritdoc/>
    public override IEnumerable<Fact> Facts() =>
        Aside is null ? base.Facts() : base.Facts().Append(Fact.OfValues("the true distances", Stations.Distances()));

    /// <inheritdoc/>
    public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) =>
        new TraveltimeSimulation(this, keepsMarches: parameters.Count > 0);

    /// <inheritdoc/>
    public override IReadOnlyList<string> Validate(EarthModel model)
    {
        CheckedParameters(model, []);
        PlanMemory();
        if (model.Tilt?.Values.ContainsAnyExcept(0.0) == true)
            throw new ArgumentException("Tomography takes the axis of the anisotropy as vertical. Leave out the tilt.");
        return model.OrZero(Parameter.Delta).RmsDifference(model.OrZero(Parameter.Epsilon)) > 0
            ? ["Tomography takes the rock as elliptical: it uses epsilon, and not delta."]
            : [];
    }

    /// <inheritdoc/>
    public override long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) =>
        PlanMemory().Bytes;

    /// <summary>
    /// Returns the ray length in each cell in metres, summed over the traces. Cells with zero are unconstrained.
    /// </summary>
    public Field Coverage(EarthModel model, CancellationToken cancellation = default)
    {
        Validate(model);
        using ISimulation simulation = Start(model, [Parameter.Vp]);
        double[] image = new double[Grid.Size];
        simulation.Migrate(model, [.. Enumerable.Repeat(1.0, Survey.TraceCount)], image, cancellation);

        // A second-order difference leaves faint negative lobes beside a ray.
        return Field.Own(Grid, image).Combine(model.Vp, (slope, vp) => Math.Max(0, -slope * vp * vp));
    }

    /// <inheritdoc/>
    /// <remarks>The trace weights are interpreted as the reciprocals of the picks' uncertainties.</remarks>
    public IReadOnlyList<Finding> Judge(
        SeismicData observed,
        DataFit fit,
        EarthModel model,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(fit);
        double[] picked = Match(observed).Storage;
        return TraveltimeVerdict.Of(picked, Simulate(model, null, cancellation).Storage, fit.TraceWeights);
    }

    /// <summary>Returns how many shots run at once, how many marches are cached, and the bytes for both.</summary>
    internal (int Workers, int Kept, long Bytes) PlanMemory()
    {
        long nodes = (long)Grid.Size * (Aside?.Count ?? 1),
            kept = FastMarch.KeptBytes * nodes,
            worker = kept + ((FastMarch.WorkBytes + (2L * sizeof(double))) * nodes);
        if (worker > MemoryBudget)
            throw new ArgumentException(
                $"Tomography on a grid of {Grid} needs {Bytes(worker)}, and the memory budget is "
                    + $"{Bytes(MemoryBudget)}. Raise it, or use a coarser grid."
            );
        int shots = (Survey.Shots.Length + Cluster.Size - 1) / Cluster.Size,
            workers = (int)Math.Min(Math.Min(Threads, shots), MemoryBudget / worker),
            keptShots = (int)Math.Min(shots, (MemoryBudget - (workers * worker)) / kept);
        return (workers, keptShots, (workers * worker) + (keptShots * kept));
    }

    private static Survey OnLine(Survey survey, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(grid);
        bool isCrooked =
            grid.Rank == 2 && survey.Shots.Any(shot => shot.Source.Y != 0 || shot.Receivers.Any(at => at.Y != 0));
        return isCrooked && !survey.HasWeightedSources
            ? new Survey(
                survey.Shots.Select(shot => new Shot(
                    shot.Source with
                    {
                        Y = 0,
                    },
                    shot.Receivers.Select(at => at with { Y = 0 })
                ))
            )
            : survey;
    }
}
