namespace Fwi.Regularization;

/// <summary>A symmetric 3 x 3 tensor, with its axes in a grid's order: z, x, y.</summary>
internal readonly record struct Tensor3(double Zz, double Xx, double Yy, double Zx, double Zy, double Xy)
{
    /// <summary>The axes of the six components, diagonal ones first.</summary>
    public static IReadOnlyList<(int A, int B)> Components { get; } = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];

    public double Trace => Zz + Xx + Yy;

    public double this[int a, int b] =>
        (a == b ? a : 2 + a + b) switch
        {
            0 => Zz,
            1 => Xx,
            2 => Yy,
            3 => Zx,
            4 => Zy,
            _ => Xy,
        };

    public static Tensor3 operator +(Tensor3 a, Tensor3 b) =>
        new(a.Zz + b.Zz, a.Xx + b.Xx, a.Yy + b.Yy, a.Zx + b.Zx, a.Zy + b.Zy, a.Xy + b.Xy);

    public static Tensor3 operator *(double s, Tensor3 a) =>
        new(s * a.Zz, s * a.Xx, s * a.Yy, s * a.Zx, s * a.Zy, s * a.Xy);

    /// <summary>Returns the outer product u u^T, times the weight.</summary>
    public static Tensor3 Outer(Direction u, double weight) =>
        weight * new Tensor3(u.Z * u.Z, u.X * u.X, u.Y * u.Y, u.Z * u.X, u.Z * u.Y, u.X * u.Y);

    public Direction Row(int axis) => new(this[axis, 0], this[axis, 1], this[axis, 2]);

    /// <summary>
    /// Returns the Schur complement: the quadratic form that remains after minimising over one axis's component.
    /// </summary>
    public Tensor3 Without(int axis) =>
        this[axis, axis] > 1e-14 * Trace ? this + Outer(Row(axis), -1 / this[axis, axis]) : this;

    /// <summary>
    /// Returns the unit eigenvector of the largest eigenvalue, by repeated squaring. The tensor must be positive
    /// semidefinite and not zero.
    /// </summary>
    public Direction PrincipalAxis()
    {
        Tensor3 t = 1 / Trace * this;
        for (int i = 0; i < 8; i++)
        {
            t = Outer(t.Row(0), 1) + Outer(t.Row(1), 1) + Outer(t.Row(2), 1);
            t = 1 / t.Trace * t;
        }

        Direction row = t.Row(
            t.Zz >= Math.Max(t.Xx, t.Yy) ? 0
            : t.Xx >= t.Yy ? 1
            : 2
        );
        double scale = (row.Z < 0 ? -1 : 1) / Math.Sqrt(row.Dot(row));
        return new Direction(scale * row.Z, scale * row.X, scale * row.Y);
    }
}
