using System.Numerics.Tensors;
using Fwi.Experiments;
using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// The time, memory and direction of a 3D gradient with each storage, in the salt experiment's true model with blurred
/// edges.
/// </summary>
internal static class StorageBenchmark
{
    public static void Run()
    {
        var setting = Salt3dSetting.Of(ExperimentSize.Standard);
        TimeEngine all = setting.Engine(setting.Grid, new ExperimentOptions(ExperimentSize.Standard, ""));
        TimeEngine usual = all.SelectShots(setting.SparseShots(all.Survey)[1..3]);
        Console.WriteLine("A Ricker wavelet under a free surface");
        Run(usual, new RickerWavelet(2.8, 0.35), freeSurface: true);
        Console.WriteLine("The experiment's narrow band under its absorbing top");
        Run(usual, usual.Wavelet, usual.FreeSurface);
    }

    private static void Run(TimeEngine usual, Wavelet wavelet, bool freeSurface)
    {
        Field truth = SaltModel.Create(usual.Grid);
        var model = new EarthModel(
            new GaussianSmoother(usual.Grid, 90)
                .Smooth(truth)
                .Combine(truth, (rock, v) => v == SaltModel.Water ? v : rock)
        );
        TimeEngine plain = Engine(WavefieldStorage.Automatic, 1);
        TimeData observed = plain.Simulate(new EarthModel(truth));
        using ISimulation forward = plain.Start(model, []);
        double[] data = new double[observed.Values.Length];
        double[]? exact = null;
        Console.WriteLine(
            $"A grid of {usual.Grid}, {plain.Steps(model).Count} steps and {plain.Survey.Shots.Length} shots. "
                + "Cosines leave out the water."
        );
        (WavefieldStorage, int)[] cases =
        [
            (WavefieldStorage.Full, 1),
            (WavefieldStorage.Checkpointed, 1),
            (WavefieldStorage.Subsampled, 1),
            .. ((int[])[1, 2, 5, 10]).Select(arrivals => (WavefieldStorage.Excitation, arrivals)),
        ];
        foreach (var (storage, arrivals) in cases)
        {
            TimeEngine engine = Engine(storage, arrivals);
            StoragePlan plan = engine.Plan(model, []);
            using var objective = new WaveformObjective(engine, observed, model);
            double[] gradient = new double[objective.Size],
                point = model.ToVector(Parameter.Vp);
            double[] seconds = Medians(
                3,
                () => Seconds(() => forward.Simulate(model, data, null, default)),
                () => Seconds(() => objective.Evaluate(point, gradient))
            );
            gradient = [.. gradient.Select((value, i) => truth.Values[i] == SaltModel.Water ? 0 : value)];
            exact ??= gradient;
            Console.WriteLine(
                $"  {storage, -13}{(plan.Arrivals > 0 ? arrivals : ""), 3}{seconds[1], 7:0.00} "
                    + $"s {seconds[1] / seconds[0], 5:0.00} forward runs "
                    + $"{plan.Bytes / 1e6 / plan.Shots, 6:0} MB a shot, "
                    + $"cosine {TensorPrimitives.CosineSimilarity<double>(gradient, exact):0.0000}"
            );
        }

        TimeEngine Engine(WavefieldStorage storage, int arrivals) =>
            new(usual.Grid, usual.Survey, usual.Time, wavelet)
            {
                FreeSurface = freeSurface,
                Order = usual.Order,
                PmlCells = usual.PmlCells,
                MaxVelocity = usual.MaxVelocity,
                Storage = storage,
                Arrivals = arrivals,
                Threads = 2,
            };
    }
}
