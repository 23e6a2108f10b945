namespace Fwi;

/// <summary>Checks of a finite setting's sign. Each refuses with the rule that it is given, and the value.</summary>
internal static class Sign
{
    public static double Positive(double value, string rule) =>
        value is > 0 and < double.PositiveInfinity ? value : throw Broken(value, rule);

    public static double NotNegative(double value, string rule) =>
        value is >= 0 and < double.PositiveInfinity ? value : throw Broken(value, rule);

    private static ArgumentException Broken(double value, string rule) => new(Text.Invariant($"{rule}, not {value}."));
}
