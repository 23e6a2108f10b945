using System.IO.Compression;

namespace Fwi.IO;

/// <summary>NumPy's .npz format: a zip archive of named .npy arrays.</summary>
internal static class NpzFormat
{
    public static bool Recognizes(ReadOnlySpan<byte> start) => start.StartsWith("PK\u0003\u0004"u8);

    /// <summary>Reads the array that <see cref="NamedArrays.Choose"/> picks.</summary>
    public static NumericArray Read(FileStream file, string? wanted, string? usual, string name) =>
        WithArchive(file, name, arrays =>
        {
            ZipArchiveEntry entry = NamedArrays.Choose(
                [.. arrays.Select(array => (NameOf(array), wanted is null ? RankOf(array) : 0, array))],
                wanted,
                usual,
                name
            );
            if (entry.Length > NamedArrays.MaxRatio * file.Length || entry.Length < 0)
                throw new FormatException(
                    $"{name}: the archive claims more for {NameOf(entry)} than a file of its size can hold. "
                        + "It is damaged."
                );
            using var checksum = new Crc32Stream(entry.Open());
            NumericArray array = NpyFormat.Read(checksum, entry.Length, $"{name}, array {NameOf(entry)}");
            checksum.CopyTo(Stream.Null);
            return checksum.Value == entry.Crc32
                ? array
                : throw new FormatException(
                    $"{name}: array {NameOf(entry)} is damaged, as its checksum does not match."
                );
        });

    public static List<string> Names(FileStream file, string name) =>
        WithArchive(file, name, arrays => arrays.ConvertAll(NameOf));

    public static void Write(Stream stream, string arrayName, NumericArray array)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        using Stream entry = archive.CreateEntry(arrayName + ".npy", CompressionLevel.Fastest).Open();
        NpyFormat.Write(entry, array);
    }

    private static string NameOf(ZipArchiveEntry entry) => entry.FullName[..^4];

    // A damaged array counts as a grid. It may be the one that was meant, so no other is read in its place.
    private static int RankOf(ZipArchiveEntry entry)
    {
        try
        {
            using Stream stream = entry.Open();
            return NpyFormat.RankOf(stream, entry.Length, entry.FullName);
        }
        catch (Exception error) when (error is FormatException || IsDamage(error))
        {
            return 2;
        }
    }

    private static bool IsDamage(Exception error) =>
        error is InvalidDataException or EndOfStreamException or NotSupportedException or ArgumentOutOfRangeException;

    private static T WithArchive<T>(FileStream file, string name, Func<List<ZipArchiveEntry>, T> read)
    {
        try
        {
            using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
            if (archive.Entries.Any(entry => entry.FullName is "[Content_Types].xml" or "mimetype"))
                throw new UnreadableFormatException(
                    "a spreadsheet or document",
                    $"{name} is a spreadsheet or document, which cannot be read. Save it as CSV."
                );
            return read([.. archive.Entries.Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal))]);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new FormatException($"{name} is not a whole .npz archive. {error.Message}", error);
        }
    }

    /// <summary>Computes the CRC-32 of what is read through it, which the zip reader does not check.</summary>
    private sealed class Crc32Stream(Stream inner) : ReadingStream
    {
        private readonly System.IO.Hashing.Crc32 _crc = new();

        public uint Value => _crc.GetCurrentHashAsUInt32();

        public override int Read(Span<byte> buffer)
        {
            int read = inner.Read(buffer);
            _crc.Append(buffer[..read]);
            return read;
        }

        protected override void Dispose(bool disposing)
        {
            inner.Dispose();
            base.Dispose(disposing);
        }
    }
}
