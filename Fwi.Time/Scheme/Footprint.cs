namespace Fwi.Time;

/// <summary>
/// The fields that a point may touch. An acoustic point touches the pressures together, as the first.
/// </summary>
internal enum Quantity
{
    StressX,
    StressZ,
    VelocityZ,
    VelocityX,
}

/// <summary>A point's weights on one field in one line of a window: Weight times those of some rows.</summary>
internal readonly record struct Footprint(Quantity Quantity, int Line, double Weight, (int Row, double Weight)[] Rows);

/// <summary>What the scheme asks of a kind of point.</summary>
internal static class PointKinds
{
    /// <summary>
    /// Whether it is a force or a geophone, which acts on the velocities half a step before the stresses.
    /// </summary>
    public static bool IsVelocity(this PointKind kind) => kind is PointKind.AlongX or PointKind.AlongZ;
}
