namespace Fwi;

internal static class Lengths
{
    public static void Require(ReadOnlySpan<double> values, int expected, string what)
    {
        if (values.Length != expected)
            throw new ArgumentException($"{what} must have {expected} values, not {values.Length}.");
    }
}
