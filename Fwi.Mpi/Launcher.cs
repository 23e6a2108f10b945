using System.Globalization;

namespace Fwi.Mpi;

/// <summary>The program that started this process as one of several, as its environment tells.</summary>
/// <param name="Variable">The variable that gave it away.</param>
/// <param name="Copies">The processes that it started.</param>
internal sealed record Launcher(string Variable, int Copies)
{
    private const string OpenMpi = "OMPI_COMM_WORLD_SIZE";

    // The nearest launcher comes first: mpiexec may itself run inside a step of Slurm's.
    public static Launcher? Current =>
        ((string[])[OpenMpi, "PMI_SIZE", "SLURM_STEP_NUM_TASKS"])
            .Select(name =>
                int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int copies)
                    ? new Launcher(name, copies)
                    : null)
            .FirstOrDefault(launcher => launcher is not null);

    public bool IsOpenMpi => Variable == OpenMpi;
}
