namespace Fwi.Mpi;

/// <summary>The two binary interfaces of MPI. Intel's, Microsoft's and MVAPICH have MPICH's.</summary>
internal enum MpiInterface
{
    Mpich,
    OpenMpi,
}

/// <summary>Where an MPI library is looked for.</summary>
internal static class MpiSearch
{
    public const string Variable = "FWI_MPI_LIBRARY";

    public static bool IsNamed => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 };

    /// <summary>
    /// Returns the files to try, in order: those beside the launcher, those on the library path, then the system's. A
    /// site's library is named differently from Debian's, so each folder is searched for all names before the next.
    /// </summary>
    /// <param name="wanted">The launcher's interface, if it is known.</param>
    /// <param name="home">The folder under which the launcher is installed.</param>
    /// <param name="libraryPath">The folders that the user has put on the library path.</param>
    /// <param name="prefersOpenMpi">Which to try first if either will do.</param>
    public static string[] Candidates(
        MpiInterface? wanted,
        string? home,
        string? libraryPath,
        bool prefersOpenMpi = false
    )
    {
        MpiInterface[] kinds =
            wanted is { } only ? [only]
            : prefersOpenMpi ? [MpiInterface.OpenMpi, MpiInterface.Mpich]
            : [MpiInterface.Mpich, MpiInterface.OpenMpi];
        string[] names = [.. kinds.SelectMany(NamesOf)];
        string[] own = home is null or "/" or "/usr"
            ? []
            : [.. ((string[])["lib", "lib64", "lib/release"]).Select(lib => Path.Combine(home, lib))];
        IEnumerable<string> folders = own.Concat(
            libraryPath?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) ?? []
        );
        return
        [
            .. folders.SelectMany(folder => names.Select(name => Path.Combine(folder, name))).Where(File.Exists),
            .. names,
        ];
    }

    /// <summary>Returns the library that the user names, or else the candidates for this process.</summary>
    public static string[] For(Launcher? launcher) =>
        Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } given
            ? [given]
            : Candidates(
                launcher?.Interface,
                Launcher.Home(),
                Environment.GetEnvironmentVariable(OperatingSystem.IsMacOS() ? "DYLD_LIBRARY_PATH" : "LD_LIBRARY_PATH"),
                prefersOpenMpi: Environment.GetEnvironmentVariable("PMIX_RANK") is not null
            );

    private static string[] NamesOf(MpiInterface kind) =>
        OperatingSystem.IsWindows() ? (kind == MpiInterface.Mpich ? ["msmpi.dll"] : [])
        : OperatingSystem.IsMacOS() ? [kind == MpiInterface.Mpich ? "libmpi.12.dylib" : "libmpi.40.dylib"]
        : kind == MpiInterface.Mpich ? ["libmpich.so.12", "libmpi.so.12"]
        : ["libmpi.so.40"];
}
