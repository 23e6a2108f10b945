using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// The chain of an <see cref="ElementEquation"/>: the model gives the cells' properties, those give their means at the
/// Gauss points, those give the terms' coefficients, and a fixed table turns these into the elements' matrices.
/// </summary>
internal sealed class ElasticEquation : DeviceEquation
{
    private const int Planes = BackusProperties.Count,
        Points = ElementForm.PointCount;

    // A problem's numbers are the two parts of the loss, and then those of the cross-line wavenumber's square.
    private const int Crossline = 2;

    private readonly ElasticMesh _mesh;
    private readonly Region _model,
        _zero,
        _givens,
        _numbers;

    // Each of these holds its values on the way to the matrices, and the derivatives by them on the way back.
    private readonly Region _cells,
        _levels,
        _coefficients;
    private readonly Region _means,
        _meansChange,
        _byMeans;
    private readonly Linear _down,
        _across;
    private readonly Linear[] _tables;
    private CellProperties? _properties;

    public ElasticEquation(ElasticMesh mesh, EquationPlace place)
        : base(place, hasSymmetricChanges: true)
    {
        _mesh = mesh;
        (_model, _zero) = (Arena.Shared((long)Variables * Nodes), Arena.Shared(1));
        (_givens, _numbers) = (Arena.Shared((long)ElasticForm.Givens * AllPoints), Arena.Each(4));
        (_cells, _levels) = (Arena.Each((long)Planes * Nodes), Arena.Each((long)Planes * Levels));
        _coefficients = Arena.Each(mesh.Forms.Select((form, g) => 2L * form.Terms.Length * PointsOf(g)).Max());
        (_means, _meansChange, _byMeans) = (NewMeans(), NewMeans(), NewMeans());
        Reserve([]);
        Arena.Upload(_givens, mesh.Givens());
        _down = NewLinear((SparseRows.Of(mesh.Down), SparseRows.Transposed(mesh.Down)));
        _across = NewLinear((SparseRows.Of(mesh.Across), SparseRows.Transposed(mesh.Across)));
        _tables = [.. mesh.Forms.Select(form => NewLinear(ElasticMesh.TableOf(form)))];

        Region NewMeans() => Arena.Each((long)Planes * AllPoints);

        Linear NewLinear((SparseRows Map, SparseRows Transpose) host) =>
            new(new(Memory, host.Map, "Elements"), Workload.Sums > 0 ? new(Memory, host.Transpose, "Elements") : null);
    }

    private static int Variables => Physics.Elastic.Parameters.Count;

    private int Nodes => _mesh.Mesh.Model.Grid.Size;

    private int Levels => _mesh.Mesh.Means.Levels;

    private int AllPoints => _mesh.FirstPoints[^1];

    protected override void Assemble(EarthModel model)
    {
        _properties = new(model, _mesh.Mesh.Attenuation, _mesh.Mesh.Parameters);
        foreach (var (variable, field) in _properties.Fields.Index())
            Arena.Upload(_model + ((long)variable * Nodes), field is null ? [] : field.Values);
        Arena.Upload(
            _numbers,
            [
                .. from problem in Problems
                from number in (System.Numerics.Complex[])[problem.Attenuation.Loss, problem.Term.SquaredWavenumber]
                from part in (double[])[number.Real, number.Imaginary]
                select part,
            ]
        );
        Forward(MapWork.Value, _means, Matrix);
        RequirePositive();
    }

    protected override void AssembleChange() => Forward(MapWork.Change, _meansChange, Change);

    // Both ends of the chain are curved. The coefficients' curvature joins the plain sum.
    protected override void Differentiate(bool withCurvature)
    {
        ToMeans(Sum, MapWork.Gradient);
        if (withCurvature)
            ToMeans(CurvatureSum, MapWork.Curvature);
        ToModel(MapWork.Gradient);
        if (!withCurvature)
            return;
        ToMeans(CurvatureSum, MapWork.Gradient);
        ToModel(MapWork.Curvature);
    }

    private int PointsOf(int group) => _mesh.FirstPoints[group + 1] - _mesh.FirstPoints[group];

    private void Forward(MapWork work, Region means, Triangles matrices)
    {
        RunOnCells(work, plane => Port.Out(_cells + ((long)plane * Nodes)));
        _down.Map.Apply(Arena.Dense(_cells, 1, Nodes), Arena.Dense(_levels, 1, Levels), Planes, Problems.Length);
        _across.Map.Apply(Arena.Dense(_levels, 1, Levels), Arena.Dense(means, 1, AllPoints), Planes, Problems.Length);
        for (int group = 0; group < _tables.Length; group++)
        {
            RunOnPoints(group, work, result => Port.Out(_coefficients + ((long)result * PointsOf(group))));
            foreach (var (coefficients, entries, count) in Parts(group, matrices))
                _tables[group].Map.Apply(coefficients, entries, count, Problems.Length);
        }
    }

