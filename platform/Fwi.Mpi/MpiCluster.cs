namespace Fwi.Mpi;

/// <summary>
/// The ranks of an MPI job. Give <see cref="World"/> to an engine as its cluster, and start the program with mpiexec.
/// </summary>
/// <remarks>
/// It needs Open MPI, or an MPI with MPICH's binary interface, such as MPICH, Intel MPI, MVAPICH or Microsoft's.
/// </remarks>
public sealed class MpiCluster : Cluster
{
    private static readonly Lazy<MpiCluster> Connection = new(Connect);

    private readonly MpiLibrary _library;
    private bool _finished;

    private MpiCluster(MpiLibrary library)
        : base(library.Rank, library.Size)
    {
        _library = library;

        // Ranks with the same CPU affinity split its threads. A rank bound to its own processors keeps them all.
        string machine = library.ProcessorName,
            processors = $"{machine} {Launcher.Processors()}";
        Threads = Math.Max(1, Threads / Gather(processors).Count(other => other == processors));
        MemoryBudget /= Gather(machine).Count(other => other == machine);

        int used = Gather(processors)
                .Distinct()
                .Where(other => other.StartsWith(machine + " ", StringComparison.Ordinal))
                .Sum(other => Count(other[(machine.Length + 1)..])),
            offered = Count(Launcher.Processors(ofLauncher: true));
        if (offered > 0 && 2 * used <= offered)
            Warning =
                $"The launcher has bound the ranks on {machine} to {used} of its {offered} processors, "
                + "and the rest are idle. "
                + "With Open MPI, add --bind-to none.";
    }

    /// <summary>A warning if the launcher's binding leaves half or more of the processors idle, or null.</summary>
    public string? Warning { get; }

    /// <summary>
    /// All the job's ranks, or just this process if there is no launcher. MPI is initialised on first use, and
    /// finalised when the process exits.
    /// </summary>
    /// <exception cref="PlatformNotSupportedException">
    /// There is no usable MPI, or it has not connected the processes that were started.
    /// </exception>
    public static Cluster World => Connection.Value;

    /// <summary>The library's file.</summary>
    internal string Library => _library.Name;

    /// <summary>Leaves the job as <see cref="Cluster.Leave"/> does, and ends MPI.</summary>
    internal static string[] Finish(string words)
    {
        MpiCluster world = Connection.Value;
        if (world._finished)
            return [];
        world._finished = true;
        string[] all = world.Leave(words);
        world._library.End();
        return all;
    }

    /// <inheritdoc/>
    protected override void Add(Span<double> values) => _library.Sum(values);

    private static MpiCluster Connect()
    {
        Launcher? launcher = Launcher.Current;
        var library = MpiLibrary.Load(MpiSearch.For(launcher));
        // Any launcher that speaks PMI may set PMI_SIZE, so it does not prove MPICH. A library that the user names is
        // therefore tried anyway. If it is the wrong one, the check on the number of ranks below fails.
        bool isTried = MpiSearch.IsNamed && launcher?.Interface == MpiInterface.Mpich && Launcher.Home() is null;
        if (launcher?.Interface is { } needed && needed != library.Interface && !isTried)
        {
            throw new PlatformNotSupportedException(
                $"This was started by {(needed == MpiInterface.OpenMpi ? "Open MPI" : "MPICH or its kin")}, "
                    + $"and {library.Name} has another binary interface. "
                    + $"Set {MpiSearch.Variable} to the launcher's own library."
            );
        }

        library.Start();
        var world = new MpiCluster(library);
        if (launcher is not null && launcher.Copies != world.Size)
        {
            library.End();
            throw new PlatformNotSupportedException(
                $"{launcher.Copies} copies were started ({launcher.Variable}), but MPI has connected {world.Size}. "
                    + $"Use the launcher that belongs to {library.Name}; with Slurm, "
                    + "srun --mpi=pmi2 for MPICH, and --mpi=pmix for Open MPI."
            );
        }

        AppDomain.CurrentDomain.ProcessExit += (_, _) => Finish("");
        return world;
    }

    // The bits that are set in a mask such as "ff,0000000f".
    private static int Count(string? mask) =>
        mask?.Where(char.IsAsciiHexDigit).Sum(digit => int.PopCount(Convert.ToInt32($"{digit}", 16))) ?? 0;
}
