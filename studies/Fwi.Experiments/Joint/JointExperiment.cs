using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Experiments;

/// <summary>
/// Li, Brossier and Métivier (2019): streamer data with no low frequencies, from a start that varies with depth alone.
/// Plain least squares is set against joint inversion with least squares and with optimal transport, each followed by a
/// plain inversion.
/// </summary>
internal static class JointExperiment
{
    private static readonly double[] Taus = [0.5, 0.3, 0.2];

    public static string[] Runs { get; } = ["l2", "l2-jfwi-l2", "gsot-jfwi-l2", "gsot-jfwi-gsot", "long-gsot-jfwi-l2"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.Size == ExperimentSize.Paper && options.Runs.Contains("long-gsot-jfwi-l2"))
            throw new ArgumentException("At the paper size every run has the paper's cycles. Ask for gsot-jfwi-l2.");
        var setting = JointSetting.Of(options.Size);
        Grid dataGrid = options.DataGrid(setting.Grid);
        EarthModel truth = setting.Truth(options.ModelFile, display.Note),
            modelled = options.FineData ? (setting with { Grid = dataGrid }).Truth(options.ModelFile, _ => { }) : truth,
            start = setting.Start;
        TimeEngine engine = setting.Engine(setting.Grid, options);
        using var record = new ExperimentRecord("joint", options, display, cancellation);
        record.SaveModels(truth.Vp, start.Vp);
        TimeData observed = display.Track("modelling", progress =>
            setting.Engine(dataGrid, options).Simulate(modelled, progress, cancellation)
        );

        JointFwi joint = JointSetting.Joint(start);
        var fit = new DataFit { TraceWeights = engine.Survey.OffsetWeights(0.5) };
        var plain = new Inversion(engine, observed)
        {
            Stages = [new Stage { Prepare = joint.RestoreDensity, Preconditioner = Smoother(100, 25) }],
            Iterations = setting.Iterations,
            Unknowns = [new(Parameter.Vp, 1490, Math.Max(truth.Vp.Max, start.Vp.Max))],
            Frozen = setting.Water,
            Fit = fit,
        };
        Dictionary<string, Macromodel> macromodels = [];
        record.Invert("l2", plain, start);
        if (options.Wants("l2-jfwi-l2"))
            Finish("l2-jfwi-l2", plain, Cycles("l2-jfwi", setting.Cycles, _ => fit));
        if (options.Wants("gsot-jfwi-l2"))
            Finish("gsot-jfwi-l2", plain, Cycles("gsot-jfwi", setting.Cycles, Transport));
        if (options.Wants("gsot-jfwi-gsot"))
            FinishWithTransport(Cycles("gsot-jfwi", setting.Cycles, Transport));
        if (options.WantsControl("long-gsot-jfwi-l2") && options.Size != ExperimentSize.Paper)
            Finish("long-gsot-jfwi-l2", plain, Cycles("long-gsot-jfwi", JointSetting.PapersCycles, Transport));
        return record.Finish(
            JointReport.Create(record, setting, plain, start, macromodels, options.ModelFile is not null)
        );

        DataFit Transport(double tau) => fit with { Misfit = new OptimalTransportMisfit(tau) };

        AilSmoother Smoother(double along, double across) =>
            new(setting.Grid, along, across) { Threads = options.Threads };

        void Finish(string run, Inversion inversion, InversionResult cycles) =>
            record.Invert(run, inversion, cycles.Model, cycles);

        void FinishWithTransport(InversionResult cycles)
        {
            var scale = new TransportScale(
                observed,
                engine.Simulate(joint.RestoreDensity(cycles.Model), null, cancellation)
            );
            double tau = Math.Min(Taus[^1] * scale.PapersFactor, setting.Time.Samples * setting.Time.Interval),
                moved = scale.ShareMoved(tau);
            record.Claim(
                "In the last inversion optimal transport is not just least squares.",
                [
                    $"At its start it moves samples in {100 * moved:0} % of the traces with the ",
                    $"paper's amplitude scale (our tau of {tau:0.00} s), and in ",
                    $"{100 * scale.ShareMoved(Taus[^1]):0.0} % with the library's at {Taus[^1]} s.",
                ],
                moved > 0.1
            );
            Finish("gsot-jfwi-gsot", plain with { Fit = Transport(tau) }, cycles);
        }

        InversionResult Cycles(string name, int[] counts, Func<double, DataFit> fitAt)
        {
            if (macromodels.TryGetValue(name, out Macromodel? known))
                return known.Result;

            // The first cycles leave the short-offset reflections to the impedance.
            IEnumerable<Stage> cycles = Enumerable
                .Range(0, Taus.Length)
                .Where(i => counts[i] > 0)
                .SelectMany(i =>
                    (joint with { MinReflectionOffset = i == 0 ? joint.ShortOffset : 0 }).Stages(
                        counts[i],
                        new Stage
                        {
                            Iterations = setting.MacromodelIterations,
                            Fit = fitAt(Taus[i]),
                            Preconditioner = Smoother(400, 150),
                        }
                    )
                );

            // A cycle is two stages, and its last iteration leaves its error here. Those before a resume are not known.
            double[] errors = [.. Enumerable.Repeat(double.NaN, counts.Sum())];
            Inversion inversion = plain with
            {
                Stages = [.. cycles],
                Observer = iteration => errors[iteration.Stage / 2] = iteration.Model.Vp.RmsDifference(truth.Vp),
            };
            InversionResult result = record.Checkpointed(name, inversion, start);
            errors[^1] = result.Model.Vp.RmsDifference(truth.Vp);
            macromodels[name] = new Macromodel(result, errors);
            record.Save(name, result.Model, Parameter.Vp, Parameter.Impedance);
            display.Note(Invariant($"{name}: RMS error {errors[^1]:0.0} m/s, {result.Elapsed.TotalSeconds:0.0} s"));
            return result;
        }
    }
}

/// <summary>What some cycles of joint inversion have made, and the RMS error after each.</summary>
internal sealed record Macromodel(InversionResult Result, IReadOnlyList<double> Errors);
