using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>Estimates the dip in a 2D or 3D model, image or gradient, with a robust structure tensor.</summary>
/// <remarks>
/// The field's smooth trend is removed, and each node votes for the direction of its gradient. The votes are normalised
/// locally, so that one strong interface, such as the sea floor, does not outweigh its neighbours. Steep votes count as
/// faults and are dropped, and the others are reweighted by their agreement with the estimate. Where the field is
/// featureless, the dip is taken from the surroundings, or is zero if they are featureless too.
/// </remarks>
public sealed record DipEstimator
{
    // A vote this many degrees from the estimate has a quarter of the weight.
    private const double Disagreement = 20;
    private const int Reweightings = 2;

    /// <summary>The standard deviation in metres of the Gaussian averaging window; eight cells by default.</summary>
    public double? Window
    {
        get;
        init => field = value is double metres ? Sign.Positive(metres, "The window must be positive") : null;
    }

    /// <summary>The steepest dip accepted, in degrees. Steeper edges count as faults; 90 accepts them all.</summary>
    public double MaxDip
    {
        get;
        init =>
            field = value is > 0 and <= 90
                ? value
                : throw new ArgumentException(
                    Invariant($"The steepest dip must be over 0 and at most 90, not {value}.")
                );
    } = 55;

    /// <summary>
    /// A weight of zero or more on each node's vote. Where it is small, the dip is taken from the surroundings. Lower
    /// it where only some dips are illuminated in an image, such as near the ends of a survey.
    /// </summary>
    public Field? Confidence { get; init; }

    /// <summary>The number of threads: one for each processor by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    /// <summary>
    /// Returns the layers' orientation: a signed dip in 2D, and in 3D a dip from 0 to 90 degrees with its azimuth.
    /// </summary>
    public Orientation Estimate(Field field, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(field);
        Grid grid = field.Grid;
        if (grid.Rank < 2)
            throw new ArgumentException("A dip needs a field of two or three axes.");
        ((Varying)field).Checked(grid, "The field");
        Varying confidence = (Confidence is null ? 1 : (Varying)Confidence).Checked(grid, "The confidence", least: 0);

        double cell = grid.Axes.Max(axis => axis.Spacing),
            window = Window ?? 8 * cell;
        var (votes, weights) = Votes(field, cell, window, cancellation);
        for (int node = 0; node < weights.Length; node++)
            weights[node] *= confidence[node];
        Direction[] normals = Count(grid, votes, node => weights[node], window, cancellation);
        for (int round = 0; round < Reweightings; round++)
        {
            Direction[] estimate = normals;
            double scale = Math.Pow(double.SinPi(Disagreement / 180), 2);
            normals = Count(
                grid,
                votes,
                node => weights[node] / Math.Pow(1 + ((1 - Math.Pow(votes[node].Dot(estimate[node]), 2)) / scale), 2),
                window,
                cancellation
            );
        }

        return grid.Rank == 2
            ? Angles(n => Math.Atan2(-n.X, n.Z))
            : new Orientation(
                Angles(n => Math.Atan2(double.Hypot(n.X, n.Y), n.Z)),
                Angles(n => Math.Atan2(-n.Y, -n.X))
            );

        Field Angles(Func<Direction, double> angle) =>
            Field.Own(grid, [.. normals.Select(normal => double.RadiansToDegrees(angle(normal)))]);
    }

