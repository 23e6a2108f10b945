namespace Fwi.Frequency;

/// <summary>The memory of one matrix and its factors, and which model and frequency they now belong to.</summary>
internal sealed class FactorSlot(IDirectSolver solver, PaddedGrid grid) : IDisposable
{
    private readonly StencilMatrix _matrix = new(grid.Pattern);
    private IFactorization? _factors;
    private (EarthModel? Model, int Frequency) _holds;

    /// <summary>Factorises the operator, unless the factors for this model and frequency are already held.</summary>
    public IFactorization Factorize(
        EarthModel model,
        int frequency,
        IWaveOperator helmholtz,
        int threads,
        CancellationToken cancellation
    )
    {
        if (_factors is not null && _holds == (model, frequency))
            return _factors;

        _holds = default;
        helmholtz.Assemble(_matrix);
        if (_factors is null)
            _factors = solver.Factorize(_matrix, threads, cancellation);
        else
            _factors.Refactorize(_matrix, threads, cancellation);
        _holds = (model, frequency);
        return _factors;
    }

    public void Dispose() => _factors?.Dispose();
}
