namespace Fwi.Regularization;

/// <summary>
/// Penalises the distance from a prior model: (m - prior)^T C^-1 (m - prior) / 2. The covariance C is diagonal, or has
/// the correlation of an additive inverse Laplacian filter (<see cref="AilSmoother"/>), whose inverse is sparse.
/// </summary>
public sealed class PriorPenalty : QuadraticPenalty
{
    private readonly Varying _deviation;
    private readonly ILinearOperator? _roughen;
    private readonly double _variance = 1;

    /// <summary>Creates the penalty.</summary>
    /// <param name="prior">The expected model.</param>
    /// <param name="deviation">Its standard deviation, in the parameter's unit.</param>
    /// <param name="correlation">
    /// The filter whose kernel, scaled to 1 at the grid's centre, gives the correlation. Null means uncorrelated cells.
    /// </param>
    public PriorPenalty(Field prior, Varying deviation, AilSmoother? correlation = null)
        : base((prior ?? throw new ArgumentNullException(nameof(prior))).Grid)
    {
        ((Varying)prior).Checked(Grid, "The prior model");
        (Prior, _deviation) = (prior, deviation.Checked(Grid, "The prior's standard deviation", double.Epsilon));
        if (correlation is not null)
        {
            int centre = Grid.IndexOf(Grid.Z.Count / 2, Grid.X.Count / 2, Grid.Y.Count / 2);
            double[] spike = new double[Grid.Size];
            spike[centre] = 1;
            (_roughen, _variance) = (correlation.Inverse, correlation.Smooth(Field.Own(Grid, spike)).Values[centre]);
        }
    }

    /// <summary>The expected model.</summary>
    public Field Prior { get; }

    /// <summary>The standard deviation of the prior model at each node.</summary>
    public Field Deviation => _deviation.On(Grid);

    private protected override Field Centre => Prior;

    private protected override double[] Multiply(double[] values)
    {
        double[] result = [.. values.Select((value, node) => value / _deviation[node])];
        _roughen?.Apply([.. result], result);
        for (int node = 0; node < result.Length; node++)
            result[node] *= _variance / _deviation[node];
        return result;
    }
}
