namespace Fwi;

/// <summary>Gardner's law for the density of sediments: factor x vp ^ power, in SI units.</summary>
public sealed record Gardner
{
    /// <summary>The factor.</summary>
    public double Factor
    {
        get;
        init => field = Sign.Positive(value, "Gardner's factor must be positive");
    } = 310;

    /// <summary>The power.</summary>
    public double Power
    {
        get;
        init => field = Sign.NotNegative(value, "Gardner's power must be zero or more");
    } = 0.25;

    /// <summary>A field that is not zero in the cells that keep their density, such as the water.</summary>
    public Field? Keep { get; init; }

    /// <summary>
    /// A model with the density of its own velocity. Give this method as <see cref="Inversion.Prepare"/> to renew it in
    /// each stage.
    /// </summary>
    public EarthModel Apply(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        Keep?.RequireGrid(model.Grid, "The mask of Gardner's law");
        double[] density = model.Density.Values.ToArray();
        for (int i = 0; i < density.Length; i++)
            density[i] = Keep?.Values[i] is null or 0 ? Factor * Math.Pow(model.Vp.Values[i], Power) : density[i];
        return model.With(Parameter.Density, Field.Own(model.Grid, density));
    }
}
