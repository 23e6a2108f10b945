using System.Security.Cryptography;
using System.Text;
using MathNet.Numerics.Distributions;

namespace Fwi.Benchmarks;

/// <summary>Random numbers for one part of a survey. A change to one part leaves the others as they were.</summary>
internal sealed class Dice
{
    private readonly Random _random;

    // Random gives related numbers for neighbouring seeds, so the seed is hashed with the part's name.
    public Dice(int seed, string part) =>
        _random = new Random(
            BitConverter.ToInt32(SHA256.HashData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{part} {seed}"))))
        );

    public double Between(double least, double most) => double.Lerp(least, most, _random.NextDouble());

    /// <summary>A whole number. Both limits can occur.</summary>
    public int Whole(int least, int most) => _random.Next(least, most + 1);

    public bool Chance(double probability) => _random.NextDouble() < probability;

    public int Sign() => Chance(0.5) ? 1 : -1;

    public double Gaussian(double deviation) => deviation * Normal.Sample(_random, 0, 1);
}
