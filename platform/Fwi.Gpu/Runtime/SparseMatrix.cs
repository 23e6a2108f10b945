using System.Numerics;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>Dense matrices, one for each problem, with the step between their rows, columns and problems.</summary>
internal readonly struct Dense<T>(ArrayView<T> values, long rowStep = 1, long columnStep = 1, long problemStep = 0)
    where T : unmanaged
{
    public ref T this[int problem, int row, int column] =>
        ref values[(problem * problemStep) + (row * rowStep) + (column * columnStep)];
}

/// <summary>
/// A sparse matrix on the device. Every fixed linear map is one: injection, recording, averaging and their adjoints.
/// </summary>
internal sealed class SparseMatrix<T>(Allocations memory, SparseRows host, string name)
    where T : unmanaged, INumberBase<T>
{
    private readonly int _count = host.Rows.Length;
    private readonly Product _product = new()
    {
        Rows = memory.Copy<int>(host.Rows),
        Starts = memory.Copy<int>(host.Starts),
        Columns = memory.Copy<int>(host.Columns),
        Weights = memory.Copy<T>(Array.ConvertAll(host.Weights, T.CreateTruncating)),
    };

    /// <summary>Sets the target's listed rows to the product with the source, or adds that. Other rows stay.</summary>
    public void Apply(Dense<T> source, Dense<T> target, int columns = 1, int problems = 1, bool adds = false) =>
        memory.Card.ForEach(
            _product with
            {
                Source = source,
                Target = target,
                Width = columns,
                Adds = adds ? 1 : 0,
            },
            (long)_count * columns,
            problems,
            new(name)
        );

    internal struct Product : IItemKernel
    {
        public ArrayView<int> Rows,
            Starts,
            Columns;
        public ArrayView<T> Weights;
        public Dense<T> Source,
            Target;
        public int Width,
            Adds;

        public readonly void Run(long item, int problem)
        {
            int row = (int)(item / Width),
                column = (int)(item - ((long)row * Width));
            T sum = default;
            for (int k = Starts[row], end = Starts[row + 1]; k < end; k++)
                sum += Weights[k] * Source[problem, Columns[k], column];
            if (Adds != 0)
                sum += Target[problem, Rows[row], column];
            Target[problem, Rows[row], column] = sum;
        }
    }
}
