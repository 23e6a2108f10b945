using System.Runtime.InteropServices;

namespace Fwi;

/// <summary>Uninitialised native doubles, aligned for vector loads and freed at once when disposed.</summary>
internal sealed unsafe partial class AlignedBuffer : SafeHandle
{
    private const int HugePage = 2 << 20;

    // Linux's codes for mmap and madvise.
    private const int ReadAndWrite = 3,
        PrivateAndAnonymous = 0x22,
        AdviseHugePages = 14;

    // Masked vector operations may touch one vector past the last value.
    private const int Slack = 64;

    private readonly long _bytes;
    private readonly nint _mapping;

    public AlignedBuffer(long length)
        : base(0, ownsHandle: true)
    {
        Length = length;
        _bytes = (length * sizeof(double)) + Slack;

        // Large blocks would fragment the C library's heaps, and double a run's memory. So they are mapped directly.
        if (_bytes >= HugePage / 2 && OperatingSystem.IsLinux())
            _mapping = Map(0, MappedBytes, ReadAndWrite, PrivateAndAnonymous, -1, 0) is var at and not -1 ? at : 0;
        SetHandle(
            _mapping == 0 ? (nint)NativeMemory.AlignedAlloc((nuint)_bytes, 64) : (_mapping + HugePage - 1) & -HugePage
        );
        GC.AddMemoryPressure(_bytes);

        // Huge pages spare most first-touch faults and TLB misses. It is only advice, so a refusal is ignored.
        if (_mapping != 0 && _bytes >= 2 * HugePage)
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

    // One huge page is added, so that the buffer can start on the boundary of a huge page.
    private nuint MappedBytes => (nuint)(_bytes + HugePage);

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
        if (_mapping != 0)
            _ = Unmap(_mapping, MappedBytes);
        else
            NativeMemory.AlignedFree((void*)handle);
        GC.RemoveMemoryPressure(_bytes);
        return true;
    }

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial nint Map(nint address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(nint address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
