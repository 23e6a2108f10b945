namespace Fwi.IO;

/// <summary>An array as a file holds it. A complex element takes two values.</summary>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Values">The elements.</param>
/// <param name="FirstAxisFastest">Fortran's order, which is also a field's; otherwise C's.</param>
/// <param name="IsComplex">Whether the elements are complex.</param>
internal sealed record NumericArray(int[] Shape, double[] Values, bool FirstAxisFastest, bool IsComplex = false)
{
    /// <summary>Whether the shape is only that of lines of text.</summary>
    public bool IsText { get; init; }

    /// <summary>Whether it is a sequence of traces, which may be a volume's.</summary>
    public bool IsTraces { get; init; }

    /// <summary>Each axis's spacing and origin in metres, where the file states them.</summary>
    public (double? Spacing, double Origin)[]? Steps { get; init; }

    public static string Describe(IEnumerable<int> shape) => $"[{string.Join(", ", shape)}]";

    /// <summary>The same memory with the axes in reverse.</summary>
    public NumericArray Transposed() =>
        this with
        {
            Shape = [.. Enumerable.Reverse(Shape)],
            Steps = Steps is null ? null : [.. Enumerable.Reverse(Steps)],
            FirstAxisFastest = !FirstAxisFastest,
        };

    /// <summary>The elements in the order asked for.</summary>
    public double[] InOrder(bool firstAxisFastest)
    {
        if (firstAxisFastest == FirstAxisFastest || Shape.Count(length => length > 1) < 2)
            return Values;

        // The axes from the source's fastest to its slowest, which is the target's fastest.
        int[] lengths = FirstAxisFastest ? Shape : [.. Enumerable.Reverse(Shape)];
        int width = IsComplex ? 2 : 1;
        double[] result = new double[Values.Length];
        for (int source = 0; source < Values.Length / width; source++)
        {
            int target = 0, rest = source;
            foreach (int length in lengths)
                (target, rest) = ((target * length) + (rest % length), rest / length);
            for (int part = 0; part < width; part++)
                result[(target * width) + part] = Values[(source * width) + part];
        }

        return result;
    }
}
