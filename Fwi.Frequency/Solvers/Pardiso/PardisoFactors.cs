using System.Numerics;

namespace Fwi.Frequency;

/// <summary>PARDISO's factors of one matrix, checked on the residual of a test source.</summary>
/// <remarks>
/// PARDISO pivots only within its dense blocks, and perturbs a pivot that is still tiny, so it can be wrong without
/// reporting an error. A matrix that fails the check is factorised again in a slower and more careful way.
/// </remarks>
internal sealed class PardisoFactors(MklLibrary library, StencilPattern pattern) : IFactorization
{
    private const double MostResidual = 1e-12;

    // The test source is nonzero at one unknown in this many.
    private const int ProbeStride = 7;

    private readonly Lock _turn = new();
    private readonly CompressedRows _rows = new(pattern);
    private PardisoHandle? _handle;
    private bool _isReady,
        _isDisposed;

    /// <summary>The memory that PARDISO says it holds.</summary>
    public long Bytes => _handle?.Bytes ?? 0;

    /// <summary>Whether the last matrix needed the careful way.</summary>
    public bool IsCareful => _handle is { IsCareful: true };

    public void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        Workers.Checked(threads);
        lock (_turn)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            _isReady = false;
            if (matrix.Pattern != pattern)
                throw new ArgumentException($"The factors are for {pattern}, not {matrix.Pattern}.");
            _rows.CopyFrom(matrix);
            _isReady =
                Array.TrueForAll(_rows.Values, Complex.IsFinite)
                && (
                    TryFactorize(matrix, isCareful: false, threads, cancellation)
                    || TryFactorize(matrix, isCareful: true, threads, cancellation)
                );
            if (!_isReady)
                throw new ArgumentException(
                    "The matrix is singular or nearly so, or holds values that are not finite."
                );
        }
    }

    public void Solve(WavefieldBlock block, int threads)
    {
        ArgumentNullException.ThrowIfNull(block);
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Size, pattern.Size);
        lock (_turn)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            if (!_isReady || _handle is null)
                throw new InvalidOperationException("The last factorisation did not finish.");
            Solve(_handle, block);
        }
    }

    public void Dispose()
    {
        lock (_turn)
        {
            _isDisposed = true;
            _handle?.Dispose();
        }
    }

    // PARDISO takes one field after another, and a block holds all the fields of a node together.
    private static unsafe void Solve(PardisoHandle handle, WavefieldBlock block)
    {
        var (size, count, width) = ((long)block.Size, block.Count, block.Width);
        using var memory = new AlignedBuffer(4 * size * count);
        Complex* sources = (Complex*)memory.Pointer,
            solutions = sources + (size * count);
        for (int node = 0; node < size; node++)
        {
            Span<double> values = block.Touch(node);
            for (int field = 0; field < count; field++)
                sources[(field * size) + node] = new(values[field], values[width + field]);
        }

        handle.Solve(sources, solutions, count);
        for (int node = 0; node < size; node++)
        {
            Span<double> values = block.Node(node);
            for (int field = 0; field < count; field++)
                (values[field], values[width + field]) = (
                    solutions[(field * size) + node].Real,
                    solutions[(field * size) + node].Imaginary
                );
        }
    }

    private bool TryFactorize(StencilMatrix matrix, bool isCareful, int threads, CancellationToken cancellation)
    {
        // A plain analysis depends only on the pattern, so it serves the next matrix too. A careful one does not.
        cancellation.ThrowIfCancellationRequested();
        if (isCareful || _handle is not { IsCareful: false, IsClosed: false })
            _handle = Analyze(isCareful, threads);
        cancellation.ThrowIfCancellationRequested();
        if (!_handle.Factorize(threads))
            return false;
        cancellation.ThrowIfCancellationRequested();

        using var probe = new WavefieldBlock(pattern.Size, 1, 1);
        var source = new Dictionary<int, Complex>();
        for (int i = 0; i < pattern.Size; i += ProbeStride)
            probe[i, 0] = source[i] = Complex.FromPolarCoordinates(1, i);
        Solve(_handle, probe);
        return BackwardError.Of(matrix, probe, source, threads) <= MostResidual;
    }

    private PardisoHandle Analyze(bool isCareful, int threads)
    {
        _handle?.Dispose();
        var handle = new PardisoHandle(library, _rows, isCareful);
        try
        {
            handle.Analyze(threads);
            return handle;
        }
        catch
        {
            handle.Dispose();
            throw;
        }
    }
}
