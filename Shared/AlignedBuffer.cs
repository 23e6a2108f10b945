using System.Runtime.InteropServices;

namespace Fwi;

/// <summary>Uninitialised native doubles, aligned for vector loads and freed at once when disposed.</summary>
internal sealed unsafe partial class AlignedBuffer : SafeHandle
{
    private const int HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    // Masked vector operations may touch one vector past the last value.
    private const int Slack = 64;

    private readonly long _bytes;

    public AlignedBuffer(long length)
        : base(0, ownsHandle: true)
    {
        Length = length;
        _bytes = (length * sizeof(double)) + Slack;
        bool large = _bytes >= 2 * HugePage;
        SetHandle((nint)NativeMemory.AlignedAlloc((nuint)_bytes, large ? (nuint)HugePage : 64));
        GC.AddMemoryPressure(_bytes);

        // Huge pages spare most first-touch faults and TLB misses. It is only advice, so a refusal is ignored.
        if (large && OperatingSystem.IsLinux())
            _ = Advise(handle, (nuint)(_bytes / HugePage * HugePage), AdviseHugePages);
    }

    public long Length { get; }

    public double* Pointer
    {
        get
        {
            ObjectDisposedException.ThrowIf(IsClosed, this);
            return (double*)handle;
        }
    }

    public override bool IsInvalid => handle == 0;

    /// <summary>This buffer if it holds <paramref name="length"/> values, or else a new one in its place.</summary>
    public static AlignedBuffer AtLeast(AlignedBuffer? buffer, long length)
    {
        if (buffer is not null && buffer.Length >= length)
            return buffer;
        buffer?.Dispose();
        return new AlignedBuffer(length);
    }

    protected override bool ReleaseHandle()
    {
        NativeMemory.AlignedFree((void*)handle);
        GC.RemoveMemoryPressure(_bytes);
        return true;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
