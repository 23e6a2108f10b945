using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>A stencil on the model's own grid, for acoustic waves and any <see cref="CellPhysics"/>.</summary>
internal sealed class StencilScheme(FrequencyEngine engine, EarthModel? model, IReadOnlyList<Parameter> parameters)
    : IScheme
{
    // The arrays that an operator holds, or makes for a change of the model.
    private const int OperatorBytesPerNode = 160;

    // The advice on the highest frequency goes by water, if the model is not known yet.
    private const double WaterVelocity = 1500,
        SafeSampling = 4;

    private readonly CellPhysics _physics = engine.CellsFor(model, parameters);
    private readonly PaddedGrid _grid = engine.PaddedGrid(model, parameters);
    private readonly Lock _building = new();
    private StencilMesh? _mesh;
    private Dissection? _dissection;

    public int IlluminationSize => _grid.Size;

    public MeshSize? Largest =>
        _grid.Shape.Product * _grid.UnknownsPerNode > MemoryNeed.MaxUnknowns ? null : _grid.MeshSize;

    public IReadOnlyList<Parameter> Parameters => parameters;

    public IMesh MeshAt(int frequency)
    {
        lock (_building)
            return _mesh ??= new(_grid, _physics, parameters, engine.Solver);
    }

    public MemoryNeed? NeedOnHost(Workload work)
    {
        if (Largest is null)
            return null;
        long nodes = _grid.Shape.Product;

        // Beside its sums, a derivative may need the change of the matrix. Those by epsilon and delta are unsymmetric.
        StencilPattern pattern = _grid.Pattern;
        long matrices = (work.Sums + Math.Sign(work.Sums)) * (parameters.Any(p => p.IsThomsen()) ? 2 : 1),
            vectors = sizeof(double) * nodes * (Math.Max(1, parameters.Count) + _grid.UnknownsPerNode);
        return new(
            Shared: vectors,
            Factors: engine.Terms * (pattern.MatrixBytes + engine.Solver.EstimateBytes(pattern, engine.Threads)),
            Sums: engine.Terms * ((matrices * pattern.MatrixBytes) + (OperatorBytesPerNode * nodes) + vectors),
            Batch: engine.Terms * work.Wavefields * WavefieldBlock.EstimateBytes(pattern, engine.Threads)
        );
    }

    public string Refusal(Workload work)
    {
        long mostNodes = MemoryNeed.MaxUnknowns / _grid.UnknownsPerNode;
        string fault = Need(work) is { } need
            ? $"One frequency on a grid of {engine.Grid} {need.Exceeds(engine)}"
            : Invariant($"The grid has {_grid.Shape.Product:N0} nodes with its absorbing layers, ")
                + Invariant($"and the frequency engine's limit is {mostNodes:N0}. So");
        bool Fits(Grid coarser) =>
            new StencilScheme(engine.On(coarser, [0], engine.MemoryBudget), model, parameters).Need(work)?.Least
            <= engine.MemoryBudget;
        return $"{fault} use a coarser or smaller grid.{Advice(Fits)}";
    }

    public (double Products, double Entries) WorkAt(int frequency)
    {
        _dissection ??= new(_grid.Pattern);
        return (_dissection.SpaceOf(_dissection.Whole).Products, _dissection.StoredEntries);
    }

    public string Describe() => _grid.Pattern.ToString();

    public string? Validate(EarthModel other)
    {
        _physics.Validate(other);
        return null;
    }

    public void FillPseudoHessian(EarthModel current, double[] illumination, Span<double> result) =>
        PseudoHessian.Fill(_grid, current, parameters, illumination, result);

    private MemoryNeed? Need(Workload work) => engine.BackEnd.Need(engine, this, work);

    // The finest grid of the same extent that fits, to within a few percent of its spacing.
    private string Advice(Func<Grid, bool> fits)
    {
        Grid grid = engine.Grid;
        var (tooFine, enough) = (1.0, (double)grid.Shape.Max());
        if (!fits(GridLevel.Coarser(grid, enough)))
            return "";
        while (enough > 1.02 * tooFine)
        {
            double ratio = Math.Sqrt(tooFine * enough);
            (tooFine, enough) = fits(GridLevel.Coarser(grid, ratio)) ? (tooFine, ratio) : (ratio, enough);
        }

        Grid finest = GridLevel.Coarser(grid, enough);
        double spacing = finest.Axes.Max(axis => axis.Spacing),
            highest = (model is null ? WaterVelocity : engine.Physics.Slowest(model)) / (SafeSampling * spacing);
        return Invariant($" The finest that fits is {finest} at {spacing:G3} m, which holds up to {highest:G3} Hz")
            + (model is null ? " in water." : ".");
    }
}
