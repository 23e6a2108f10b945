namespace Fwi.Imaging;

/// <summary>
/// The slowness of each depth step, and its place on a ladder of reference slownesses. The ladder spans the model in
/// equal ratios, and a step uses only the rungs on each side of its own values.
/// </summary>
internal sealed class ReferenceVelocities
{
    /// <summary>The rungs of a step are the bits of one word.</summary>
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

    /// <summary>Of the step from a row to the next, in each column.</summary>
    public ReadOnlySpan<double> Slowness(int row) => _slowness.AsSpan(row * _columns, _columns);

    /// <summary>The same as a rung's number and the share of the way to the next.</summary>
    public ReadOnlySpan<double> Places(int row) => _places.AsSpan(row * _columns, _columns);
}
