using System.Numerics.Tensors;

namespace Fwi;

/// <summary>An objective f of the fields in a map's unknowns: f(m(x)), with the gradient (dm/dx)^T grad f.</summary>
public sealed class MappedObjective : ISecondOrderObjective
{
    // A map and its inverse may leave a value this share of itself past its bound.
    private const double Rounding = 1e-9;

    private readonly IObjective _objective;
    private readonly ModelMap _map;
    private readonly CellBounds _bounds;
    private readonly ILinearOperator _freeCells;

    /// <summary>Creates the objective for a map and the bounds that it was bound to.</summary>
    public MappedObjective(IObjective objective, ModelMap map, CellBounds bounds)
    {
        ArgumentNullException.ThrowIfNull(objective);
        ArgumentNullException.ThrowIfNull(map);
        ArgumentNullException.ThrowIfNull(bounds);
        Lengths.Require(bounds.Point, objective.Size, "The fields");
        (_objective, _map, _bounds) = (objective, map, bounds);
        _freeCells = Operators.Diagonal([.. bounds.Lower.Zip(bounds.Upper, (lower, upper) => lower < upper ? 1.0 : 0)]);
    }

    /// <inheritdoc/>
    public int Size => _map.Start.Length;

    /// <inheritdoc/>
    /// <remarks>It is infinite where the map takes a free cell past its bounds.</remarks>
    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation = default)
    {
        if (Within(_map, point, _bounds) is not { } fields)
            return double.PositiveInfinity;
        double[] byFields = new double[fields.Length];
        double value = _objective.Evaluate(fields, byFields, cancellation);
        Derivative(point).ApplyAdjoint(byFields, gradient);
        return value;
    }

    /// <inheritdoc/>
    /// <remarks>
    /// It is D^T H D for the map's derivative D. The full Hessian adds the map's own curvature, by a central
    /// difference.
    /// </remarks>
    public ILinearOperator Hessian(
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation = default
    )
    {
        double[] at = point.ToArray(),
            fields = Fields(point),
            byFields = new double[fields.Length];
        if (kind == HessianKind.Full)
            _objective.Evaluate(fields, byFields, cancellation);
        ILinearOperator derivative = Derivative(point);
        ILinearOperator through = derivative.Adjoint() * _objective.HessianAt(fields, kind, cancellation) * derivative;
        return kind != HessianKind.Full
            ? through
            : through
                + LinearOperator.Symmetric(Size, (direction, result) =>
                    NumericalHessian.Apply(
                        (moved, slope) => Derivative(moved).ApplyAdjoint(byFields, slope),
                        at,
                        TensorPrimitives.Norm<double>(at),
                        direction,
                        result
                    )
                );
    }

    internal static double[] StartingFields(ModelMap map, CellBounds bounds) =>
        Within(map, map.Start.Span, bounds)
        ?? throw new ArgumentException(
            "The parameterisation's starting unknowns give a model that is outside the bounds."
        );

    /// <summary>The fields at a point at which the objective is finite.</summary>
    internal double[] Fields(ReadOnlySpan<double> point) =>
        Within(_map, point, _bounds)
        ?? throw new ArgumentException("These unknowns give a model that is outside the bounds.");

    internal ILinearOperator Derivative(ReadOnlySpan<double> point) => _freeCells * _map.Derivative(point);

    internal ILinearOperator Precondition(ILinearOperator onFields)
    {
        ILinearOperator carrier = _map.Carrier;
        return carrier.Adjoint() * onFields * carrier;
    }

    /// <summary>A step is measured by what it does to the fields, since the unknowns may have any size.</summary>
    internal double RelativeChange(ReadOnlySpan<double> point, ReadOnlySpan<double> direction) =>
        LineSearch.RelativeChange(Fields(point), Derivative(point).Times(direction));

    private static double[]? Within(ModelMap map, ReadOnlySpan<double> point, CellBounds bounds)
    {
        double[] fields = new double[bounds.Point.Length];
        map.Apply(point, fields);
        for (int i = 0; i < fields.Length; i++)
        {
            double inside = Math.Clamp(fields[i], bounds.Lower[i], bounds.Upper[i]);
            bool isFree = bounds.Lower[i] < bounds.Upper[i];
            if (
                isFree
                && !(Math.Abs(fields[i] - inside) <= Rounding * (bounds.Upper[i] - bounds.Lower[i] + Math.Abs(inside)))
            )
                return null;
            fields[i] = isFree ? inside : bounds.Lower[i];
        }

        return fields;
    }
}
