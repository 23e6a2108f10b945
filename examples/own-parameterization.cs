// Your own parameterisation: one unknown for each row, which makes the earth flat layers. It is checked, and then
// compared with the built-in B-splines and with one unknown for each cell.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;

// Only three noisy shots see a layered earth. Their data come from a grid twice as fine.
var (grid, fine) = (new Grid(nz: 41, nx: 101, spacing: 20), new Grid(nz: 81, nx: 201, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z) + (120 * Math.Sin(p.Z / 45));
var start = new EarthModel(Field.FromFunction(grid, p => 1800 + (2 * p.Z)));
Field truth = Field.FromFunction(grid, Layers);
var survey = Survey.FixedSpread(Position.Line(100, 900, count: 3, depth: 20), Position.Line(0, 40, 51, depth: 60));
var engine = new FrequencyEngine(grid, survey, frequencies: [4, 6, 9]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Layers)));
observed.AddNoise(level: 0.03, seed: 1);
var fit = new DataFit { TraceWeights = survey.OffsetWeights(power: 0.5, minOffset: 100) };

// The derivative must have the right transpose, and the whole chain the right gradient.
var bounds = new CellBounds(start, [new Unknown(Parameter.Vp)]);
ModelMap map = new FlatLayers().Bind(bounds);
using var misfit = new WaveformObjective(engine, observed, start, fit: fit);
DotProductTest dot = DotProductTest.Run(map.Derivative(map.Start.Span), seed: 1);
TaylorTest taylor = TaylorTest.Run(new MappedObjective(misfit, map, bounds), map.Start.Span, seed: 1);
Console.WriteLine($"The dot-product test {dot}. The Taylor test {taylor}.");

var inversion = new Inversion(engine, observed) { Fit = fit, Iterations = 10 };
(string Name, Field Vp)[] results =
[
    ("Each cell", inversion.Run(start).Model.Vp),
    ("B-splines", (inversion with { Parameterization = new BSplines(Across: 60, Along: 500) }).Run(start).Model.Vp),
    ("Flat layers", (inversion with { Parameterization = new FlatLayers() }).Run(start).Model.Vp),
];
foreach (var (name, vp) in results)
    Console.WriteLine(
        $"{name}: the error went from {start.Vp.RmsDifference(truth):F0} to {vp.RmsDifference(truth):F0} m/s."
    );
Console.WriteLine(
    Picture.Compare(Parameter.Vp, [.. results, ("Truth", truth)]).Save("out/examples/own-parameterization.png")
);
return dot.Passed && taylor.Passed && results[2].Vp.RmsDifference(truth) < results[0].Vp.RmsDifference(truth) ? 0 : 1;

// vp(z, x) = start(z, x) exp(a(z)), with a number a for each row.
sealed record FlatLayers : FieldParameterization
{
    public override string Description => "a factor for each row";

    protected override ModelMap BindField(Field start, Field lower, Field upper) => new Map(start, start.Grid.Z.Count);

    private sealed class Map(Field start, int rows) : ModelMap
    {
        public override ReadOnlyMemory<double> Start { get; } = new double[rows];

        public override void Apply(ReadOnlySpan<double> unknowns, Span<double> fields)
        {
            for (int cell = 0; cell < fields.Length; cell++)
                fields[cell] = start.Values[cell] * Math.Exp(unknowns[cell % rows]);
        }

        // d vp = vp da: each row's change is spread along the row, and multiplied by the velocity.
        public override ILinearOperator Derivative(ReadOnlySpan<double> unknowns)
        {
            double[] vp = new double[start.Grid.Size];
            Apply(unknowns, vp);
            return Operators.Diagonal(vp) * new LinearOperator(rows, vp.Length, Spread, SumRows);
        }

        private void Spread(ReadOnlySpan<double> byRow, Span<double> byCell)
        {
            for (int cell = 0; cell < byCell.Length; cell++)
                byCell[cell] = byRow[cell % rows];
        }

        private void SumRows(ReadOnlySpan<double> byCell, Span<double> byRow)
        {
            byRow.Clear();
            for (int cell = 0; cell < byCell.Length; cell++)
                byRow[cell % rows] += byCell[cell];
        }
    }
}
