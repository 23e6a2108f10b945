using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Fwi.Tests;

/// <summary>An FsCheck property that draws the same cases on every run.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class SeededPropertyAttribute : PropertyAttribute
{
    public SeededPropertyAttribute(int cases = 40) =>
        (Replay, MaxTest, QuietOnSuccess, Arbitrary) = ("(20161,1304395)", cases, true, [typeof(Generators)]);

    public int Cases => MaxTest;
}

/// <summary>The seed of a case's random values.</summary>
public readonly record struct Seed(int Value)
{
    public Random Random() => new(Value);
}

public static class Generators
{
    private static readonly Gen<bool> Flag = Gen.Elements(false, true);

    public static Arbitrary<Seed> Seeds() => Gen.Choose(0, 1_000_000).Select(value => new Seed(value)).ToArbitrary();

    public static Arbitrary<Scenario> Scenarios() =>
        (
            from nz in Gen.Choose(2, 17)
            from nx in Gen.Choose(1, 23)
            from shots in Gen.Elements(1, 1, 2, 3, 5, 16, 17, 35)
            from frequencies in Gen.Choose(1, 3)
            from freeSurface in Flag
            from damped in Flag
            from movingSpread in Flag
            from seed in Gen.Choose(0, 1_000_000)
            select new Scenario(nz, nx, shots, frequencies, freeSurface, damped, movingSpread, seed)
        ).ToArbitrary();

    /// <summary>Grids of one to three axes with unequal spacings, some only one node thick.</summary>
    public static Arbitrary<Grid> Grids() =>
        (
            from rank in Gen.Elements(1, 2, 2, 2, 3, 3)
            from axes in (
                from count in Gen.Choose(1, rank == 3 ? 9 : 21)
                from spacing in Gen.Elements(10, 10, 7.5, 25)
                from origin in Gen.Elements(0, -130.0)
                select new Axis(count, spacing, origin)
            ).ArrayOf(3)
            select new Grid(axes[..rank])
        ).ToArbitrary();
}
