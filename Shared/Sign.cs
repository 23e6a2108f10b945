namespace Fwi;

/// <summary>Checks that a setting is finite and has the right sign, as <see cref="Setting.Checked"/> does.</summary>
internal static class Sign
{
    public static double Positive(double value, string rule) =>
        Setting.Checked(value, value is > 0 and < double.PositiveInfinity, rule);

    public static double? Positive(double? value, string rule) => value is double given ? Positive(given, rule) : null;

    public static double NotNegative(double value, string rule) =>
        Setting.Checked(value, value is >= 0 and < double.PositiveInfinity, rule);
}
