// A program of the first release. It may use only what that release had.
using Fwi;
using Fwi.Frequency;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;
using Fwi.Time;

var grid = new Grid(30, 70, 20);
var start = new EarthModel(Field.FromFunction(grid, p => 1800 + p.Z));
var truth = new EarthModel(Field.FromFunction(grid, p => 1800 + p.Z + (p.Z is > 300 and < 380 ? 200 : 0)));
var survey = Survey.FixedSpread(Position.Line(100, 230, 6, 20), Position.Line(0, 40, 35, 20));
Engine spectra = new FrequencyEngine(grid, survey, [5, 9]);

// Today's default stencil is a corrected result. With "same" the first one is asked for, by a name that it lacked.
if (args is ["same"] && spectra.GetType().GetProperty("Stencil") is { } stencil)
    stencil.SetValue(spectra, Enum.Parse(stencil.PropertyType.GenericTypeArguments[0], "Fixed"));
Engine traces = new TimeEngine(grid, survey, new TimeAxis(130, 0.008), new RickerWavelet(8, 0.15));
var inFrequency = new Inversion(spectra, spectra.Simulate(truth)) { Iterations = 3 };
var inTime = new Inversion(traces, traces.Simulate(truth)) { Iterations = 2 };

Optimizer[] optimizers =
[
    new Lbfgs(),
    new SteepestDescent(),
    new ConjugateGradient(),
    new TruncatedNewton(HessianKind.Full),
];
foreach (Optimizer optimizer in optimizers)
    Show(optimizer.GetType().Name, inFrequency with { Optimizer = optimizer });
Show(
    "own misfit",
    inFrequency with
    {
        Fit = new() { Misfit = new Quartic(), SourceEstimation = SourceEstimation.AllShots },
    }
);
Show(
    "priors",
    inFrequency with
    {
        Preconditioner = new AilSmoother(grid, 80, 20),
        Penalties = [new Penalty(BlockyPenalty.TotalVariation(grid), 0.1) { Relative = true }],
    }
);
Show(
    "cascade",
    inFrequency with
    {
        Stages = new SaltCascade(new Flooding(100)).Stages(spectra, [new(), new(), new()]),
    }
);
Show("time", inTime with { Fit = new() { SourceEstimation = SourceEstimation.AllShots } });
Show("joint", inTime with { Stages = new JointFwi(start, offset => 0.3 + (offset / 1800)) { Taper = 0.1 }.Stages(1) });
Show("migration", inTime with { Stages = new MigrationFwi(start, new Passband(4, 16)) { Widening = 12 }.Stages() });

using Jacobian born = spectra.Jacobian(start);
Console.WriteLine(
    $"{DotProductTest.Run(born, 1).Passed} {spectra.Validate(start).Count} {spectra.EstimateBytes() > 0}"
);
FieldFile.Write("vp.npy", truth.Vp.Resample(new Grid(15, 35, 40)));
Console.WriteLine(
    $"{FieldFile.Read("vp.npy", new Grid(15, 35, 40)).Mean:G8} {inTime.Observed.SelectShots([1]).Values.Length}"
);
Console.WriteLine(InversionReport.Create("Old", survey, start, inFrequency.Run(start)).ToHtml().Length > 0);

void Show(string name, Inversion inversion) =>
    Console.WriteLine($"{name}: {inversion.Run(start).Model.Vp.RmsDifference(truth.Vp):G5}");

internal sealed class Quartic : IMisfit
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
            adjointSource[i] = 4 * Math.Pow(modelled[i] - observed[i], 3);
            sum += Math.Pow(modelled[i] - observed[i], 4);
        }

        return sum;
    }
}
