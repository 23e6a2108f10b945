namespace Fwi.Imaging;

/// <summary>
/// The columns on which a gather is continued: those that it images, in the middle of the transform, with an absorbing
/// rim.
/// </summary>
internal sealed class LateralWindow
{
    /// <summary>
    /// The least cells in the rim on each side. The first few hold the taps of points at the edge, and do not absorb.
    /// </summary>
    public const int Rim = 20;

    public LateralWindow(Range imaged, int length)
    {
        (First, End) = (imaged.Start.Value, imaged.End.Value);
        Offset = First - ((length - End + First) / 2);
        Columns = [.. Enumerable.Range(Offset, length).Select(column => Math.Clamp(column, First, End - 1))];
        double IntoRim(int column, int i) => (Math.Abs(Offset + i - column) - HicksWeights.HalfWidth) / (double)Rim;
        Taper = [.. Columns.Select(IntoRim).Select(depth => Math.Exp(-Math.Pow(Math.Clamp(depth, 0, 1.5), 2)))];
    }

    /// <summary>The first column of the grid that it images.</summary>
    public int First { get; }

    public int End { get; }

    /// <summary>The column at the transform's first place, which may lie outside the grid.</summary>
    public int Offset { get; }

    /// <summary>The column whose rock fills each place.</summary>
    public int[] Columns { get; }

    /// <summary>The factor on each place at each step.</summary>
    public double[] Taper { get; }

    /// <summary>The columns under some points, and an aperture on each side.</summary>
    public static Range Under(Axis axis, IEnumerable<Position> points, double aperture) =>
        axis.Nearest(Math.Max(axis.Origin, points.Min(point => point.X) - aperture))..(
            axis.Nearest(Math.Min(axis.End, points.Max(point => point.X) + aperture)) + 1
        );
}
