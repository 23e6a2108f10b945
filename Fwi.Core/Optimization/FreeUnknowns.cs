namespace Fwi;

/// <summary>The unknowns that can move downhill: all but those that the gradient pushes against a bound.</summary>
public sealed class FreeUnknowns
{
    private readonly OptimizationProblem _problem;
    private readonly List<int> _held = [];

    /// <summary>Finds them at a state.</summary>
    public FreeUnknowns(OptimizationProblem problem, OptimizerState state)
    {
        _problem = problem;
        ReadOnlySpan<double> point = state.Point.Span,
            gradient = state.Gradient.Span;
        for (int i = 0; i < point.Length; i++)
        {
            if (problem.Blocks(i, point[i], -gradient[i]))
                _held.Add(i);
        }

        Gradient = Restrict(gradient);
    }

    /// <summary>The gradient, with zeros for the held unknowns.</summary>
    public double[] Gradient { get; }

    /// <summary>The preconditioned direction of steepest descent.</summary>
    public double[] Downhill() => [.. Precondition(Gradient).Select(value => -value)];

    /// <summary>A copy of a vector, with zeros for the held unknowns.</summary>
    public double[] Restrict(ReadOnlySpan<double> vector)
    {
        double[] copy = vector.ToArray();
        ZeroHeld(copy);
        return copy;
    }

    /// <summary>The same in place.</summary>
    public void ZeroHeld(Span<double> vector)
    {
        foreach (int i in _held)
            vector[i] = 0;
    }

    /// <summary>The preconditioner on the free unknowns, for a vector that is zero on the others.</summary>
    public double[] Precondition(ReadOnlySpan<double> vector)
    {
        if (_problem.Preconditioner is null)
            return vector.ToArray();
        double[] result = new double[vector.Length];
        _problem.Preconditioner.Apply(vector, result);
        ZeroHeld(result);
        return result;
    }
}
