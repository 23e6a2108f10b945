using System.Numerics.Tensors;

namespace Fwi;

/// <summary>A penalty in one stage: its function, its factor, and where its field starts in the model vector.</summary>
internal sealed record PenaltyTerm(IObjective Function, double Factor, int Offset);

/// <summary>A misfit plus weighted penalties.</summary>
internal sealed class PenalizedObjective(IObjective misfit, IReadOnlyList<PenaltyTerm> terms) : ISecondOrderObjective
{
    // The point at which the penalties were last evaluated, and their values there.
    private double[] _lastPoint = [],
        _lastValues = [];

    public int Size => misfit.Size;

    public IReadOnlyList<PenaltyTerm> Terms => terms;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
    {
        try
        {
            return misfit.Evaluate(point, gradient, cancellation)
                + WeightedSum(AddPenalties(point, gradient, cancellation));
        }
        catch (UnstableModelException)
        {
            // The line search retreats from such a trial.
            return double.PositiveInfinity;
        }
    }

    /// <summary>What penalties of these values add to the objective.</summary>
    public double WeightedSum(double[] values) => values.Zip(terms, (value, term) => term.Factor * value).Sum();

    /// <summary>Adds the penalties' weighted gradients, and returns their unweighted values.</summary>
    public double[] AddPenalties(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
    {
        double[] values = new double[terms.Count];
        foreach (var (index, term) in terms.Index())
        {
            double[] part = new double[term.Function.Size];
            values[index] = term.Function.Evaluate(point.Slice(term.Offset, part.Length), part, cancellation);
            Add(term, part, gradient);
        }

        if (terms.Count > 0)
        {
            Array.Resize(ref _lastPoint, point.Length);
            point.CopyTo(_lastPoint);
            _lastValues = values;
        }

        return values;
    }

    /// <summary>The penalties' unweighted values. After a step they are usually those of its last trial.</summary>
    public double[] PenaltyValues(ReadOnlySpan<double> point) =>
        terms.Count == 0 || point.SequenceEqual(_lastPoint)
            ? _lastValues
            : AddPenalties(point, new double[Size], CancellationToken.None);

    public ILinearOperator Hessian(ReadOnlySpan<double> point, HessianKind kind, CancellationToken cancellation)
    {
        ILinearOperator data = misfit.HessianAt(point, kind, cancellation);
        double[] at = point.ToArray();
        ILinearOperator[] hessians =
        [
            .. terms.Select(term =>
                term.Function.HessianAt(at.AsSpan(term.Offset, term.Function.Size), kind, cancellation)
            ),
        ];
        return LinearOperator.Symmetric(Size, (direction, result) =>
        {
            data.Apply(direction, result);
            foreach (var (term, hessian) in terms.Zip(hessians))
            {
                double[] part = new double[term.Function.Size];
                hessian.Apply(direction.Slice(term.Offset, part.Length), part);
                Add(term, part, result);
            }
        });
    }

    private static void Add(PenaltyTerm term, double[] part, Span<double> sum)
    {
        sum = sum.Slice(term.Offset, part.Length);
        TensorPrimitives.MultiplyAdd(part, term.Factor, sum, sum);
    }
}
