using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Opening a user's file, with messages that name it.</summary>
internal static class InputFile
{
    private static double MostNumbers => Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 16);

    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
            throw new FileNotFoundException($"{path} is a directory, and a file is needed.", path);
        if (!File.Exists(path))
            throw new FileNotFoundException($"{path} does not exist.", path);
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (file.CanSeek && file.Length > 0)
            return file;
        file.Dispose();
        throw new FormatException($"{path} is empty, or is not a regular file.");
    }

    /// <summary>Returns the first bytes of a file, and rewinds it.</summary>
    public static byte[] Peek(FileStream file)
    {
        byte[] start = new byte[Math.Min(file.Length, 4096)];
        file.Position = 0;
        file.ReadExactly(start);
        file.Position = 0;
        return start;
    }

    public static bool HasExtension(string path, params string[] extensions) =>
        extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    /// <summary>Makes something of a file's contents. A bad argument is then a format error at that place.</summary>
    public static T Blaming<T>(string place, Func<T> make)
    {
        try
        {
            return make();
        }
        catch (ArgumentException error)
        {
            throw new FormatException($"{place}: {error.Message}", error);
        }
    }

    public static bool HasRoom(double count) => count <= MostNumbers;

    /// <summary>Throws if this many doubles would not fit in an array, or in half the machine's memory.</summary>
    public static void RequireRoom(double count, string name)
    {
        if (!HasRoom(count))
        {
            throw new FormatException(
                Invariant($"{name}: {count:N0} numbers would take {Bytes(8 * count)}, ")
                    + Invariant($"and the limit on this machine is {Bytes(8 * MostNumbers)}.")
            );
        }
    }
}
