// Your own misfit: Cauchy's, which all but ignores wild traces. It is checked, and then compared with least squares.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

// The truth has a fast lens that the start lacks. Its data come from a grid twice as fine, with noise.
var (grid, fine) = (new Grid(nz: 41, nx: 101, spacing: 20), new Grid(nz: 81, nx: 201, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z);
double Lens(Position p) => Layers(p) + (double.Hypot((p.X - 1000) / 3, p.Z - 300) < 90 ? 300 : 0);
var start = new EarthModel(Field.FromFunction(grid, Layers));
Field truth = Field.FromFunction(grid, Lens);

var survey = Survey.FixedSpread(Position.Line(50, 125, count: 16, depth: 20), Position.Line(0, 40, 51, depth: 60));
var engine = new FrequencyEngine(grid, survey, frequencies: [4, 6, 9, 13]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Lens)));
observed.AddNoise(level: 0.01, seed: 1);

// One value in twenty is wild.
var random = new Random(1);
double typical = observed.Values.ToArray().Average(Math.Abs);
foreach (ref double value in observed.Values)
    value += random.Next(20) == 0 ? 10 * typical * (random.NextDouble() - 0.5) : 0;

var plain = new DataFit { TraceWeights = survey.OffsetWeights(minOffset: 100) };
DataFit robust = plain with { Misfit = new CauchyMisfit(width: 0.2 * typical) };
using var objective = new WaveformObjective(engine, observed, start, fit: robust);
TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);
Console.WriteLine($"The Taylor test {taylor}.");

var inversion = new Inversion(engine, observed) { Iterations = 10, Preconditioner = new AilSmoother(grid, 80, 20) };
Field squares = (inversion with { Fit = plain }).Run(start).Model.Vp;
Field cauchy = (inversion with { Fit = robust }).Run(start).Model.Vp;
var (before, after) = (start.Vp.RmsDifference(truth), cauchy.RmsDifference(truth));
Console.WriteLine(
    $"From {before:F0} m/s, least squares ends at {squares.RmsDifference(truth):F0} and Cauchy at {after:F0}."
);
Console.WriteLine(
    Picture.Compare(Parameter.Vp, ("Least squares", squares), ("Cauchy", cauchy)).Save("out/examples/own-misfit.png")
);
return taylor.Passed && after < 0.8 * before ? 0 : 1;

// The sum of ln(1 + r^2) / 2, where r is the residual over the width.
sealed class CauchyMisfit(double width) : IMisfit
{
    public double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    )
    {
        double sum = 0;
        for (int i = 0; i < modelled.Length; i++)
        {
            double r = (modelled[i] - observed[i]) / width;
            sum += 0.5 * Math.Log(1 + (r * r));
            adjointSource[i] = r / (1 + (r * r)) / width;
        }

        return sum;
    }
}
