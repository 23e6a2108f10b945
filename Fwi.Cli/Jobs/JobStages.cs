using Fwi.Frequency;

namespace Fwi.Cli;

/// <summary>Reads [inversion] and each [[stage]]. Any key of the first can be given again in a stage, for that stage.</summary>
internal sealed class JobStages(FrequencyEngine engine, EarthModel model, JobFields fields)
{
    private static readonly string[] Keys =
    [
        "iterations", "tolerance", "parameters", "bounds", "scales", "frozen", "misfit", "huber_threshold", "source_estimation",
        "offset_weights", "illumination", "optimizer", "history", "inner_iterations", "smoothing", "penalties",
    ];

    private readonly JobPriors _priors = new(engine, fields);

    public IReadOnlyList<Stage> Read(JobTable root)
    {
        JobTable? shared = root["inversion"]?.Table(Keys);
        if (root["stage"] is not { } stages)
        {
            Stage settings = Read(key => shared?[key]);
            return [.. engine.Frequencies.Order().Select(frequency => settings with { Frequencies = [frequency] })];
        }

        return [.. stages.Items.Select(item => item.Table(["frequencies", .. Keys])).Select(stage => Read(key => stage[key] ?? shared?[key]))];
    }

    private static DataFit ReadFit(Func<string, JobValue?> setting, Survey survey)
    {
        bool huber = setting("misfit")?.Choice(("l2", false), ("huber", true)) ?? false;
        return new DataFit
        {
            Misfit = huber ? setting("huber_threshold")?.Make(value => new HuberMisfit(value.Number)) ?? new HuberMisfit() : new L2Misfit(),
            SourceEstimation = setting("source_estimation")
                ?.Choice(("none", SourceEstimation.None), ("all", SourceEstimation.AllShots), ("each", SourceEstimation.EachShot))
                ?? SourceEstimation.None,
            TraceWeights = setting("offset_weights")
                ?.Make(value =>
                {
                    if (value.Table("power", "min", "max", "table")["table"] is not null)
                        return survey.WeightsByOffset(value.Table("table").Required("table").Function);
                    JobTable table = value.Table("power", "min", "max");
                    return survey.OffsetWeights(table["power"]?.Number ?? 0, table["min"]?.Number ?? 0, table["max"]?.Number ?? double.PositiveInfinity);
                }),
        };
    }

    private static Illumination ReadIllumination(JobValue value)
    {
        var defaults = new Illumination();
        if (value.Content is bool enabled)
            return enabled ? defaults : Illumination.None;
        JobTable table = value.Table("damping", "power");
        return new Illumination { Damping = table["damping"]?.Number ?? defaults.Damping, Power = table["power"]?.Number ?? defaults.Power };
    }

    private static Optimizer ReadOptimizer(Func<string, JobValue?> setting)
    {
        Optimizer lbfgs = setting("history")?.Make(value => new Lbfgs { Memory = value.Integer }) ?? new Lbfgs();
        return setting("optimizer")?.Choice(
            ("lbfgs", lbfgs),
            ("steepest-descent", new SteepestDescent()),
            ("conjugate-gradient", new ConjugateGradient()),
            ("gauss-newton", Newton(HessianKind.GaussNewton)),
            ("newton", Newton(HessianKind.Full))) ?? lbfgs;

        Optimizer Newton(HessianKind kind) =>
            setting("inner_iterations")?.Make(value => new TruncatedNewton(kind) { InnerIterations = value.Integer }) ?? new TruncatedNewton(kind);
    }

    private Stage Read(Func<string, JobValue?> setting) => new()
    {
        Frequencies = setting("frequencies")?.Make(list => engine.Select(list.Items.Select(item => item.Number)).Frequencies),
        Iterations = setting("iterations") is { Integer: < 0 } negative ? throw negative.Error("this cannot be negative.") : setting("iterations")?.Integer ?? Inversion.DefaultIterations,
        Tolerance = setting("tolerance")?.Number,
        Unknowns = ReadUnknowns(setting),
        Frozen = setting("frozen") is { } frozen ? ReadFrozen(frozen) : null,
        Fit = ReadFit(setting, engine.Survey),
        Illumination = setting("illumination")?.Make(ReadIllumination),
        Optimizer = ReadOptimizer(setting),
        Preconditioner = _priors.Smoothing(setting("smoothing")),
        Penalties = _priors.Penalties(setting("penalties")),
    };

    private Unknown[] ReadUnknowns(Func<string, JobValue?> setting)
    {
        JobTable? bounds = setting("bounds")?.Table(JobFields.ParameterKeys), scales = setting("scales")?.Table(JobFields.ParameterKeys);
        IEnumerable<Parameter> parameters = setting("parameters")?.Items.Select(item => item.Make(name =>
        {
            Parameter parameter = name.Choice(JobFields.Parameters);
            _ = model[parameter];
            return parameter;
        })) ?? [Parameter.Vp];
        return [.. parameters.Select(parameter =>
        {
            Unknown unknown = bounds?[parameter.Key()] switch
            {
                null => new Unknown(parameter),
                { Items: [var min, var max] } => new Unknown(parameter, min.Number, max.Number),
                var other => throw other.Error("give the bounds as [lower, upper]."),
            };
            return scales?[parameter.Key()]?.Make(scale => unknown with { Scale = scale.Number }) ?? unknown;
        })];
    }

    private Field ReadFrozen(JobValue value)
    {
        if (value.Content is double)
            throw value.Error(Invariant($"give a file with a mask, or a depth in metres as {{ above = {value.Content} }}."));
        if (value.Content is not JobTable table || table.Allowing(["above", "file", "transposed", "array"])["above"] is null)
            return fields.Field(value);
        double depth = value.Table("above").Required("above").Number;
        return Field.FromFunction(engine.Grid, point => point.Z < depth ? 1 : 0);
    }
}
