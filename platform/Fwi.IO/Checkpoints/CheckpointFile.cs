using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;

namespace Fwi.IO;

/// <summary>
/// Stores an inversion's checkpoint in one file, which is replaced atomically. The file holds, in order: the text
/// FWICHECK; the format's version and the manifest's length as little-endian int32; the JSON manifest; its arrays as
/// float64; and a SHA-256 of all that.
/// </summary>
public sealed class CheckpointFile(string path) : ICheckpointStore
{
    private const int Version = 2,
        PrefixLength = 16,
        Chunk = 1 << 20;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
    };

    /// <summary>
    /// Extra named inputs, as text, that must be unchanged for a run to resume. The inversion already records all its
    /// own settings, except the internals of earlier stages' preconditioners, penalties and misfits.
    /// </summary>
    public IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();

    private static ReadOnlySpan<byte> Magic => "FWICHECK"u8;

    /// <inheritdoc/>
    public void Save(Checkpoint checkpoint)
    {
        ArgumentNullException.ThrowIfNull(checkpoint);
        var (manifest, arrays) = CheckpointManifest.Of(checkpoint);
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(manifest with { Extra = Inputs.ToDictionary() }, Json),
            prefix = [.. Magic, .. new byte[8]];
        BinaryPrimitives.WriteInt32LittleEndian(prefix.AsSpan(8), Version);
        BinaryPrimitives.WriteInt32LittleEndian(prefix.AsSpan(12), json.Length);
        AtomicFile.Write(path, file =>
        {
            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            Put(prefix);
            Put(json);
            foreach (ReadOnlyMemory<double> array in arrays)
            {
                for (int first = 0; first < array.Length; first += Chunk)
                    Put(MemoryMarshal.AsBytes(array.Span.Slice(first, Math.Min(Chunk, array.Length - first))));
            }

            file.Write(hash.GetHashAndReset());

            void Put(ReadOnlySpan<byte> bytes)
            {
                hash.AppendData(bytes);
                file.Write(bytes);
            }
        });
    }

    /// <inheritdoc/>
    /// <exception cref="FormatException">The file is damaged, or is from a later release.</exception>
    /// <exception cref="ArgumentException"><see cref="Inputs"/> differ from those that were saved.</exception>
    public Checkpoint? Load()
    {
        if (!File.Exists(path))
            return null;
        var (checkpoint, recorded) = Read(path);
        string[] names = [.. recorded.Keys.Union(Inputs.Keys)];
        Fact.RequireUnchanged(Facts(recorded), Facts(Inputs), 0);
        return checkpoint;

        IEnumerable<Fact> Facts(IReadOnlyDictionary<string, string> inputs) =>
            names.Select(name => new Fact(name, inputs.GetValueOrDefault(name, "not set")));
    }

    internal static bool Recognizes(ReadOnlySpan<byte> start) => start.StartsWith(Magic);

    internal static (Checkpoint Checkpoint, Dictionary<string, string> Inputs) Read(string path)
    {
        using FileStream file = InputFile.Open(path);
        byte[] start = InputFile.Peek(file);
        if (!Recognizes(start) || file.Length < PrefixLength + SHA256.HashSizeInBytes)
            throw new FormatException($"{path} is not a checkpoint.");
        if (BinaryPrimitives.ReadInt32LittleEndian(start.AsSpan(8)) is int version and (< 1 or > Version))
        {
            throw new FormatException(
                $"{path} is a checkpoint of version {version}, and this release reads "
                    + $"versions 1 to {Version}. It needs a later release."
            );
        }

        RequireIntact(file, path);

        file.Position = PrefixLength;
        byte[] json = new byte[BinaryPrimitives.ReadInt32LittleEndian(start.AsSpan(12))];
        file.ReadExactly(json);
        CheckpointManifest manifest = JsonSerializer.Deserialize<CheckpointManifest>(json, Json)
            ?? throw new FormatException($"{path} has no manifest.");
        return (
            manifest.Restore(length =>
            {
                double[] values = new double[length];
                new SampleType('f', 8, BigEndian: false).Read(file, values);
                return values;
            }),
            manifest.Extra
        );
    }

    // Verify the checksum before trusting anything in the file, or allocating memory for it.
    private static void RequireIntact(FileStream file, string path)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] buffer = new byte[Math.Min(Chunk, file.Length)];
        for (long left = file.Length - SHA256.HashSizeInBytes; left > 0; left -= buffer.Length)
        {
            Span<byte> part = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
            file.ReadExactly(part);
            hash.AppendData(part);
        }

        file.ReadExactly(buffer, 0, SHA256.HashSizeInBytes);
        if (!hash.GetHashAndReset().AsSpan().SequenceEqual(buffer.AsSpan(0, SHA256.HashSizeInBytes)))
            throw new FormatException(
                $"{path} is damaged or cut short: its checksum does not match. "
                    + "Restore it from a copy, or start the inversion again."
            );
    }
}
