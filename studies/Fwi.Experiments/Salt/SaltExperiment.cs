using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Kalita et al.'s cascade on a 2D section, with the frequency engine: no salt in the start, and nothing under 3 Hz.
/// </summary>
internal static class SaltExperiment
{
    private const double Lowest = 3;

    // The public sections of the SEG/EAGE and the BP 2004 model, whose files do not give their spacing.
    private static readonly Grid[] Sections = [new(161, 601, 25), new(175, 600, 40)];

    public static string[] Runs { get; } = ["plain", "flooded", "known-sediments", "planned"];

    public static string Run(ExperimentOptions options, IExperimentDisplay display, CancellationToken cancellation)
    {
        var (spacing, shots, cycles, iterations, bands) = options.Size switch
        {
            ExperimentSize.Quick => (75, 48, 40, 15, 3),
            ExperimentSize.Standard => (50, 96, 60, 20, 4),
            _ => (25, 96, 100, 25, 5),
        };
        Field? real = options.ModelFile is null ? null : Read(options.ModelFile, display.Note);
        var grid = new Grid(
            (int)((real?.Grid.Z.End ?? 3000) / spacing) + 1,
            (int)((real?.Grid.X.End ?? 9000) / spacing) + 1,
            spacing
        );
        Field truth = TruthOn(grid);
        double[][] frequencies = (
            (double[][])
                [
                    [3, 3.25],
                    [3, 3.5, 4],
                    [3, 4, 4.5, 4.8],
                    [3, 4.5, 6, 7],
                    [3.5, 6, 8, 10],
                ]
        )[..bands];
        var survey = Survey.FixedSpread(
            Position.Line(150, (grid.X.End - 300) / (shots - 1), shots, 25),
            Position.Line(0, 150, (int)(grid.X.End / 150) + 1, 25)
        );
        var engine = new FrequencyEngine(grid, survey, frequencies.SelectMany(band => band).Distinct().Order())
        {
            Settings = options.Resources,
            FreeSurface = options.Size == ExperimentSize.Paper,
            PmlCells = 10,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };
        using var record = new ExperimentRecord("salt", options, display, cancellation);
        var runs = new SaltRuns(record, truth);
        if (options.Wants("plain") || options.Wants("flooded") || options.Wants("known-sediments"))
        {
            FrequencyData observed = ModelledSpectra.Of(engine, nodes => new EarthModel(TruthOn(nodes)), record);
            InvertCycles(runs, runs.Inversion(engine, observed, iterations), Cycles(frequencies, cycles));
        }

        if (options.Wants("planned"))
            InvertPlanned(runs, engine, TruthOn(Resampling.TwiceAsFine(grid)));
        return new SaltReport(record).Finish(
            real is null
                ? "Flooding a generated salt body"
                : $"Flooding the salt of {Path.GetFileName(options.ModelFile)}",
            Invariant($"A grid of {grid} at {spacing} m under ")
                + Invariant($"{(engine.FreeSurface ? "a free surface" : "an absorbing top")}, and ")
                + Invariant($"noise-free data from 3 to {engine.Frequencies.Max()} Hz. ")
                + Invariant($"Each of {cycles} cycles takes {iterations} iterations on a random ")
                + Invariant(
                    $"third of the {shots} shots. plain and flooded differ only in total variation and flooding. "
                )
                + "planned is the automatic plan, on noisy traces and first breaks from a grid twice as fine.",
            survey
        );

        Field TruthOn(Grid nodes) => real is null ? SaltModel.Create(nodes) : Resampling.Regrid(real, nodes);
    }

    // The lowest band has three fifths of the cycles, and the others share the rest.
    private static Stage[] Cycles(double[][] bands, int count)
    {
        int low = 3 * count / 5;
        return [.. Enumerable.Range(0, count).Select(cycle => new Stage { Frequencies = bands[BandOf(cycle)] })];

        int BandOf(int cycle) => cycle < low ? 0 : 1 + ((cycle - low) * (bands.Length - 1) / (count - low));
    }

    // The paper's two runs, and its cascade again from the true sediments.
    private static void InvertCycles(SaltRuns runs, Inversion inversion, Stage[] cycles)
    {
        var cascade = new SaltCascade(new Flooding(600)) { Shots = inversion.Engine.Survey.Shots.Length / 3 };
        runs.InvertBoth(inversion, cascade, cycles);
        if (!runs.Record.Options.WantsControl("known-sediments"))
            return;
        Inversion flooded = inversion with { Stages = cascade.Stages(inversion.Engine, cycles) };
        runs.Record.Invert("known-sediments", flooded, SaltStarts.FromTrueSediments(runs.Record.Truth));
    }

    // Beyond the paper: the line as a user would get it, as noisy traces from the other engine and first breaks. The
    // automatic plan begins with their tomography, and is kept to the paper's frequencies.
    private static void InvertPlanned(SaltRuns runs, FrequencyEngine spectral, Field fine)
    {
        var (options, display, cancellation) = (runs.Record.Options, runs.Record.Display, runs.Record.Cancellation);
        var (grid, survey) = (spectral.Grid, spectral.Survey);
        double highest = spectral.Frequencies.Max(),
            interval = 0.15 / highest,
            seconds = 3 + (grid.X.End / 2500);
        var line = new TrialSurvey
        {
            Name = "salt",
            Grid = grid,
            Survey = survey,
            Time = new TimeAxis((int)(seconds / interval), interval),
            Band = new Butterworth(2.4, Lowest, highest, 1.4 * highest),
            Velocity = (x, z) => fine.Nearest(new Position(x, z)),
            Density = _ => 1000,
            StartFor = _ => runs.Start.Vp,
            FreeSurface = spectral.FreeSurface,
        };
        TimeData traces = display.Track("modelling the traces", progress =>
            line.Record(options, progress, cancellation)
        );
        SurveyAnalysis analysis = runs.Tomography(traces, fine);
        var engine = new FrequencyEngine(grid, survey, analysis.Frequencies.Where(frequency => frequency >= Lowest))
        {
            Settings = options.Resources,
            FreeSurface = spectral.FreeSurface,
            Solver = spectral.Solver,
        };
        var bounded = new PlanOptions { Adjust = (_, stage) => stage with { Unknowns = runs.Bounds } };
        runs.Record.Invert(
            "planned",
            new AutomaticPlan(engine, analysis, bounded, cancellation).Inversion,
            analysis.Start
        );
    }

    private static Field Read(string path, Action<string> note)
    {
        IReadOnlyList<int>? shape = FieldFile.ShapeOf(path);
        Grid grid = shape is not [_, _]
            ? Sections[0]
            : Sections.FirstOrDefault(section => section.Shape.SequenceEqual(shape))
                ?? throw new ArgumentException(
                    $"{path} has {string.Join(" x ", shape)} nodes, "
                        + $"and must be the SEG/EAGE section, {Sections[0]}, or BP's, {Sections[1]}."
                );
        Field vp = FieldFile.Read(path, grid, new FieldFileOptions { Parameter = Parameter.Vp, Note = note });
        return vp.Max > 4400 && vp[0] < 1510
            ? vp
            : throw new ArgumentException($"{path} must have water on top, and salt of over 4400 m/s.");
    }
}
