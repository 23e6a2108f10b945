using System.Numerics;

namespace Fwi.Frequency;

/// <summary>Elastic waves at one frequency, on finite elements of degree 5, for models like one.</summary>
internal sealed class ElementMesh : IMesh
{
    private readonly NodeLine? _downWater;
    private readonly NodeLine _downRock;
    private readonly ElementForm[] _forms;

    public ElementMesh(
        Terrain terrain,
        MeshLayout layout,
        EarthModel model,
        bool hasCrossline,
        MultifrontalSolver solver
    )
    {
        (Terrain, Layout, Model, Solver, RockComponents) = (terrain, layout, model, solver, hasCrossline ? 3 : 2);
        Geometry = new(layout);
        Unknowns = new(layout, terrain.HasFreeTop, RockComponents, solver.Lanes);
        Field speed = model[Parameter.Vs].Combine(model.Vp, (vs, vp) => vs > 0 ? vs : vp);
        Means = new(layout, speed.Combine(model.Density, (v, density) => density * v * v));
        int waterRows = layout.WaterRows;
        Interval[] levels = Array.ConvertAll(layout.Rows, row => row.Levels);
        (Across, _downRock) = (new(layout.Columns), new(levels[waterRows..]));
        _downWater = waterRows > 0 ? new(levels[..waterRows]) : null;
        _forms =
        [
            .. from column in Enumerable.Range(0, layout.Columns.Length)
            from row in Enumerable.Range(0, layout.Rows.Length)
            let isUnderWater = row == waterRows && row > 0
            select ElementForm.Of(new(row < waterRows, isUnderWater, Geometry.IsSloped(row, column), hasCrossline)),
        ];
    }

    public required Complex Omega { get; init; }

    public required Attenuation Attenuation { get; init; }

    /// <summary>The parameters by which its equations are differentiated.</summary>
    public required IReadOnlyList<Parameter> Parameters { get; init; }

    public Terrain Terrain { get; }

    public MeshLayout Layout { get; }

    /// <summary>The model for which it was made.</summary>
    public EarthModel Model { get; }

    /// <summary>That model's properties in each cell.</summary>
    public double[] OwnProperties
    {
        get
        {
            if (field is null)
            {
                var properties = new CellProperties(Model, Attenuation, []);
                properties.Fill(field = new double[properties.Length]);
            }

            return field;
        }
    }

    public MultifrontalSolver Solver { get; }

    public int RockComponents { get; }

    public ElementGeometry Geometry { get; }

    public MeshUnknowns Unknowns { get; }

    public PointMeans Means { get; }

    public NodeLine Across { get; }

    public int Size => Unknowns.Tree.Size;

    public static MeshSize SizeOf(MeshLayout layout, int rockComponents) =>
        new(new(layout.Rows.Length, layout.Columns.Length, 1), Basis.Degree, rockComponents);

    public NodeLine Down(Stratum layer) => layer.IsWater ? _downWater! : _downRock;

    public ElementForm FormOf(int element) => _forms[element];

    public IFootprints FootprintsOf(Channel[] channels, bool areSources) =>
        new ElementFootprints(this, channels, areSources);

    public IWaveEquation NewEquation() => new ElementEquation(this);

    /// <summary>Adds the waves' energy density at the nearest node to each cell of the model's grid.</summary>
    public void AddIllumination(double[] energy, double[] total)
    {
        Grid grid = Model.Grid;
        double omega2 = Omega.Magnitude * Omega.Magnitude;
        for (int cell = 0; cell < total.Length; cell++)
        {
            Position point = grid.PositionOf(cell);
            Stratum layer = Model[Parameter.Vs].Values[cell] == 0 ? Terrain.Water ?? Terrain.Rock : Terrain.Rock;
            var (across, down) = (Across.From(point.X), Math.Max(1, Down(layer).From(layer.LevelOf(point))));
            double Squared(int component) => energy[Unknowns.At(layer.IsWater, across, down, component)];
            var (density, vp) = (Model.Density.Values[cell], Model.Vp.Values[cell]);
            total[cell] += layer.IsWater
                ? Squared(0) / (density * vp * vp)
                : density * omega2 * (Squared(ElementKind.X) + Squared(ElementKind.Z));
        }
    }
}
