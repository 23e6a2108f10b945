namespace Fwi;

/// <summary>Looks in an update for patterns that are not geology. It takes the relative change, ln(vp / vp0).</summary>
internal sealed class UpdateArtefacts(Field start, Field result, bool[] frozen)
{
    private const int EdgeCells = 2;

    private readonly Grid _grid = start.Grid;
    private readonly double[] _change = result
        .Combine(start, (after, before) => Math.Log(after / before))
        .Values.ToArray();

    /// <summary>
    /// The part of the update that changes sign along x within about a wavelength, which beds do not: its share of the
    /// update's energy, and its RMS.
    /// </summary>
    public (double Share, double Rms) Speckle(double wavelength)
    {
        // A triangular mean of half-width L removes all of a ripple of length L, and 60 % of one of length 2 L.
        int reach = Math.Max(2, (int)Math.Round(wavelength / 2 / _grid.X.Spacing));
        double rough = 0,
            total = 0;
        foreach (var (iz, ix, iy) in FreeCells())
        {
            double sum = 0,
                weights = 0,
                own = _change[_grid.IndexOf(iz, ix, iy)];
            for (int jx = Math.Max(0, ix - reach); jx <= Math.Min(_grid.X.Count - 1, ix + reach); jx++)
            {
                int other = _grid.IndexOf(iz, jx, iy),
                    weight = frozen[other] ? 0 : reach - Math.Abs(jx - ix);
                (sum, weights) = (sum + (weight * _change[other]), weights + weight);
            }

            (rough, total) = (rough + Math.Pow(own - (sum / weights), 2), total + (own * own));
        }

        return total > 0 ? (rough / total, Math.Sqrt(rough / FreeCells().Count())) : (0, 0);
    }

    /// <summary>Returns the RMS change along the worst of the grid's sides and bottom, and that inside it.</summary>
    public (double Edge, double Inside) Edges()
    {
        Func<(int Z, int X, int Y), bool>[] edges =
        [
            cell => cell.X < EdgeCells,
            cell => cell.X >= _grid.X.Count - EdgeCells,
            cell => cell.Z >= _grid.Z.Count - EdgeCells,
            cell => _grid.Rank == 3 && cell.Y < EdgeCells,
            cell => _grid.Rank == 3 && cell.Y >= _grid.Y.Count - EdgeCells,
        ];
        return (edges.Max(Rms), Rms(cell => !edges.Any(isOn => isOn(cell))));

        double Rms(Func<(int Z, int X, int Y), bool> counts) =>
            Math.Sqrt(
                FreeCells()
                    .Where(counts)
                    .Select(cell => Math.Pow(_change[_grid.IndexOf(cell.Z, cell.X, cell.Y)], 2))
                    .DefaultIfEmpty()
                    .Average()
            );
    }

    private IEnumerable<(int Z, int X, int Y)> FreeCells() =>
        from iy in Enumerable.Range(0, _grid.Y.Count)
        from ix in Enumerable.Range(0, _grid.X.Count)
        from iz in Enumerable.Range(0, _grid.Z.Count)
        where !frozen[_grid.IndexOf(iz, ix, iy)]
        select (iz, ix, iy);
}
