using ILGPU;
using ILGPU.Runtime;

namespace Fwi.Gpu;

/// <summary>Arrays in a device's memory that are freed together.</summary>
internal sealed class Allocations(Card card) : IDisposable
{
    private readonly List<MemoryBuffer> _buffers = [];
    private readonly List<IDisposable> _onHost = [];

    public Card Card => card;

    /// <summary>
    /// Reserves values that are not yet set. An empty array has one value, as a kernel needs an address.
    /// </summary>
    public ArrayView<T> New<T>(long length)
        where T : unmanaged
    {
        try
        {
            var buffer = card.Accelerator.Allocate1D<T>(Math.Max(1, length));
            _buffers.Add(buffer);
            card.Count(buffer.LengthInBytes);
            return buffer.View.BaseView;
        }
        catch (AcceleratorException error)
        {
            throw new ArgumentException(
                $"The GPU could not give {Text.Bytes(length * Interop.SizeOf<T>())} more, beside the "
                    + $"{Text.Bytes(card.Bytes)} in use ({error.Message}). If another program shares it, "
                    + "lower the memory budget.",
                error
            );
        }
    }

    public ArrayView<T> Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ArrayView<T> view = New<T>(values.Length);
        card.Upload(values, view);
        return view;
    }

    /// <summary>
    /// Reserves values in the host's memory that the device can copy several times as fast as others.
    /// </summary>
    public PageLockedArray1D<T> OnHost<T>(int length)
        where T : unmanaged
    {
        PageLockedArray1D<T> values = card.Accelerator.AllocatePageLocked1D<T>(
            Math.Max(1, length),
            uninitialized: true
        );
        _onHost.Add(values);
        return values;
    }

    /// <summary>Frees the arrays so far. More may be reserved afterwards.</summary>
    public void Dispose()
    {
        if (_buffers.Count > 0)
            card.Wait();
        foreach (MemoryBuffer buffer in _buffers)
        {
            card.Count(-buffer.LengthInBytes);
            buffer.Dispose();
        }

        _buffers.Clear();
        _onHost.ForEach(values => values.Dispose());
        _onHost.Clear();
    }
}
