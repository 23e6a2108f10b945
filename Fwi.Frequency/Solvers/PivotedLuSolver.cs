using System.Numerics;
using CSparse.Complex;
using CSparse.Complex.Factorization;
using CSparse.Storage;

namespace Fwi.Frequency;

/// <summary>
/// CSparse's LU with partial pivoting, on the nested-dissection ordering. It is the reference for
/// <see cref="MultifrontalSolver"/>, and its fallback where MKL is not installed: many times slower, on one thread, in
/// about twice the memory.
/// </summary>
public sealed class PivotedLuSolver : IDirectSolver
{
    // The diagonal stays the pivot, and the ordering's sparsity is kept, while it is this share of its column's largest
    // entry.
    private const double PivotThreshold = 0.01;

    /// <inheritdoc/>
    public long EstimateBytes(int nz, int nx, int threads) => EstimateBytes(new StencilPattern(nz, nx), threads);

    /// <inheritdoc/>
    public long EstimateBytes(StencilPattern pattern, int threads)
    {
        // Two triangles of 20-byte entries, in arrays that grow by doubling, and two copies of the matrix.
        ArgumentNullException.ThrowIfNull(pattern);
        return (3 * 2 * 20 * new Dissection(pattern).StoredEntries) + (6 * pattern.MatrixBytes);
    }

    /// <inheritdoc/>
    public IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return new Factors(matrix, new EliminationTree(new Dissection(matrix.Pattern)).Order(), cancellation);
    }

    private sealed class Factors(StencilMatrix first, int[] order, CancellationToken firstCancellation) : IFactorization
    {
        // CSparse's factors share one scratch array, so solves take turns.
        private readonly Lock _turn = new();
        private SparseLU? _lu = Decompose(first, order, firstCancellation);

        public void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
        {
            _lu = null;
            _lu = Decompose(matrix, order, cancellation);
        }

        public void Solve(WavefieldBlock block, int threads)
        {
            ObjectDisposedException.ThrowIf(_lu is null, this);
            ArgumentOutOfRangeException.ThrowIfNotEqual(block.Size, order.Length);
            var source = new Complex[block.Size];
            var solution = new Complex[block.Size];
            for (int field = 0; field < block.Count; field++)
            {
                for (int node = 0; node < source.Length; node++)
                    source[node] = block[node, field];
                lock (_turn)
                    _lu.Solve(source, solution);
                for (int node = 0; node < source.Length; node++)
                    block[node, field] = solution[node];
            }
        }

        public void Dispose() => _lu = null;

        private static SparseLU Decompose(StencilMatrix matrix, int[] order, CancellationToken cancellation)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Size, order.Length);
            var entries = new CoordinateStorage<Complex>(matrix.Size, matrix.Size, 2 * matrix.Values.Length);
            foreach (var (row, column, value) in matrix.UpperTriangle())
            {
                entries.At(row, column, value);
                if (row != column)
                    entries.At(column, row, value);
            }

            try
            {
                return SparseLU.Create(
                    SparseMatrix.OfIndexed(entries),
                    order,
                    PivotThreshold,
                    new Canceller(cancellation)
                );
            }
            catch (Exception error) when (error.GetType() == typeof(Exception))
            {
                throw new ArgumentException("The matrix is singular, or holds values that are not finite.", error);
            }
        }
    }

    private sealed class Canceller(CancellationToken cancellation) : IProgress<double>
    {
        public void Report(double value) => cancellation.ThrowIfCancellationRequested();
    }
}
