namespace Fwi;

/// <summary>One quality factor for the whole medium, where little more is known of its attenuation.</summary>
/// <param name="Q">The quality factor.</param>
public sealed record UniformAttenuation(double Q)
{
    // Waves lose under 1 % in three hundred wavelengths.
    private const double Lossless = 1e5;

    /// <summary>A field that is not zero in the cells that have no loss, such as the water.</summary>
    public Field? Except { get; init; }

    /// <summary>A model with this attenuation. Give this method as <see cref="Stage.Prepare"/>.</summary>
    public EarthModel Apply(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        double q = Math.Min(Q, Lossless);
        return model.With(Parameter.Q, Except?.Map(mask => mask == 0 ? q : Lossless) ?? Field.Constant(model.Grid, q));
    }
}
