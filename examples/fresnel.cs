// Measured data: microwaves scattered by a foam and a plastic cylinder (Institut Fresnel; Geffrin, Sabouroux and Eyraud
// 2005). They obey the same 2D equation, with v = c / sqrt(permittivity). Give it the path of FoamDielExtTM.exp.
#:project ../workflows/Fwi.Jobs

using System.Globalization;
using System.Numerics;
using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

if (args is not [string path])
{
    Console.Error.WriteLine("Give the path of FoamDielExtTM.exp.");
    return 2;
}

// The columns are source, receiver, GHz, and the total and the incident field. Their sign of time is the other one.
const double Light = 299_792_458,
    Radius = 1.67;
double[] frequencies = [2e9, 3e9, 4e9, 5e9];
var measured = File.ReadLines(path)
    .Where(text => !text.StartsWith('#') && text.Trim().Length > 0)
    .Select(text => text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
    .Select(words => Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture)))
    .ToDictionary(
        row => (Shot: (int)row[0] - 1, Degrees: (int)row[1] - 1, Frequency: row[2] * 1e9),
        row => (Total: new Complex(row[3], -row[4]), Incident: new Complex(row[5], -row[6]))
    );

// The sources stand every 45 degrees, and each is recorded from 60 to 300 degrees away.
Position OnCircle(int degrees) => new(Radius * double.CosPi(degrees / 180.0), Radius * double.SinPi(degrees / 180.0));
int[] Receivers(int shot) => [.. Enumerable.Range(0, 81).Select(i => ((45 * shot) + 60 + (3 * i)) % 360)];
var survey = new Survey(
    Enumerable.Range(0, 8).Select(shot => new Shot(OnCircle(45 * shot), Receivers(shot).Select(OnCircle)))
);
var axis = new Axis(count: 421, spacing: 0.008, origin: -1.68);
var grid = new Grid(axis, axis);
var air = new EarthModel(Field.Constant(grid, Light));
var engine = new FrequencyEngine(grid, survey, frequencies)
{
    Solver = new MultifrontalSolver { DoublePrecision = false },
};

// The horns are directional. So only the scattered field is taken, scaled by our field in air opposite the source.
FrequencyData data = engine.Simulate(air);
foreach (var (f, frequency) in frequencies.Index())
{
    for (int shot = 0; shot < 8; shot++)
    {
        var fields = Array.ConvertAll(Receivers(shot), degrees => measured[(shot, degrees, frequency)]);
        int first = survey.FirstTrace(shot),
            opposite = fields.Length / 2;
        Complex scale = data[f, first + opposite] / fields[opposite].Incident;
        foreach (var (receiver, (total, incident)) in fields.Index())
            data[f, first + receiver] += scale * (total - incident);
    }
}

var variation = BlockyPenalty.TotalVariation(grid, threshold: 0.003 * Light);
InversionResult result = new Inversion(engine, data)
{
    Iterations = 8,
    Unknowns = [new Unknown(Parameter.Vp, Min: 0.5 * Light, Max: Light)],
    Frozen = Field.FromFunction(grid, p => double.Hypot(p.X, p.Z) > 0.1 ? 1 : 0),
    Penalties = [new Penalty(variation, weight: 3) { Relative = true }],
}.Run(air);

var window = new Axis(count: 27, spacing: 0.008, origin: -0.104);
Field permittivity = Field.FromFunction(new Grid(window, window), p => Math.Pow(Light / result.Model.Vp.Nearest(p), 2));
double foam = MeanAbout(x: 0, radius: 0.03),
    plastic = MeanAbout(x: -0.0555, radius: 0.01);
Console.WriteLine(
    $"The foam's permittivity is {foam:F2} (stated: 1.45 +- 0.15), and the plastic's {plastic:F2} (3 +- 0.3)."
);
Console.WriteLine(
    Picture
        .Section(permittivity, "FoamDielExt", new ColorScale(1, 3, "permittivity"), width: 560)
        .Save("out/examples/fresnel.png")
);
return Math.Abs(foam - 1.45) < 0.15 && Math.Abs(plastic - 3) < 0.3 ? 0 : 1;

double MeanAbout(double x, double radius) =>
    Enumerable
        .Range(0, permittivity.Grid.Size)
        .Where(cell => permittivity.Grid.PositionOf(cell).DistanceTo(new Position(x, 0)) < radius)
        .Average(cell => permittivity.Values[cell]);
