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

/// <summary>The memory of one frequency in flight, apart from its factors, allocated when first used.</summary>
internal sealed class Workspace(IMesh mesh, MemoryPlan plan, int modelSize) : IDisposable
{
    private readonly List<WavefieldBlock> _kept = [];

    public IMesh Mesh => mesh;

    public IWaveEquation Equation { get; } = mesh.NewEquation();

    public Wavefields[] Batches { get; } =
    [.. Enumerable.Range(0, plan.Batches).Select(_ => new Wavefields(mesh.Size))];

    /// <summary>This frequency's derivative by the parameters.</summary>
    public double[] Result => field ??= new double[modelSize];

    public double[] Energy => field ??= new double[mesh.Size];

    /// <summary>Blocks that keep the incident fields of some batches, as many as the plan allows.</summary>
    public WavefieldBlock[] Kept(int batches)
    {
        while (_kept.Count < Math.Min(batches, plan.KeptBatches))
            _kept.Add(new WavefieldBlock(mesh.Size, WavefieldBlock.MaxCount));
        return [.. _kept];
    }

    public void Dispose()
    {
        _kept.ForEach(block => block.Dispose());
        foreach (Wavefields wavefields in Batches)
            wavefields.Dispose();
    }
}
