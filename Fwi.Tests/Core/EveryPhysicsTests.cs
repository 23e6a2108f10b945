using FsCheck;
using FsCheck.Fluent;

namespace Fwi.Tests;

/// <summary>The properties that every physics must have on every back end. A new one of either is a new row.</summary>
public class EveryPhysicsTests : FileTests
{
    public static TheoryData<string> Cases =>
        [
            "frequency isotropic",
            "frequency lossy",
            "frequency vti",
            "frequency lossy tilted",
            "frequency lossy lu",
            "frequency vti lu",
            "frequency lossy single",
            "frequency lossy narrow",
            "frequency vti narrow",
            "frequency lossy points",
            "frequency lossy coarse",
            "frequency lossy hills",
            "frequency lossy tilted hills",
            "frequency vti hills points coarse",
            "frequency sh",
            "frequency sh coarse single",
            "frequency lossy p-sv",
            "frequency elastic",
            "frequency elastic lossy vti",
            "frequency elastic lossy hills",
            "frequency elastic lossy sea",
            "frequency elastic sea hills narrow",
            "frequency elastic lossy sea single",
            "time isotropic",
            "time lossy",
            "time vti",
            "time lossy vti",
            "time lossy vti narrow",
            "time lossy vti single",
            "time elastic",
        ];

    public static TheoryData<string> LargeCases =>
        [
            "frequency lossy 3d",
            "frequency vti 3d",
            "frequency 3d hills",
            "frequency vti 3d hills",
            "frequency sh 3d",
            "time lossy vti 3d",
            "frequency elastic lossy vti sea points",
            "time elastic lossy sea",
            "time elastic lossy narrow single",
        ];

    public static TheoryData<string> DeviceCases =>
        [
            "frequency lossy gpu",
            "frequency lossy single gpu",
            "frequency lossy tilted hills gpu",
            "frequency lossy points coarse gpu",
            "frequency lossy p-sv gpu",
            "frequency elastic lossy sea gpu",
            "time lossy vti gpu",
            "time isotropic single gpu",
            "time elastic lossy sea gpu",
        ];

    [DeviceTheory]
    [MemberData(nameof(DeviceCases))]
    [Trait("Category", "Device")]
    public void ThePropertiesHoldOnAGpu(string name) => Check(name, draws: 1);

    [Theory]
    [MemberData(nameof(Cases))]
    public void ThePropertiesHold(string name) => Check(name, draws: 3);

    [Theory]
    [MemberData(nameof(LargeCases))]
    [Trait("Category", "Slow")]
    public void ThePropertiesHoldInLargeCases(string name) => Check(name, draws: 1);

    private void Check(string name, int draws) =>
        Prop.ForAll(Generators.Seeds(), seed =>
            {
                var drawn = new DrawnCase(name.Split(' '), seed);
                TheJacobianPassesTheDotProductTest(drawn);
                TheGradientPassesTheTaylorTest(drawn);
                ASourceAndAReceiverCanChangePlaces(drawn);
                AResumedRunEndsWithTheSameBits(drawn);
            })
            .Check(Config.QuickThrowOnFailure.WithMaxTest(draws).WithReplay(20161, 1304395).WithQuietOnSuccess(true));

    private static void TheJacobianPassesTheDotProductTest(DrawnCase drawn)
    {
        using Jacobian jacobian = drawn.Engine.Jacobian(drawn.Model, drawn.Parameters);
        Below(drawn.Has("single") ? 1e-3 : 1e-9, DotProductTest.Run(jacobian, drawn.Seed.Value).RelativeError);
    }

    // One parameter at a time, so that a small one's error cannot hide. Float32 is tested as fwi check tests it.
    private static void TheGradientPassesTheTaylorTest(DrawnCase drawn)
    {
        Engine exact = drawn.Engine.ForChecks(drawn.Model, drawn.Parameters);
        foreach (Parameter parameter in drawn.Has("3d") ? [drawn.Parameters[^1]] : drawn.Parameters)
        {
            using var objective = new WaveformObjective(exact, drawn.Observed, drawn.Model, [parameter]);
            Passes(TaylorTest.Run(objective, drawn.Model.ToVector(parameter), drawn.Seed.Value));
        }
    }

    // Every channel is both a source and a receiver.
    private static void ASourceAndAReceiverCanChangePlaces(DrawnCase drawn)
    {
        SeismicData data = drawn.Observed;
        int count = data.Survey.Shots.Length;
        double[] Trace(int source, int receiver) =>
            data.Values.Slice(data.Offset(0, source) + (receiver * data.ValuesPerTrace), data.ValuesPerTrace).ToArray();
        bool IsPressure(int channel) => data.Survey.Shots[channel].Sources[0].Kind == PointKind.Monopole;
        double tolerance =
            drawn.Has("single") ? 1e-3
            : drawn.Has("time") ? 1e-5
            : 1e-9;
        for (int a = 0; a < count; a++)
        {
            for (int b = 0; b < count; b++)
            {
                if (!drawn.Has("elastic") || IsPressure(a) == IsPressure(b))
                {
                    Below(tolerance, RelativeError(Trace(a, b), Trace(b, a)));
                }
                else if (IsPressure(a) && drawn.Engine is FrequencyEngine engine)
                {
                    // The pressure from a force is i omega times the velocity from an explosion.
                    Complex pressure =
                        Complex.ImaginaryOne * engine.Omega(0) * new Complex(Trace(a, b)[0], Trace(a, b)[1]);
                    Below(tolerance, RelativeError([pressure.Real, pressure.Imaginary], Trace(b, a)));
                }
            }
        }
    }

    private void AResumedRunEndsWithTheSameBits(DrawnCase drawn)
    {
        using var stop = new CancellationTokenSource();
        var inversion = new Inversion(drawn.Engine, drawn.Observed) { Stages = [new Stage()], Iterations = 2 };
        Inversion saved = inversion with { Checkpoints = new CheckpointFile(PathOf($"{drawn.Seed.Value}.fwi")) };
        int seen = 0;
        Assert.Throws<InversionCancelledException>(() =>
            (
                saved with
                {
                    Observer = _ =>
                    {
                        if (++seen == 2)
                            stop.Cancel();
                    },
                }
            ).Run(drawn.Model, null, stop.Token)
        );
        Parameter velocity = drawn.Engine.Physics.Velocity;
        Field whole = inversion.Run(drawn.Model).Model[velocity];
        Assert.Equal(whole.Values, saved.Resume(drawn.Model).Model[velocity].Values);
        Assert.True(whole.RmsDifference(drawn.Model[velocity]) > 0);
    }
}
