using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// What the two salt experiments share: a start with no salt, the settings of their runs, and their report.
/// </summary>
internal sealed class SaltRuns
{
    public const string Paper =
        "After Kalita, Ghazali, Xin, Dzulkefli and Alkhalifah, "
        + "Regularized full-waveform inversion for large 3-D salt bodies. ";

    // The paper draws the salt as what is faster than this.
    private const double Recovered = 4000;

    private readonly ExperimentRecord _record;
    private readonly Field _truth,
        _water,
        _salt;

    public SaltRuns(ExperimentRecord record, Field truth)
    {
        (_record, _truth, _water, _salt) = (record, truth, truth.Map(v => v < 1510 ? 1 : 0), truth.Map(IsSalt));

        // The first column's sediments, smoothed, under the true water.
        Axis z = truth.Grid.Z;
        double[] column = truth.Profile(0);
        Field sediments = Field.FromFunction(truth.Grid, p => column[..(z.Nearest(p.Z) + 1)].Last(v => IsSalt(v) == 0));
        Field smooth = Resampling.SmoothStart(sediments, 300, Field.Constant(truth.Grid, 0));
        Start = new EarthModel(smooth.Combine(truth, (rock, v) => v < 1510 ? v : rock));
        record.SaveModels(truth, Start.Vp);
    }

    public EarthModel Start { get; }

    /// <summary>An inversion with no stages yet, whose updates reach deep.</summary>
    public Inversion Inversion(Engine engine, SeismicData observed, int iterations) =>
        new(engine, observed)
        {
            Iterations = iterations,
            Frozen = _water,
            Unknowns = [new(Parameter.Vp, Math.Min(SaltModel.Water, _truth.Min), Math.Max(SaltModel.Salt, _truth.Max))],
            Fit = new DataFit { TraceWeights = engine.Survey.OffsetWeights(0.5) },
            Illumination = new Illumination { Power = 1.5, Damping = 0.001 },
            Preconditioner = new AilSmoother(engine.Grid, 200, 50) { Threads = engine.Threads },
        };

    /// <summary>The same stages and shots, with and without total variation and flooding.</summary>
    public void InvertBoth(Inversion inversion, SaltCascade cascade, IReadOnlyList<Stage> stages)
    {
        IReadOnlyList<Stage> cycles = cascade.Stages(inversion.Engine, stages);
        _record.Invert(
            "plain",
            inversion with
            {
                Stages = [.. cycles.Select(cycle => cycle with { Prepare = null, Penalties = [] })],
            },
            Start
        );
        _record.Invert("flooded", inversion with { Stages = cycles }, Start);
        _record.ClaimLowerError("Flooding with total variation beats plain inversion.", "flooded", "plain");
        if (!_record.Has("flooded"))
            return;
        double before = Start.Vp.RmsDifference(_truth),
            after = _record["flooded"].Error,
            share = Share(_record["flooded"].Vp);
        _record.Claim(
            "It improves on a start that has no salt.",
            $"RMS error from {before:0.0} to {after:0.0} m/s.",
            after < before
        );
        _record.Claim(
            "It recovers most of the salt.",
            $"{100 * share:0} % of the body is over {Recovered} m/s.",
            share > 0.5
        );
        if (_record.Has("plain"))
            _record.Claim(
                "Plain inversion does not.",
                $"{100 * Share(_record["plain"].Vp):0} % of it is.",
                Share(_record["plain"].Vp) < 0.5
            );
    }

    public string Finish(string title, string setting, Survey survey)
    {
        var scale = ColorScale.Spanning(Parameter.Vp, _truth);
        Position[] body =
        [
            .. Enumerable.Range(0, _salt.Grid.Size).Where(i => _salt.Values[i] > 0).Select(_salt.Grid.PositionOf),
        ];
        Position centre = new(
            Math.Round(body.Average(p => p.X)),
            Math.Round(body.Average(p => p.Z)),
            Math.Round(body.Average(p => p.Y))
        );
        (string Name, Field Field)[] models =
        [
            ("true", _truth),
            ("start", Start.Vp),
            .. _record.Runs.Select(run => (run.Name, run.Vp)),
        ];
        double FalseSalt(Field vp) => vp.Combine(_truth, (v, real) => v > Recovered && real <= Recovered ? 1 : 0).Mean;
        return _record.Finish(
            _record
                .BeginReport(title, setting)
                .Heading("The salt")
                .Paragraph(Invariant($"The cells over {Recovered} m/s, as shares of the true body."))
                .Table(
                    ["Run", "Recovered (%)", "Outside it (%)"],
                    _record.Runs.Select(run =>
                        (string[])
                            [
                                run.Name,
                                Invariant($"{100 * Share(run.Vp):0}"),
                                Invariant($"{100 * FalseSalt(run.Vp) / _salt.Mean:0}"),
                            ]
                    )
                )
                .Heading("Models")
                .Pictures(
                    models.SelectMany(model =>
                        Picture.Slices(model.Field, model.Name, scale, centre, model.Name == "start" ? survey : null)
                    )
                )
                .Pictures(_record.Charts.Profile(Parameter.Vp, centre.X, models, centre.Y))
                .Pictures(_record.Charts.Convergence(_record.Runs.Select(run => (run.Name, run.Result))))
        );
    }

    // Deep sediments pass 4000 m/s too, in some models.
    private static double IsSalt(double vp) => vp > 4400 ? 1 : 0;

    private double Share(Field vp) => vp.Combine(_salt, (v, salt) => v > Recovered ? salt : 0).Mean / _salt.Mean;
}
