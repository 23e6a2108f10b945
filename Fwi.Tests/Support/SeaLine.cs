using Fwi.Experiments;
using Fwi.Planning;

namespace Fwi.Tests;

/// <summary>
/// A small marine line over a fast lens, modelled in time on a finer grid, with noise and an unknown wavelet.
/// </summary>
internal static class SeaLine
{
    private const double Floor = 87.5;

    public static Grid Grid { get; } = new(22, 64, 25);

    public static TrialSurvey Trial { get; } =
        new()
        {
            Name = "sea",
            Grid = Grid,
            Survey = Survey.FixedSpread(Position.Line(90, 200, 8, 15), Position.Line(10, 40, 39, 20)),
            Time = new TimeAxis(200, 0.008),
            Band = new Butterworth(3, 5, 11, 16),
            FreeSurface = true,
            Noise = 0.1,
            Velocity = (x, z) =>
                z < Floor
                    ? 1500
                    : Background(z) + (450 * Math.Exp(-Math.Pow(double.Hypot((x - 800) / 4, z - 230) / 100, 2))),
            Density = vp => vp <= 1501 ? 1000 : 310 * Math.Pow(vp, 0.25),
            StartFor = _ => Field.FromFunction(Grid, p => p.Z < Floor ? 1500 : Background(p.Z)),
        };

    public static TimeData Data { get; } = Trial.Record();

    public static EarthModel Start => Trial.Start;

    /// <summary>A start with half of the lens, which skips no trace.</summary>
    public static EarthModel NearStart => new(Start.Vp.Combine(Trial.Truth, (start, truth) => (start + truth) / 2));

    /// <summary>A start whose rock is far too fast, so that its far traces are cycle-skipped.</summary>
    public static EarthModel FastStart => new(Start.Vp.Map(vp => vp > 1500 ? 1.45 * vp : vp));

    public static FrequencyEngine Engine(
        IEnumerable<double> frequencies,
        bool freeSurface = true,
        Cluster? cluster = null,
        StencilWeights? stencil = null
    ) =>
        new(Grid, Trial.Survey, frequencies)
        {
            Stencil = stencil,
            FreeSurface = freeSurface,
            PmlCells = 10,
            Threads = 1,
            Cluster = cluster ?? Cluster.Alone,
        };

    /// <summary>The automatic plan, cut to a few iterations a stage if asked.</summary>
    public static AutomaticPlan Plan(
        EarthModel? start = null,
        int? iterations = null,
        bool freeSurface = true,
        Cluster? cluster = null,
        StencilWeights? stencil = null
    )
    {
        var analysis = new SurveyAnalysis(Data.ShareOf(cluster ?? Cluster.Alone), start ?? Start);
        var options = new PlanOptions
        {
            Adjust = (_, stage) => stage with { Iterations = iterations ?? stage.Iterations },
        };
        return new AutomaticPlan(Engine(analysis.Frequencies, freeSurface, cluster, stencil), analysis, options);
    }

    public static EarthModel WithDensity(EarthModel model) =>
        model.With(Parameter.Density, model.Vp.Map(Trial.Density));

    /// <summary>A model's error as a share of the start's.</summary>
    public static double Error(Field vp) => vp.RmsDifference(Trial.Truth) / Start.Vp.RmsDifference(Trial.Truth);

    private static double Background(double z) => 1650 + (1.6 * z);
}
