namespace Fwi.Regularization;

/// <summary>
/// Directional Tikhonov roughness: half the sum over the nodes of along (dm/ds)^2 + across (dm/dn)^2, where s runs
/// along the layers and n across them, in metres.
/// </summary>
public sealed class TikhonovPenalty : QuadraticPenalty
{
    private readonly DiffusionOperator _roughness;

    /// <summary>
    /// Creates the penalty from the two directions' weights. In 3D, along holds for both axes of the layer.
    /// </summary>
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
    /// A model whose own roughness is free, such as the start with its sea floor; then only the difference is
    /// penalised.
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
