namespace Fwi;

/// <summary>What computes an engine's wavefields: the processor, or a GPU from the package Fwi.Gpu.</summary>
public abstract class Device
{
    /// <summary>Creates a device. An engine refuses one that it has no back end for.</summary>
    protected Device() { }

    /// <summary>This machine's processors.</summary>
    public static Device Cpu { get; } = new Processor();

    /// <summary>The bytes that an engine may take of its own memory, or null if it uses the machine's.</summary>
    public abstract long? MemoryBudget { get; }

    private sealed class Processor : Device
    {
        public override long? MemoryBudget => null;

        public override string ToString() => "the CPU";
    }
}
