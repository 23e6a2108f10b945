namespace Fwi.IO;

/// <summary>Writes a file whole or not at all: a kill or a full disk leaves what was there before.</summary>
internal static class AtomicFile
{
    /// <summary>
    /// Is told of each file just before it takes its place and just after, so that tests can stop a run there.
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

    /// <summary>Finds out before long work whether a file can be written.</summary>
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
            // An empty file would still fit a full disk.
            Write(path + ".probe", new string(' ', 1 << 13));
            File.Delete(path + ".probe");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"{path} cannot be written. {error.Message}", error);
        }
    }
}
