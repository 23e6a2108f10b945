namespace Fwi.Frequency;

/// <summary>The wavefields of one batch of shots in flight, allocated when first used.</summary>
internal sealed class Wavefields(Workspace owner) : IDisposable
{
    private readonly WavefieldBlock?[] _blocks = new WavefieldBlock?[3];

    public bool[] Wanted => field?.Length == owner.Mesh.Size ? field : field = new bool[owner.Mesh.Size];

    public WavefieldBlock this[int index] => (_blocks[index] ??= owner.NewBlock()).Sized(owner.Mesh.Size);

    public void Dispose()
    {
        foreach (WavefieldBlock? block in _blocks)
            block?.Dispose();
    }
}

/// <summary>The memory of one frequency in flight, apart from its factors, allocated when first used.</summary>
internal sealed class Workspace(IMesh first, MemoryPlan plan, int modelSize) : IDisposable
{
    private readonly List<WavefieldBlock> _kept = [];

    public IMesh Mesh { get; private set; } = first;

    public IWaveEquation Equation { get; private set; } = first.NewEquation();

    public Wavefields[] Batches => field ??= [.. Enumerable.Range(0, plan.Batches).Select(_ => new Wavefields(this))];

    /// <summary>This frequency's derivative by the parameters.</summary>
    public double[] Result => field ??= new double[modelSize];

    public double[] Energy => field?.Length == Mesh.Size ? field : field = new double[Mesh.Size];

    /// <summary>Makes it serve a frequency's mesh. Its wavefields keep their memory, which only grows.</summary>
    public void MoveTo(IMesh mesh)
    {
        if (mesh != Mesh)
            (Mesh, Equation) = (mesh, mesh.NewEquation());
    }

    public WavefieldBlock NewBlock() => new(Mesh.Size, WavefieldBlock.MaxCount);

    /// <summary>Blocks that keep the incident fields of some batches, as many as the plan allows.</summary>
    public WavefieldBlock[] Kept(int batches)
    {
        while (_kept.Count < Math.Min(batches, plan.KeptBatches))
            _kept.Add(NewBlock());
        return [.. _kept.Select(block => block.Sized(Mesh.Size))];
    }

    public void Dispose()
    {
        _kept.ForEach(block => block.Dispose());
        foreach (Wavefields wavefields in Batches)
            wavefields.Dispose();
    }
}
