using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>A complex field that is zero at all but a few nodes, and its products with the fields of a block.</summary>
/// <remarks>Its nodes must be live in the block. A row has one number for each field, as a node has.</remarks>
internal sealed unsafe class SparseField
{
    private readonly int[] _nodes;
    private readonly Complex[] _values;

    /// <summary>Copies the nonzero values of one field at some live nodes, each times its weight if given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SparseField(WavefieldBlock block, int field, int[] nodes, Complex[]? weights = null)
    {
        double* values = block.Values + field;
        nint width = block.Width;
        int count = 0;
        foreach (int node in nodes)
            count += values[2 * width * node] != 0 || values[(2 * width * node) + width] != 0 ? 1 : 0;
        (_nodes, _values, count) = (new int[count], new Complex[count], 0);
        for (int i = 0; i < nodes.Length; i++)
        {
            var value = new Complex(values[2 * width * nodes[i]], values[(2 * width * nodes[i]) + width]);
            if (value != Complex.Zero)
                (_nodes[count], _values[count++]) = (nodes[i], weights is null ? value : weights[i] * value);
        }
    }

    /// <summary>Adds to a row the sums over the nodes of this field times the block's, without conjugation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(WavefieldBlock block, Span<double> row)
    {
        double* fields = block.Values;
        nint width = block.Width;
        fixed (double* sums = row)
        {
            for (int i = 0; i < _nodes.Length; i++)
                SplitRows.AddProduct(_values[i], fields + (2 * width * _nodes[i]), sums, width);
        }
    }

    /// <summary>Adds this field, times a row's coefficient, to each field of the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(WavefieldBlock block, ReadOnlySpan<double> row)
    {
        double* fields = block.Values;
        nint width = block.Width;
        fixed (double* coefficients = row)
        {
            for (int i = 0; i < _nodes.Length; i++)
                SplitRows.AddProduct(_values[i], coefficients, fields + (2 * width * _nodes[i]), width);
        }
    }
}
