namespace Fwi.IO;

/// <summary>Writes a file whole or not at all: a kill or a full disk leaves what was there before.</summary>
internal static class AtomicFile
{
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

            File.Move(partial, path, overwrite: true);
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
            Write(path + ".probe", "");
            File.Delete(path + ".probe");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"{path} cannot be written. {error.Message}", error);
        }
    }
}
