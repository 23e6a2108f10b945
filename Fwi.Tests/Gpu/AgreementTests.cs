using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>Every pass on the GPU against the same pass on the CPU in float64.</summary>
[Trait("Category", "Device")]
public class AgreementTests(ITestOutputHelper output)
{
    [DeviceTheory]
    [InlineData("frequency isotropic")]
    [InlineData("frequency lossy single")]
    [InlineData("frequency lossy hills points")]
    [InlineData("frequency lossy tilted")]
    [InlineData("frequency vti hills")]
    [InlineData("frequency sh")]
    [InlineData("frequency lossy 3d hills")]
    [InlineData("frequency vti 3d single")]
    [InlineData("frequency elastic lossy vti hills")]
    [InlineData("frequency elastic lossy sea points")]
    [InlineData("frequency elastic lossy sea single")]
    [InlineData("time isotropic")]
    [InlineData("time lossy")]
    [InlineData("time vti narrow")]
    [InlineData("time lossy vti single")]
    [InlineData("time isotropic 3d single")]
    [InlineData("time lossy vti 3d")]
    [InlineData("time elastic")]
    [InlineData("time elastic lossy sea")]
    [InlineData("time elastic lossy single")]
    public void EveryPassAgreesWithTheCpu(string name)
    {
        var drawn = new DrawnCase(name.Split(' '), new Seed(name.Length));
        Engine exact = drawn.Engine.ForChecks(drawn.Model, drawn.Parameters),
            onGpu = drawn.Engine.With(drawn.Engine.Settings with { Device = TestDevice.Gpu });
        var passes = Passes(onGpu, drawn)
            .Zip(Passes(exact, drawn), (own, right) => (own.Name, Error: RelativeError(own.Values, right.Values)))
            .ToArray();
        output.WriteLine(string.Join(", ", passes.Select(pass => Invariant($"{pass.Name} {pass.Error:0e0}"))));
        Assert.All(passes, pass => Below(drawn.Has("single") ? 2e-4 : 1e-10, pass.Error));
    }

    // Derivatives are given for each parameter, so that a small one's error cannot hide.
    private static List<(string Name, double[] Values)> Passes(Engine engine, DrawnCase drawn)
    {
        List<(string, double[])> passes = [("data", engine.Simulate(drawn.Model).Values.ToArray())];
        double[] point = drawn.Model.ToVector(drawn.Parameters),
            direction =
            [.. point.Zip(drawn.Seed.Random().Values(point.Length, -1, 1), (value, share) => value * share)],
            result = new double[point.Length];
        void Add(string name) =>
            passes.AddRange(
                result
                    .Chunk(engine.Grid.Size)
                    .Zip(drawn.Parameters, (values, parameter) => ($"{name} {parameter}", values))
            );

        using (Jacobian jacobian = engine.Jacobian(drawn.Model, drawn.Parameters))
        {
            double[] scattered = new double[jacobian.OutputSize];
            jacobian.Apply(direction, scattered);
            passes.Add(("Born", scattered));
        }

        using var objective = new WaveformObjective(engine, drawn.Observed, drawn.Model, drawn.Parameters);
        objective.Evaluate(point, result);
        Add("gradient");
        passes.Add(("pseudo-Hessian", objective.PseudoHessian(point)));
        objective
            .Hessian(point, engine is FrequencyEngine ? HessianKind.Full : HessianKind.GaussNewton)
            .Apply(direction, result);
        Add("Hessian");
        return passes;
    }
}
