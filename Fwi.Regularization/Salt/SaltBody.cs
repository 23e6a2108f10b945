using MathNet.Numerics.Statistics;

namespace Fwi.Regularization;

/// <summary>
/// Finds salt in a model, and floods it: from its top down, it takes the one velocity that salt has. Unlike
/// <see cref="Flooding"/> it leaves every column without salt as it is, and adds no bulge under a fast bed.
/// </summary>
/// <remarks>
/// Salt is rock that averages at least 4000 m/s over some thickness, and is far faster than the slower rock at its
/// depth. A carbonate bank or a basement high can pass for it. A sheet under the whole line is not found.
/// </remarks>
public sealed record SaltBody
{
    // No salt is slower or faster than these, in m/s. A body that an inversion has only begun to find is slower.
    private const double Slowest = 4400,
        Fastest = 4900,
        Emerging = 4000;

    // A body's core stands out by the first factor from the slowest quarter of its row, and its rim by the second.
    private const double Contrast = 1.45,
        RimContrast = 1.25;

    // The core fills at least this share of a square, or a cube, of the thickness.
    private const double LeastCore = 0.5;

    /// <summary>Creates the finder of bodies that are at least so many metres thick.</summary>
    public SaltBody(double thickness) =>
        Thickness = Sign.Positive(thickness, "The least thickness of salt must be positive");

    /// <summary>That thickness. Thinner fast rock is taken for a bed.</summary>
    public double Thickness { get; }

    /// <summary>The metres under the body's base over which the flooding fades out.</summary>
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

    /// <summary>A field that is 1 in the salt and 0 elsewhere, or null if the model has none.</summary>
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

        // The body is all that joins the core, and is nearer to salt than to the rock around.
        int[] core = [.. Enumerable.Range(0, values.Length).Where(IsCore)];
        if (core.Length < LeastCore * grid.Axes.Aggregate(1.0, (cells, axis) => cells * Thickness / axis.Spacing))
            return null;
        return Grown(grid, core, cell =>
            values[cell] >= Math.Max(RimContrast * around[cell % nz], (around[cell % nz] + Slowest) / 2)
        );
    }

    /// <summary>The velocity with which a body in a model is flooded.</summary>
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

    /// <summary>The model with its salt flooded, or as it is if it has none.</summary>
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
