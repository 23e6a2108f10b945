namespace Fwi.Regularization;

/// <summary>
/// Directional Tikhonov roughness: half the sum over the nodes of along (dm/ds)^2 + across (dm/dn)^2, where s runs
/// along the layers and n across them, in metres.
/// </summary>
public sealed class TikhonovPenalty : QuadraticPenalty
{
    private readonly DiffusionOperator _roughness;

    /// <summary>Creates the penalty. In 3D, the weight along the layers applies to both dip and strike.</summary>
    public TikhonovPenalty(Grid grid, Varying along, Varying across, Orientation dip = default)
        : base(grid)
    {
        along.Checked(grid, "The weight along the layers", least: 0);
        across.Checked(grid, "The weight across the layers", least: 0);
        _roughness = new DiffusionOperator(
            grid,
            dip.Checked(grid),
            node => (along[node], along[node], across[node]),
            1
        );
    }

    /// <summary>
    /// A reference model, such as the starting model with its sea floor. If it is set, only the roughness of the
    /// difference from it is penalised.
    /// </summary>
    public Field? Reference
    {
        get;
        init
        {
            value?.RequireGrid(Grid, "The reference model");
            field = value;
        }
    }

    private protected override Field? Centre => Reference;

    private protected override double[] Multiply(double[] values)
    {
        double[] result = new double[values.Length];
        _roughness.Apply(values, result, 1);
        return result;
    }
}
