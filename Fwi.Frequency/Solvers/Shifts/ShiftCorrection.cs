using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>Undoes the shifts of the pivots in each solve, by the Sherman-Morrison-Woodbury formula.</summary>
/// <remarks>
/// The factors are those of A + E T E^T = U^T D U. Here E has a unit column for each shifted unknown, T is the diagonal
/// matrix of the shifts, and D is the identity outside the patches. Forward substitution turns b into
/// y = D^-1 U^-T b, and E into Z. The solution of A x = b is then x = U^-1 (y + Z C Z^T D y), where
/// C = (T^-1 - Z^T D Z)^-1. A column of Z is zero except in the fronts between its unknown and the root of the tree, so
/// this costs little beside the substitutions.
/// </remarks>
internal sealed class ShiftCorrection
{
    private readonly List<Column> _columns = [];

    // All the unknowns of the fronts in which some column of Z is not zero.
    private readonly List<int> _nodes = [];
    private readonly SplitRows _coupling;

    /// <summary>Finds Z and C.</summary>
    /// <param name="shifts">The shifts.</param>
    /// <param name="block">Working space.</param>
    /// <param name="forward">
    /// Does the forward substitution in that block, and marks the nodes that it writes as live. It returns the entries
    /// of D at those of them that lie in patches.
    /// </param>
    public ShiftCorrection(PivotShift[] shifts, WavefieldBlock block, Func<List<(int Node, Complex Pivot)>> forward)
    {
        _coupling = new(shifts.Length, shifts.Length);
        bool[] isKnown = new bool[block.Size];
        foreach (PivotShift[] batch in shifts.Chunk(block.Width))
        {
            int first = _columns.Count;
            block.Reset(batch.Length);
            foreach (var (field, shift) in batch.Index())
                block[shift.Unknown, field] = 1;
            AddColumns(block, forward(), isKnown);
            SplitRows products = Project(block);
            for (int j = first; j < _columns.Count; j++)
            {
                for (int i = 0; i <= j; i++)
                    _coupling[i, j] = _coupling[j, i] = (i == j ? 1 / shifts[i].Amount : 0) - products[i, j - first];
            }
        }

        _coupling.Invert();
        foreach (var (i, shift) in shifts.Index())
            Magnification = Math.Max(Magnification, (_coupling[i, i] / shift.Amount).Magnitude);
    }

    /// <summary>
    /// The factor by which the correction magnifies rounding errors, the largest |C_ii / T_ii|. It is large only if A
    /// itself is nearly singular. It may be NaN.
    /// </summary>
    public double Magnification { get; }

    /// <summary>
    /// y += Z C Z^T D y. The block's live nodes must be those that forward substitution wrote. Afterwards they are all
    /// the unknowns of the fronts in which y may be nonzero.
    /// </summary>
    public void Apply(WavefieldBlock block)
    {
        SplitRows coefficients = _coupling.Times(Project(block));
        foreach (var (i, column) in _columns.Index())
        {
            column.InPatch.AddTo(block, coefficients.Row(i));
            column.OnSeparators.AddTo(block, coefficients.Row(i));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddColumns(WavefieldBlock block, List<(int Node, Complex Pivot)> patches, bool[] isKnown)
    {
        int[] inPatches = [.. patches.Select(each => each.Node)];
        Complex[] pivots = [.. patches.Select(each => each.Pivot)];
        List<int> others = [];
        foreach (int node in inPatches)
            block.Live[node] = false;
        for (int node = Array.IndexOf(block.Live, true); node >= 0; node = Array.IndexOf(block.Live, true, node + 1))
            others.Add(node);
        foreach (int node in inPatches)
            block.Live[node] = true;

        int[] onSeparators = [.. others];
        for (int field = 0; field < block.Count; field++)
            _columns.Add(
                new(new(block, field, onSeparators), new(block, field, inPatches), new(block, field, inPatches, pivots))
            );
        foreach (int node in (int[])[.. inPatches, .. onSeparators])
        {
            if (!isKnown[node])
                _nodes.Add(node);
            isKnown[node] = true;
        }
    }

    // Z^T D y.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SplitRows Project(WavefieldBlock block)
    {
        foreach (int node in _nodes)
            block.Touch(node);
        var products = new SplitRows(_columns.Count, block.Width);
        for (int i = 0; i < _columns.Count; i++)
        {
            _columns[i].InPatchTimesPivots.Project(block, products.Row(i));
            _columns[i].OnSeparators.Project(block, products.Row(i));
        }

        return products;
    }

    /// <summary>A column of Z in two parts, and D times the part in which D is not the identity.</summary>
    private sealed record Column(SparseField OnSeparators, SparseField InPatch, SparseField InPatchTimesPivots);
}
