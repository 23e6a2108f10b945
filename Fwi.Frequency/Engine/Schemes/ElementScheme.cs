using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>Finite elements for elastic waves, on a mesh of their own for each frequency.</summary>
internal sealed class ElementScheme : IScheme
{
    // The elements have a stop band at 5.4 nodes a wavelength. The default leaves room for a model that grows slower.
    private const double UsualNodes = 8,
        LeastNodes = 6;

    // The share of the cells that may fall under the least sampling without a warning.
    private const double MostTooSlow = 0.05;

    // The engine's absorbing layer, in cells, sets the plain elements beside the grid: one for so many cells.
    private const int CellsPerPadding = 16;

    // What a mesh holds at each node; and what an equation does, with the arrays that it makes along its chain.
    private const int MeshBytes = 200,
        EquationBytes = 5 * MeanWeights.Planes * sizeof(double);

    private readonly FrequencyEngine _engine;
    private readonly EarthModel _model;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly MultifrontalSolver _solver;
    private readonly double _nodes;
    private readonly Terrain _terrain;
    private readonly MeshSizer _sizer;
    private readonly Lazy<ElementMesh>[] _meshes;

    /// <summary>Without a model, it is the scheme of a rock so fast that its meshes are the coarsest.</summary>
    public ElementScheme(FrequencyEngine engine, EarthModel? model, IReadOnlyList<Parameter> parameters)
    {
        if (engine.Solver is not MultifrontalSolver { Compression: 0 } solver)
            throw new ArgumentException("Elastic waves need the multifrontal solver, without compression.");
        _nodes = engine.NodesPerWavelength ?? UsualNodes;
        if (_nodes < LeastNodes)
            throw new ArgumentException(
                Invariant($"Elastic waves need at least {LeastNodes} nodes a wavelength, not {_nodes}.")
            );
        _model = model
            ?? new EarthModel(Field.Constant(engine.Grid, 2e6)).With(Parameter.Vs, Field.Constant(engine.Grid, 1e6));
        Physics.Elastic.Validate(_model);
        (_engine, _parameters, _solver, _terrain) = (
            engine,
            parameters,
            solver,
            new(engine, _model, engine.SeaFloor, engine.SeaFloorShift ?? 0)
        );
        _sizer = new(_terrain, _model, _nodes, Math.Max(1, engine.PmlCells / CellsPerPadding));
        _meshes = [.. engine.Frequencies.Select((_, f) => new Lazy<ElementMesh>(() => NewMesh(f)))];
    }

    public int IlluminationSize => _engine.Grid.Size;

    public MeshSize? Largest => LargestLayout is { } layout ? ElementMesh.SizeOf(layout, RockComponents) : null;

    public IReadOnlyList<Parameter> Parameters => _parameters;

    // A mesh with more elements along one side than this could not be laid out quickly.
    private MeshLayout? LargestLayout =>
        _sizer.ElementsAcross(_engine.HighestFrequency) <= 20_000
        && _sizer.At(_engine.HighestFrequency) is var layout
        && RockComponents * NodesOf(layout) <= MemoryNeed.MaxUnknowns
            ? layout
            : null;

    private int RockComponents => _engine.Terms > 1 ? 3 : 2;

    public IMesh MeshAt(int frequency) => _meshes[frequency].Value;

    /// <summary>Returns the width of the elements at a frequency in Hz, in metres.</summary>
    public double WidthAt(double frequency) => _sizer.At(frequency).Width;