    private (Direction[] Votes, double[] Weights) Votes(
        Field field,
        double cell,
        double window,
        CancellationToken cancellation
    )
    {
        Grid grid = field.Grid;
        Field smooth = Blur(field, cell, cancellation);
        Field[] slopes = [.. Enumerable.Range(0, grid.Rank).Select(axis => Derivative(smooth, axis, cancellation))];

        // The trend is taken out a little at a time from the capped slopes, so that no large step leaks into it.
        for (int round = 0; round < 3; round++)
        {
            slopes =
            [
                .. slopes.Zip(Capped(slopes, window, cancellation), (slope, capped) =>
                    slope.Combine(Blur(capped, window, cancellation), (a, trend) => a - trend)
                ),
            ];
        }

        slopes = Capped(slopes, window, cancellation);

        var votes = new Direction[grid.Size];
        double[] energy = new double[grid.Size];
        for (int node = 0; node < votes.Length; node++)
        {
            var g = new Direction(
                slopes[0].Values[node],
                slopes[1].Values[node],
                grid.Rank == 3 ? slopes[2].Values[node] : 0
            );
            double length = Math.Sqrt(energy[node] = g.Dot(g));
            votes[node] = length > 0 ? new Direction(g.Z / length, g.X / length, g.Y / length) : default;
        }

        // Slopes under this floor get no vote. They are rounding noise, or remains of the trend.
        Field local = Blur(Field.Own(grid, energy), window / 2, cancellation);
        double floor =
            (1e-2 * local.Mean)
            + Math.Pow(1e-9 * Math.Max(Math.Abs(field.Min), Math.Abs(field.Max)) / cell, 2)
            + double.Epsilon;
        double[] weights = new double[grid.Size];
        for (int node = 0; node < weights.Length; node++)
        {
            double excess = double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(votes[node].Z)))) - MaxDip;
            weights[node] = energy[node] / (local.Values[node] + floor) * Math.Clamp(1 - (excess / 10), 0, 1);
        }

        return (votes, weights);
    }

    // Caps each slope at half the typical one nearby. That comes from a mean of square roots, which resists outliers.
    private Field[] Capped(Field[] slopes, double window, CancellationToken cancellation)
    {
        Field size = slopes.Skip(1).Aggregate(slopes[0], (sum, slope) => sum.Combine(slope, double.Hypot));
        Field factor = size.Combine(Blur(size.Map(Math.Sqrt), window, cancellation), (own, root) =>
            own > 0.5 * root * root ? 0.5 * root * root / own : 1
        );
        return [.. slopes.Select(slope => slope.Combine(factor, (a, b) => a * b))];
    }

    private Direction[] Count(
        Grid grid,
        Direction[] votes,
        Func<int, double> weight,
        double window,
        CancellationToken cancellation
    )
    {
        double[] weights = [.. Enumerable.Range(0, votes.Length).Select(weight)];
        double[][] tensor =
        [
            .. Tensor3.Components.Select(c =>
            {
                if (c.B >= grid.Rank)
                    return new double[votes.Length];
                Field near = Blur(
                    Field.Own(grid, [.. votes.Select((vote, node) => weights[node] * vote[c.A] * vote[c.B])]),
                    window,
                    cancellation
                );
                Field far = new SeparableSmoother(grid, 3 * window, 3 * window) { Threads = Threads }.Smooth(
                    near,
                    cancellation
                );
                return near.Combine(far, (a, b) => a + (0.2 * b) + (c == (0, 0) ? 1e-5 : 0)).Values.ToArray();
            }),
        ];
        var normals = new Direction[votes.Length];
        Workers.ForRanges(normals.Length, Threads, (first, end) =>
        {
            for (int n = first; n < end; n++)
                normals[n] = new Tensor3(
                    tensor[0][n],
                    tensor[1][n],
                    tensor[2][n],
                    tensor[3][n],
                    tensor[4][n],
                    tensor[5][n]
                ).PrincipalAxis();
        });
        return normals;
    }

    private Field Blur(Field field, double sigma, CancellationToken cancellation) =>
        new GaussianSmoother(field.Grid, sigma) { Threads = Threads }.Smooth(field, cancellation);

    // Fourth order inside, as second order would turn the dip of thin beds toward 45 degrees.
    private Field Derivative(Field field, int axis, CancellationToken cancellation)
    {
        double[] values = field.Values.ToArray();
        double h = field.Grid.Axes[axis].Spacing;
        GridLines.Filter(
            field.Grid,
            axis,
            values,
            Threads,
            () =>
                (line, first, stride) =>
                {
                    ReadOnlySpan<double> v = field.Values[first..];
                    for (int i = 0; i < line.Length; i++)
                    {
                        int back = Math.Max(i - 1, 0),
                            on = Math.Min(i + 1, line.Length - 1);
                        double near = on == back ? 0 : (v[on * stride] - v[back * stride]) / ((on - back) * h);
                        line[i] =
                            i < 2 || i > line.Length - 3
                                ? near
                                : ((4 * near) - ((v[(i + 2) * stride] - v[(i - 2) * stride]) / (4 * h))) / 3;
                    }
                },
            cancellation
        );
        return Field.Own(field.Grid, values);
    }
}
