using System.Numerics.Tensors;

namespace Fwi;

/// <summary>A weighted term added to the misfit: any <see cref="IObjective"/> of one parameter's field.</summary>
public sealed record Penalty
{
    private readonly Func<EarthModel, IObjective> _function;

    /// <summary>Creates a penalty with a fixed function.</summary>
    public Penalty(IObjective function, double weight)
        : this(_ => function, weight) => ArgumentNullException.ThrowIfNull(function);

    /// <summary>Creates a penalty that is rebuilt from each stage's starting model, say to follow its dip.</summary>
    public Penalty(Func<EarthModel, IObjective> function, double weight) =>
        (_function, Weight) = (function ?? throw new ArgumentNullException(nameof(function)), weight);

    /// <summary>The factor on the function.</summary>
    public double Weight
    {
        get;
        init => field = Sign.NotNegative(value, "A penalty's weight must be zero or more");
    }

    /// <summary>
    /// Whether the weight is the ratio of the penalty to the misfit at the start of each stage, which makes it
    /// independent of the data's scale. A smooth starting model has almost no penalty, so the penalty that 1 % of white
    /// noise would add is used instead if that is larger.
    /// </summary>
    public bool Relative { get; init; }

    /// <summary>
    /// Whether the weight is in units of the stage's <see cref="StageResult.MisfitOfSilence"/>. That frees it from the
    /// data's scale too, and unlike <see cref="Relative"/> it does not depend on how well the stage's start fits.
    /// </summary>
    public bool ScalesWithData { get; init; }

    /// <summary>The parameter that is penalised, which must be an unknown.</summary>
    public Parameter Parameter { get; init; }

    internal IObjective FunctionFor(EarthModel model)
    {
        if (Relative && ScalesWithData)
            throw new ArgumentException(
                "A penalty's weight is relative to the misfit or scales with the data, not both."
            );
        IObjective function = _function(model);
        return function.Size == model.Grid.Size
            ? function
            : throw new ArgumentException(
                $"A penalty takes {function.Size} values, and the model's grid of {model.Grid} has {model.Grid.Size}."
            );
    }

    /// <summary>Returns the absolute weight, given the starting field, first misfit and zero-data misfit.</summary>
    internal double Factor(
        IObjective function,
        Field start,
        double misfit,
        double silence,
        CancellationToken cancellation
    )
    {
        if (!Relative)
            return ScalesWithData ? Weight * silence : Weight;
        double[] gradient = new double[function.Size],
            noisy = DotProductTest.Gaussian(new Random(0), function.Size);
        double value = function.Evaluate(start.Values, gradient, cancellation);
        TensorPrimitives.MultiplyAdd(noisy, 0.01 * Parameter.Size(start), start.Values, noisy);
        double scale = Math.Max(value, function.Evaluate(noisy, gradient, cancellation) - value);
        return scale > 0 ? Weight * misfit / scale : 0;
    }
}