    private void ToMeans(Triangles weights, MapWork work)
    {
        for (int group = 0; group < _tables.Length; group++)
        {
            foreach (var (coefficients, entries, count) in Parts(group, weights))
                _tables[group].Transpose!.Apply(entries, coefficients, count, Problems.Length);
            RunOnPoints(group, work, plane => Port.Out(PlaneOf(_byMeans, plane, group), work == MapWork.Curvature));
        }
    }

    private void ToModel(MapWork work)
    {
        // A transpose leaves out the rows that no point reaches.
        Arena.Clear(_levels);
        Arena.Clear(_cells);
        Dense<double> levels = Arena.Dense(_levels, 1, Levels);
        _across.Transpose!.Apply(Arena.Dense(_byMeans, 1, AllPoints), levels, Planes, Problems.Length);
        _down.Transpose!.Apply(levels, Arena.Dense(_cells, 1, Nodes), Planes, Problems.Length);
        RunOnCells(work, variable =>
            Array.IndexOf(_properties!.Unknowns, variable) is int unknown and >= 0
                ? Port.Out(Result + ((long)unknown * Nodes), adds: work == MapWork.Curvature)
                : null
        );
    }

    // The real and then the imaginary parts of a group's coefficients and entries, with a column for each element.
    private IEnumerable<(Dense<double> Coefficients, Dense<double> Entries, int Count)> Parts(
        int group,
        Triangles matrices
    )
    {
        int count = PointsOf(group) / Points;
        for (int part = 0; part < 2; part++)
        {
            Region entries = PlaneOf(matrices, group, 0, 0) + (part * count);
            yield return (
                Arena.Dense(_coefficients + (part * PointsOf(group)), count),
                Arena.Dense(entries, 2 * count),
                count
            );
        }
    }

    private Region PlaneOf(Region planes, int plane, int group) =>
        planes + ((long)plane * AllPoints) + _mesh.FirstPoints[group];

    private void RunOnCells(MapWork work, Func<int, Port?> result)
    {
        Port[] inputs =
        [
            .. Enumerable.Range(0, Variables).Select(variable => Port.In(_model + ((long)variable * Nodes))),
            Port.In(_numbers, Port.Scalar),
            Port.In(_numbers + 1, Port.Scalar),
            .. Enumerable
                .Range(0, Variables)
                .Select(variable => Array.IndexOf(_properties!.Unknowns, variable))
                .Select(unknown =>
                    unknown < 0 ? Port.In(_zero, Port.Scalar) : Port.In(Direction + ((long)unknown * Nodes))
                ),
            .. Enumerable.Range(0, Planes).Select(plane => Port.In(_cells + ((long)plane * Nodes))),
        ];
        Run(work, _properties!.Map.ProgramOf(work), Nodes, input => inputs[input], result);
    }

    private void RunOnPoints(int group, MapWork work, Func<int, Port?> result)
    {
        Run(group, _mesh.Forms[group].Coefficients.ProgramOf(work), PointsOf(group), Input, result);

        Port Input(int input)
        {
            int given = input - Planes,
                change = given - ElasticForm.Givens,
                weight = change - Planes;

            // Re(W c) takes the imaginary part of a coefficient c with a minus sign.
            if (weight >= 0)
                return Port.In(_coefficients + ((long)weight * PointsOf(group))) with
                {
                    Factor = weight % 2 == 0 ? 1 : -1,
                };
            if (given - ElementMatrices.CrosslineGiven is int part and (0 or 1))
                return Port.In(_numbers + Crossline + part, Port.Scalar);
            return Port.In(
                change >= 0 ? PlaneOf(_meansChange, change, group)
                : given >= 0 ? PlaneOf(_givens, given, group)
                : PlaneOf(_means, input, group)
            );
        }
    }

    private void RequirePositive()
    {
        MeshLayout layout = _mesh.Mesh.Layout;
        foreach (var (g, group) in _mesh.Analysis.Groups.Index())
        {
            double[] means = new double[group.Elements[0] % layout.Rows.Length < layout.WaterRows ? 0 : PointsOf(g)];
            foreach (int plane in BackusProperties.Positive)
            {
                Memory.Card.Download(Arena.From(PlaneOf(_means, plane, g)), means.AsSpan());
                if (!Array.TrueForAll(means, mean => mean > 0))
                    throw ElementEquation.TooSharp();
            }
        }
    }

    private sealed record Linear(SparseMatrix<double> Map, SparseMatrix<double>? Transpose);
}
