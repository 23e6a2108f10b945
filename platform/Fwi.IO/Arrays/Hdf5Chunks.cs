using PureHDF;
using PureHDF.VOL.Native;

namespace Fwi.IO;

/// <summary>
/// Caches an array's chunks while it is read row by row, and detects layouts that PureHDF would read wrongly.
/// </summary>
internal sealed class Hdf5Chunks : IReadingChunkCache
{
    // Deflate, shuffle and Fletcher's checksum.
    private static readonly int[] KnownFilters = [1, 2, 3];

    private readonly Dictionary<ulong, byte[]> _chunks = [];

    /// <summary>Returns the reason why an array cannot be read, or null if it can.</summary>
    public static string? Obstacle(IH5Dataset dataset)
    {
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            return "is virtual, and its values lie in other files";
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
            return null;
        if (
            Hdf5Records.FiltersOf(dataset).FirstOrDefault(filter => !KnownFilters.Contains(filter.Id)) is
            (> 0 and var id, var name)
        )
            return $"needs the filter {id} {name}".TrimEnd();

        // These indexes number the chunks by the array's maximum size, but PureHDF uses its current size.
        ulong[] now = dataset.Space.Dimensions,
            most = dataset.Space.MaxDimensions;
        return
            Hdf5Records.IndexOf(dataset) is "Implicit" or "FixedArray" or "ExtensibleArray"
            && !now.Skip(1).SequenceEqual(most.Skip(1))
            ? "has the latest chunk index, with room to grow along an axis other than its first"
            : null;
    }

    // PureHDF may hand over a pooled buffer that it has released already, so each chunk is copied at once.
    public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) =>
        _chunks.TryGetValue(chunkIndex, out byte[]? known) ? known : _chunks[chunkIndex] = chunkReader().ToArray();
}
