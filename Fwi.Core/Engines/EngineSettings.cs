namespace Fwi;

/// <summary>The settings that every engine has. They can be passed from one engine to another.</summary>
public sealed record EngineSettings
{
    private const int LeastPml = 8;

    /// <summary>The kind of wave: acoustic by default.</summary>
    public Physics Physics { get; init; } = Physics.Acoustic;

    /// <summary>Whether the top boundary is a free surface. Otherwise it absorbs, like the other sides.</summary>
    public bool FreeSurface { get; init; }

    /// <summary>
    /// A free surface with topography, in place of the grid's top boundary. An inversion freezes the air above it, and
    /// the model's values there have no effect. An engine that cannot model topography refuses it.
    /// </summary>
    public Relief? Surface { get; init; }

    /// <summary>The absorbing layers' thickness in cells: 16 by default, or 8 for the 3D frequency engine.</summary>
    public int? PmlCells
    {
        get;
        init =>
            field = Setting.Checked(
                value,
                value is null or (>= LeastPml and <= 1000),
                $"The absorbing layer must be {LeastPml} to 1000 cells thick"
            );
    }

    /// <summary>How a source radiates, unless its shot says so. The default is the physics' first component.</summary>
    public PointKind? SourceKind { get; init; }

    /// <summary>What a receiver records, unless its shot says so. It has the same default.</summary>
    public PointKind? ReceiverKind { get; init; }

    /// <summary>
    /// The ranks that share the frequencies and shots. Each gets the whole of every result, which differs from one
    /// rank's only by rounding.
    /// </summary>
    public Cluster Cluster { get; init; } = Cluster.Alone;

    /// <summary>
    /// What computes the wavefields: the CPU by default. Results differ between devices only by rounding.
    /// </summary>
    public Device Device { get; init; } = Device.Cpu;

    /// <summary>The threads to use: all by default, or a rank's share of them. Results do not depend on it.</summary>
    public int Threads
    {
        get => field > 0 ? field : Cluster.Threads;
        init => field = Workers.Checked(value);
    }

    /// <summary>
    /// The bytes that factors, wavefields and work arrays may take: half of the machine's memory by default, or a
    /// rank's share of that. On a GPU they are bytes of its own memory, and by default nearly all that is free. Data
    /// and models are not counted. With less memory, less work runs at once.
    /// </summary>
    public long MemoryBudget
    {
        get => field > 0 ? field : Device.MemoryBudget ?? Cluster.MemoryBudget;
        init => field = Setting.Checked(value, value > 0, "The memory budget must be positive");
    }
}
