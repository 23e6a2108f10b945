namespace Fwi.IO;

/// <summary>What a trace's header says of a model's column.</summary>
internal readonly record struct Column(double East, double North, double Inline, double Crossline, double Cdp)
{
    public Position Point => new(East, 0, North);

    /// <summary>Interpolates linearly toward another column, by this fraction of the way.</summary>
    public Column Toward(Column other, double share) =>
        share == 0
            ? this
            : new(
                double.Lerp(East, other.East, share),
                double.Lerp(North, other.North, share),
                double.Lerp(Inline, other.Inline, share),
                double.Lerp(Crossline, other.Crossline, share),
                double.Lerp(Cdp, other.Cdp, share)
            );
}

/// <summary>Where a model's traces lie on the map: in lines of equal length, one after the other.</summary>
/// <param name="Columns">Each trace's words.</param>
/// <param name="LineLength">The traces in a line.</param>
internal sealed record TraceMap(Column[] Columns, int LineLength)
{
    /// <summary>Whether the file says that its lines run along x, as those written by Fwi do.</summary>
    public bool RunsAlongX { get; init; }

    public int Lines => Columns.Length / LineLength;

    public bool HasCoordinates => Array.Exists(Columns, column => column.Point != Columns[0].Point);

    /// <summary>
    /// The map line through the first line's end traces, and the mean trace spacing. Null if the ends coincide.
    /// </summary>
    public (MapLine Line, double Step)? AlongX => Through(Columns[0], Columns[LineLength - 1], LineLength);

    /// <summary>The map line from the first line to the last, and the mean spacing of the lines.</summary>
    public (MapLine Line, double Step)? AlongY => Through(Columns[0], Columns[^LineLength], Lines);

    public static (MapLine Line, double Step)? Through(Column first, Column last, int count) =>
        first.Point.OffsetTo(last.Point) is > 0 and < 1e9 and var length
            ? (new MapLine((first.East, first.North), (last.East, last.North)), length / (count - 1))
            : null;

    /// <summary>Interpolates the header words at a fractional trace and line index.</summary>
    public Column At(double trace, double line)
    {
        var ((i, across), (j, up)) = (Split(trace, LineLength), Split(line, Lines));
        return OnLine(j).Toward(OnLine(Math.Min(j + 1, Lines - 1)), up);

        Column OnLine(int row) =>
            Columns[(row * LineLength) + i]
                .Toward(Columns[(row * LineLength) + Math.Min(i + 1, LineLength - 1)], across);

        static (int Node, double Share) Split(double index, int count)
        {
            index = Math.Clamp(Math.Abs(index - Math.Round(index)) < 1e-6 ? Math.Round(index) : index, 0, count - 1);
            return ((int)index, index - (int)index);
        }
    }
}
