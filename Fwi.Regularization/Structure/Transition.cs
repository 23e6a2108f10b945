using static Fwi.Text;

namespace Fwi.Regularization;

internal static class Transition
{
    /// <summary>far + (near - far) exp(-distance^2 / (2 width^2)).</summary>
    public static Field Of(Field distance, double near, double far, double width) =>
        width is > 0 and < double.PositiveInfinity
            ? distance.Map(d => far + ((near - far) * Math.Exp(-0.5 * d * d / (width * width))))
            : throw new ArgumentException(Invariant($"The width of the transition must be positive, not {width}."));
}
