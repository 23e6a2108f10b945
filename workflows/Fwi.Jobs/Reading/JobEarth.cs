using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>Reads the keys that say which parts of the model a stage inverts, freezes or sets by a law.</summary>
internal sealed class JobEarth(Engine engine, EarthModel model, JobFields fields)
{
    private Field? _water;

    private bool HasVp => engine.Physics.Parameters.Contains(Parameter.Vp);

    private Field? Shear => engine.Physics == Physics.Elastic ? model.Vs : null;

    /// <summary>The parameters that a stage inverts for unless it lists them, and that a result is scored on.</summary>
    public static Parameter[] Velocities(Physics physics) =>
        physics == Physics.Elastic ? [Parameter.Vp, Parameter.Vs] : [physics.Velocity];

    public Unknown[] Unknowns(Func<string, JobValue?> setting) =>
        setting("sea_floor") is { Boolean: true } floor
            ? [.. Listed(setting), new SeaFloor(Water(floor)).Density]
            : Listed(setting);

    /// <summary>What a stage does to the model first: it floods the salt, then sets the density, then Q.</summary>
    public Func<EarthModel, EarthModel>? Preparation(Func<string, JobValue?> setting, Field? frozen) =>
        JobWorkflows.Flooded(
            setting("flood"),
            then: WithAttenuation(setting("attenuation"), ReadGardner(setting("gardner"), frozen))
        );

    public Field Frozen(JobValue value)
    {
        if (value.Content is double)
            throw value.Error(
                Invariant($"give a file with a mask, or a depth in metres as {{ above = {value.Content} }}.")
            );
        if (value.Content is not JobTable table)
            return fields.Field(value);
        if (table.Allowing(["above", "water", "file", "transposed", "array"])["water"] is { } water)
            return value.Table("water").Required("water").Boolean ? Water(water) : Field.Constant(engine.Grid, 0);
        if (table["above"] is null)
            return fields.Field(value);
        double depth = value.Table("above").Required("above").Number;
        return Field.FromFunction(engine.Grid, point => point.Z < depth ? 1 : 0);
    }

    private Func<EarthModel, EarthModel>? ReadGardner(JobValue? value, Field? frozen)
    {
        if (value is null || value.Content is false)
            return null;
        JobTable? table = value.Content is true
            ? null
            : value.Table("factor", "power", "except_water", "except_sea_floor");
        var usual = new Gardner();
        return value
            .Make(_ => new Gardner
            {
                Factor = table?["factor"]?.Number ?? usual.Factor,
                Power = table?["power"]?.Number ?? usual.Power,
                Keep =
                    table?["except_sea_floor"] is { Boolean: true } floor ? new SeaFloor(Water(floor)).WithWater
                    : table?["except_water"] is { Boolean: true } water ? Water(water)
                    : frozen,
            })
            .Apply;
    }

    // The sea has no loss.
    private Func<EarthModel, EarthModel>? WithAttenuation(JobValue? value, Func<EarthModel, EarthModel>? before)
    {
        if (value is null || value.Content is false)
            return before;
        var loss = new UniformAttenuation(
            value.Make(q => Sign.Positive(q.Number, "The quality factor must be positive"))
        )
        {
            Except =
                Shear is { } vs ? WaterLayer.WithoutShear(vs)
                : HasVp ? WaterLayer.Around(engine.Survey, model.Vp)
                : null,
        };
        return earth => loss.Apply(before?.Invoke(earth) ?? earth);
    }

    private Unknown[] Listed(Func<string, JobValue?> setting)
    {
        JobTable? bounds = setting("bounds")?.Table(fields.ParameterKeys),
            scales = setting("scales")?.Table(fields.ParameterKeys);
        IEnumerable<Parameter> parameters = setting("parameters")
            ?.Items.Select(item =>
                item.Make(name =>
                {
                    Parameter parameter = name.Choice(fields.Parameters);
                    _ = model[parameter];
                    return parameter;
                })
            )
            ?? Velocities(engine.Physics);
        if (setting("joint") is { Content: not false })
            parameters = parameters.Union([
                Parameter.Vp,
                .. bounds?[Parameter.Impedance.Key()] is null ? [] : (Parameter[])[Parameter.Impedance],
            ]);
        return
        [
            .. parameters.Select(parameter =>
            {
                Unknown unknown = bounds?[parameter.Key()] switch
                {
                    null => new Unknown(parameter),
                    { Items: [var min, var max] } => new Unknown(parameter, min.Number, max.Number),
                    var other => throw other.Error("give the bounds as [lower, upper]."),
                };
                return scales?[parameter.Key()]?.Make(scale => unknown with { Scale = scale.Number }) ?? unknown;
            }),
        ];
    }

    private Field Water(JobValue place) =>
        _water ??= (
            Shear is { } vs ? WaterLayer.WithoutShear(vs)
            : HasVp ? WaterLayer.Find(model.Vp)
            : null
        ) ?? throw place.Error("the start has no sea: a top layer of 1400 to 1560 m/s that hardly changes with depth.");
}
