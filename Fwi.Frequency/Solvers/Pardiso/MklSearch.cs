namespace Fwi.Frequency;

/// <summary>Where MKL's library is looked for.</summary>
internal static class MklSearch
{
    public const string Variable = "FWI_MKL_LIBRARY";

    private static string[] Names =>
        OperatingSystem.IsWindows() ? ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll"]
        : OperatingSystem.IsMacOS() ? ["libmkl_rt.2.dylib", "libmkl_rt.dylib"]
        : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so"];

    // Where Intel's installers and conda put libraries, under their roots.
    private static string[] Folders =>
        OperatingSystem.IsWindows() ? ["bin", @"Library\bin", @"redist\intel64"] : ["lib", "lib/intel64"];

    /// <summary>
    /// Returns the files to try, in order. A library that the user names is the only one. Otherwise those under MKLROOT
    /// come first, then those of the active conda environment, and then bare names for the system to find.
    /// </summary>
    /// <param name="environment">Gives the value of an environment variable.</param>
    public static string[] Candidates(Func<string, string?> environment) =>
        environment(Variable) is { Length: > 0 } given
            ? [given]
            :
            [
                .. from root in (string?[])[environment("MKLROOT"), environment("CONDA_PREFIX")]
                where !string.IsNullOrEmpty(root)
                from folder in Folders
                from name in Names
                select Path.Combine(root, folder, name),
                .. Names,
            ];
}
