namespace Fwi.IO;

/// <summary>Tells from a 2D model's values alone whether they were stored with x fastest.</summary>
internal static class StorageOrder
{
    public static bool LooksTransposed(double[] values, Grid grid)
    {
        int nz = grid.Z.Count,
            nx = grid.X.Count;
        if (grid.Rank != 2 || Math.Min(nz, nx) < 4)
            return false;

        // A square model is smooth either way, but the earth changes faster with depth than along the line.
        if (nz == nx)
            return Difference(nz, 1, skipSeams: nz) > 3 * Difference(1, 1, skipSeams: nz);

        // At the true length of the fast axis, values that far apart are neighbours, and jumps occur at its multiples.
        return 2 * Difference(nx, 1) < Difference(nz, 1)
            || (Difference(1, nx) > 3 * Difference(1, 1) && Difference(1, nx) > 1.8 * Difference(1, nz));

        double Difference(int distance, int step, int skipSeams = int.MaxValue)
        {
            double sum = 0,
                count = 0;
            for (int i = Math.Max(distance, step); i < values.Length; i += step, count++)
                sum += i % skipSeams == 0 ? 0 : Math.Abs(values[i] - values[i - distance]);
            return sum / count;
        }
    }
}
