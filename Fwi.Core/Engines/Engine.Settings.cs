namespace Fwi;

// The members of the settings, as properties of the engine itself.
public abstract partial class Engine
{
    /// <inheritdoc cref="EngineSettings.Physics"/>
    public Physics Physics
    {
        get => _settings.Physics;
        init => _settings = _settings with { Physics = value };
    }

    /// <inheritdoc cref="EngineSettings.FreeSurface"/>
    public bool FreeSurface
    {
        get => _settings.FreeSurface;
        init => _settings = _settings with { FreeSurface = value };
    }

    /// <inheritdoc cref="EngineSettings.Surface"/>
    public Relief? Surface
    {
        get => _settings.Surface;
        init => _settings = _settings with { Surface = value };
    }

    /// <inheritdoc cref="EngineSettings.PmlCells"/>
    public int PmlCells
    {
        get => _settings.PmlCells ?? DefaultPmlCells;
        init => _settings = _settings with { PmlCells = value };
    }

    /// <inheritdoc cref="EngineSettings.SourceKind"/>
    public PointKind SourceKind
    {
        get => _settings.SourceKind ?? Physics.Components[0];
        init => _settings = _settings with { SourceKind = value };
    }

    /// <inheritdoc cref="EngineSettings.ReceiverKind"/>
    public PointKind ReceiverKind
    {
        get => _settings.ReceiverKind ?? Physics.Components[0];
        init => _settings = _settings with { ReceiverKind = value };
    }

    /// <inheritdoc cref="EngineSettings.Cluster"/>
    public Cluster Cluster
    {
        get => _settings.Cluster;
        init => _settings = _settings with { Cluster = value };
    }

    /// <inheritdoc cref="EngineSettings.Device"/>
    public Device Device
    {
        get => _settings.Device;
        init => _settings = _settings with { Device = value };
    }

    /// <inheritdoc cref="EngineSettings.Threads"/>
    public int Threads
    {
        get => _settings.Threads;
        init => _settings = _settings with { Threads = value };
    }

    /// <inheritdoc cref="EngineSettings.MemoryBudget"/>
    public long MemoryBudget
    {
        get => _settings.MemoryBudget;
        init => _settings = _settings with { MemoryBudget = value };
    }

    /// <summary>The budget for work that stays in the machine's own memory, whatever the device.</summary>
    public long HostMemoryBudget => Device.MemoryBudget is null ? MemoryBudget : Cluster.MemoryBudget;
}
