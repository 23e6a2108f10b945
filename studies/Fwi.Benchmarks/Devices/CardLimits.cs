using System.Numerics;
using Fwi.Gpu;
using ILGPU;

namespace Fwi.Benchmarks;

/// <summary>A GPU's measured limits: the bytes that it moves in a second, and the operations that it does.</summary>
internal sealed record CardLimits(double Bytes, double SingleOperations, double DoubleOperations)
{
    private const int Threads = 1 << 21,
        Rounds = 1024;

    public static CardLimits Of(Card card)
    {
        using var memory = new Allocations(card);
        ArrayView<double> source = memory.New<double>(1 << 27),
            target = memory.New<double>(source.Length);
        card.Upload<double>([.. Enumerable.Range(0, (int)source.Length).Select(i => 1.0 / (i + 1))], source);
        double Least(Action launch) =>
            Best(
                5,
                () =>
                {
                    launch();
                    card.Wait();
                },
                card.Wait
            );

        const double Operations = 2.0 * 16 * Rounds * Threads;
        return new(
            2 * source.LengthInBytes / Least(() => card.Copy(source, target)),
            Operations
                / Least(() =>
                    card.ForEach(new Arithmetic<float>(target.Cast<float>(), new(0.6f, 0.7f), Rounds), Threads)
                ),
            Operations / Least(() => card.ForEach(new Arithmetic<double>(target, new(0.6, 0.7), Rounds), Threads))
        );
    }

    /// <summary>Prints each kernel's time, and its share of the limit that binds it.</summary>
    public void Print(KernelProfile profile, bool isDouble)
    {
        foreach (
            var (name, (launches, seconds, bytes, operations)) in profile.Totals.OrderByDescending(each =>
                each.Value.Seconds
            )
        )
        {
            double ofMemory = bytes / seconds / Bytes,
                ofArithmetic = operations / seconds / (isDouble ? DoubleOperations : SingleOperations);
            string share =
                ofMemory + ofArithmetic == 0
                    ? ""
                    : $"{100 * ofMemory, 4:0} % of the memory's limit, {100 * ofArithmetic, 3:0} % of the arithmetic's";
            if (seconds > 0.01 * profile.Totals.Values.Sum(each => each.Seconds))
                Console.WriteLine($"    {name, -22}{1000 * seconds, 8:0.0} ms in {launches, 5} launches {share}");
        }
    }

    /// <summary>Sixteen fused multiply-adds in each round, in four chains.</summary>
    internal readonly struct Arithmetic<T>(ArrayView<T> values, Complex<T> factor, int rounds) : IItemKernel
        where T : unmanaged, INumberBase<T>
    {
        public void Run(long item, int problem)
        {
            Complex<T> a = factor * values[item],
                b = a + factor,
                c = b + factor,
                d = c + factor;
            for (int round = 0; round < rounds; round++)
                (a, b, c, d) = (a.Less(b, factor), b.Less(c, factor), c.Less(d, factor), d.Less(a, factor));
            values[item] = (a + b + c + d).SquaredMagnitude;
        }
    }
}
