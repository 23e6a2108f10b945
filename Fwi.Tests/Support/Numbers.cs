using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Fwi.Tests;

internal static class Numbers
{
    public static double[] Values(this Random random, int count, double min = -1, double max = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => min + ((max - min) * random.NextDouble()))];

    public static Field Field(this Random random, Grid grid, double min = -1, double max = 1) =>
        new(grid, random.Values(grid.Size, min, max));

    public static double RelativeError(ReadOnlySpan<double> actual, ReadOnlySpan<double> expected) =>
        TensorPrimitives.Distance(actual, expected) / TensorPrimitives.Norm(expected);

    public static double RelativeError(ReadOnlySpan<Complex> actual, ReadOnlySpan<Complex> expected) =>
        RelativeError(MemoryMarshal.Cast<Complex, double>(actual), MemoryMarshal.Cast<Complex, double>(expected));

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => TensorPrimitives.Dot(a, b);

    public static void Below(double limit, double value) =>
        Assert.True(value < limit, Invariant($"{value:G4} is not below {limit:G4}."));

    public static void Passes(TaylorTest test) =>
        Assert.True(test.Passed, $"{test}: {string.Join(", ", test.Remainders)}");

    /// <summary>Asserts that an action is refused with a message that holds all these parts.</summary>
    public static void Refused<TException>(Func<object?> action, params string[] parts)
        where TException : Exception
    {
        string message = Assert.ThrowsAny<TException>(action).Message;
        Assert.All(parts, part =>
            Assert.True(message.Contains(part, StringComparison.Ordinal), $"'{part}' is not in: {message}")
        );
    }
}

internal sealed class Relay<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}

internal sealed class Objective(int size, Func<double[], double[], double> evaluate) : IObjective
{
    public int Size => size;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
    {
        double[] result = new double[size];
        double value = evaluate(point.ToArray(), result);
        result.CopyTo(gradient);
        return value;
    }
}
