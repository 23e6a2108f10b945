namespace Fwi.Imaging;

/// <summary>
/// The slowness of each depth step, and its place among the reference slownesses (the "rungs"). The rungs span the
/// model's range in equal ratios, and a step uses only those that bracket its own values.
/// </summary>
internal sealed class ReferenceVelocities
{
    /// <summary>The limit on rungs, so that those used by a step fit in a 64-bit mask.</summary>
    public const int MostRungs = 64;

    private readonly double[] _slowness,
        _places;
    private readonly int _columns;

    /// <param name="vp">The model.</param>
    /// <param name="factor">The factor on its slowness: 2 for a zero-offset section.</param>
    /// <param name="ratio">The largest ratio between rungs.</param>
    public ReferenceVelocities(Field vp, double factor, double ratio)
    {
        _columns = vp.Grid.X.Count;
        double BetweenRows(int iz, int ix) => factor * ((1 / vp[iz, ix]) + (1 / vp[iz + 1, ix])) / 2;
        _slowness =
        [
            .. Enumerable
                .Range(0, (vp.Grid.Z.Count - 1) * _columns)
                .Select(i => BetweenRows(i / _columns, i % _columns)),
        ];
        double least = _slowness.Min(),
            range = Math.Log(_slowness.Max() / least);
        int steps = (int)Math.Min(MostRungs - 1, Math.Ceiling((range / Math.Log(ratio)) - 1e-9));
        Rungs = [.. Enumerable.Range(0, steps + 1).Select(rung => least * Math.Exp(range * rung / Math.Max(1, steps)))];
        _places = Array.ConvertAll(_slowness, slowness =>
            steps == 0 ? 0 : Math.Round(steps * Math.Log(slowness / least) / range, 6)
        );
    }

    public double[] Rungs { get; }

    /// <summary>Returns each column's slowness for the step from this row to the next.</summary>
    public ReadOnlySpan<double> Slowness(int row) => _slowness.AsSpan(row * _columns, _columns);

    /// <summary>Returns those slownesses as fractional rung numbers: 2.5 is midway from rung 2 to 3.</summary>
    public ReadOnlySpan<double> Places(int row) => _places.AsSpan(row * _columns, _columns);
}
