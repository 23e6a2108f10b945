using System.Runtime.InteropServices;
using Fwi.Gpu;

namespace Fwi.Tests;

/// <summary>
/// The device on which the GPU's kernels are tested: a GPU if there is one, or else a processor through the OpenCL
/// library that the variable FWI_OPENCL names.
/// </summary>
internal static class TestDevice
{
    private static readonly Lazy<GpuDevice?> Opened = new(Open);

    public static GpuDevice Gpu => Opened.Value ?? throw new InvalidOperationException(Missing);

    /// <summary>Why a test is skipped, or null. In CI none is, so that it fails.</summary>
    public static string? Skip =>
        string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")) && Opened.Value is null ? Missing : null;

    private static string Missing => "There is no GPU, and FWI_OPENCL does not name an OpenCL library.";

    private static GpuDevice? Open()
    {
        if (Environment.GetEnvironmentVariable("FWI_OPENCL") is { Length: > 0 } library)
        {
            NativeLibrary.SetDllImportResolver(typeof(ILGPU.Context).Assembly, (name, _, _) =>
                name.Contains("OpenCL", StringComparison.OrdinalIgnoreCase) ? NativeLibrary.Load(library) : 0
            );
            return GpuDevice.OpenOpenCl();
        }

        try
        {
            return GpuDevice.Open();
        }
        catch (PlatformNotSupportedException)
        {
            return null;
        }
    }
}

/// <summary>A test that needs the <see cref="TestDevice"/>.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class DeviceFactAttribute : FactAttribute
{
    public DeviceFactAttribute() => Skip = TestDevice.Skip;
}

/// <summary>The same for a test with several cases.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class DeviceTheoryAttribute : TheoryAttribute
{
    public DeviceTheoryAttribute() => Skip = TestDevice.Skip;
}
