namespace Fwi.Frequency;

/// <summary>The memory of one matrix and its factors, and which model and frequency they now belong to.</summary>
internal sealed class FactorSlot : IDisposable
{
    private IFactors? _factors;
    private (EarthModel? Model, int Frequency) _holds;

    /// <summary>Factorises the equation, unless the factors for this model and frequency are already held.</summary>
    public IFactors Factorize(
        EarthModel model,
        int frequency,
        IWaveEquation equation,
        int threads,
        CancellationToken cancellation
    )
    {
        if (_factors is not null && _holds == (model, frequency))
            return _factors;

        _holds = default;
        _factors = equation.Factorize(_factors, threads, cancellation);
        _holds = (model, frequency);
        return _factors;
    }

    public void Dispose() => _factors?.Dispose();
}
