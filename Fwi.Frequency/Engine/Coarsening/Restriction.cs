using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>
/// The mean of fields around each node of a coarser grid with the same extent: R = D^-1 P^T, where P interpolates
/// linearly and D holds the sums of its columns. It takes several fields, one after another.
/// </summary>
/// <remarks>Under topography the air first takes the values of the ground below it, so its own never count.</remarks>
internal sealed class Restriction : ILinearOperator
{
    private readonly Resampler _interpolation;
    private readonly double[] _weights;
    private readonly int _fields;

    // Each cell of air, and the first cell of ground below it.
    private readonly (int Air, int Ground)[] _air;

    public Restriction(Grid fine, Grid coarse, int fields, Relief? surface = null)
    {
        int rows = fine.Z.Count;
        int[] firstRows = surface?.FirstRows(fine) ?? [0];
        _air =
        [
            .. from column in Enumerable.Range(0, fine.Size / rows)
            let ground = firstRows[column % firstRows.Length]
            from row in Enumerable.Range(0, ground)
            select ((column * rows) + row, (column * rows) + ground),
        ];
        (Fine, Coarse, _fields, _interpolation) = (fine, coarse, fields, new Resampler(coarse, fine, Neighbours));
        _weights = _interpolation.AdjointTimes(Field.Constant(fine, 1).Values);
    }

    public Grid Fine { get; }

    public Grid Coarse { get; }

    public int InputSize => _fields * Fine.Size;

    public int OutputSize => _fields * Coarse.Size;

    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        for (int f = 0; f < input.Length / Fine.Size; f++)
        {
            Span<double> coarse = output.Slice(f * Coarse.Size, Coarse.Size);
            double[] filled = input.Slice(f * Fine.Size, Fine.Size).ToArray();
            foreach (var (air, ground) in _air)
                filled[air] = filled[ground];
            _interpolation.ApplyAdjoint(filled, coarse);
            TensorPrimitives.Divide(coarse, _weights, coarse);
        }
    }

    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        input.Clear();
        AddAdjoint(output, input);
    }

    public void AddAdjoint(ReadOnlySpan<double> coarse, Span<double> fine)
    {
        double[] shares = new double[coarse.Length];
        for (int first = 0; first < coarse.Length; first += Coarse.Size)
            TensorPrimitives.Divide(coarse.Slice(first, Coarse.Size), _weights, shares.AsSpan(first, Coarse.Size));
        AddInterpolated(shares, fine);
    }

    /// <summary>fine += P coarse. What falls in the air goes to the ground below it.</summary>
    public void AddInterpolated(ReadOnlySpan<double> coarse, Span<double> fine)
    {
        for (int f = 0; f < fine.Length / Fine.Size; f++)
        {
            Span<double> sum = fine.Slice(f * Fine.Size, Fine.Size);
            double[] spread = _interpolation.Times(coarse.Slice(f * Coarse.Size, Coarse.Size));
            foreach (var (air, ground) in _air)
                (spread[ground], spread[air]) = (spread[ground] + spread[air], 0);
            TensorPrimitives.Add(sum, spread, sum);
        }
    }

    public EarthModel Apply(EarthModel model) =>
        model.Parameters.Aggregate(new EarthModel(Apply(model.Vp)), (coarse, p) => coarse.With(p, Apply(model[p])));

    // The two coarse nodes around a fine one.
    private static (int Node, double Weight)[] Neighbours(Axis coarse, Axis fine, int node)
    {
        double at = node * (coarse.Count - 1.0) / (fine.Count - 1);
        int before = Math.Min((int)at, coarse.Count - 2);
        return [(before, 1 - (at - before)), (before + 1, at - before)];
    }

    private Field Apply(Field field)
    {
        double[] values = new double[Coarse.Size];
        Apply(field.Values, values);
        return Field.Own(Coarse, values);
    }
}
