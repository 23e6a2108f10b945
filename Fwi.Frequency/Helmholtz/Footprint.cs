namespace Fwi.Frequency;

/// <summary>An unknown of the padded grid, and its weight in a footprint.</summary>
internal readonly record struct Tap(int Node, double Weight);

/// <summary>
/// The nodes through which a source injects or a receiver records: Hicks's interpolation, mirrored with a change of
/// sign at a free surface, then weighted by (I + M) / 2.
/// </summary>
/// <remarks>
/// On the mixed grid a bare point is too strong, by 16 % at five nodes a wavelength, because the equation's mass is
/// spread by M and the source is not. Putting half of M on each end of the path mends that and keeps reciprocity.
/// </remarks>
internal readonly struct Footprint(Grid grid, Position position, PointKind kind)
{
    public const int MaxTaps = Side * Side;

    private const int Side = HicksWeights.Count + 2;
    private const double Neighbour = HelmholtzOperator.NeighbourMass / 2;

    private readonly HicksWeights _z = new(grid.Z, position.Z, kind == PointKind.VerticalDipole);
    private readonly HicksWeights _x = new(grid.X, position.X);

    /// <summary>
    /// Writes the taps into a buffer of <see cref="MaxTaps"/>, and returns them. A node can occur twice.
    /// </summary>
    public Span<Tap> Taps(PaddedGrid padded, Span<Tap> buffer)
    {
        int count = 0;
        for (int j = -1; j <= HicksWeights.Count; j++)
        {
            double centre = _x[j],
                own = ((1 - (4 * Neighbour)) * centre) + (Neighbour * (_x[j - 1] + _x[j + 1]));
            for (int i = -1; own != 0 && i <= HicksWeights.Count; i++)
            {
                double weight = (own * _z[i]) + (Neighbour * centre * (_z[i - 1] + _z[i + 1]));
                int iz = _z.First + i;
                if (padded.Z.FreeSurface)
                    (iz, weight) = (Math.Abs(iz), Math.Sign(iz) * weight);
                if (weight != 0)
                    buffer[count++] = new Tap(
                        iz + padded.Z.Start + (padded.Nz * (_x.First + j + padded.X.Start)),
                        weight
                    );
            }
        }

        return buffer[..count];
    }
}
