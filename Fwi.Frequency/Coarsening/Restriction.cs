namespace Fwi.Frequency;

/// <summary>
/// The mean of fields around each node of a coarser grid with the same extent: R = D^-1 P^T, where P interpolates bilinearly and
/// D holds the sums of its columns. It takes several fields, one after another.
/// </summary>
internal sealed class Restriction : ILinearOperator
{
    private readonly (int Node, double Share)[] _rows, _columns;
    private readonly double[] _weights;
    private readonly int _fields;

    public Restriction(Grid fine, Grid coarse, int fields)
    {
        (Fine, Coarse, _fields, _rows, _columns) = (fine, coarse, fields, Neighbours(fine.Z, coarse.Z), Neighbours(fine.X, coarse.X));
        _weights = new double[coarse.Size];
        Spread(Field.Constant(fine, 1).Values, _weights);
    }

    public Grid Fine { get; }

    public Grid Coarse { get; }

    public int InputSize => _fields * Fine.Size;

    public int OutputSize => _fields * Coarse.Size;

    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        output.Clear();
        for (int f = 0; f < input.Length / Fine.Size; f++)
            Spread(input.Slice(f * Fine.Size, Fine.Size), output.Slice(f * Coarse.Size, Coarse.Size));
        for (int i = 0; i < output.Length; i++)
            output[i] /= _weights[i % Coarse.Size];
    }

    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        input.Clear();
        AddAdjoint(output, input);
    }

    public void AddAdjoint(ReadOnlySpan<double> coarse, Span<double> fine) =>
        AddInterpolated([.. coarse.ToArray().Select((value, i) => value / _weights[i % Coarse.Size])], fine);

    /// <summary>fine += P coarse.</summary>
    public void AddInterpolated(ReadOnlySpan<double> coarse, Span<double> fine)
    {
        for (int i = 0, first = 0, nz = Coarse.Z.Count; i < fine.Length; first += Coarse.Size)
        {
            foreach (var (column, x) in _columns)
            {
                foreach (var (row, z) in _rows)
                {
                    int at = first + row + (nz * column);
                    fine[i++] += double.Lerp(double.Lerp(coarse[at], coarse[at + 1], z), double.Lerp(coarse[at + nz], coarse[at + nz + 1], z), x);
                }
            }
        }
    }

    public EarthModel Apply(EarthModel model) => model.Parameters.Aggregate(new EarthModel(Apply(model.Vp)), (coarse, p) => coarse.With(p, Apply(model[p])));

    // The coarse node before each fine one, and the share of the way to the next.
    private static (int Node, double Share)[] Neighbours(Axis fine, Axis coarse) => [.. Enumerable.Range(0, fine.Count)
        .Select(i => i * (coarse.Count - 1.0) / (fine.Count - 1))
        .Select(at => (Math.Min((int)at, coarse.Count - 2), at - Math.Min((int)at, coarse.Count - 2)))];

    private Field Apply(Field field)
    {
        double[] values = new double[Coarse.Size];
        Apply(field.Values, values);
        return Field.Own(Coarse, values);
    }

    // coarse += P^T fine.
    private void Spread(ReadOnlySpan<double> fine, Span<double> coarse)
    {
        int i = 0, nz = Coarse.Z.Count;
        foreach (var (column, x) in _columns)
        {
            foreach (var (row, z) in _rows)
            {
                int at = row + (nz * column);
                double left = (1 - x) * fine[i], right = x * fine[i++];
                coarse[at] += (1 - z) * left;
                coarse[at + 1] += z * left;
                coarse[at + nz] += (1 - z) * right;
                coarse[at + nz + 1] += z * right;
            }
        }
    }
}
