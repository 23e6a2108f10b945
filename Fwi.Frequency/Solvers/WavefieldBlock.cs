using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>Up to 16 complex fields on one grid, interleaved so that one vector instruction serves several.</summary>
public sealed unsafe class WavefieldBlock : IDisposable
{
    internal const int MaxCount = 16;

    // A node holds Width real parts, then Width imaginary parts. A node that is not live counts as zero whatever its
    // memory holds: clearing costs a byte a node, and the solver can skip the parts of the grid without a source.
    private AlignedBuffer _values;
    private AlignedBuffer? _scratch;

    /// <summary>Creates <paramref name="count"/> fields of zeros, each with <paramref name="size"/> nodes.</summary>
    public WavefieldBlock(int size, int count)
        : this(size, count, MaxCount) { }

    internal WavefieldBlock(int size, int count, int width)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        (Size, Width) = (size, width);
        Live = new bool[size];
        Reset(count);
        _values = new AlignedBuffer(2L * width * size);
    }

    /// <summary>The nodes in each field.</summary>
    public int Size { get; private set; }

    /// <summary>The number of fields.</summary>
    public int Count { get; private set; }

    internal int Width { get; }

    internal bool[] Live { get; private set; }

    /// <summary>The only nodes at which the next solution will be read, or null for all.</summary>
    internal bool[]? Wanted { get; set; }

    /// <summary>The power of two by which the last solve brought the values into the range of its precision.</summary>
    internal double Scale { get; set; } = 1;

    /// <summary>Whether the solve under way writes so much that it should pass the cache.</summary>
    internal bool Streams { get; set; }

    internal double* Values => _values.Pointer;

    /// <summary>The value of one field at one node.</summary>
    public Complex this[int node, int field]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)field, (uint)Count, nameof(field));
            return Live[node] ? new Complex(Node(node)[field], Node(node)[Width + field]) : Complex.Zero;
        }
        set
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)field, (uint)Count, nameof(field));
            Span<double> values = Touch(node);
            (values[field], values[Width + field]) = (value.Real, value.Imaginary);
        }
    }

    /// <summary>Frees the memory.</summary>
    public void Dispose()
    {
        _values.Dispose();
        _scratch?.Dispose();
    }

    /// <summary>The memory of a block, with a generous allowance for the solver's scratch space.</summary>
    internal static long EstimateBytes(StencilPattern pattern, int threads)
    {
        // The fronts on a path down the tree hold a few times the unknowns of the grid's faces.
        long faces = ((long)pattern.Size / pattern.Nz) + (pattern.Size / pattern.Nx);
        faces += pattern.Rank == 3 ? pattern.Size / pattern.Ny : 0;
        return (pattern.Size + (16 * faces * (long)Math.Ceiling(Math.Sqrt(threads)))) * ((16 * MaxCount) + 2);
    }

    /// <summary>Makes this a block of <paramref name="count"/> fields of zeros.</summary>
    internal void Reset(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Width);
        Count = count;
        Wanted = null;
        Array.Clear(Live);
    }

    /// <summary>
    /// Returns this block with so many nodes, in the same memory if that is enough. A new size clears it.
    /// </summary>
    internal WavefieldBlock Sized(int size)
    {
        if (size != Size)
            (Size, Live, Wanted, _values) = (
                size,
                new bool[size],
                null,
                AlignedBuffer.AtLeast(_values, 2L * Width * size)
            );
        return this;
    }

    /// <summary>A node's values, made live.</summary>
    internal Span<double> Touch(int node)
    {
        bool live = Live[node];
        Span<double> values = Node(node);
        if (!live)
        {
            values.Clear();
            Live[node] = true;
        }

        return values;
    }

    /// <summary>The largest magnitude of any real or imaginary part.</summary>
    internal double Largest()
    {
        double largest = 0;
        for (int node = Array.IndexOf(Live, true); node >= 0; node = Array.IndexOf(Live, true, node + 1))
            largest = Math.Max(largest, Math.Abs(TensorPrimitives.MaxMagnitude<double>(Node(node))));
        return largest;
    }

    /// <summary>Adds the fields of another block of the same shape.</summary>
    internal void Add(WavefieldBlock other)
    {
        for (int node = 0; node < Size; node++)
        {
            if (other.Live[node])
                TensorPrimitives.Add<double>(Touch(node), other.Node(node), Node(node));
        }
    }

    /// <summary>Marks the wanted nodes as live, and leaves their values as they are.</summary>
    internal void MakeWantedLive()
    {
        Span<byte> live = MemoryMarshal.AsBytes(Live.AsSpan());
        if (Wanted is not null)
            TensorPrimitives.BitwiseOr(live, MemoryMarshal.AsBytes(Wanted.AsSpan()), live);
    }

    /// <summary>Makes every node live.</summary>
    internal void FillGaps()
    {
        for (int node = Array.IndexOf(Live, false); node >= 0 && node < Size; node++)
            Touch(node);
    }

    /// <summary>A node's values, which mean nothing unless it is live.</summary>
    internal Span<double> Node(int node) => new(Values + (2L * Width * node), 2 * Width);

    /// <summary>Working memory for the solve of this block, kept for the next one.</summary>
    internal double* Scratch(long length) => (_scratch = AlignedBuffer.AtLeast(_scratch, length)).Pointer;
}
