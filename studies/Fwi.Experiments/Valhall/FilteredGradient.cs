using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// The thesis's way of using a filter (its equation 3.17): the optimiser is handed the filtered gradient as if it were
/// the gradient. The library's own way gives the filter to L-BFGS as its first inverse Hessian.
/// </summary>
/// <remarks>
/// The unknowns are the cells' own values, and the filter stands in for the adjoint of the map's derivative. That is
/// wrong on purpose: the line search judges its steps by slopes that the misfit does not have.
/// </remarks>
internal sealed class FilteredGradient(Smoother filter) : IParameterization
{
    public string Description => "the cells, with a filtered gradient";

    public ModelMap Bind(CellBounds bounds) => new Map(bounds, filter);

    private sealed class Map(CellBounds bounds, Smoother filter) : ModelMap
    {
        public override ReadOnlyMemory<double> Start => bounds.Point;

        public override ReadOnlyMemory<double> Lower => bounds.Lower;

        public override ReadOnlyMemory<double> Upper => bounds.Upper;

        public override ILinearOperator Carrier => LinearOperator.Symmetric(Start.Length, Apply);

        public override void Apply(ReadOnlySpan<double> unknowns, Span<double> fields) => unknowns.CopyTo(fields);

        public override ILinearOperator Derivative(ReadOnlySpan<double> unknowns) =>
            new LinearOperator(Start.Length, Start.Length, Apply, filter.Apply);
    }
}
