using System.Globalization;

namespace Fwi.Mpi;

/// <summary>The MPI launcher that started this process, as detected from the environment.</summary>
/// <param name="Variable">The environment variable by which it was detected.</param>
/// <param name="Copies">The number of processes that it started.</param>
internal sealed record Launcher(string Variable, int Copies)
{
    private const string OpenMpi = "OMPI_COMM_WORLD_SIZE",
        Slurm = "SLURM_STEP_NUM_TASKS";

    // A script or two may stand between the launcher and this process.
    private const int MostAncestors = 5;

    private static readonly string[] Programs =
    [
        "hydra_pmi_proxy",
        "mpiexec",
        "mpirun",
        "orterun",
        "orted",
        "prte",
        "prterun",
        "prted",
    ];

    // Check the innermost launcher first, since mpiexec may itself run inside a Slurm step.
    public static Launcher? Current =>
        ((string[])[OpenMpi, "PMI_SIZE", Slurm])
            .Select(name =>
                int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int copies)
                    ? new Launcher(name, copies)
                    : null
            )
            .FirstOrDefault(launcher => launcher is not null);

    /// <summary>The binary interface of the launcher's MPI; null for Slurm, which can start either kind.</summary>
    /// <remarks>srun --mpi=pmi2 sets PMI_SIZE for any MPI. Only MPICH's own launcher sets MPI_LOCALNRANKS beside
    /// it.</remarks>
    public MpiInterface? Interface =>
        Variable == OpenMpi ? MpiInterface.OpenMpi
        : Variable == Slurm || (IsSet(Slurm) && !IsSet("MPI_LOCALNRANKS")) ? null
        : MpiInterface.Mpich;

    /// <summary>
    /// The folder under which the launcher is installed, if it can be found among this process's ancestors.
    /// </summary>
    public static string? Home() => Path.GetDirectoryName(Path.GetDirectoryName(Ancestor()?.Program));

    /// <summary>Returns Linux's CPU affinity mask of this process or of its launcher; null if unknown.</summary>
    public static string? Processors(bool ofLauncher = false) =>
        OperatingSystem.IsLinux() && (ofLauncher ? Ancestor()?.Process : "self") is { } process
            ? File.ReadLines($"/proc/{process}/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
                ?.Split(':')[1]
                .Trim()
            : null;

    private static bool IsSet(string name) => Environment.GetEnvironmentVariable(name) is not null;

    private static (string Process, string Program)? Ancestor()
    {
        string process = "self";
        try
        {
            for (int up = 0; up < MostAncestors && OperatingSystem.IsLinux(); up++)
            {
                process = File.ReadAllText($"/proc/{process}/stat").Split(") ")[^1].Split(' ')[1];
                string program = new FileInfo($"/proc/{process}/exe").LinkTarget ?? "";
                if (Programs.Contains(Path.GetFileName(program).Split('.')[0]))
                    return (process, program);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // There are no more ancestors, or they belong to another user.
        }

        return null;
    }
}