    public MemoryNeed? NeedOnHost(Workload work)
    {
        if (LargestLayout is not { } layout)
            return null;
        long nodes = NodesOf(layout),
            unknowns = RockComponents * nodes;
        SubtreeSpace space = SpaceOf(layout);
        int parts = SubtreeSpace.PartsFor(_engine.Threads);
        long numbers = space.FactorLength + space.For(parts),
            fieldRows = unknowns + space.SolveRows(parts),
            vectors = sizeof(double) * (long)_engine.Grid.Size * Math.Max(1, _parameters.Count);
        return new(
            Shared: vectors + (MeshBytes * _engine.Frequencies.Sum(frequency => NodesOf(_sizer.At(frequency)))),
            Factors: _engine.Terms
                * (((_solver.DoublePrecision ? sizeof(double) : sizeof(float)) * numbers) + (16 * unknowns)),
            Sums: _engine.Terms * ((EquationBytes * (nodes + (_engine.Grid.Size / 2))) + vectors),
            Batch: _engine.Terms * work.Wavefields * fieldRows * ((16 * WavefieldBlock.MaxCount) + 2)
        );
    }

    public string Refusal(Workload work)
    {
        string mesh = Invariant(
                $"At {_engine.HighestFrequency:G6} Hz the mesh for waves as slow as {_sizer.Slowest:G6} m/s"
            ),
            fault = _engine.BackEnd.Need(_engine, this, work) is { } need
                ? need.Exceeds(_engine)
                : Invariant($"is past the frequency engine's limit of {MemoryNeed.MaxUnknowns:N0} unknowns. So");
        return $"{mesh} {fault} use lower frequencies or a smaller grid."
            + (_model.Vp.Max < 20 ? " The velocities look like km/s, and must be m/s." : "");
    }

    public (double Products, double Entries) WorkAt(int frequency)
    {
        SubtreeSpace space = SpaceOf(_sizer.At(_engine.Frequencies[frequency]));
        return (space.Products, space.FactorLength / 2);
    }

    public string Describe()
    {
        var (columns, rows) = _sizer.At(_engine.HighestFrequency);
        return $"up to {rows.Length} x {columns.Length} elements of degree {Basis.Degree}";
    }

    public string? Validate(EarthModel model)
    {
        Physics.Elastic.Validate(model);
        _terrain.RequireSameWater(model);

        // A few slow cells do no harm, as the stop band needs several elements to form.
        Field kept = model[Parameter.Vs].Combine(_model[Parameter.Vs], (vs, first) => vs > 0 ? vs / first : 1);
        return kept.Map(share => share * _nodes < LeastNodes ? 1 : 0).Mean > MostTooSlow
            ? Invariant($"vs fell so far within one stage that its mesh had under {LeastNodes} nodes a wavelength. ")
                + "Use more stages, or raise nodes_per_wavelength."
            : null;
    }

    // A relative change of any parameter scatters in proportion to the energy of the waves.
    public void FillPseudoHessian(EarthModel model, double[] illumination, Span<double> result)
    {
        foreach (var (p, parameter) in _parameters.Index())
        {
            ReadOnlySpan<double> values = model[parameter].Values;
            int power =
                parameter.IsThomsen() ? 0
                : parameter is Parameter.Q or Parameter.Qs ? 4
                : 2;
            for (int cell = 0; cell < values.Length; cell++)
            {
                double scale = Math.Pow(values[cell], power);
                result[(p * values.Length) + cell] = scale > 0 ? illumination[cell] / scale : 0;
            }
        }
    }

    private static long NodesOf(MeshLayout layout) =>
        ((Basis.Degree * (long)layout.Rows.Length) + 2) * ((Basis.Degree * layout.Columns.Length) + 1);

    // It counts the water as rock, which takes more.
    private SubtreeSpace SpaceOf(MeshLayout layout) =>
        ElementTree.SpaceOf(layout.Rows.Length, layout.Columns.Length, Basis.Degree, RockComponents, _solver.Lanes);

    private ElementMesh NewMesh(int frequency) =>
        new(_terrain, _sizer.At(_engine.Frequencies[frequency]), _model, _engine.Terms > 1, _solver)
        {
            Omega = _engine.Omega(frequency),
            Attenuation = _engine.Attenuation(frequency),
            Parameters = _parameters,
        };
}
