using System.Diagnostics;
using System.Globalization;

namespace Fwi.IO;

/// <summary>
/// One run's lock on a directory. The operating system's file lock ends with the process, but some network file systems
/// have no locks, or only local ones. So a second file names the owner, which rewrites it regularly as a heartbeat.
/// </summary>
internal sealed class DirectoryClaim : IDisposable
{
    public const string OwnerName = ".owner";

    private readonly FileStream _lock;
    private readonly string _directory,
        _owner;
    private readonly TimeSpan _beat;
    private readonly ManualResetEventSlim _ended = new();
    private readonly Thread _heart;

    /// <param name="directory">The directory.</param>
    /// <param name="beat">
    /// The interval between heartbeats. An owner on another machine counts as dead after five missed beats.
    /// </param>
    public DirectoryClaim(string directory, TimeSpan? beat = null)
    {
        (_directory, _owner, _beat) = (directory, Path.Combine(directory, OwnerName), beat ?? TimeSpan.FromSeconds(3));
        try
        {
            _lock = new FileStream(
                Path.Combine(directory, ".lock"),
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                1,
                FileOptions.DeleteOnClose
            );
        }
        catch (IOException error)
        {
            throw Blamed(error);
        }

        try
        {
            if (Owner() is { } earlier)
                File.Delete(Lives(earlier) ? throw Taken($" (process {earlier.Split('\n')[0]})") : _owner);
            Sign(FileMode.CreateNew, 0);
        }
        catch (Exception error)
        {
            _lock.Dispose();
            if (error is IOException failure)
                throw Blamed(failure);
            throw;
        }

        // Use a dedicated thread, since the inversion may keep the thread pool too busy for a regular heartbeat.
        _heart = new Thread(KeepSigning) { IsBackground = true };
        _heart.Start();
    }

    // Process numbers mean something only within one boot of one machine, and one container.
    private static string Machine { get; } =
        OperatingSystem.IsLinux() && File.Exists("/proc/sys/kernel/random/boot_id")
            ? $"{File.ReadAllText("/proc/sys/kernel/random/boot_id").Trim()} "
                + $"{new FileInfo("/proc/self/ns/pid").LinkTarget}"
            : Environment.MachineName;

    public void Dispose()
    {
        _ended.Set();
        _heart.Join();
        File.Delete(_owner);
        _lock.Dispose();
        _ended.Dispose();
    }

    // Returns a process's start time, which tells it from a later one with the same id. Null if it has ended.
    private static string? BirthOf(int id)
    {
        try
        {
            if (OperatingSystem.IsLinux())
                return File.ReadAllText($"/proc/{id}/stat").Split(") ")[^1].Split(' ') is [not ("Z" or "X"), ..] fields
                    ? fields[19]
                    : null;
            using var process = Process.GetProcessById(id);
            return process.StartTime.ToString("O", CultureInfo.InvariantCulture);
        }
        catch (Exception error)
            when (error
                    is IOException
                        or ArgumentException
                        or InvalidOperationException
                        or System.ComponentModel.Win32Exception
            )
        {
            return null;
        }
    }

    private ArgumentException Taken(string owner, Exception? cause = null) =>
        new($"Another inversion{owner} is writing to {_directory}. Wait for it, or choose another directory.", cause);

    // Only a held lock or an existing owner file means another run: EAGAIN on Linux and macOS, EEXIST, and their
    // Windows counterparts. Any other error, such as a full disk, is reported as it is.
    private ArgumentException Blamed(IOException error) =>
        (error.HResult & 0xFFFF) is 11 or 35 or 17
        || (OperatingSystem.IsWindows() && (error.HResult & 0xFFFF) is 32 or 33 or 80)
            ? Taken("", error)
            : new($"{_directory} cannot be written. {error.Message}", error);

    private string? Owner()
    {
        try
        {
            using var reader = new StreamReader(
                new FileStream(_owner, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            );
            return reader.ReadToEnd();
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    // Whether the owner is alive. Clocks may differ between machines, so for a remote owner wait for a heartbeat.
    private bool Lives(string owner)
    {
        if (
            owner.Split('\n') is [var name, var machine, var birth, ..]
            && machine == Machine
            && int.TryParse(name.Split(' ')[0], out int id)
        )
            return BirthOf(id) == birth;
        for (int look = 0; look < 50 && Owner() == owner; look++)
            Thread.Sleep(_beat / 10);
        return Owner() is { } now && now != owner;
    }

    private void Sign(FileMode mode, long count)
    {
        using var writer = new StreamWriter(
            new FileStream(_owner, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete)
        );
        writer.Write(
            $"{Environment.ProcessId} on {Environment.MachineName}\n"
                + $"{Machine}\n{BirthOf(Environment.ProcessId)}\n{count}\n"
        );
    }

    private void KeepSigning()
    {
        for (long count = 1; !_ended.Wait(_beat); count++)
        {
            try
            {
                Sign(FileMode.Open, count);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // Ignored: a lasting disk failure is reported when the run next writes a result.
            }
        }
    }
}
