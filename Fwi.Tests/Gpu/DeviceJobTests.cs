using Fwi.Gpu;

namespace Fwi.Tests;

/// <summary>Choosing the device in a job and in the tool.</summary>
public class DeviceJobTests : ToolTests
{
    [Fact]
    public void AskingForAGpuGivesOneOrSaysWhatIsMissing()
    {
        string found = Record.Exception(() => GpuDevice.Open())?.Message ?? GpuDevice.Open().ToString();
        Assert.Matches("NVIDIA", found);
        Assert.Contains(found, Succeeds("info"), StringComparison.Ordinal);
        Succeeds("model", Job);
        Assert.Contains(found, Run(["check", Job, "--device", "gpu"]).Text, StringComparison.Ordinal);
        Edit("[resources]", "[resources]\ndevice = \"gpu\"");
        Assert.Contains(found, Run(["check", Job]).Text, StringComparison.Ordinal);
        Assert.DoesNotContain(found, Succeeds("check", Job, "--device", "cpu"), StringComparison.Ordinal);
        Edit("\"gpu\"", "\"tpu\"");
        IsRefused(["check", Job], "resources.device", "cpu", "gpu");
    }

    [DeviceFact]
    [Trait("Category", "Device")]
    public void TheCheckNamesTheDeviceAndItsMemory()
    {
        Succeeds("model", Job);
        using var text = new StringWriter();
        var options = new JobOptions { Device = TestDevice.Gpu, Monitor = new Cli.Terminal(text, text, false) };
        Assert.True(JobCheck.Run(Jobs.Job.Open(Job, options)));
        Assert.Contains($"on {TestDevice.Gpu}, within a budget of 500", text.ToString(), StringComparison.Ordinal);
        Edit("\"multifrontal\"", "\"lu\"");
        Refused<Exception>(() => Jobs.Job.Open(Job, options), "physics.solver", "CPU alone");
    }

    [DeviceTheory]
    [InlineData("frequency lossy", false)]
    [InlineData("frequency lossy", true)]
    [InlineData("time isotropic", false)]
    [InlineData("time isotropic", true)]
    [Trait("Category", "Device")]
    public void ACheckpointResumesOnTheOtherDevice(string name, bool startsOnGpu)
    {
        var drawn = new DrawnCase(name.Split(' '), new Seed(3));
        Engine onGpu = drawn.Engine.With(drawn.Engine.Settings with { Device = TestDevice.Gpu });
        Inversion On(bool gpu) =>
            new(gpu ? onGpu : drawn.Engine, drawn.Observed)
            {
                Stages = [new Stage()],
                Iterations = 3,
                Checkpoints = new CheckpointFile(PathOf("run.fwi")),
            };
        using var stop = new CancellationTokenSource();
        int seen = 0;
        Inversion first = On(startsOnGpu) with { Observer = _ => (++seen == 2 ? stop : null)?.Cancel() };
        Assert.Throws<InversionCancelledException>(() => first.Run(drawn.Model, null, stop.Token));
        int more = 0;
        Field resumed = (On(!startsOnGpu) with { Observer = _ => more++ }).Resume(drawn.Model).Model.Vp,
            whole = (On(false) with { Checkpoints = null }).Run(drawn.Model).Model.Vp;
        Assert.InRange(more, 1, 3);
        Below(1e-8 * whole.RmsDifference(drawn.Model.Vp), resumed.RmsDifference(whole));
    }
}
