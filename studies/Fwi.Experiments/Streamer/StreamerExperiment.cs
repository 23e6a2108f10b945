using Fwi.Imaging;
using Fwi.IO;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Wellington (2016), chapter 4 and appendix B.2: a variable-depth streamer line over a shelf break, inverted in
/// widening bands with an estimated source. It compares all the shots with a quarter of them, with and without the AIL
/// filter, and two starting models.
/// </summary>
internal static class StreamerExperiment
{
    public static string[] Runs { get; } = ["dense", "sparse", "sparse-ail", "crude", "crude-vti"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        if (options.ModelFile is not null)
            throw new ArgumentException(
                "The streamer experiment takes no model, as the NWA-006 line is not public. "
                    + "For your own line, write a job file."
            );
        var line = StreamerLine.Of(options.Size);
        Grid grid = line.Grid;
        var earth = new ShelfBreakModel(grid.X.End, grid.Z.End);
        EarthModel truth = earth.Create(grid),
            start = earth.Tomography(truth),
            crude = earth.FromStackingVelocities(truth);
        Field water = earth.Water(grid);
        using var record = new ExperimentRecord("streamer", options, display, cancellation);
        record.SaveModels(truth.Vp, start.Vp);
        record.Directory.Write("crude-start.npy", crude.Vp);

        line.Record(earth, record.Directory["line.sgy"], record);
        TimeData observed = Read(record.Directory["line.sgy"], line, cancellation);
        int killed = new Preprocessing
        {
            NoisyTraceFactor = 3,
            Whitening = (1.5, line.Highest),
            Threads = options.Threads,
        }
            .Apply(observed, null, cancellation)
            .Count;

        var engine = line.Engine(grid, observed.Survey, line.Ricker, freeSurface: true, options);
        var fit = new DataFit
        {
            SourceEstimation = SourceEstimation.AllShots,
            SourceWindow = TimeWindow.DirectWave(1500, 1.2, maxOffset: 1000),
        };
        var dense = new Inversion(engine, observed)
        {
            Stages = [.. Butterworth.StreamerBands.Take(line.Bands).Select(Stage)],
            Iterations = line.Iterations,
            Unknowns = [new(Parameter.Vp, 1450, ShelfBreakModel.Fastest)],
            Frozen = water,
            Prepare = new Gardner { Keep = water }.Apply,
        };
        Inversion sparse = dense with { Shots = observed.Survey.EveryNthShot(4, first: 2) };

        // The thesis's filter for its sparsest shots: one pass, over 750 m along the line and half a cell down.
        var filter = new AilSmoother(grid, 750, grid.Z.Spacing / 2) { Passes = 1, Threads = options.Threads };
        record.InvertTimed("dense", dense, start);
        record.InvertTimed("sparse", sparse, start);
        record.InvertTimed("sparse-ail", sparse with { Preconditioner = filter }, start);
        record.InvertTimed("crude", dense, crude);
        if (options.WantsControl("crude-vti"))
            record.InvertTimed("crude-vti", dense, WithAnisotropy(crude, start, water));

        var migration = new Lazy<ReverseTimeMigration>(() => Primaries(line, observed.Survey, truth, record));
        return record.Finish(
            new StreamerReport(record, line, dense, truth, start, crude, water, killed)
            {
                Gathers = Gathers,
                DivingDepth = DivingWaves.Depth(start, observed.Survey, options.Threads, cancellation),
            }.Create()
        );

        // The longest offsets, which are the first to skip cycles, wait for the later bands.
        Stage Stage(Butterworth band, int index) =>
            new()
            {
                Band = band,
                Fit = fit with { TraceWeights = observed.Survey.OffsetWeights(0.5, maxOffset: 3000 + (1500 * index)) },
            };

        ImageGathers Gathers(string name, EarthModel model) =>
            display.Track($"gathers in {name}", progress =>
                migration
                    .Value.OffsetGathers(model, line.Cable / 16, 0.65 * line.Cable, progress, cancellation)
                    .ToAngles(model.Vp, maxAngle: 45)
            );
    }

    // Stacking velocities are sqrt(1 + 2 delta) times the vertical ones, so they are divided by that.
    private static EarthModel WithAnisotropy(EarthModel crude, EarthModel known, Field water)
    {
        Field vp = crude.Vp.Combine(known[Parameter.Delta], (stacking, delta) => stacking / Math.Sqrt(1 + (2 * delta)));
        return new Gardner { Keep = water }.Apply(known.With(Parameter.Vp, vp));
    }

    // Multiples flatten in a model that is too slow, so the gathers come from the line as it would be with them
    // removed.
    private static ReverseTimeMigration Primaries(
        StreamerLine line,
        Survey survey,
        EarthModel truth,
        ExperimentRecord record
    )
    {
        var engine = line.Engine(line.Grid, survey, line.Ricker, freeSurface: false, record.Options);
        return new ReverseTimeMigration(engine, engine.Simulate(truth, null, record.Cancellation))
        {
            Fit = new()
            {
                Window = new() { Start = offset => 0.15 + (offset / 1800), Taper = 0.2 },
            },
            Smoother = new GaussianSmoother(line.Grid, 2 * line.Grid.Z.Spacing),
        };
    }

    // The geometry comes from the headers, as a field file's would.
    private static TimeData Read(string path, StreamerLine line, CancellationToken cancellation)
    {
        using var file = new TraceFile(path);
        var field = new RecordedSurvey(file, line.Grid);
        return TimeData.FromRecords(field.Survey, field.ReadShots(), line.Time, null, cancellation);
    }
}
