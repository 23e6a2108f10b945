namespace Fwi.Frequency;

/// <summary>
/// The lines (seams) that cut separators into ribbons. The unknowns are numbered one ribbon after another, so a band of
/// rows covers a compact area, and the block between two distant areas has a low rank. Seams lie a fixed width apart on
/// the whole grid.
/// </summary>
/// <param name="Z">The first seam in depth that cuts a box or its ring, counted from the box's first node.</param>
/// <param name="X">The same along x.</param>
internal readonly record struct Seams(int Z, int X)
{
    public const int Width = 16;

    // Boxes that no seam cuts are all alike, so they share their analysis.
    private const int Never = int.MaxValue;

    public static Seams None => new(Never, Never);

    public static Seams OfGrid => new(Width, Width);

    /// <summary>The seams of a box inside this one.</summary>
    public Seams Within(Triple corner, Triple size, int reach)
    {
        return new(Moved(Z, 0), Moved(X, 1));

        int Moved(int seam, int axis)
        {
            if (seam == Never)
                return Never;
            seam -= corner[axis];
            while (seam <= -reach)
                seam += Width;
            return seam < size[axis] + reach ? seam : Never;
        }
    }

    /// <summary>The ribbons of a part of a separator that lies across one axis.</summary>
    public IEnumerable<(Triple Corner, Triple Size)> Ribbons(Triple corner, Triple size, int across)
    {
        int axis = across == 0 ? 1 : 0,
            start = corner[axis],
            end = start + size[axis];
        for (long seam = axis == 0 ? Z : X; start < end; seam += Width)
        {
            int next = (int)Math.Min(seam, end);
            if (next > start)
                yield return (corner.With(axis, start), size.With(axis, next - start));
            start = Math.Max(start, next);
        }
    }
}
