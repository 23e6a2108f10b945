namespace Fwi.Frequency;

/// <summary>An unknown of the padded grid, and its weight in a footprint.</summary>
internal readonly record struct Tap(int Node, double Weight);

/// <summary>
/// The nodes through which a source injects or a receiver records: Hicks's interpolation, mirrored at a free
/// surface, and then filtered.
/// </summary>
/// <remarks>
/// On the mixed grid a bare point is too strong, by 16 % at five nodes a wavelength, because the equation's mass is
/// spread and the source is not. The filter is the square root of the correction. Putting it on each end of the path
/// mends the amplitude and keeps reciprocity.
/// </remarks>
internal readonly struct Footprint(PaddedGrid grid, Channel channel)
{
    private const int Side = HicksWeights.Count + 4;

    // The adaptive filter is fitted down to four nodes a wavelength. The fixed one is half of the spreading of the
    // mass.
    private static readonly Filter Adaptive = new(A: 0.03846, B: 0.01034, C: 0.02266, D: -0.0117),
        Fixed = new(A: FixedWeights.NeighbourMass / 2, B: 0, C: 0, D: 0);

    private readonly HicksWeights _z = new(grid.Grid.Z, channel.Position.Z, channel.Kind == PointKind.VerticalDipole);
    private readonly HicksWeights _x = new(grid.Grid.X, channel.Position.X);
    private readonly HicksWeights _y = grid.Grid.Rank == 3 ? new(grid.Grid.Y, channel.Position.Y) : default;
    private readonly int _unknown = grid.UnknownOf(channel.Kind);

    /// <summary>The most taps that a point can have.</summary>
    public static int MaxTaps(PaddedGrid padded) => Side * Side * (padded.Axes.Length == 3 ? Side : 1);

    /// <summary>Returns the taps, using a buffer of <see cref="MaxTaps"/> if it can. A node can occur twice.</summary>
    public Span<Tap> Taps(PaddedGrid padded, Span<Tap> buffer)
    {
        if (padded.Surface is not { } surface)
            return TapsWithoutRelief(padded, buffer);
        if (padded.KnownTaps.TryGetValue(channel, out Tap[]? known))
            return known;
        Span<Tap> plain = TapsWithoutRelief(padded, buffer);
        foreach (Tap tap in plain)
        {
            if (surface.IsAir(padded.Shape.NodeAt(tap.Node / padded.UnknownsPerNode)))
                return padded.KnownTaps[channel] = SurfaceTaps.InGround(surface, channel.Position, plain.ToArray());
        }

        return plain;
    }

    private Span<Tap> TapsWithoutRelief(PaddedGrid padded, Span<Tap> buffer)
    {
        Span<Powers> z = stackalloc Powers[Side],
            x = stackalloc Powers[Side],
            y = stackalloc Powers[Side];
        for (int i = 0; i < Side; i++)
            (z[i], x[i], y[i]) = (Powers.Of(_z, i - 2), Powers.Of(_x, i - 2), Powers.Of(_y, i - 2));
        bool isVolume = padded.Axes.Length == 3;
        y = isVolume ? y : stackalloc Powers[] { new(1, 0, 0) };

        Filter filter = padded.Adaptive is null ? Fixed : Adaptive;
        Triple first = padded.Start + new Triple(0, _x.First - 2, isVolume ? _y.First - 2 : 0);
        int count = 0;
        for (int l = 0; l < y.Length; l++)
        {
            for (int j = 0; j < Side; j++)
            {
                if (filter.AlongZ(x[j], y[l]) is var line && line != default)
                    count += Line(
                        padded,
                        line,
                        z,
                        padded.Pattern.UnknownAt(first + new Triple(0, j, l)) + _unknown,
                        buffer[count..]
                    );
            }
        }

        return buffer[..count];
    }

    // The taps on one vertical line, whose unknown at the model's first row is given.
    private int Line(PaddedGrid padded, Powers factors, ReadOnlySpan<Powers> z, int top, Span<Tap> buffer)
    {
        int count = 0;
        for (int i = 0; i < z.Length; i++)
        {
            int row = _z.First + i - 2;
            double weight = (factors.Plain * z[i].Plain) + (factors.Once * z[i].Once) + (factors.Twice * z[i].Twice);
            if (padded.Z.Mirror != 0)
                (row, weight) = (Math.Abs(row), (padded.Z.Mirror < 0 ? Math.Sign(row) : 1) * weight);
            if (weight != 0)
                buffer[count++] = new Tap(top + (padded.UnknownsPerNode * row), weight);
        }

        return count;
    }

    /// <summary>One number for each of 1, K and K^2, where K is the difference (-1, 2, -1).</summary>
    private readonly record struct Powers(double Plain, double Once, double Twice)
    {
        public static Powers Of(in HicksWeights w, int i)
        {
            double near = w[i - 1] + w[i + 1];
            return new(w[i], (2 * w[i]) - near, (6 * w[i]) - (4 * near) + w[i - 2] + w[i + 2]);
        }
    }

    /// <summary>1 - A L - B L^2 + C (Kx Ky + Kx Kz + Ky Kz) + D Kx Ky Kz, where L = Kx + Ky + Kz.</summary>
    private sealed record Filter(double A, double B, double C, double D)
    {
        /// <summary>The factors of the powers of Kz, on one vertical line.</summary>
        public Powers AlongZ(Powers x, Powers y)
        {
            double plain = x.Plain * y.Plain,
                sum = (x.Once * y.Plain) + (x.Plain * y.Once),
                product = x.Once * y.Once,
                squares = (x.Twice * y.Plain) + (x.Plain * y.Twice),
                pairs = C - (2 * B);
            return new(
                plain - (A * sum) - (B * squares) + (pairs * product),
                (pairs * sum) - (A * plain) + (D * product),
                -B * plain
            );
        }
    }
}
