using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Reads the keys of a stage that say how its data are compared.</summary>
/// <param name="survey">The survey.</param>
/// <param name="shape">The mutes and the taper of [data], if they are still to be applied.</param>
/// <param name="conditioning">Reads the data operators.</param>
internal sealed class JobFit(Survey survey, SpectralTransform? shape, JobConditioning conditioning)
{
    public DataFit Read(Func<string, JobValue?> setting)
    {
        var fit = new DataFit
        {
            Misfit = ReadMisfit(setting),
            SourceEstimation = setting("source_estimation")
                ?.Choice(
                    ("none", SourceEstimation.None),
                    ("all", SourceEstimation.AllShots),
                    ("each", SourceEstimation.EachShot)
                )
                ?? SourceEstimation.None,
            TraceWeights = setting("offset_weights")
                ?.Make(value =>
                {
                    if (value.Table("power", "min", "max", "table")["table"] is not null)
                        return survey.WeightsByOffset(value.Table("table").Required("table").Function);
                    JobTable table = value.Table("power", "min", "max");
                    return survey.OffsetWeights(
                        table["power"]?.Number ?? 0,
                        table["min"]?.Number ?? 0,
                        table["max"]?.Number ?? double.PositiveInfinity
                    );
                }),
            Window = setting("window") is { } window ? JobTime.Window(window) : shape?.Window,
            EndTaper = shape?.EndTaper ?? 0,
            SourceWindow = JobTime.Window(setting("source_window")),
            BalanceAmplitudes = setting("balance")?.Boolean ?? false,
            BalanceFrequencies = setting("balance_frequencies")?.Boolean ?? false,
            Operators = conditioning.Operators(setting),
        };
        if (setting("distance_weights")?.Make(value => ReadDistanceWeighting(value).For(survey)) is { } weights)
            fit = Weighted(fit, weights);
        if (setting("trace_weights")?.Make(file => DataFile.ReadWeights(file.Path, survey)) is { } own)
            fit = Weighted(fit, own);
        fit = setting("damping")?.Make(rate => fit with { Damping = rate.Number }) ?? fit;
        fit = setting("end_taper")?.Make(seconds => fit with { EndTaper = seconds.Number }) ?? fit;
        return setting("source_length")?.Make(length => fit with { SourceLength = length.Number }) ?? fit;
    }

    private static DistanceWeighting ReadDistanceWeighting(JobValue value)
    {
        JobTable table = value.Table("power", "min", "max");
        return new DistanceWeighting(table["power"]?.Number ?? 0, table["min"]?.Number ?? 0, table["max"]?.Number);
    }

    private static IMisfit ReadMisfit(Func<string, JobValue?> setting)
    {
        JobValue? misfit = setting("misfit"),
            tau = setting("tau"),
            frequency = setting("transport_frequency");
        string? kind = misfit?.OneOf("l2", "huber", "transport", "local-gain");
        if (kind == "local-gain")
            return setting("gain_reach")?.Make(reach => new LocalGainMisfit(reach.Integer)) ?? new LocalGainMisfit();
        if (misfit is not null && kind == "transport")
        {
            return tau?.Make(_ => new OptimalTransportMisfit(tau.Number) { HighestFrequency = frequency?.Number })
                ?? throw misfit.Error("optimal transport needs tau, the largest time shift to expect, in seconds.");
        }

        if (
            ((JobValue?[])[tau, frequency]).FirstOrDefault(value =>
                value?.Key.StartsWith("stage", StringComparison.Ordinal) == true
            ) is
            { } unused
        )
            throw unused.Error("this has no effect without misfit = \"transport\".");
        return kind == "huber"
            ? setting("huber_threshold")?.Make(value => new HuberMisfit(value.Number)) ?? new HuberMisfit()
            : new L2Misfit();
    }

    private static DataFit Weighted(DataFit fit, double[] weights) =>
        fit with
        {
            TraceWeights = fit.TraceWeights is { } earlier ? [.. weights.Zip(earlier, (a, b) => a * b)] : weights,
        };
}
