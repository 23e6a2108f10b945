using System.Numerics;
using System.Runtime.InteropServices;
using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// The equation of any <see cref="CellPhysics"/>: the same formulas as a <see cref="CellOperator"/> runs.
/// </summary>
internal sealed class CellEquation : DeviceEquation
{
    /// <summary>The real numbers of a cell's <see cref="Element"/> along one axis.</summary>
    public const int NumbersPerCell = 6;

    // A problem has three complex numbers of its own, and then those of the cells along each axis.
    private const int Omega = 0,
        Loss = 2,
        Crossline = 4,
        Stretches = 6;

    private readonly CellMesh _mesh;
    private readonly Region _numbers,
        _byCorners;
    private readonly Region[] _scales,
        _cutFactors;
    private readonly Dictionary<Parameter, Region> _fields;
    private readonly SparseMatrix<double>? _fold;
    private readonly SparseMatrix<double> _cuts,
        _cutsAdjoint;

    // The model's fields that are on the device. Those that have not changed are not sent again.
    private readonly Dictionary<Parameter, Field> _sent = [];
    private CellModel? _model;
    private CellKind _kind;

    public CellEquation(CellMesh mesh, EquationPlace place, EarthModel model)
        : base(place, mesh.Cells.HasSymmetricChanges)
    {
        _mesh = mesh;
        _numbers = Arena.Each(FirstStretch(Grid.Axes.Length));
        _byCorners = Arena.Each(Workload.Sums > 0 ? (long)Cells.Parameters.Count * mesh.Corners * mesh.Count : 0);
        _fields = model
            .Parameters.Union([Parameter.Density, .. Grid.Physics.Parameters])
            .ToDictionary(p => p, _ => Arena.Shared(Nodes));
        _scales = [.. Enumerable.Range(0, Cells.IsAnisotropic ? 3 : 0).Select(_ => Arena.Shared(Nodes))];
        double[][] factors = [.. Cells.Cells.Select(kind => kind.IsCut ? CutFactors(kind.Numbers) : [])];
        _cutFactors = Array.ConvertAll(factors, own => Arena.Shared(own.Length));
        Reserve(mesh.Tables);
        foreach (var (region, values) in _cutFactors.Zip(factors))
            Arena.Upload(region, values);
        _fold = Workload.Sums > 0 ? new(Memory, mesh.Fold, "Chain rule") : null;
        _cuts = new(Memory, SparseRows.Of(mesh.Cuts), "Topography");
        _cutsAdjoint = new(Memory, SparseRows.Transposed(mesh.Cuts), "Topography");
    }

    private CellPrograms Cells => _mesh.Cells;

    private PaddedGrid Grid => _mesh.Grid;

    private int Nodes => Grid.Grid.Size;

    protected override void Assemble(EarthModel model)
    {
        if (!ReferenceEquals(model, _model?.Model))
        {
            _model = new(Cells, model);
            foreach (var (region, values) in _scales.Zip(_model.Scales))
                Arena.Upload(region, values);
        }

        bool hasCrossline = Problems.Any(problem => problem.Term.SquaredWavenumber != 0);
        _kind = _model.KindAt(Problems[0].Omega, Problems[0].Attenuation, hasCrossline);
        Arena.Upload(_numbers, MemoryMarshal.Cast<Complex, double>(Problems.SelectMany(NumbersOf).ToArray()));
        Run(CellWork.Matrix, Matrix);
        Cut(_cuts, Matrix);
    }

    protected override void AssembleChange()
    {
        Run(CellWork.Change, Change);
        Cut(_cuts, Change);
    }

    protected override void Differentiate(bool withCurvature)
    {
        Cut(_cutsAdjoint, Sum);
        Run(CellWork.Gradient, Sum);
        if (withCurvature)
        {
            Cut(_cutsAdjoint, CurvatureSum);
            Run(CellWork.Curvature, CurvatureSum);
        }

        Dense<double> corners = Arena.Dense(_byCorners, 1, (long)_mesh.Corners * _mesh.Count);
        _fold!.Apply(corners, Arena.Dense(Result, 1, Nodes), Cells.Parameters.Count, Problems.Length);
    }

