namespace Fwi;

/// <summary>What an <see cref="Inversion.Observer"/> sees at a stage's start and after each iteration.</summary>
public sealed class Iteration
{
    private readonly StagePlan _plan;
    private readonly Func<double> _misfit;

    internal Iteration(StagePlan plan, StageProgress now, EarthModel model, Func<double> misfit) =>
        (_plan, State, SoFar, Model, _misfit) = (plan, now.State, now.SoFar, model, misfit);

    /// <summary>The stage's index, from 0.</summary>
    public int Stage => _plan.Index;

    /// <summary>The iterations done in this stage.</summary>
    public int Number => State.Iteration;

    /// <summary>The model.</summary>
    public EarthModel Model { get; }

    /// <summary>The misfit of the data, without the penalties.</summary>
    public double Misfit => _misfit();

    /// <summary>The optimiser's point, objective and gradient, in the stage's parameterisation.</summary>
    public OptimizerState State { get; }

    /// <summary>The stage's record so far, with its estimated sources.</summary>
    public StageResult SoFar { get; }

    /// <summary>Returns the objective's gradient for a parameter that has one unknown in each cell.</summary>
    /// <exception cref="InvalidOperationException">
    /// It is not an unknown, or the unknowns are not one for each cell.
    /// </exception>
    public Field Gradient(Parameter parameter = Parameter.Vp)
    {
        int index = _plan.Parameters.ToList().IndexOf(parameter),
            cells = Model.Grid.Size;
        return index >= 0 && State.Gradient.Length == cells * _plan.Parameters.Count
            ? new Field(Model.Grid, State.Gradient.Span.Slice(index * cells, cells))
            : throw new InvalidOperationException(
                $"The stage has no unknown {parameter.Key()} in each cell. Its gradient is in State."
            );
    }
}
