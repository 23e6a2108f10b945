namespace Fwi.Regularization;

/// <summary>A direction, with its components in the order of a grid's axes.</summary>
internal readonly record struct Direction(double Z, double X, double Y)
{
    public double this[int axis] =>
        axis == 0 ? Z
        : axis == 1 ? X
        : Y;

    public double Dot(Direction other) => (Z * other.Z) + (X * other.X) + (Y * other.Y);
}

/// <summary>
/// The layers' orientation at each node, as three axes: down dip, along strike and across the layer. Angles are in
/// degrees. A number or field converts to it as a dip, positive where layers deepen toward +x. The default is flat.
/// </summary>
public readonly struct Orientation
{
    // An orientation is stored as a dip, its azimuth, and a rotation of the two axes that lie within the layer.
    private readonly Varying _twist;

    /// <summary>
    /// Creates layers that dip by <paramref name="dip"/> toward <paramref name="azimuth"/>, measured from +x toward +y.
    /// </summary>
    public Orientation(Varying dip, Varying azimuth) => (Dip, Azimuth) = (dip, azimuth);

    private Orientation(Varying dip, Varying azimuth, Varying twist) => (Dip, Azimuth, _twist) = (dip, azimuth, twist);

    /// <summary>The angle between the layers and the horizontal.</summary>
    public Varying Dip { get; }

    /// <summary>The direction in which a positive dip deepens.</summary>
    public Varying Azimuth { get; }

    internal bool IsConstant => Dip.IsConstant && Azimuth.IsConstant && _twist.IsConstant;

    /// <summary>One dip everywhere.</summary>
    public static implicit operator Orientation(double dip) => new(dip, 0);

    /// <summary>A dip for each node.</summary>
    public static implicit operator Orientation(Field dip) => new(dip, 0);

    /// <summary>
    /// Axes from Euler angles: the columns of Rz(psi) Rx(theta) Rz(phi) are the directions along, strike and across, in
    /// (x, y, z). A dip d toward azimuth a is phi = 90, theta = d, psi = a - 90.
    /// </summary>
    public static Orientation FromEuler(Grid grid, Varying phi, Varying theta, Varying psi) =>
        new(theta, Plus(psi, 90, grid), Plus(phi, -90, grid));

    internal Orientation Checked(Grid grid)
    {
        Dip.Checked(grid, "The dip");
        Azimuth.Checked(grid, "The azimuth");
        _twist.Checked(grid, "The angle phi");
        return this;
    }

    internal (Direction Along, Direction Strike, Direction Across) At(int node)
    {
        var (sinDip, cosDip) = double.SinCosPi(Dip[node] / 180);
        var (sin, cos) = double.SinCosPi(Azimuth[node] / 180);
        Direction down = new(sinDip, cosDip * cos, cosDip * sin),
            level = new(0, -sin, cos),
            normal = new(cosDip, -sinDip * cos, -sinDip * sin);
        if (_twist[node] == 0)
            return (down, level, normal);
        (sin, cos) = double.SinCosPi(_twist[node] / 180);
        return (Mix(cos, sin), Mix(-sin, cos), normal);

        Direction Mix(double a, double b) =>
            new(a * down.Z, (a * down.X) + (b * level.X), (a * down.Y) + (b * level.Y));
    }

    private static Varying Plus(Varying angle, double turn, Grid grid) =>
        angle.IsConstant ? angle[0] + turn : angle.On(grid).Map(value => value + turn);
}
