using System.Buffers;

namespace Fwi.Frequency;

/// <summary>
/// Zeros from the shared pool of arrays, which spares the collector a large array at every frequency.
/// </summary>
internal readonly ref struct Borrowed
{
    private readonly double[] _array;

    public Borrowed(int length)
    {
        _array = ArrayPool<double>.Shared.Rent(length);
        Values = _array.AsSpan(0, length);
        Values.Clear();
    }

    public Span<double> Values { get; }

    public void Dispose() => ArrayPool<double>.Shared.Return(_array);
}
