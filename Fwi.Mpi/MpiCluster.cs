using System.Runtime.InteropServices;
using MPI;
using Environment = System.Environment;

namespace Fwi.Mpi;

/// <summary>The ranks of an MPI job. Give <see cref="World"/> to an engine as its cluster, and start the program with mpiexec.</summary>
/// <remarks>It needs an MPI with MPICH's binary interface, such as MPICH, Intel MPI, MVAPICH or Microsoft's. Open MPI has another.</remarks>
public sealed class MpiCluster : Cluster
{
    private const string LibraryVariable = "FWI_MPI_LIBRARY";
    private const nint InPlace = -1;

    private static readonly Lazy<MpiCluster> Connection = new(Connect);

    private readonly MPI.Environment _environment;
    private bool _finished;

    private MpiCluster(MPI.Environment environment)
        : base(Communicator.world.Rank, Communicator.world.Size)
    {
        _environment = environment;

        // A launcher that binds each rank to its own processors has shared them out already.
        string machine = MPI.Environment.ProcessorName, processors = $"{machine} {AllowedProcessors()}";
        Threads = Math.Max(1, Threads / Gather(processors).Count(other => other == processors));
        MemoryBudget /= Gather(machine).Count(other => other == machine);
    }

    /// <summary>All the job's ranks; without a launcher, this process alone. MPI starts at the first use, and ends with the process.</summary>
    /// <exception cref="PlatformNotSupportedException">There is no usable MPI, or it has not connected the processes that were started.</exception>
    public static Cluster World => Connection.Value;

    /// <summary>Leaves the job as <see cref="Cluster.Leave"/> does, and ends MPI.</summary>
    internal static string[] Finish(string words)
    {
        MpiCluster world = Connection.Value;
        if (world._finished)
            return [];
        world._finished = true;
        string[] all = world.Leave(words);
        world._environment.Dispose();
        return all;
    }

    // MPI.NET's own Allreduce copies its arrays, and makes data types that it never frees, of which MPICH complains at the end.
    private protected override unsafe void Add(Span<double> values)
    {
        fixed (double* first = values)
        {
            if (Unsafe.MPI_Allreduce(InPlace, (nint)first, values.Length, Unsafe.MPI_DOUBLE, Unsafe.MPI_SUM, Unsafe.MPI_COMM_WORLD) is int status and not 0)
                throw MPI.Environment.TranslateErrorIntoException(status);
        }
    }

    private static MpiCluster Connect()
    {
        Launcher? launcher = Launcher.Current;
        if (launcher is { IsOpenMpi: true })
        {
            throw new PlatformNotSupportedException("This was started by Open MPI, whose binary interface is not MPICH's, which Fwi needs. "
                + "Start it with MPICH's launcher, which is mpiexec.mpich where both are installed.");
        }

        nint library = LoadLibrary();
        NativeLibrary.SetDllImportResolver(typeof(Communicator).Assembly, (name, _, _) => name.StartsWith("msmpi", StringComparison.Ordinal) ? library : 0);
        string[] arguments = [];
        var world = new MpiCluster(new MPI.Environment(ref arguments, Threading.Serialized));
        if (launcher is not null && launcher.Copies != world.Size)
        {
            world._environment.Dispose();
            throw new PlatformNotSupportedException($"{launcher.Copies} copies were started ({launcher.Variable}), but MPI has connected {world.Size}. "
                + "Use the launcher that belongs to the MPI library; with Slurm, srun --mpi=pmi2.");
        }

        AppDomain.CurrentDomain.ProcessExit += (_, _) => Finish("");
        return world;
    }

    // MPI.NET imports Microsoft's library, whose interface MPICH shares.
    private static nint LoadLibrary()
    {
        string[] names = Environment.GetEnvironmentVariable(LibraryVariable) is { Length: > 0 } given ? [given]
            : OperatingSystem.IsWindows() ? ["msmpi.dll"]
            : OperatingSystem.IsMacOS() ? ["libmpi.12.dylib"]
            : ["libmpich.so.12", "libmpi.so.12"];
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                return NativeLibrary.TryGetExport(library, "MPI_Allreduce", out _) && !NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _)
                    ? library
                    : throw new PlatformNotSupportedException($"{name} is not an MPI library with MPICH's binary interface. Open MPI's has another.");
            }
        }

        throw new PlatformNotSupportedException($"No MPI library could be loaded (tried {string.Join(", ", names)}). "
            + $"Install MPICH (on Debian, apt-get install mpich), or set {LibraryVariable} to the library's path.");
    }

    private static string? AllowedProcessors() =>
        OperatingSystem.IsLinux()
            ? File.ReadLines("/proc/self/status").FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;
}
