namespace Fwi.Imaging;

/// <summary>The columns in a gather's FFT: those that it images, centred, with an absorbing rim on each side.</summary>
internal sealed class LateralWindow
{
    /// <summary>
    /// The rim's least width in cells. Its first few hold the interpolation taps of edge points, and do not absorb.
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

    /// <summary>The grid column at index 0 of the transform. It may lie outside the grid.</summary>
    public int Offset { get; }

    /// <summary>For each index of the transform, the grid column that supplies its velocity.</summary>
    public int[] Columns { get; }

    /// <summary>The absorbing factor that is applied at each index in every depth step.</summary>
    public double[] Taper { get; }

    /// <summary>Returns the range of columns that spans the points, plus the aperture on each side.</summary>
    public static Range Under(Axis axis, IEnumerable<Position> points, double aperture) =>
        axis.Nearest(Math.Max(axis.Origin, points.Min(point => point.X) - aperture))..(
            axis.Nearest(Math.Min(axis.End, points.Max(point => point.X) + aperture)) + 1
        );
}
