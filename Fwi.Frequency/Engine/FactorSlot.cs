namespace Fwi.Frequency;

/// <summary>The memory of one matrix and its factors, and which model and frequency they now belong to.</summary>
internal sealed class FactorSlot(IDirectSolver solver, PaddedGrid grid) : IDisposable
{
    private readonly StencilMatrix _matrix = new(grid.Nz, grid.Nx);
    private IFactorization? _factors;
    private (EarthModel? Model, int Frequency) _holds;

    /// <summary>The factors for the map's model, computed only if they are not the ones held.</summary>
    public IFactorization Factorize(
        MediumMap map,
        int frequency,
        HelmholtzOperator helmholtz,
        int threads,
        CancellationToken cancellation
    )
    {
        if (_factors is not null && _holds == (map.Model, frequency))
            return _factors;

        _holds = default;
        helmholtz.Assemble(map.Medium, _matrix);
        if (_factors is null)
            _factors = solver.Factorize(_matrix, threads, cancellation);
        else
            _factors.Refactorize(_matrix, threads, cancellation);
        _holds = (map.Model, frequency);
        return _factors;
    }

    public void Dispose() => _factors?.Dispose();
}
