using System.Collections.Concurrent;

namespace Fwi.Frequency;

/// <summary>
/// One kind of element, ready for the kernels: its terms, and the map from a point's properties to their coefficients.
/// The matrix is the sum, over the terms and the points, of coefficient x feature A x feature B, made symmetric.
/// </summary>
/// <remarks>Component c at node (i, j), with i along x, has slot 36 c + 6 i + j.</remarks>
internal sealed class ElementForm
{
    public const int NodeCount = Basis.Nodes * Basis.Nodes,
        PointCount = Basis.Points * Basis.Points;

    /// <summary>A 6 x 6 table, padded to whole vectors.</summary>
    public const int Table = 40;

    /// <summary>
    /// The matrix between two components: for each pair of nodes along x, a real and an imaginary table for z.
    /// </summary>
    public const int BlockLength = NodeCount * 2 * Table;

    private static readonly ConcurrentDictionary<ElementKind, ElementForm> Known = [];

    private ElementForm(ElementKind kind)
    {
        Components = kind.Components;
        var formula = new Formula();
        Term[] Inputs(int count) => [.. Enumerable.Range(0, count).Select(_ => formula.NewInput())];
        WeakForm sample = ElasticForm.Of(kind, Inputs(BackusProperties.Count), Inputs(ElasticForm.Givens));
        Terms = [.. sample.Entries.Select(entry => (entry.A, entry.B))];
        Coefficients = new(BackusProperties.Count, ElasticForm.Givens, (properties, given) =>
            ElasticForm
                .Of(kind, properties, given)
                .Entries.SelectMany(entry => (Term[])[entry.Value.Real, entry.Value.Imaginary])
        );

        // Within a component's own block, a term between two features counts both ways round.
        var directed = Terms.SelectMany(
            (term, index) =>
                term.A != term.B && term.A.Component == term.B.Component
                    ? [(term.A, term.B, Index: index), (term.B, term.A, index)]
                    : ((Feature A, Feature B, int Index)[])[(term.A, term.B, index)]
        );
        Groups =
        [
            .. directed.GroupBy(
                term => (Block: (term.A.Component * Components) + term.B.Component, First: term.A.X, Second: term.B.X),
                (key, terms) =>
                    new TermGroup(
                        key.Block,
                        AlongX(key.First, key.Second),
                        [.. terms.Select(term => (term.Index, AlongZ(term.A.Z, term.B.Z)))]
                    )
            ),
        ];
        IEnumerable<int> slots = Enumerable.Range(0, Slots);
        Offsets =
        [
            .. from row in slots from column in slots select OffsetOf(Math.Min(row, column), Math.Max(row, column)),
        ];
    }

    public int Components { get; }

    public int Slots => Components * NodeCount;

    public (Feature A, Feature B)[] Terms { get; }

    /// <summary>Its results are the real and the imaginary part of each term's coefficient.</summary>
    public SmoothMap Coefficients { get; }

    public TermGroup[] Groups { get; }

    /// <summary>Where the real part of each entry lies among the blocks.</summary>
    public int[] Offsets { get; }

    public static ElementForm Of(ElementKind kind) => Known.GetOrAdd(kind, own => new(own));

    private static double Product(Take first, Take second, int point, int pair) =>
        pair >= NodeCount
            ? 0
            : Basis.Operators[Basis.Row(first, point)][pair / Basis.Nodes]
                * Basis.Operators[Basis.Row(second, point)][pair % Basis.Nodes];

    private static double[] AlongX(Take first, Take second) =>
        [
            .. from pair in Enumerable.Range(0, NodeCount)
            from point in Enumerable.Range(0, Basis.Points)
            select Product(first, second, point, pair),
        ];

    private static double[] AlongZ(Take first, Take second) =>
        [
            .. from point in Enumerable.Range(0, Basis.Points)
            from pair in Enumerable.Range(0, Table)
            select Product(first, second, point, pair),
        ];

    private int OffsetOf(int row, int column)
    {
        int block = (row / NodeCount * Components) + (column / NodeCount),
            alongX = (row % NodeCount / Basis.Nodes * Basis.Nodes) + (column % NodeCount / Basis.Nodes),
            alongZ = (row % Basis.Nodes * Basis.Nodes) + (column % Basis.Nodes);
        return (block * BlockLength) + (alongX * 2 * Table) + alongZ;
    }
}

/// <summary>The terms of one block that take the same along x, and so are summed along z first.</summary>
/// <param name="Block">The number of the block.</param>
/// <param name="AlongX">For each pair of nodes along x, the product of their weights at each point.</param>
/// <param name="Terms">Each term, with that product along z for each point and each pair of nodes.</param>
internal sealed record TermGroup(int Block, double[] AlongX, (int Index, double[] AlongZ)[] Terms);
