using Fwi.Imaging;
using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The streamer experiment's claims and pictures.</summary>
internal sealed class StreamerReport(
    ExperimentRecord record,
    StreamerLine line,
    Inversion dense,
    EarthModel truth,
    EarthModel start,
    EarthModel crude,
    Field water,
    int killed
)
{
    private const double MoveoutWindow = 400;

    private readonly List<(string Name, ImageGathers Gathers, double Moveout)> _images = [];
    private double? _trueMoveout;

    /// <summary>Makes the angle gathers in a named model.</summary>
    public required Func<string, EarthModel, ImageGathers> Gathers { get; init; }

    public required double[] DivingDepth { get; init; }

    public Report Create()
    {
        ClaimFromStart("dense", start, "The inversion improves on the start from tomography");
        ClaimFromStart("crude", crude, "The inversion improves on the crude start");
        AddClaims();
        Survey survey = dense.Engine.Survey;
        Report report = record.BeginReport(
            "Streamer inversion of a generated line like NWA-006",
            "After Wellington (2016), chapter 4 and appendix B.2. "
                + Invariant($"A grid of {line.Grid} at {line.Grid.Z.Spacing} m under a free surface, ")
                + Invariant($"{line.Shots} shots {line.ShotSpacing:0} m apart, and a {line.Cable} m ")
                + "cable from 8 to 57.5 m deep. The data were modelled on a grid twice as "
                + "fine with a wavelet that the inversion is not given, "
                + Invariant($"took white noise at {StreamerLine.Noise} times their RMS, and went through SEG-Y. ")
                + Invariant($"Editing killed {killed} of {survey.TraceCount} traces. ")
                + Invariant($"{line.Bands} bands have {line.Iterations} iterations each. ")
                + "The start from tomography is a stand-in: the true model, smoothed. The crude start is isotropic."
        );

        var scale = ColorScale.Spanning(Parameter.Vp, record.Truth);
        report
            .Heading("Cost against error")
            .Pictures(
                record.CostAgainstError(),
                record.Charts.Convergence(record.Runs.Select(run => (run.Name, run.Result)))
            )
            .Heading("Models")
            .Pictures(
                Picture.Section(record.Truth, "True", scale),
                Picture.Section(
                    start.Vp,
                    "Start, with the sources and the reach of diving waves",
                    scale,
                    survey,
                    horizon: DivingDepth
                ),
                Picture.Section(
                    crude.Vp,
                    Invariant($"Crude start: RMS error {crude.Vp.RmsDifference(record.Truth):0} m/s"),
                    scale
                )
            )
            .Pictures(record.Runs.Sections(scale));
        (string Name, Field Field)[] updates =
        [
            .. record
                .Models.Where(model => model.Name is not ("start" or "crude" or "crude-vti"))
                .Select(model => (model.Name, Minus(model.Field, start.Vp))),
        ];
        ColorScale change = ColorScale.AboutZero("vp (m/s)", updates[0].Field);
        report
            .Pictures(updates.Select(update => Picture.Section(update.Field, $"{update.Name} minus the start", change)))
            .Pictures(record.Profiles(0.25, 0.6));
        report.Pictures(
            ((string[])["crude", "crude-vti"])
                .Where(run => record.Has("dense", run))
                .Select(run =>
                    Picture.Section(
                        Minus(record[run].Vp, record["dense"].Vp),
                        $"{run} minus dense, with the reach of diving waves",
                        change,
                        horizon: DivingDepth
                    )
                )
        );
        if (record.Has("dense"))
        {
            InversionResult result = record["dense"].Result;
            report
                .AddShot(dense, start, result.Model)
                .Pictures(
                    GatherPictures.Wavelets(
                        "The wavelets that dense estimated from the whitened data",
                        result.Stages.Select((stage, band) => ($"band {band + 1}", stage.EstimatedWavelets[0]))
                    )
                );
        }

        return AddGathers(report);
    }

    private static Field Minus(Field a, Field b) => a.Combine(b, (x, y) => x - y);

    private void ClaimFromStart(string run, EarthModel from, string statement)
    {
        if (!record.Has(run))
            return;
        double before = Moveout($"the start of {run}", from),
            after = Moveout(run, record[run].Result.Model);
        record.ClaimImproves($"{statement}.", run, from.Vp);
        _trueMoveout ??= Moveout("the true model", truth);
        record.Claim(
            $"It flattens the angle gathers ({run}).",
            $"Residual moveout from {before:0.00} to {after:0.00} %; the true model leaves {_trueMoveout:0.00} %.",
            after < before
        );
    }

    // In percent, below the third of the model in which the mute cuts into the gathers.
    private double Moveout(string name, EarthModel model)
    {
        ImageGathers gathers = Gathers(name, model);
        Field ignored = water.Combine(Field.FromFunction(line.Grid, p => p.Z < line.Grid.Z.End / 3 ? 1 : 0), Math.Max);
        _images.Add((name, gathers, 100 * gathers.ResidualMoveout(MoveoutWindow, ignored)));
        return _images[^1].Moveout;
    }

    private void AddClaims()
    {
        record.ClaimLowerError("A quarter of the shots gives a worse model.", "dense", "sparse");
        record.ClaimLowerError("The AIL filter removes the footprint of sparse shots.", "sparse-ail", "sparse");
        if (record.Has("dense", "sparse-ail"))
        {
            var (all, few, error) = (record["dense"], record["sparse-ail"], start.Vp.RmsDifference(record.Truth));
            double gain = (error - few.Error) / (error - all.Error),
                cost = few.Result.Elapsed / all.Result.Elapsed;
            record.Claim(
                "With it, sparse shots give most of the result for a fraction of the cost.",
                $"{100 * gain:0} % of the fall in error, in {100 * cost:0} % of the time.",
                gain > 0.5 && cost < 0.5
            );
        }

        ClaimConvergence("crude", "The two starts converge where diving waves reach, and not below.");
        ClaimConvergence("crude-vti", "They do once both runs have the same anisotropy.");
    }

    // Both runs are held to the difference between the two starts as the thesis has them, one of them isotropic.
    private void ClaimConvergence(string run, string statement)
    {
        if (!record.Has("dense", run))
            return;
        Field results = Minus(record[run].Vp, record["dense"].Vp),
            starts = Minus(crude.Vp, start.Vp);
        double above = Rms(results, IsReached) / Rms(starts, IsReached),
            below = Rms(results, IsBeyond) / Rms(starts, IsBeyond);
        record.Claim(
            statement,
            [
                $"dense and {run} differ by {Rms(results, IsReached):0} m/s above that depth ({above:0.00} of ",
                $"the starts' difference), and by {Rms(results, IsBeyond):0} below ({below:0.00}). ",
                $"Above it they differ by {Rms(results, i => IsReached(i) && !IsShale(i)):0} in the isotropic rock, ",
                $"and by {Rms(results, i => IsReached(i) && IsShale(i)):0} in the shales.",
            ],
            above < 0.5 && below > 0.5
        );

        bool IsReached(int cell) => line.Grid.PositionOf(cell).Z <= DivingDepth[cell / line.Grid.Z.Count];
        bool IsBeyond(int cell) => !IsReached(cell);
        bool IsShale(int cell) => truth[Parameter.Epsilon].Values[cell] > 0;
    }

    // Over some of the rock.
    private double Rms(Field field, Func<int, bool> counts) =>
        Math.Sqrt(
            Enumerable
                .Range(0, field.Grid.Size)
                .Where(i => water.Values[i] == 0 && counts(i))
                .Select(i => field.Values[i] * field.Values[i])
                .DefaultIfEmpty(double.NaN)
                .Average()
        );

    private Report AddGathers(Report report)
    {
        if (_images.Count == 0)
            return report;
        report
            .Heading("Images and angle gathers")
            .Paragraph(
                "Reverse-time migration from 2.5 to 45 degrees. In place of a removal of multiples, "
                    + "the data are the same survey's without the free surface or noise, and with a Ricker wavelet."
            );
        foreach (var (name, gathers, moveout) in _images)
        {
            report.Pictures(
                GatherPictures.Reflectivity(gathers.Stack(), $"Image in {name}"),
                GatherPictures.Reflectivity(
                    gathers.Panel(12),
                    Invariant($"Angle gathers in {name}: residual moveout {moveout:0.00} %")
                )
            );
        }

        return report;
    }
}
