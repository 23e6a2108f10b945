namespace Fwi.IO;

/// <summary>Writes a file whole or not at all: a kill or a full disk leaves what was there before.</summary>
internal static class AtomicFile
{
    /// <summary>
    /// A test hook that is called just before and just after each file is renamed into place, to stop a run there.
    /// </summary>
    public static AsyncLocal<Action<string>?> Watcher { get; } = new();

    public static void Write(string path, Action<Stream> write)
    {
        path = Path.GetFullPath(path);
        Directory.CreateDirectory(Path.GetDirectoryName(path) ?? ".");
        string partial = path + ".partial";
        try
        {
            using (var file = new FileStream(partial, FileMode.Create, FileAccess.Write))
            {
                write(file);
                file.Flush(flushToDisk: true);
            }

            Watcher.Value?.Invoke(partial);
            File.Move(partial, path, overwrite: true);
            Watcher.Value?.Invoke(path);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    public static void Write(string path, string text) =>
        Write(path, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    /// <summary>Checks that a file can be written, before long work starts.</summary>
    public static void RequireWritable(string path, bool overwrite = true)
    {
        if (!overwrite && File.Exists(path))
            throw new ArgumentException(
                $"{path} already exists. Choose another name, or ask to replace it with --overwrite."
            );
        try
        {
            if (Directory.Exists(path))
                throw new IOException("It is a directory.");
            // Write some bytes, because an empty file can be created even on a full disk.
            Write(path + ".probe", new string(' ', 1 << 13));
            File.Delete(path + ".probe");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"{path} cannot be written. {error.Message}", error);
        }
    }
}
