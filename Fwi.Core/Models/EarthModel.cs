using static Fwi.Text;

namespace Fwi;

/// <summary>The rock's properties on a grid. A model never changes, and every value in it is valid.</summary>
public sealed class EarthModel
{
    private const double WaterDensity = 1000;

    private readonly SortedDictionary<Parameter, Field> _fields;

    /// <summary>Creates a model. Without a density it has that of water; without Q it is lossless.</summary>
    public EarthModel(Field vp, Field? density = null, Field? q = null)
    {
        ArgumentNullException.ThrowIfNull(vp);
        Grid = vp.Grid;
        _fields = [];
        Set(Parameter.Vp, vp);
        Set(Parameter.Density, density ?? Field.Constant(Grid, WaterDensity));
        if (q is not null)
            Set(Parameter.Q, q);
    }

    private EarthModel(EarthModel other) => (Grid, _fields) = (other.Grid, new(other._fields));

    /// <summary>The grid of every field.</summary>
    public Grid Grid { get; }

    /// <summary>The P-wave velocity, in m/s.</summary>
    public Field Vp => _fields[Parameter.Vp];

    /// <summary>The density, in kg/m3.</summary>
    public Field Density => _fields[Parameter.Density];

    /// <summary>The quality factor, or null if the model is lossless.</summary>
    public Field? Q => _fields.GetValueOrDefault(Parameter.Q);

    /// <summary>The parameters that the model holds.</summary>
    public IReadOnlyList<Parameter> Parameters => [.. _fields.Keys];

    /// <summary>The field of a parameter that the model holds.</summary>
    public Field this[Parameter parameter] => _fields.GetValueOrDefault(parameter)
        ?? throw new ArgumentException($"The model has no {parameter.Key()}. Give it a starting value.");

    /// <summary>This model with one field added or replaced.</summary>
    public EarthModel With(Parameter parameter, Field field)
    {
        ArgumentNullException.ThrowIfNull(field);
        var model = new EarthModel(this);
        model.Set(parameter, field);
        return model;
    }

    /// <summary>The fields of some parameters, one after another: the vector that objectives and operators take.</summary>
    public double[] ToVector(params IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        double[] vector = new double[parameters.Count * Grid.Size];
        for (int p = 0; p < parameters.Count; p++)
            this[parameters[p]].Values.CopyTo(vector.AsSpan(p * Grid.Size));
        return vector;
    }

    /// <summary>This model with some parameters taken from a vector laid out as by <see cref="ToVector"/>.</summary>
    public EarthModel WithVector(ReadOnlySpan<double> vector, params IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        Lengths.Require(vector, parameters.Count * Grid.Size, "The model vector");
        var model = new EarthModel(this);
        for (int p = 0; p < parameters.Count; p++)
            model.Set(parameters[p], new Field(Grid, vector.Slice(p * Grid.Size, Grid.Size)));
        return model;
    }

    /// <summary>Says what is wrong with the first impossible value of a field, or returns null.</summary>
    internal static string? Fault(Parameter parameter, Field field)
    {
        ReadOnlySpan<double> values = field.Values;
        for (int i = 0; i < values.Length; i++)
        {
            if (!(values[i] > 0 && values[i] < double.PositiveInfinity))
                return Invariant($"{parameter.Key()} is {values[i]:G6} at {field.Grid.Describe(i)}. It must be positive and finite in every cell.");
        }

        return null;
    }

    private void Set(Parameter parameter, Field field)
    {
        field.RequireGrid(Grid, parameter.Key());
        _fields[parameter] = Fault(parameter, field) is { } fault ? throw new ArgumentException(fault) : field;
    }
}
