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

    public static string[] Runs { get; } = ["l2", "l2-jfwi-l2", "gsot-jfwi-l2", "gsot-jfwi-gsot"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        var setting = JointSetting.Of(options.Size);
        EarthModel truth = setting.Truth(options.ModelFile, display.Note),
            start = setting.Start;
        TimeEngine engine = setting.Engine(options);
        var record = new ExperimentRecord("joint", options, display, cancellation);
        record.SaveModels(truth.Vp, start.Vp);
        TimeData observed = display.Track("modelling", progress => engine.Simulate(truth, progress, cancellation));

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
        Dictionary<string, InversionResult> macromodels = [];
        record.Invert("l2", plain, start);
        AfterJoint("l2-jfwi-l2", transport: false, plain);
        AfterJoint("gsot-jfwi-l2", transport: true, plain);
        AfterJoint("gsot-jfwi-gsot", transport: true, plain with { Fit = Transport(Taus[^1]) });
        return record.Finish(
            JointReport.Create(record, setting, plain, start, macromodels, options.ModelFile is not null)
        );

        DataFit Transport(double tau) => fit with { Misfit = new OptimalTransportMisfit(tau) };

        AilSmoother Smoother(double along, double across) =>
            new(setting.Grid, along, across) { Threads = options.Threads };

        void AfterJoint(string run, bool transport, Inversion inversion)
        {
            if (!options.Wants(run))
                return;
            string name = transport ? "gsot-jfwi" : "l2-jfwi";
            if (!macromodels.TryGetValue(name, out InversionResult? macromodel))
            {
                // The first cycles leave the short-offset reflections to the impedance.
                IEnumerable<Stage> cycles = Enumerable
                    .Range(0, Taus.Length)
                    .Where(i => setting.Cycles[i] > 0)
                    .SelectMany(i =>
                        (joint with { MinReflectionOffset = i == 0 ? joint.ShortOffset : 0 }).Stages(
                            setting.Cycles[i],
                            new Stage
                            {
                                Iterations = setting.MacromodelIterations,
                                Fit = transport ? Transport(Taus[i]) : fit,
                                Preconditioner = Smoother(400, 150),
                            }
                        )
                    );
                macromodel = macromodels[name] = display.Invert(
                    name,
                    plain with
                    {
                        Stages = [.. cycles],
                    },
                    start,
                    cancellation
                );
                record.Save(name, macromodel.Model, Parameter.Vp, Parameter.Impedance);
                display.Note(
                    Invariant($"{name}: RMS error {macromodel.Model.Vp.RmsDifference(truth.Vp):0.0} m/s, ")
                        + Invariant($"{macromodel.Elapsed.TotalSeconds:0.0} s")
                );
            }

            record.Invert(run, inversion, macromodel.Model, macromodel);
        }
    }
}
