using System.Numerics.Tensors;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// DENISE's elastic Marmousi-II survey, inverted from its 1D start by the automatic plan, beside its published result.
/// The time engine makes the data. They get white noise, and the plan is told neither their wavelet nor the density.
/// </summary>
internal static class ElasticMarmousiBenchmark
{
    // The noise's RMS over that of the data.
    private const double Noise = 0.02;

    // Of the survey's 100 shots and 400 stations, it takes this many shots, evenly spread, and every third station.
    private const int Shots = 32;

    private static readonly Grid Grid = new(new Axis(174, 20, 20), new Axis(500, 20, 20));

    public static void Run(string folder, string work)
    {
        EarthModel Read(string name) =>
            new EarthModel(FieldFile.Read(Path.Combine(folder, $"{name}.vp"), Grid)).With(
                Parameter.Vs,
                FieldFile.Read(Path.Combine(folder, $"{name}.vs"), Grid)
            );
        var (truth, start, published) = (Read("true"), Read("start"), Read("result"));
        string Errors(EarthModel model) =>
            $"vp {model.Vp.RmsDifference(truth.Vp):0.0}, "
            + $"vs {model[Parameter.Vs].RmsDifference(truth[Parameter.Vs]):0.0} m/s";
        TimeData data = Record(truth.With(Parameter.Density, FieldFile.Read(Path.Combine(folder, "true.rho"), Grid)));

        InversionResult? result = null;
        double seconds = Seconds(() =>
        {
            var analysis = SurveyAnalysis.For(Physics.Elastic, data, start);
            var engine = new FrequencyEngine(Grid, data.Survey, analysis.Frequencies)
            {
                Physics = Physics.Elastic,
                FreeSurface = true,
                Spreading = Spreading.Line,
                Solver = new MultifrontalSolver { DoublePrecision = false },
            };
            var plan = new AutomaticPlan(engine, analysis);
            Console.WriteLine(plan.Inversion.Workflow?.Description);
            var progress = new Progress<InversionProgress>(now =>
            {
                if (now.Iteration == 0)
                    Console.WriteLine($"{DateTime.Now:T}, before stage {now.Stage + 1}: {Errors(now.Model)}");
            });
            result = plan.Inversion.Run(start, progress);
        });
        if (result is null)
            return;
        Directory.CreateDirectory(work);
        foreach (Parameter velocity in (Parameter[])[Parameter.Vp, Parameter.Vs])
            FieldFile.Write(Path.Combine(work, $"{velocity.Key()}.npy"), result.Model[velocity]);
        Console.WriteLine(
            $"RMS errors of the start: {Errors(start)}. Of DENISE: {Errors(published)}. "
                + $"Of Fwi: {Errors(result.Model)}, "
                + $"after {result.Stages.Sum(stage => stage.Iterations)} iterations in {seconds / 60:0.0} minutes."
        );
    }

    // DENISE's spike is low-passed at 15 Hz. This one ends lower, where the model's own grid still holds the S waves.
    private static TimeData Record(EarthModel truth)
    {
        Channel[] cable =
        [
            .. from kind in (PointKind[])[PointKind.AlongZ, PointKind.AlongX]
            from position in Position.Line(800, 60, 134, 460)
            select new Channel(position, kind),
        ];
        var survey = new Survey(
            Enumerable
                .Range(0, Shots)
                .Select(shot => new Position(800 + (80 * Math.Round(shot * 99.0 / (Shots - 1))), 40))
                .Select(gun => Shot.Of(new(gun, PointKind.Monopole), cable))
        );
        var axis = new TimeAxis(1000, 0.004, -1.5);
        double[] spike = new double[axis.Samples];
        spike[450] = 1;
        new Butterworth(0.4, 1, 7, 11).Apply(spike, axis);
        var engine = new TimeEngine(
            Grid,
            survey,
            new TimeAxis(200, 0.03),
            new SampledWavelet(spike, axis.Interval, axis.Delay)
        )
        {
            Physics = Physics.Elastic,
            FreeSurface = true,
            Aperture = double.PositiveInfinity,
        };
        TimeData data = engine.Simulate(truth);
        double level = Noise * TensorPrimitives.Norm<double>(data.Values) / Math.Sqrt(data.Values.Length);
        var dice = new Dice(1, "noise");
        foreach (ref double sample in data.Values)
            sample += dice.Gaussian(level);
        return data;
    }
}
