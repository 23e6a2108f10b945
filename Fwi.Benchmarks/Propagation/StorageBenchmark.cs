using System.Numerics.Tensors;
using Fwi.Experiments;
using Fwi.Regularization;
using Fwi.Time;
using static Fwi.Benchmarks.PropagationBenchmark;

namespace Fwi.Benchmarks;

/// <summary>The time, memory and direction of a 3D gradient with each storage, in the salt experiment's true model with blurred edges.</summary>
internal static class StorageBenchmark
{
    public static void Run()
    {
        var setting = Salt3dSetting.Of(ExperimentSize.Standard);
        Field truth = SaltModel.Create(setting.Grid);
        var model = new EarthModel(new GaussianSmoother(setting.Grid, 90).Smooth(truth).Combine(truth, (rock, v) => v == SaltModel.Water ? v : rock));
        TimeEngine plain = Engine(WavefieldStorage.Automatic, 1);
        TimeData observed = plain.Simulate(new EarthModel(truth));
        using ISimulation forward = plain.Start(model, []);
        double[] data = new double[observed.Values.Length];
        double[]? exact = null;
        Console.WriteLine($"A grid of {setting.Grid}, {plain.Steps(model).Count} steps and {plain.Survey.Shots.Length} shots. Cosines leave out the water.");
        (WavefieldStorage, int)[] cases =
        [
            (WavefieldStorage.Full, 1), (WavefieldStorage.Checkpointed, 1), (WavefieldStorage.Subsampled, 1),
            .. ((int[])[1, 2, 3, 5, 10]).Select(arrivals => (WavefieldStorage.Excitation, arrivals)),
        ];
        foreach (var (storage, arrivals) in cases)
        {
            TimeEngine engine = Engine(storage, arrivals);
            StoragePlan plan = engine.Plan(model, []);
            using var objective = new WaveformObjective(engine, observed, model);
            double[] gradient = new double[objective.Size], point = model.ToVector(Parameter.Vp);
            double[] seconds = Medians(
                3,
                [() => Seconds(() => forward.Simulate(model, data, null, default)), () => Seconds(() => objective.Evaluate(point, gradient))]);
            gradient = [.. gradient.Select((value, i) => truth.Values[i] == SaltModel.Water ? 0 : value)];
            exact ??= gradient;
            Console.WriteLine($"  {storage,-13}{(plan.Arrivals > 0 ? arrivals : ""),3}{seconds[1],7:0.00} s {seconds[1] / seconds[0],5:0.00} forward runs "
                + $"{plan.Bytes / 1e6 / plan.Shots,6:0} MB a shot, cosine {TensorPrimitives.CosineSimilarity<double>(gradient, exact):0.0000}");
        }

        TimeEngine Engine(WavefieldStorage storage, int arrivals)
        {
            TimeEngine all = setting.Engine(new ExperimentOptions(ExperimentSize.Standard, "") { Threads = 2 }, storage, arrivals);
            return all.SelectShots(setting.SparseShots(all.Survey)[1..3]);
        }
    }
}
