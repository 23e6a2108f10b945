using MathNet.Numerics.Statistics;

namespace Fwi.Regularization;

/// <summary>
/// Finds salt in a model, and floods it: from the top of the salt down, it sets one constant salt velocity. Unlike
/// <see cref="Flooding"/>, it leaves columns without salt unchanged, and does not raise the velocity under a fast bed.
/// </summary>
/// <remarks>
/// A region counts as salt if it averages at least 4000 m/s over <see cref="Thickness"/>, and is far faster than the
/// slower sediments at the same depth. A carbonate bank or a basement high can be mistaken for salt. A salt sheet under
/// the whole line is not found.
/// </remarks>
public sealed record SaltBody
{
    // The range of salt velocities in m/s, and the lower velocity of salt that an inversion has only begun to find.
    private const double Slowest = 4400,
        Fastest = 4900,
        Emerging = 4000;

    // The least ratio of a body's core, and of its rim, to the lower quartile of the velocities at the same depth.
    private const double Contrast = 1.45,
        RimContrast = 1.25;

    // The core must fill at least this fraction of a square (a cube in 3D) whose side is Thickness.
    private const double LeastCore = 0.5;

    /// <summary>Creates a finder of salt bodies that are at least this many metres thick.</summary>
    public SaltBody(double thickness) =>
        Thickness = Sign.Positive(thickness, "The least thickness of salt must be positive");

    /// <summary>The least thickness of a salt body, in metres. A thinner fast layer counts as a bed.</summary>
    public double Thickness { get; }

    /// <summary>The distance below the base of the salt, in metres, over which the flooding fades out.</summary>
    public double Depth
    {
        get;
        init => field = Sign.NotNegative(value, "The depth of the flooding must be zero or more metres");
    }

    /// <summary>The salt's velocity. By default it is the median of the body's fast cells.</summary>
    public double? Velocity
    {
        get;
        init => field = value is double vp ? Sign.Positive(vp, "The salt's velocity must be positive") : null;
    }

    /// <summary>Returns a field that is 1 in the salt and 0 elsewhere, or null if the model has no salt.</summary>
    public Field? Find(Field vp)
    {
        ArgumentNullException.ThrowIfNull(vp);
        Grid grid = vp.Grid;
        int nz = grid.Z.Count,
            window = (int)Math.Clamp(Math.Round(Thickness / grid.Z.Spacing), 1, nz);
        double[] values = vp.Values.ToArray();
        double[] around =
        [
            .. Enumerable
                .Range(0, nz)
                .Select(row =>
                    Enumerable
                        .Range(0, values.Length / nz)
                        .Select(column => values[row + (column * nz)])
                        .LowerQuartile()
                ),
        ];
        bool IsCore(int cell)
        {
            int first = cell - (window / 2),
                row = cell % nz;
            double least = Math.Max(Emerging, Contrast * around[row]);
            return values[cell] >= least
                && row >= window / 2
                && first + window <= cell - row + nz
                && values[first..(first + window)].Average() >= least;
        }

        // The body is every cell that is connected to the core, and nearer in velocity to salt than to the sediments.
        int[] core = [.. Enumerable.Range(0, values.Length).Where(IsCore)];
        if (core.Length < LeastCore * grid.Axes.Aggregate(1.0, (cells, axis) => cells * Thickness / axis.Spacing))
            return null;
        return Grown(grid, core, cell =>
            values[cell] >= Math.Max(RimContrast * around[cell % nz], (around[cell % nz] + Slowest) / 2)
        );
    }

    /// <summary>Returns the salt velocity with which the given body would be flooded.</summary>
    public double VelocityOf(Field vp, Field body)
    {
        ArgumentNullException.ThrowIfNull(vp);
        ArgumentNullException.ThrowIfNull(body);
        return Velocity
            ?? Math.Clamp(
                vp.Values.ToArray().Where((_, i) => body.Values[i] > 0 && vp.Values[i] >= Emerging).Median(),
                Slowest,
                Fastest
            );
    }

    /// <summary>Returns the model with its salt flooded, or unchanged if it has no salt.</summary>
    public EarthModel Flood(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (Find(model.Vp) is not { } body)
            return model;
        var (nz, spacing) = (model.Grid.Z.Count, model.Grid.Z.Spacing);
        double salt = VelocityOf(model.Vp, body),
            below = double.PositiveInfinity;
        double[] values = model.Vp.Values.ToArray();
        for (int cell = 0; cell < values.Length; cell++)
        {
            below =
                body.Values[cell] > 0 ? 0
                : cell % nz == 0 ? double.PositiveInfinity
                : below + spacing;
            if (below == 0)
                values[cell] = salt;
            else if (below < Depth)
                values[cell] = Math.Max(values[cell], double.Lerp(salt, values[cell], below / Depth));
        }

        return model.With(Parameter.Vp, Field.Own(model.Grid, values));
    }

    private static Field Grown(Grid grid, int[] seeds, Func<int, bool> belongs)
    {
        double[] mask = new double[grid.Size];
        Array.ForEach(seeds, cell => mask[cell] = 1);
        for (Stack<int> open = new(seeds); open.TryPop(out int cell); )
        {
            for (int axis = 0, stride = 1; axis < grid.Rank; stride *= grid.Axes[axis++].Count)
            {
                foreach (int side in (ReadOnlySpan<int>)[-1, 1])
                {
                    int next = cell + (side * stride),
                        count = grid.Axes[axis].Count;
                    if ((uint)((cell / stride % count) + side) >= (uint)count || mask[next] > 0 || !belongs(next))
                        continue;
                    mask[next] = 1;
                    open.Push(next);
                }
            }
        }

        return Field.Own(grid, mask);
    }
}
