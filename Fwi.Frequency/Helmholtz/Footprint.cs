namespace Fwi.Frequency;

/// <summary>An unknown of the padded grid, and its weight in a footprint.</summary>
internal readonly record struct Tap(int Node, double Weight);

/// <summary>
/// The nodes through which a source injects or a receiver records: Hicks's interpolation, mirrored with a change of
/// sign at a free surface, then weighted by (I + M) / 2, or by a wider filter for adapted weights.
/// </summary>
/// <remarks>
/// On the mixed grid a bare point is too strong, by 16 % at five nodes a wavelength, because the equation's mass is
/// spread by M and the source is not. Putting half of M on each end of the path mends that and keeps reciprocity.
/// </remarks>
internal readonly struct Footprint(Grid grid, Position position, PointKind kind)
{
    public const int MaxTaps = Side * Side;

    private const int Side = HicksWeights.Count + 4;

    // For adapted weights the filter is 1 - a L - b L^2 + c Kx Kz, where L = Kx + Kz. It is the square root of the
    // amplitude that the stencil gives a bare point too much, fitted down to four nodes a wavelength.
    private const double A = 0.03846,
        B = 0.01034,
        C = 0.02266;
    private const double Neighbour = HelmholtzOperator.NeighbourMass / 2;

    private readonly HicksWeights _z = new(grid.Z, position.Z, kind == PointKind.VerticalDipole);
    private readonly HicksWeights _x = new(grid.X, position.X);

    /// <summary>
    /// Writes the taps into a buffer of <see cref="MaxTaps"/>, and returns them. A node can occur twice.
    /// </summary>
    public Span<Tap> Taps(PaddedGrid padded, Span<Tap> buffer) =>
        padded.Adapted is null ? FixedTaps(padded, buffer) : AdaptedTaps(padded, buffer);

    // K and K^2 of some weights, where K is the difference (-1, 2, -1).
    private static (double Once, double Twice) Differences(in HicksWeights w, int i)
    {
        double near = w[i - 1] + w[i + 1];
        return ((2 * w[i]) - near, (6 * w[i]) - (4 * near) + w[i - 2] + w[i + 2]);
    }

    private Span<Tap> AdaptedTaps(PaddedGrid padded, Span<Tap> buffer)
    {
        // The filter is sorted by the powers of Kx, each with its own factor along z.
        Span<(double Plain, double Once, double Twice)> alongZ = stackalloc (double, double, double)[Side];
        for (int i = 0; i < Side; i++)
        {
            var (z, (once, twice)) = (_z[i - 2], Differences(_z, i - 2));
            alongZ[i] = (z - (A * once) - (B * twice), ((C - (2 * B)) * once) - (A * z), -B * z);
        }

        int count = 0;
        for (int j = -2; j < Side - 2; j++)
        {
            var (x, (once, twice)) = (_x[j], Differences(_x, j));
            for (int i = 0; (x != 0 || twice != 0 || once != 0) && i < Side; i++)
            {
                double weight = (x * alongZ[i].Plain) + (once * alongZ[i].Once) + (twice * alongZ[i].Twice);
                Add(padded, i - 2, j, weight, buffer, ref count);
            }
        }

        return buffer[..count];
    }

    private void Add(PaddedGrid padded, int i, int j, double weight, Span<Tap> buffer, ref int count)
    {
        int iz = _z.First + i;
        if (padded.Z.FreeSurface)
            (iz, weight) = (Math.Abs(iz), Math.Sign(iz) * weight);
        if (weight != 0)
            buffer[count++] = new Tap(iz + padded.Z.Start + (padded.Nz * (_x.First + j + padded.X.Start)), weight);
    }

    private Span<Tap> FixedTaps(PaddedGrid padded, Span<Tap> buffer)
    {
        int count = 0;
        for (int j = -1; j <= HicksWeights.Count; j++)
        {
            double centre = _x[j],
                own = ((1 - (4 * Neighbour)) * centre) + (Neighbour * (_x[j - 1] + _x[j + 1]));
            for (int i = -1; own != 0 && i <= HicksWeights.Count; i++)
            {
                double weight = (own * _z[i]) + (Neighbour * centre * (_z[i - 1] + _z[i + 1]));
                Add(padded, i, j, weight, buffer, ref count);
            }
        }

        return buffer[..count];
    }
}
