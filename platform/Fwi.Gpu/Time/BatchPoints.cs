using System.Numerics;
using System.Runtime.InteropServices;
using Fwi.Time;

namespace Fwi.Gpu;

/// <summary>One point of a shot: its nodes, the factor on them, and its number among a step's signals.</summary>
internal readonly record struct BatchPoint(Channel Channel, double Gain, int Signal);

/// <summary>The matrices through which a batch's points inject into their shots' wavefields, or record them.</summary>
internal sealed class BatchPoints<T>(
    Discretization scheme,
    WaveLayout layout,
    NodeParts parts,
    ShotWindow[] windows,
    BoundaryRows<T>? boundaries,
    int threads
)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Returns the matrix from a step's signals to the planes of what is injected, and the rows that it touches. A
    /// source's second signal drives its forces.
    /// </summary>
    public (SparseRows Matrix, Range Rows) Injection(Func<int, IEnumerable<BatchPoint>> points, bool isAdjoint)
    {
        var rows = new (int First, int End)[windows.Length];
        SparseRows matrix = ForShots(shot =>
        {
            List<SparseEntry> entries = [];
            rows[shot] = (int.MaxValue, 0);
            ForTaps(shot, points(shot), (point, quantity, place, row, weight) =>
            {
                bool isForce = quantity >= Quantity.VelocityZ;
                long plane = (layout.FirstInjection(isAdjoint) + (int)quantity) * layout.Plane;

                // A solid's points are spread over its rows' volumes, and its adjoint takes forces with a minus sign.
                T[]? perVolume = quantity == Quantity.VelocityZ ? boundaries?.PerHalfRow : boundaries?.PerRow;
                weight *=
                    (perVolume is null ? 1 : double.CreateTruncating(perVolume[row])) * (isAdjoint && isForce ? -1 : 1);
                int signal = point.Signal + (isForce && !isAdjoint ? 1 : 0);
                entries.Add(new((int)((shot * layout.Length(isAdjoint)) + plane + place), signal, point.Gain * weight));
                rows[shot] = (Math.Min(rows[shot].First, row), Math.Max(rows[shot].End, row + 1));
            });
            return entries;
        });
        return (matrix, rows.Min(own => own.First)..rows.Max(own => own.End));
    }

    /// <summary>Returns the matrix from the forward wavefields to what the points record.</summary>
    public SparseRows Recording(Func<int, IEnumerable<BatchPoint>> points) =>
        ForShots(shot =>
        {
            List<SparseEntry> entries = [];
            long start = shot * layout.Length(isAdjoint: false);
            ForTaps(shot, points(shot), (point, quantity, place, _, weight) =>
            {
                // An acoustic point records its pressures together.
                int first = quantity >= Quantity.VelocityZ ? quantity - Quantity.VelocityZ : parts.Rank + (int)quantity;
                for (int plane = first; plane < first + (parts.IsElastic ? 1 : parts.Strains); plane++)
                    entries.Add(new(point.Signal, (int)(start + (plane * layout.Plane) + place), weight));
            });
            return entries;
        });

    private SparseRows ForShots(Func<int, List<SparseEntry>> entries)
    {
        var each = new SparseRows[windows.Length];
        Workers.For(each.Length, threads, shot => each[shot] = SparseRows.Of(CollectionsMarshal.AsSpan(entries(shot))));
        return SparseRows.Join(each);
    }

    private void ForTaps(int shot, IEnumerable<BatchPoint> points, Action<BatchPoint, Quantity, int, int, double> tap)
    {
        ShotWindow window = windows[shot];
        Func<Channel, IEnumerable<Fwi.Time.Footprint>> footprints = boundaries is null
            ? new AcousticPoints(scheme.Lattice, window, parts.Strains).Of
            : new ElasticPoints(scheme, window, boundaries.Boundaries).Of;
        foreach (BatchPoint point in points)
        {
            foreach (var (quantity, line, weight, rows) in footprints(point.Channel))
            {
                int top = layout.PlaceOf(window, line, 0);
                foreach (var (row, share) in rows)
                {
                    if (share != 0)
                        tap(point, quantity, top + row, row, weight * share);
                }
            }
        }
    }
}
