using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>
/// Common-image gathers: one migrated image for each bin of offset or angle. With the right velocities, a reflector
/// lies at the same depth in all of them.
/// </summary>
public sealed class ImageGathers
{
    internal ImageGathers(Axis bins, IReadOnlyList<Field> images, bool isByAngle) =>
        (Bins, Images, IsByAngle) = (bins, images, isByAngle);

    /// <summary>The centre of each bin: offsets in metres, or angles of incidence in degrees.</summary>
    public Axis Bins { get; }

    /// <summary>Whether the bins are angles.</summary>
    public bool IsByAngle { get; }

    /// <summary>The image of each bin, on an arbitrary common scale. It is zero where the bin has no data.</summary>
    public IReadOnlyList<Field> Images { get; }

    /// <summary>The range of x in which every bin has midpoints.</summary>
    internal (double First, double Last) FullFold { get; init; }

    internal Grid Grid => Images[0].Grid;

    /// <summary>Returns the sum of the images.</summary>
    public Field Stack() => Images.Aggregate((sum, image) => sum.Combine(image, (a, b) => a + b));

    /// <summary>Returns the gather nearest to a position, with depth along z and the bins along x.</summary>
    public Field At(double x, double y = 0) =>
        Field.Own(new Grid(Grid.Z, Bins), [.. Images.SelectMany(image => image.Profile(x, y))]);

    /// <summary>
    /// Returns evenly spaced gathers side by side along x, for display. Each is centred on its own position and
    /// followed by a blank column.
    /// </summary>
    public Field Panel(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        double width = Grid.X.Count * Grid.X.Spacing / count,
            step = width / (Bins.Count + 1);
        double[] GatherAndGap(int i) =>
            [.. At(Grid.X.Origin + ((i + 0.5) * width)).Values, .. new double[Grid.Z.Count]];
        var columns = new Axis(count * (Bins.Count + 1), step, Grid.X.Origin + (step / 2));
        return Field.Own(new Grid(Grid.Z, columns), [.. Enumerable.Range(0, count).SelectMany(GatherAndGap)]);
    }

    /// <summary>
    /// Converts offset gathers to angle gathers with sin(angle) = offset v / (V^2 t). Here v is the local velocity, V
    /// the RMS velocity above, and t the hyperbolic travel time. That holds for flat, isotropic layers.
    /// </summary>
    /// <param name="vp">The velocity with which they were migrated.</param>
    /// <param name="maxAngle">The largest angle, in degrees.</param>
    /// <param name="step">The degrees between bins.</param>
    public ImageGathers ToAngles(Field vp, double maxAngle = 50, double step = 2.5)
    {
        ArgumentNullException.ThrowIfNull(vp);
        vp.RequireGrid(Grid, "The velocity");
        if (IsByAngle)
            throw new InvalidOperationException("These gathers are by angle already.");
        if (!(step >= 0.25 && step <= maxAngle && maxAngle < 90))
            throw new ArgumentException(
                Invariant(
                    $"The angles must rise in steps of at least 0.25 degrees to under 90, not by {step} to {maxAngle}."
                )
            );
        var angles = new Axis((int)((maxAngle / step) + 1e-9), step, step);
        return new ImageGathers(
            angles,
            [.. Enumerable.Range(0, angles.Count).Select(bin => AtAngle(vp, double.SinPi(angles[bin] / 180)))],
            isByAngle: true
        )
        {
            FullFold = FullFold,
        };
    }

    /// <summary>
    /// Returns how far the gathers are from flat: 0 if flat, otherwise about the relative velocity error above the
    /// reflectors. In each depth window it finds the r, within +/- 12 %, for which events best follow z (1 + r tan^2
    /// angle). The result is the energy-weighted mean of |r| over the part of the line where every bin has midpoints.
    /// It is NaN if no window has three bins under 50 degrees.
    /// </summary>
    /// <param name="window">
    /// The length of a window in metres, which should hold a wavelength or two; twelve cells by default.
    /// </param>
    /// <param name="ignored">
    /// A mask that is nonzero in the cells to leave out, such as the water and the depths affected by a mute.
    /// </param>
    public double ResidualMoveout(double? window = null, Field? ignored = null)
    {
        ignored?.RequireGrid(Grid, "The mask");
        double metres = Sign.Positive(window ?? (12 * Grid.Z.Spacing), "The window must be positive"),
            total = 0,
            weight = 0;
        int nz = Grid.Z.Count,
            length = (int)Math.Clamp(metres / Grid.Z.Spacing, 2, nz);
        for (int column = 0; column < Grid.Size; column += nz)
        {
            if (Grid.PositionOf(column).X < FullFold.First || Grid.PositionOf(column).X > FullFold.Last)
                continue;
            for (int row = 0; row + length <= nz; row += (length + 1) / 2)
            {
                if (ignored?.Values.Slice(column + row, length).ContainsAnyExcept(0.0) == true)
                    continue;
                var (moveout, energy) = new MoveoutScan(this, column, row, length).Best();
                (total, weight) = (total + (energy * Math.Abs(moveout)), weight + energy);
            }
        }

        return total / weight;
    }

    private Field AtAngle(Field vp, double sine)
    {
        double[] values = new double[Grid.Size];
        for (int column = 0, nz = Grid.Z.Count; column < values.Length; column += nz)
        {
            // The two-way time, and the integral of v^2 over it.
            double time = 0,
                moment = 0;
            for (int i = column + 1; i < column + nz; i++)
            {
                double v = vp.Values[i],
                    dt = Grid.Z.Spacing * ((1 / v) + (1 / vp.Values[i - 1]));
                (time, moment) = (time + dt, moment + (4 * Grid.Z.Spacing * Grid.Z.Spacing / dt));
                double bin =
                    ((sine * moment / Math.Sqrt((v * v) - (sine * sine * moment / time))) - Bins.Origin) / Bins.Spacing;
                if (!(bin >= -0.5 && bin <= Bins.Count - 0.5))
                    continue;
                int before = (int)Math.Max(0, bin);
                values[i] = double.Lerp(
                    Images[before].Values[i],
                    Images[Math.Min(before + 1, Bins.Count - 1)].Values[i],
                    Math.Max(0, bin) - before
                );
            }
        }

        return Field.Own(Grid, values);
    }
}
