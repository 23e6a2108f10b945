using Fwi.Frequency;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>Wellington (2016), section 3.3: noisy surface data over dipping fault blocks, all frequencies inverted at once.</summary>
internal static class MarmousiExperiment
{
    // The thesis gives no coordinates. These rows and columns of the 10 m Marmousi-II hold the blocks and sands that it describes.
    private const int FirstRow = 40, FirstColumn = 760;
    private const double WaterDepth = 55;

    private static readonly Grid Whole = new(351, 1701, 10), Window = new(130, 390, 10);

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        var (grid, shotSpacing, frequencies, iterations) = options.Size == ExperimentSize.Quick
            ? (new Grid(65, 195, 20), 120.0, Steps(4, 16, 1), 30)
            : (Window, 50.0, Steps(4, 20, 1), 30);
        Field truth = options.ModelFile is null ? FaultedModel.Create(grid) : Resampling.Regrid(ReadWindow(options.ModelFile, display), grid);
        Field water = Field.FromFunction(grid, point => point.Z < WaterDepth ? 1 : 0);
        var start = new EarthModel(Resampling.SmoothStart(truth, 250, water));
        var survey = Survey.FixedSpread(
            Position.Line(20, shotSpacing, (int)((grid.X.End - 20) / shotSpacing) + 1, 10), Position.Line(0, grid.X.Spacing, grid.X.Count, 10));
        var engine = new FrequencyEngine(grid, survey, frequencies) { Threads = options.Threads, MemoryBudget = options.MemoryBudget };
        engine.EstimateBytes();

        var record = new ExperimentRecord("marmousi", options, display, cancellation);
        record.SaveModels(truth, start.Vp);
        FrequencyData observed = display.Track("modelling", progress => engine.Simulate(new EarthModel(truth), progress, cancellation));

        // The thesis gives no level. At its size the noise is as strong as the data; fewer data get less, for the same effect.
        double noise = Math.Sqrt(frequencies.Length * survey.TraceCount / (17.0 * 78 * 390));
        observed.AddNoise(noise, seed: 1);
        var inversion = new Inversion(engine, observed)
        {
            Stages = [new Stage()],
            Iterations = iterations,
            Unknowns = [new Unknown(Parameter.Vp, 1400, 5000)],
            Frozen = water,
        };
        Run none = record.Invert("none", inversion, start);

        double startError = start.Vp.RmsDifference(truth);
        record.Claim(
            "Without a filter the inversion recovers the blocks, but maps the noise into the model.",
            $"RMS error {none.Error:0.0} m/s, from {startError:0.0} m/s.",
            none.Error < startError);

        string model = options.ModelFile is null ? "a generated Marmousi-like model" : "the Marmousi-II model";
        var scale = ColorScale.Spanning(Parameter.Vp, truth);
        (string, Field)[] profiles = [("start", start.Vp), ("none", none.Vp), ("true", truth)];
        return record.Finish(record
            .BeginReport(
                $"Noisy data from {model}",
                Invariant($"After Wellington (2016), section 3.3. A grid of {grid} at {grid.Z.Spacing} m, {survey.Shots.Length} shots, {frequencies.Length} frequencies ")
                + Invariant($"from {frequencies[0]} to {frequencies[^1]} Hz inverted together, and white noise at {noise:0.##} times the data's RMS."))
            .Heading("Models")
            .Pictures(Picture.Section(truth, "True", scale), Picture.Section(start.Vp, "Start, with the sources", scale, survey), Picture.Section(none.Vp, "none", scale))
            .Pictures(InversionReport.Profile(Parameter.Vp, 1900, profiles), InversionReport.Profile(Parameter.Vp, 2900, profiles))
            .Heading("Convergence")
            .Pictures(InversionReport.Convergence(none.Result)));
    }

    private static double[] Steps(double first, double last, double step) =>
        [.. Enumerable.Range(0, (int)Math.Round((last - first) / step) + 1).Select(i => first + (i * step))];

    // The file holds the whole model or the window itself.
    private static Field ReadWindow(string path, IExperimentDisplay display)
    {
        bool isWindow = FieldFile.ShapeOf(path)?.SequenceEqual(Window.Shape) ?? new FileInfo(path).Length < 16L * Window.Size;
        Field model = FieldFile.Read(path, isWindow ? Window : Whole, new FieldFileOptions { Parameter = Parameter.Vp, Note = display.Note });
        return isWindow ? model : Field.FromFunction(Window, point => model[FirstRow + Window.Z.Nearest(point.Z), FirstColumn + Window.X.Nearest(point.X)]);
    }
}
