using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Time;

/// <summary>A point's weights in depth: Hicks's interpolation, with an odd mirror image at a free surface.</summary>
internal static class DepthWeights
{
    private const int Wavenumbers = 16;

    /// <summary>Some rows, which may repeat, with their weights.</summary>
    public static IEnumerable<(int Row, double Weight)> Of(Lattice lattice, double depth, PointKind kind)
    {
        Axis axis = lattice.Axes[0];
        double cell = (depth - axis.Origin) / axis.Spacing;
        if (lattice.FreeSurface && kind == PointKind.Monopole && cell < 1 - 1e-6)
            return NearSurface(cell).Select((weight, k) => (k + 1, weight));
        var hicks = new HicksWeights(axis, depth, kind == PointKind.VerticalDipole);
        return Enumerable
            .Range(0, HicksWeights.Count)
            .Select(k => (Row: hicks.First + k + lattice.Before[0], Weight: hicks[k]))
            .Select(tap => (Math.Abs(tap.Row), Math.Sign(tap.Row) * tap.Weight));
    }

    // In the first cell the pressure is small, and Hicks's error would be up to 2 % of it. These weights, on the same
    // four rows, fit sin(k z) / k by least squares down to four nodes a wavelength.
    private static double[] NearSurface(double cell)
    {
        double[] k = [.. Enumerable.Range(1, Wavenumbers).Select(i => (i - 0.5) * Math.PI / (2 * Wavenumbers))];
        return
        [
            .. Matrix<double>
                .Build.Dense(Wavenumbers, HicksWeights.HalfWidth, (i, row) => Math.Sin(k[i] * (row + 1)) / k[i])
                .QR()
                .Solve(Vector<double>.Build.Dense(Wavenumbers, i => Math.Sin(k[i] * cell) / k[i])),
        ];
    }
}