    private int FirstStretch(int axis) =>
        Stretches + (NumbersPerCell * Grid.Axes.Take(axis).Sum(each => each.Count + 1));

    private IEnumerable<Complex> NumbersOf(Problem problem) =>
        [
            problem.Omega,
            problem.Attenuation.Loss,
            problem.Term.SquaredWavenumber,
            .. Grid
                .Axes.SelectMany((_, axis) => Grid.Elements(axis, problem.Omega))
                .SelectMany(cell => (Complex[])[cell.Stiffness, cell.Mass, cell.Coupling]),
        ];

    private double[] CutFactors(int[] cells) =>
        [.. Cells.Cuts[cells[0]].SelectMany((_, factor) => cells.Select(cell => Cells.Cuts[cell][factor]))];

    private void Cut(SparseMatrix<double> moves, Triangles matrices) =>
        moves.Apply(Arena.Dense(matrices.Upper), Arena.Dense(matrices.Upper), 1, Problems.Length, adds: true);

    // The matrices are the result of the first two kinds of work, and hold the weights for the others.
    private void Run(CellWork work, Triangles matrices)
    {
        foreach (var (group, (stretched, isCut, numbers)) in Cells.Cells.Index())
        {
            var (program, sources, entries) = Cells[_kind with { Stretched = stretched, IsCut = isCut }, work];
            foreach (var (input, _) in program.Inputs)
            {
                if (sources[input] is CellSource.Rock rock)
                    Send(rock.Parameter);
            }

            Run(
                group,
                program,
                numbers.Length,
                input => PortOf(sources[input], group, matrices),
                result =>
                    work is CellWork.Matrix or CellWork.Change
                        ? Port.Out(PlaneOf(matrices, group, entries[result / 2], result % 2 == 1))
                        : Port.Out(
                            _byCorners + ((long)result * _mesh.Count) + _mesh.FirstCells[group],
                            adds: work == CellWork.Curvature
                        )
            );
        }
    }

    private void Send(Parameter parameter)
    {
        Field field = _model!.FieldOf(parameter);
        if (!ReferenceEquals(_sent.GetValueOrDefault(parameter), field))
            Arena.Upload(_fields[parameter], (_sent[parameter] = field).Values);
    }

    private Region PlaneOf(Triangles matrices, int group, CellEntry entry, bool isImaginary)
    {
        int row = (entry.RowCorner * Grid.UnknownsPerNode) + entry.RowUnknown,
            column = (entry.ColumnCorner * Grid.UnknownsPerNode) + entry.ColumnUnknown;
        return PlaneOf(matrices, group, row, column) + (isImaginary ? Cells.Cells[group].Numbers.Length : 0);
    }

    private Port PortOf(CellSource source, int group, Triangles weights)
    {
        int Table(int table) => (table * _mesh.Count) + _mesh.FirstCells[group];
        Region Number(int first, bool isImaginary) => _numbers + first + (isImaginary ? 1 : 0);
        return source switch
        {
            CellSource.Weight(var entry, bool isImaginary) => Port.In(PlaneOf(weights, group, entry, isImaginary)),
            CellSource.Rock(var parameter, int corner) => Port.In(_fields[parameter], Table(corner)),
            CellSource.Scale(int field, int corner) => Port.In(_scales[field], Table(corner)),
            CellSource.Change(int unknown, int corner) => Port.In(Direction + ((long)unknown * Nodes), Table(corner)),
            CellSource.Cut(int index) => Port.In(
                _cutFactors[group] + ((long)index * Cells.Cells[group].Numbers.Length)
            ),
            CellSource.Stretch(int axis, int part, bool isImaginary) => Port.In(
                Number(FirstStretch(axis) + (2 * part), isImaginary),
                Table(_mesh.Corners + axis)
            ),
            CellSource.Crossline(bool isImaginary) => Port.In(Number(Crossline, isImaginary), Port.Scalar),
            CellSource.Frequency(bool isLoss, bool isImaginary) => Port.In(
                Number(isLoss ? Loss : Omega, isImaginary),
                Port.Scalar
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(source)),
        };
    }
}
