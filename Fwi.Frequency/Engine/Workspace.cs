namespace Fwi.Frequency;

/// <summary>The wavefields of one batch of shots in flight, allocated when first used.</summary>
internal sealed class Wavefields(int size) : IDisposable
{
    private readonly WavefieldBlock?[] _blocks = new WavefieldBlock?[3];

    public bool[] Wanted => field ??= new bool[size];

    public WavefieldBlock this[int index] => _blocks[index] ??= new WavefieldBlock(size, WavefieldBlock.MaxCount);

    public void Dispose()
    {
        foreach (WavefieldBlock? block in _blocks)
            block?.Dispose();
    }
}

/// <summary>
/// A sum of correlations over the shots of one frequency, and the derivative by the medium that it gives.
/// </summary>
internal sealed record Correlation(StencilMatrix Entries, Medium Gradient);

/// <summary>The memory of one frequency in flight, apart from its factors, allocated when first used.</summary>
internal sealed class Workspace(PaddedGrid grid, int batches, bool involvesDensity) : IDisposable
{
    public Wavefields[] Batches { get; } = [.. Enumerable.Range(0, batches).Select(_ => new Wavefields(grid.Size))];

    /// <summary>The change of the matrix for a change of the model.</summary>
    public StencilMatrix MatrixChange => field ??= new StencilMatrix(grid.Nz, grid.Nx);

    /// <summary>The sum that gives the result.</summary>
    public Correlation Result => field ??= NewCorrelation();

    /// <summary>The sum that gives the plain gradient, which the full Hessian needs too.</summary>
    public Correlation FirstOrder => field ??= NewCorrelation();

    public double[] Energy => field ??= new double[grid.Size];

    public void Dispose()
    {
        foreach (Wavefields wavefields in Batches)
            wavefields.Dispose();
    }

    private Correlation NewCorrelation() =>
        new(new StencilMatrix(grid.Nz, grid.Nx), new Medium(grid.MaterialSize, involvesDensity));
}
