namespace Fwi.IO;

/// <summary>An array as a file holds it. A complex element takes two values.</summary>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Values">The elements.</param>
/// <param name="FirstAxisFastest">Fortran's order, which is also a field's; otherwise C's.</param>
/// <param name="IsComplex">Whether the elements are complex.</param>
internal sealed record NumericArray(int[] Shape, double[] Values, bool FirstAxisFastest, bool IsComplex = false)
{
    /// <summary>The most axes that an array may have.</summary>
    public const int MaxRank = 9;

    /// <summary>Whether it was read from text, so that its shape may only reflect the line breaks.</summary>
    public bool IsText { get; init; }

    /// <summary>If it is a sequence of traces: where each lies on the map.</summary>
    public TraceMap? Traces { get; init; }

    /// <summary>What the file says of each axis, if anything.</summary>
    public ArrayAxis[]? Axes { get; init; }

    /// <summary>The unit of the values, if the file states it.</summary>
    public string? Unit { get; init; }

    public static string Describe(IEnumerable<int> shape) => $"[{string.Join(", ", shape)}]";

    /// <summary>Returns the array with its axes in reverse order, sharing the same values.</summary>
    public NumericArray Transposed() =>
        this with
        {
            Shape = [.. Enumerable.Reverse(Shape)],
            Axes = Axes is null ? null : [.. Enumerable.Reverse(Axes)],
            FirstAxisFastest = !FirstAxisFastest,
        };

    /// <summary>The elements in the order asked for.</summary>
    public double[] InOrder(bool firstAxisFastest) =>
        firstAxisFastest == FirstAxisFastest || Shape.Count(length => length > 1) < 2
            ? Values
            : Gather(
                [.. firstAxisFastest ? Enumerable.Range(0, Shape.Length) : Enumerable.Range(0, Shape.Length).Reverse()],
                -1
            );

    /// <summary>The array whose axis i is this one's axis order[i].</summary>
    public NumericArray Permuted(int[] order) =>
        order.SequenceEqual(order.Order())
            ? this
            : this with
            {
                Shape = [.. order.Select(axis => Shape[axis])],
                Axes = Axes is null ? null : [.. order.Select(axis => Axes[axis])],
                Values = Gather(order, -1),
                FirstAxisFastest = true,
            };

    /// <summary>Returns the array with one axis reversed. The caller must update that entry of Axes.</summary>
    public NumericArray Flipped(int axis) =>
        this with
        {
            Values = Gather([.. Enumerable.Range(0, Shape.Length)], axis),
            FirstAxisFastest = true,
        };

    /// <summary>Returns the array without its axes of length 1.</summary>
    public NumericArray Squeezed()
    {
        int[] kept = [.. Enumerable.Range(0, Shape.Length).Where(axis => Shape[axis] > 1)];
        return this with
        {
            Shape = [.. kept.Select(axis => Shape[axis])],
            Axes = Axes is null ? null : [.. kept.Select(axis => Axes[axis])],
        };
    }

    // Copies the elements, with order listing the axes from fastest to slowest. Axis backward is reversed (-1: none).
    private double[] Gather(int[] order, int backward)
    {
        int width = IsComplex ? 2 : 1,
            source = 0;
        int[] strides =
        [
            .. Shape.Select(
                (_, axis) => (FirstAxisFastest ? Shape[..axis] : Shape[(axis + 1)..]).Aggregate(width, (a, b) => a * b)
            ),
        ];
        if (backward >= 0)
            (source, strides[backward]) = ((Shape[backward] - 1) * strides[backward], -strides[backward]);
        double[] result = new double[Values.Length];
        int[] counters = new int[Shape.Length];
        for (int target = 0; target < result.Length; target += width)
        {
            Values.AsSpan(source, width).CopyTo(result.AsSpan(target));
            foreach (int axis in order)
            {
                source += strides[axis];
                if (++counters[axis] < Shape[axis])
                    break;
                (source, counters[axis]) = (source - (Shape[axis] * strides[axis]), 0);
            }
        }

        return result;
    }
}
