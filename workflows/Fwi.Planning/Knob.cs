namespace Fwi.Planning;
internal static class Knob { public static double Of(string n, double d) => Environment.GetEnvironmentVariable(n) is { } s ? double.Parse(s) : d; }
