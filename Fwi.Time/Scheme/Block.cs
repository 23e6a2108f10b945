using System.Runtime.InteropServices;

namespace Fwi.Time;

/// <summary>Uninitialised, aligned native values of either precision.</summary>
internal sealed unsafe class Block<T> : IDisposable
    where T : unmanaged
{
    private readonly AlignedBuffer _buffer;

    public Block(long length)
    {
        (Length, _buffer) = (length, new AlignedBuffer(((length * sizeof(T)) + 7) / 8));
        Start = (T*)_buffer.Pointer;
    }

    public long Length { get; }

    public T* Start { get; }

    public Span<T> Slice(long first, int count) => new(Start + first, count);

    public void Clear(long count, long first = 0) => NativeMemory.Clear(Start + first, (nuint)(count * sizeof(T)));

    public void Dispose() => _buffer.Dispose();
}
