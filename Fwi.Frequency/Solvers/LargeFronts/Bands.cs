namespace Fwi.Frequency;

/// <summary>
/// Consecutive rows of a large front, stored in strips one vector wide from their first diagonal entry on.
/// </summary>
/// <param name="First">The local number of the first row, which starts a strip.</param>
/// <param name="Rows">The rows that hold values.</param>
/// <param name="Height">The rows of a strip, padded to whole vectors.</param>
/// <param name="Offset">Where it starts, in real numbers: in the panel for pivots, and otherwise in the update.</param>
internal readonly record struct Band(int First, int Rows, int Height, long Offset);

/// <summary>
/// How a large front is stored: as an upper triangle in bands of rows. The pivots' bands lie among the factors, and are
/// factorised in place. The boundary's bands form the update matrix, which is followed by its columns' growth.
/// </summary>
internal sealed class Bands
{
    /// <summary>The most rows in a band. One plane of three strips of it then fits the first-level cache.</summary>
    public const int Tallest = 192;

    // The usual height of a band is a multiple of this, which is a whole number of triples at every vector width.
    private const int Step = 24;

    public Bands(int pivots, int boundary, int lanes)
    {
        int start = Dissection.Pad(pivots, lanes),
            size = start + Dissection.Pad(boundary, lanes);
        (Pivots, PanelLength) = Cut(0, pivots, size, lanes);
        (Boundary, GrowthOffset) = Cut(start, boundary, size, lanes);
        UpdateLength = GrowthOffset + Dissection.Pad(boundary, 2 * lanes);

        // The first band, packed in three planes, and the growth of every column.
        int height = Pivots.Length > 0 ? Pivots[0].Height : 0;
        WorkLength = (3L * height * (size + (6 * lanes))) + Dissection.Pad(size, 2 * lanes);
    }

    public Band[] Pivots { get; }

    public Band[] Boundary { get; }

    /// <summary>The length of the front's rows of U, in real numbers.</summary>
    public long PanelLength { get; }

    public long GrowthOffset { get; }

    /// <summary>
    /// The length of the update and the growth that the front leaves for its parent, in real numbers.
    /// </summary>
    public long UpdateLength { get; }

    /// <summary>The length of the scratch space that its elimination takes, in real numbers.</summary>
    public long WorkLength { get; }

    private static (Band[] Bands, long Length) Cut(int first, int rows, int size, int lanes)
    {
        int count = (rows + Tallest - 1) / Tallest,
            usual = count == 0 ? 1 : Dissection.Pad((rows + count - 1) / count, Step);
        List<Band> bands = [];
        long offset = 0;
        for (int row = 0; row < rows; row += usual)
        {
            int own = Math.Min(usual, rows - row);
            bands.Add(new Band(first + row, own, Dissection.Pad(own, lanes), offset));
            offset += 2L * bands[^1].Height * (size - first - row);
        }

        return ([.. bands], offset);
    }
}
