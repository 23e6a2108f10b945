using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>The two functions of MKL that Fwi calls. The library stays loaded until the process ends.</summary>
internal sealed class MklLibrary(nint pardiso, nint setThreads)
{
    private static readonly Lazy<MklLibrary> Found = new(() =>
        Load(MklSearch.Candidates(Environment.GetEnvironmentVariable))
    );

    /// <summary>The library that this process's environment leads to.</summary>
    public static MklLibrary Installed => Found.Value;

    public static bool IsInstalled
    {
        get
        {
            try
            {
                return Found.Value is not null;
            }
            catch (PlatformNotSupportedException)
            {
                return false;
            }
        }
    }

    /// <summary>The address of pardiso_64, whose integers have 64 bits whichever interface MKL is set to.</summary>
    public nint Pardiso => pardiso;

    /// <summary>Loads the first of these libraries that the system can load.</summary>
    public static MklLibrary Load(string[] names)
    {
        foreach (string name in names)
        {
            if (!NativeLibrary.TryLoad(name, out nint library))
                continue;
            if (
                NativeLibrary.TryGetExport(library, "pardiso_64", out nint pardiso)
                && NativeLibrary.TryGetExport(library, "MKL_Set_Num_Threads_Local", out nint setThreads)
            )
                return new MklLibrary(pardiso, setThreads);
            NativeLibrary.Free(library);
            throw new PlatformNotSupportedException(
                $"{name} is not MKL's library mkl_rt. Set {MklSearch.Variable} to the path of that library."
            );
        }

        throw new PlatformNotSupportedException(
            $"PARDISO needs Intel's MKL, which could not be loaded (tried {string.Join(", ", names)}). "
                + "Install it (conda install -c conda-forge mkl), and activate that environment. "
                + $"Or set MKLROOT to its folder, or {MklSearch.Variable} to the path of its library mkl_rt."
        );
    }

    /// <summary>Sets the threads of this thread's calls to MKL, and returns the setting that it replaces.</summary>
    public unsafe int SetThreads(int threads) => ((delegate* unmanaged<int, int>)setThreads)(threads);
}
