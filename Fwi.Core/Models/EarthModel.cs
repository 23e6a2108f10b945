using static Fwi.Text;

namespace Fwi;

/// <summary>The medium's properties on a grid. A model never changes, and every value in it is valid.</summary>
public sealed class EarthModel
{
    private const double WaterDensity = 1000;

    private readonly SortedDictionary<Parameter, Field> _fields;

    /// <summary>
    /// Creates a model. Without a density it has that of water; without Q it is lossless; without epsilon and delta,
    /// isotropic.
    /// </summary>
    public EarthModel(Field vp, Field? density = null, Field? q = null, Field? epsilon = null, Field? delta = null)
    {
        ArgumentNullException.ThrowIfNull(vp);
        Grid = vp.Grid;
        _fields = [];
        Set(Parameter.Vp, vp);
        Set(Parameter.Density, density ?? Field.Constant(Grid, WaterDensity));
        foreach (
            var (parameter, field) in ((Parameter, Field?)[])
                [(Parameter.Q, q), (Parameter.Epsilon, epsilon), (Parameter.Delta, delta)]
        )
        {
            if (field is not null)
                Set(parameter, field);
        }
    }

    private EarthModel(EarthModel other) => (Grid, _fields) = (other.Grid, new(other._fields));

    /// <summary>The grid of every field.</summary>
    public Grid Grid { get; }

    /// <summary>The P-wave velocity, in m/s.</summary>
    public Field Vp => _fields[Parameter.Vp];

    /// <summary>The S-wave velocity in m/s, or null if it has none. <see cref="With"/> adds one.</summary>
    public Field? Vs => _fields.GetValueOrDefault(Parameter.Vs);

    /// <summary>The density, in kg/m3.</summary>
    public Field Density => _fields[Parameter.Density];

    /// <summary>The quality factor, or null if the model is lossless.</summary>
    public Field? Q => _fields.GetValueOrDefault(Parameter.Q);

    /// <summary>Thomsen's epsilon, or null for zero.</summary>
    public Field? Epsilon => _fields.GetValueOrDefault(Parameter.Epsilon);

    /// <summary>Thomsen's delta, or null for zero.</summary>
    public Field? Delta => _fields.GetValueOrDefault(Parameter.Delta);

    /// <summary>The tilt of the anisotropy in degrees, or null for none. <see cref="With"/> adds one.</summary>
    public Field? Tilt => _fields.GetValueOrDefault(Parameter.Tilt);

    /// <summary>The parameters that it stores. The impedance is derived, so it is never among them.</summary>
    public IReadOnlyList<Parameter> Parameters => [.. _fields.Keys];

    /// <summary>Whether any cell has an epsilon or a delta.</summary>
    public bool IsAnisotropic =>
        _fields.Any(entry => entry.Key.IsThomsen() && entry.Value.Values.ContainsAnyExcept(0.0));

    /// <summary>The lowest velocity in any cell, normal to the bedding or (for negative epsilon) along it.</summary>
    public double SlowestVelocity =>
        Epsilon?.Min < 0
            ? Vp.Combine(Epsilon, (vp, epsilon) => vp * Math.Sqrt(1 + (2 * Math.Min(0, epsilon)))).Min
            : Vp.Min;

    /// <summary>The field of a parameter that the model holds, or its impedance.</summary>
    public Field this[Parameter parameter] =>
        parameter == Parameter.Impedance
            ? Density.Combine(Vp, (density, vp) => density * vp)
            : _fields.GetValueOrDefault(parameter)
                ?? throw new ArgumentException($"The model has no {parameter.Key()}. Give it a starting value.");

    /// <summary>Returns a copy with one field added or replaced. An impedance sets the density.</summary>
    public EarthModel With(Parameter parameter, Field field)
    {
        ArgumentNullException.ThrowIfNull(field);
        var model = new EarthModel(this);
        model.Set(parameter, field);
        return model;
    }

    /// <summary>Returns some parameters' fields end to end: the vector that objectives and operators take.</summary>
    public double[] ToVector(params IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        double[] vector = new double[parameters.Count * Grid.Size];
        for (int p = 0; p < parameters.Count; p++)
            this[parameters[p]].Values.CopyTo(vector.AsSpan(p * Grid.Size));
        return vector;
    }

    /// <summary>Returns a copy with some parameters from a vector laid out as by <see cref="ToVector"/>.</summary>
    /// <remarks>Water stays water: where vs is zero, the vector's value for it is ignored.</remarks>
    public EarthModel WithVector(ReadOnlySpan<double> vector, params IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        Lengths.Require(vector, parameters.Count * Grid.Size, "The model vector");
        var model = new EarthModel(this);
        foreach (var (p, parameter) in parameters.Index().OrderBy(entry => entry.Item == Parameter.Impedance))
        {
            var field = new Field(Grid, vector.Slice(p * Grid.Size, Grid.Size));
            if (parameter.MarksFluid(0) && Vs is { } shear)
                field = field.Combine(shear, (value, before) => before == 0 ? 0 : value);
            model.Set(parameter, field);
        }

        return model;
    }

    /// <summary>Says what is wrong with the first impossible value of a field, or returns null.</summary>
    public static string? Fault(Parameter parameter, Field field)
    {
        ReadOnlySpan<double> values = field.Values;
        double floor = parameter.Floor();
        string rule =
            parameter.MarksFluid(0) ? "positive, or zero in water, and "
            : floor == 0 ? "positive and "
            : double.IsFinite(floor) ? Invariant($"above {floor} and ")
            : "";
        for (int i = 0; i < values.Length; i++)
        {
            if (!(values[i] > floor && values[i] < double.PositiveInfinity) && !parameter.MarksFluid(values[i]))
            {
                return Invariant($"{parameter.Key()} is {values[i]:G6} at {field.Grid.Describe(i)}. ")
                    + $"It must be {rule}finite in every cell.";
            }
        }

        return null;
    }

    /// <summary>The field of a parameter, or zeros if the model lacks it.</summary>
    public Field OrZero(Parameter parameter) =>
        _fields.GetValueOrDefault(parameter) ?? Field.Own(Grid, new double[Grid.Size]);

    private void Set(Parameter parameter, Field field)
    {
        field.RequireGrid(Grid, parameter.Key());
        if (Fault(parameter, field) is { } fault)
            throw new ArgumentException(fault);
        if (parameter == Parameter.Impedance)
            _fields[Parameter.Density] = field.Combine(Vp, (impedance, vp) => impedance / vp);
        else
            _fields[parameter] = field;
    }
}
