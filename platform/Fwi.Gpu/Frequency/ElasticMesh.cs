using System.Collections.Concurrent;
using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// The finite elements of elastic waves, grouped by their forms. A group's Gauss points are stored together: for each
/// point of an element, all the elements side by side.
/// </summary>
internal sealed class ElasticMesh : IDeviceMesh
{
    private const int Points = ElementForm.PointCount;

    private static readonly ConcurrentDictionary<ElementForm, (SparseRows, SparseRows)> Tables = [];

    public ElasticMesh(ElementMesh mesh)
    {
        Mesh = mesh;
        IGrouping<ElementForm, int>[] groups = [.. Enumerable.Range(0, mesh.Layout.Elements).GroupBy(mesh.FormOf)];
        Forms = Array.ConvertAll(groups, group => group.Key);
        Analysis = new(
            ElementMesh.SizeOf(mesh.Layout, mesh.RockComponents),
            Array.ConvertAll(groups, group => new ElementGroup(
                [.. group],
                group.Key.Slots,
                [.. group.SelectMany(element => mesh.Unknowns[element])]
            )),
            mesh.Size
        );
        FirstPoints =
        [
            .. Enumerable
                .Range(0, groups.Length + 1)
                .Select(g => Points * Analysis.Groups.Take(g).Sum(group => group.Count)),
        ];
        Down = [.. mesh.Means.DownEntries.Select(entry => new SparseEntry(entry.Level, entry.Cell, entry.Weight))];
        Across =
        [
            .. from place in Places()
            from entry in mesh.Means.AcrossEntries(place.Element)
            select new SparseEntry(place.First + (entry.Point * place.Step), entry.Level, entry.Weight),
        ];
    }

    public ElementMesh Mesh { get; }

    public ElementForm[] Forms { get; }

    public Analysis Analysis { get; }

    /// <summary>Where each group's points start, and where the last group's end.</summary>
    public int[] FirstPoints { get; }

    /// <summary>The two steps of the <see cref="PointMeans"/>.</summary>
    public SparseEntry[] Down { get; }

    public SparseEntry[] Across { get; }

    /// <summary>
    /// Returns the matrix from a form's coefficients to an element's entries, and its transpose. Term t at point p is
    /// number 50 t + p, which leaves room for the imaginary parts.
    /// </summary>
    public static (SparseRows Table, SparseRows Transpose) TableOf(ElementForm form) =>
        Tables.GetOrAdd(form, own =>
            TableEntries(own).ToArray() is var all ? (SparseRows.Of(all), SparseRows.Transposed(all)) : default
        );

    public DeviceEquation NewEquation(EquationPlace place, EarthModel model) => new ElasticEquation(this, place);

    /// <summary>Returns a plane over all the points for each number that the forms are given.</summary>
    public double[] Givens()
    {
        double[] planes = new double[ElasticForm.Givens * FirstPoints[^1]];
        var own = new ElementGivens();
        foreach (var (element, first, step) in Places())
        {
            ElementMatrices.Give(Mesh, element, crossline: 0, own);
            for (int given = 0; given < ElasticForm.Givens; given++)
                Strided.Write(own.Given(given), planes.AsSpan((given * FirstPoints[^1]) + first), step);
        }

        return planes;
    }

    private static IEnumerable<SparseEntry> TableEntries(ElementForm form)
    {
        foreach (var (term, (a, b)) in form.Terms.Index())
        {
            for (int point = 0; point < Points; point++)
            {
                var (first, second) = (Weights(a, point), Weights(b, point));
                foreach (var (row, ofRow) in first)
                {
                    // A term between two features counts both ways round.
                    foreach (var (column, ofColumn) in second.Where(each => a != b || each.Slot >= row))
                    {
                        double weight = (a != b && row == column ? 2 : 1) * ofRow * ofColumn;
                        yield return new(ElementSum.Pair(row, column), (2 * Points * term) + point, weight);
                    }
                }
            }
        }

        static (int Slot, double Weight)[] Weights(Feature feature, int point) =>
            [
                .. from x in Basis.Operators[Basis.Row(feature.X, point / Basis.Points)].Index()
                from z in Basis.Operators[Basis.Row(feature.Z, point % Basis.Points)].Index()
                where x.Item * z.Item != 0
                select (
                    (feature.Component * ElementForm.NodeCount) + (x.Index * Basis.Nodes) + z.Index,
                    x.Item * z.Item
                ),
            ];
    }

    // Each element, with the place of its first point and the step to its next.
    private IEnumerable<(int Element, int First, int Step)> Places() =>
        from own in Analysis.Groups.Index()
        from element in own.Item.Elements.Index()
        select (element.Item, FirstPoints[own.Index] + element.Index, own.Item.Count);

    private sealed class ElementGivens : IGivens
    {
        private readonly double[] _values = new double[ElasticForm.Givens * Points];

        public Span<double> Given(int index) => _values.AsSpan(index * Points, Points);
    }
}
