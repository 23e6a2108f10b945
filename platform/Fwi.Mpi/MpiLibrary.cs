using System.Runtime.InteropServices;
using System.Text;

namespace Fwi.Mpi;

/// <summary>
/// The six MPI calls that are needed, in either binary interface. MPICH's handles are fixed integers, and Open MPI's
/// are addresses of its own variables; both fit in a register. The bindings on NuGet support only MPICH's kind.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    private const int ThreadSerialized = 2,
        LongestName = 1024;

    private readonly nint _library,
        _world,
        _double,
        _sum,
        _inPlace;

    private MpiLibrary(string name, nint library)
    {
        (Name, _library) = (name, library);
        Interface = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _world)
            ? MpiInterface.OpenMpi
            : MpiInterface.Mpich;
        (_world, _double, _sum, _inPlace) =
            Interface == MpiInterface.OpenMpi
                ? (_world, Export("ompi_mpi_double"), Export("ompi_mpi_op_sum"), (nint)1)
                : (0x44000000, 0x4c00080b, 0x58000003, -1);
    }

    /// <summary>The file, as it was asked for.</summary>
    public string Name { get; }

    public MpiInterface Interface { get; }

    public int Rank => OfWorld("MPI_Comm_rank");

    public int Size => OfWorld("MPI_Comm_size");

    public string ProcessorName
    {
        get
        {
            byte* name = stackalloc byte[LongestName];
            int length;
            Check(((delegate* unmanaged<byte*, int*, int>)Export("MPI_Get_processor_name"))(name, &length));
            return Encoding.UTF8.GetString(name, length);
        }
    }

    /// <summary>Loads the first of these libraries that the system can load.</summary>
    public static MpiLibrary Load(string[] names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                return NativeLibrary.TryGetExport(library, "MPI_Allreduce", out _)
                    ? new MpiLibrary(name, library)
                    : throw new PlatformNotSupportedException(
                        $"{name} is not an MPI library. Set {MpiSearch.Variable} to the path of one."
                    );
            }
        }

        throw new PlatformNotSupportedException(
            $"No MPI library could be loaded (tried {string.Join(", ", names)}). "
                + "Install MPICH or Open MPI (on Debian, apt-get install mpich), "
                + $"or set {MpiSearch.Variable} to the library's path."
        );
    }

    public void Start()
    {
        int provided;
        Check(
            ((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(
                0,
                0,
                ThreadSerialized,
                &provided
            )
        );
        if (ThreadFault(provided) is not { } fault)
            return;
        End();
        throw new PlatformNotSupportedException($"{Name} {fault}");
    }

    /// <summary>Returns why the thread support that MPI provides is too low, or null if it is enough.</summary>
    public static string? ThreadFault(int provided) =>
        provided >= ThreadSerialized
            ? null
            : $"provides thread level {provided}, and MPI_THREAD_SERIALIZED ({ThreadSerialized}) is needed, "
                + "since different threads call it in turn. Use an MPI that was built with support for threads.";

    /// <summary>Replaces each value by its sum over the ranks.</summary>
    public void Sum(Span<double> values)
    {
        var allreduce = (delegate* unmanaged<nint, double*, int, nint, nint, nint, int>)Export("MPI_Allreduce");
        fixed (double* first = values)
            Check(allreduce(_inPlace, first, values.Length, _double, _sum, _world));
    }

    public void End() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    private void Check(int status)
    {
        if (status != 0)
            throw new IOException($"MPI ({Name}) failed with the code {status}.");
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private int OfWorld(string function)
    {
        int value;
        Check(((delegate* unmanaged<nint, int*, int>)Export(function))(_world, &value));
        return value;
    }
}
