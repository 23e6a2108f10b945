// From a land line's traces to a model, with nothing else known: first breaks, a layered start, and tomography.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Planning;
using Fwi.Plots;
using Fwi.Tomography;

// Soil over rock, under a hill, with a buried channel.
var surface = new Relief(Position.Line(0, 10, 25, 0).Select(p => p with { Z = 9 - (7 * Math.Sin(p.X / 60)) }));
double Velocity(Position p)
{
    double rock = 6 + (9 * Math.Exp(-Math.Pow((p.X - 130) / 22, 2)));
    return 1400 + (900 * Math.Tanh((surface.DepthOf(p) - rock) / 4)) + (10 * Math.Max(0, surface.DepthOf(p)));
}

var survey = Survey.FixedSpread(
    Position.Line(2, 19.6, 13, 0).Select(p => surface.Drape(p)),
    Position.Line(0, 5, 49, 0).Select(p => surface.Drape(p))
);

// Each trace is a ringing pulse at its arrival time in a finer model. It weakens with distance, and sinks into noise.
Grid fine = new(nz: 101, nx: 481, spacing: 0.5),
    grid = new(nz: 41, nx: 193, spacing: 1.25);
var truth = new EarthModel(Field.FromFunction(fine, Velocity));
double[] arrivals =
        new TraveltimeEngine(fine, survey) { Surface = surface }
            .Simulate(truth)
            .Storage,
    distances = survey.Distances();
var traces = new TimeData(survey, new TimeAxis(500, 0.0005));
for (int trace = 0; trace < arrivals.Length; trace++)
{
    for (int i = 0; i < traces.Time.Samples; i++)
    {
        double cycles = 50 * Math.Max(0, traces.Time[i] - arrivals[trace]);
        traces.Trace(trace)[i] = cycles * double.SinPi(2 * cycles) * Math.Exp(-1.5 * cycles) / (10 + distances[trace]);
    }
}

traces.AddNoise(level: 0.03, seed: 1);

FirstBreaks picks = new FirstBreakPicker().Pick(traces.Records);
var start = new EarthModel(LayeredStart.Fit(picks, grid, surface));
var plan = new TomographyPlan(new TraveltimeEngine(grid, picks.Survey) { Surface = surface }, picks, start);
Field result = plan.Inversion.Run(start).Model.Vp,
    known = Field.FromFunction(grid, Velocity);

// The rays reach about 20 m down.
double Error(Field vp) =>
    surface.RmsDifference(Field.FromFunction(grid, p => (surface.DepthOf(p) < 20 ? vp : known).Nearest(p)), known);
Console.WriteLine($"{picks.Picks.Length} of {survey.TraceCount} traces were picked.");
Console.WriteLine($"The error goes from {Error(start.Vp):F0} to {Error(result):F0} m/s.");

var scale = new ColorScale(400, 2800, "vp (m/s)");
Console.WriteLine(
    Picture
        .Tile(
            "Tomography",
            columns: 1,
            PickPictures.Gather(traces.Records.ElementAt(3), picks.Picks.Where(pick => pick.Shot == 4), "Shot 4"),
            Picture.Section(surface.Blank(result), "Tomography", scale),
            Picture.Section(surface.Blank(known), "True", scale)
        )
        .Save("out/examples/tomography.png")
);
return Error(result) < 0.7 * Error(start.Vp) ? 0 : 1;
