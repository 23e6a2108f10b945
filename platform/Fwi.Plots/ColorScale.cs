namespace Fwi.Plots;

/// <summary>The range and label of a picture's colours. Pictures that are to be compared share one.</summary>
/// <param name="Min">The value of the first colour.</param>
/// <param name="Max">The value of the last colour.</param>
/// <param name="Label">What the colours show, with its unit.</param>
public sealed record ColorScale(double Min, double Max, string Label)
{
    /// <summary>Whether the colours run from blue through white to red, for signed values.</summary>
    public bool Diverging { get; init; }

    /// <summary>Returns the scale that spans all the values of these fields of one parameter.</summary>
    public static ColorScale Spanning(Parameter parameter, params IReadOnlyList<Field> fields) =>
        new(fields.Min(field => Least(parameter, field)), fields.Max(field => field.Max), LabelOf(parameter));

    /// <summary>
    /// Returns a scale centred on zero that clips the largest 1 % of the values, so that spikes do not hide the rest.
    /// </summary>
    public static ColorScale AboutZero(string label, params IReadOnlyList<Field> fields)
    {
        double[] sizes =
        [
            .. fields
                .SelectMany(field => field.Values.ToArray())
                .Where(double.IsFinite)
                .Select(Math.Abs)
                .Order()
                .DefaultIfEmpty(),
        ];
        double clip = sizes[(int)(0.99 * (sizes.Length - 1))] is double typical and > 0 ? typical : sizes[^1];
        return new ColorScale(-clip, clip, label) { Diverging = true };
    }

    // A vs of zero marks water.
    private static double Least(Parameter parameter, Field field) =>
        parameter == Parameter.Vs && field.Min == 0
            ? field.Values.ToArray().Where(vs => vs > 0).DefaultIfEmpty().Min()
            : field.Min;

    internal static string LabelOf(Parameter parameter) =>
        parameter.Unit() is "" ? parameter.Key() : $"{parameter.Key()} ({parameter.Unit()})";
}
