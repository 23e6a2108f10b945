namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), section 3.2 and appendix B.1: sea-floor data over a gas cloud, inverted in widening bands. It
/// compares frequency steps, AIL lengths, and four ways of coping with noise.
/// </summary>
internal static class ValhallExperiment
{
    public const double LongestLength = 300;

    private static readonly double[] Lengths = [100, 200, LongestLength],
        TikhonovWeights = [0.01, 0.1, 1, 10, 100];

    public static double[] FrequencySteps { get; } = [1, 0.5, 0.25];

    public static string[] Runs { get; } =
    [
        .. FrequencySteps.Select(StepRun),
        "step-1-short",
        .. Lengths.Select(LengthRun),
        "ail-300-hessian",
        "rough",
        "rougher",
        "noise",
        "noise-tikhonov",
        .. Lengths.Select(NoisyLengthRun),
        "noise-ail-hessian",
        "noise-variable-length",
    ];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        Check(options);
        var (bands, iterations) = options.Size == ExperimentSize.Quick ? ((double[])[6, 8], 20) : ([6, 8, 10], 200);
        double[] frequencies = ValhallInversions.UpTo(bands[^1], FrequencySteps[^1]);
        var (setting, horizons) = ValhallSetting.Prepare(options, frequencies, display);
        var inversions = new ValhallInversions(setting, horizons, bands, iterations);
        using var record = new ExperimentRecord("valhall", options, display, cancellation);
        record.SaveModels(setting.Truth, setting.Start.Vp);

        FrequencyData clean = setting.Observe(record),
            noisy = clean.SelectFrequencies(ValhallInversions.UpTo(bands[^1], 1));

        // The thesis gives no level. This one buries the residuals, as it describes; fewer data get less, for the same
        // effect.
        double noise = 2 * Math.Sqrt(noisy.Values.Length / (2.0 * 7 * 48 * 326));
        noisy.AddNoise(noise, seed: 1);

        InvertClean(record, inversions, clean);
        List<PatchyRuns> patchy = [];
        if (options.WantsControl("rough"))
            patchy.Add(InvertPatchy("rough", contrast: 0.02));

        // The standard size has no time left for this one, unless it is named.
        if (options.Runs.Contains("rougher"))
            patchy.Add(InvertPatchy("rougher", contrast: 0.04));
        LCurve? sweep = InvertNoisy(record, inversions, noisy);

        new ValhallClaims(record).Add(sweep, patchy);
        return new ValhallReport(record, inversions)
        {
            Clean = clean,
            Noisy = noisy,
            Noise = noise,
            Sweep = sweep,
        }.Finish(isGenerated: options.ModelFile is null, cancellation);

        // These have another true model, so only their iterations are compared.
        PatchyRuns InvertPatchy(string run, double contrast)
        {
            FrequencyData data = ValhallSetting.Roughened(setting, contrast).Observe(record);
            return new PatchyRuns(
                contrast,
                [Named(run, inversions.Plain(data)), Named($"{run}-ail-300", inversions.Filtered(data, LongestLength))]
            );
        }

        (string, InversionResult) Named(string run, Inversion inversion) =>
            (run, record.Checkpointed(run, inversion, setting.Start));
    }

    public static string StepRun(double step) => Invariant($"step-{step}");

    private static void Check(ExperimentOptions options)
    {
        if (options.Runs.Contains("step-1-short") && !options.Wants("step-0.25"))
            throw new ArgumentException("step-1-short stops where step-0.25 does, so name that run too.");
        if (
            options.Size == ExperimentSize.Quick
            && options.Runs.Intersect(["rough", "rougher"]).FirstOrDefault() is { } run
        )
            throw new ArgumentException(
                $"{run} counts iterations, which the quick size cuts short. Use --size standard."
            );
    }

    private static void InvertClean(ExperimentRecord record, ValhallInversions inversions, FrequencyData clean)
    {
        EarthModel start = inversions.Setting.Start;
        foreach (double step in FrequencySteps)
            record.Invert(StepRun(step), inversions.Plain(clean, step), start);
        if (record.Options.WantsControl("step-1-short"))
            record.Invert(
                "step-1-short",
                ValhallInversions.AsLongAs(inversions.Plain(clean), record["step-0.25"]),
                start
            );
        foreach (double length in Lengths)
            record.Invert(LengthRun(length), inversions.Filtered(clean, length), start);
        if (record.Options.WantsControl("ail-300-hessian"))
            record.Invert("ail-300-hessian", inversions.Preconditioned(clean, inversions.Ail(LongestLength)), start);
    }

    // It returns the Tikhonov runs, if they are wanted.
    private static LCurve? InvertNoisy(ExperimentRecord record, ValhallInversions inversions, FrequencyData noisy)
    {
        EarthModel start = inversions.Setting.Start;
        record.Invert("noise", inversions.Plain(noisy), start);
        LCurve? sweep = record.Sweep("noise-tikhonov", inversions.Tikhonov(noisy), start, TikhonovWeights);
        foreach (double length in Lengths)
            record.Invert(NoisyLengthRun(length), inversions.Filtered(noisy, length), start);
        if (record.Options.WantsControl("noise-ail-hessian"))
            record.Invert("noise-ail-hessian", inversions.Preconditioned(noisy, inversions.Ail(LongestLength)), start);
        record.Invert("noise-variable-length", inversions.Preconditioned(noisy, inversions.VariableFilter()), start);
        return sweep;
    }

    private static string LengthRun(double length) => Invariant($"ail-{length}");

    private static string NoisyLengthRun(double length) =>
        length == LongestLength ? "noise-ail" : Invariant($"noise-ail-{length}");
}
