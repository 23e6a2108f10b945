namespace Fwi;

/// <summary>The way in which a verdict compares data, whatever settings the inversion had.</summary>
internal static class CommonFit
{
    // Records end while waves still arrive. Damping to exp(-1.6) at their end, and a taper over their last tenth, keep
    // that from counting against the model.
    private const double DampingOverRecord = 1.6,
        TaperShare = 0.1;

    /// <summary>The comparison of whole records. It allows for a crew's faults, and estimates the source.</summary>
    public static DataFit For(SeismicData observed, double[] weights)
    {
        var fit = new DataFit
        {
            TraceWeights = weights,
            SourceEstimation = SourceEstimation.AllShots,
            Operators = [new Calibration()],
        };
        if (observed.SampleTimes is not { } time)
            return fit;
        double length = time.Samples * time.Interval;
        return fit with
        {
            Damping = DampingOverRecord / length,
            EndTaper = TaperShare * length,
            Operators = [new TraceRepair(), new NoiseWeights(), new Calibration()],
        };
    }

    /// <summary>
    /// That comparison narrowed to what a stage fitted, if it left out a part of each record or the traces' amplitudes.
    /// Otherwise null.
    /// </summary>
    public static DataFit? Narrowed(DataFit whole, DataFit stage)
    {
        EarlyArrivals? early = stage.Operators.OfType<EarlyArrivals>().FirstOrDefault();
        bool freesAmplitudes = stage.BalanceAmplitudes || stage.Misfit is LocalGainMisfit;
        if (early is null && stage.Window is null && !freesAmplitudes)
            return null;
        DataFit fit = whole with
        {
            Window = stage.Window,
            BalanceAmplitudes = freesAmplitudes,
            SourceEstimation =
                stage.SourceEstimation == SourceEstimation.None ? whole.SourceEstimation : stage.SourceEstimation,
            Damping = whole.Damping is double light
                ? Math.Max(light, Math.Max(stage.Damping ?? 0, early?.LeastDamping ?? 0))
                : null,
        };
        return early is null
            ? fit
            : fit with
            {
                TraceWeights = stage.TraceWeights,
                Operators = [.. whole.Operators, early],
                Misfit = new LocalGainMisfit(reach: 0),
                BalanceAmplitudes = false,
            };
    }
}
