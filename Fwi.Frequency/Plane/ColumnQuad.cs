using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary>
/// Four columns of a grid, which are worked on together, one in each lane of a vector. They are the same step into four
/// neighbouring strips of columns, so each lane meets its own columns one after another.
/// </summary>
/// <param name="First">The column in the first lane.</param>
/// <param name="Width">The columns in a strip.</param>
/// <param name="End">The column at which the last strip is cut short.</param>
internal readonly record struct ColumnQuad(int First, int Width, int End)
{
    /// <summary>The first columns of four strips that cover a range.</summary>
    public static ColumnQuad Covering(int first, int end) => new(first, (end - first + 3) / 4, end);

    public static ColumnQuad operator +(ColumnQuad columns, int step) => columns with { First = columns.First + step };

    public int this[int lane] => First + (lane * Width);

    /// <summary>A complex function of the column.</summary>
    public ComplexQuad Select(Func<int, Complex> value) =>
        ComplexQuad.Of(value(this[0]), value(this[1]), value(this[2]), value(this[3]));

    /// <summary>Reads them from an array of columns. For a column outside it, the nearest is read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read<T>(ReadOnlySpan<double> array, Span<T> column)
        where T : struct
    {
        Span<Quad> target = MemoryMarshal.Cast<T, Quad>(column);
        int length = target.Length,
            last = (array.Length / length) - 1;
        ReadOnlySpan<double> a = array.Slice(Math.Clamp(this[0], 0, last) * length, length),
            b = array.Slice(Math.Clamp(this[1], 0, last) * length, length),
            c = array.Slice(Math.Clamp(this[2], 0, last) * length, length),
            d = array.Slice(Math.Clamp(this[3], 0, last) * length, length);
        for (int i = 0; i < length; i++)
            target[i] = Vector256.Create(a[i], b[i], c[i], d[i]);
    }

    /// <summary>Writes those before the end into an array of columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write<T>(Span<T> column, Span<double> array)
        where T : struct
    {
        Span<Quad> source = MemoryMarshal.Cast<T, Quad>(column);
        int length = source.Length;
        Span<double> unused = this[3] < End ? default : new double[length],
            a = this[0] < End ? array.Slice(this[0] * length, length) : unused,
            b = this[1] < End ? array.Slice(this[1] * length, length) : unused,
            c = this[2] < End ? array.Slice(this[2] * length, length) : unused,
            d = this[3] < End ? array.Slice(this[3] * length, length) : unused;
        for (int i = 0; i < length; i++)
        {
            Quad lanes = source[i];
            a[i] = lanes[0];
            b[i] = lanes[1];
            c[i] = lanes[2];
            d[i] = lanes[3];
        }
    }
}
