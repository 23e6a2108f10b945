using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>Shapes and launches the <see cref="FrontProduct{T, TSolves}"/>s of one level of the tree.</summary>
internal readonly struct LevelProducts<T, TSolves>(
    Card card,
    DeviceTree tree,
    int level,
    int problems,
    FrontProduct<T, TSolves> common
)
    where T : unmanaged, INumberBase<T>
    where TSolves : struct, IChoice
{
    // cuBLAS takes one front at a time, which pays only from this many multiply-adds in each.
    private const double LeastForBlas = 2e8;

    // A launch with fewer groups than this leaves a large device idle, so it takes smaller tiles.
    private const int FewGroups = 512;

    /// <summary>The children's share of a front, which leaves do not have.</summary>
    public Minuend Children => level < tree.Analysis.Depth ? Minuend.Children : Minuend.Zero;

    public void Launch(RowRange rows, RowRange depth, Minuend minuend, bool transposes = false)
    {
        bool scales = depth.End > 0 && minuend == Minuend.Zero && !rows.IsBoundary;
        var (height, width, products, entries) = (0, 0, 0.0, 0.0);
        foreach (var (front, count) in tree.Shapes[level])
        {
            int high = Math.Max(0, rows.CountIn(front)),
                deep = Math.Max(0, depth.CountIn(front)),
                wide = TSolves.Holds
                    ? common.Shots
                    : front.Pivots + front.Boundary - rows.FirstIn(front) - (scales ? high : 0);
            double area = high * (wide - (TSolves.Holds || scales ? 0 : (high - 1) / 2.0));
            (height, width) = (Math.Max(height, high), Math.Max(width, high == 0 ? 0 : wide));
            products += count * area * deep;
            entries += count * ((minuend == Minuend.Zero ? area : 2 * area) + ((double)deep * (high + wide)));
        }

        string name =
            !TSolves.Holds ? "Factorise"
            : common.IsForward != 0 ? "Forward sweep"
            : "Backward sweep";

        // Only the device knows which fronts a forward sweep skips.
        KernelWork work =
            common.IsForward != 0
                ? new(name)
                : new(name, problems * entries * Interop.SizeOf<Complex<T>>(), 8 * problems * products);
        if (height == 0 || width == 0)
            return;
        if (!TSolves.Holds && !scales && products / (1 << level) >= LeastForBlas && card.Blas.Value is { } blas)
        {
            if (minuend != Minuend.Own)
                Launch(rows, RowRange.None, minuend);
            using (card.Profile?.Time(card, work with { Name = "Factorise with cuBLAS" }))
                SubtractWithBlas(blas, rows, depth);
            return;
        }

        int fronts = 1 << level;
        int down = Tiles(height, StagedProduct<T, TSolves>.Down),
            across = Tiles(width, StagedProduct<T, TSolves>.Across);
        if ((long)problems * fronts * down * across < FewGroups)
            across = Tiles(width, StagedProduct<T, TSolves>.Across / 2);
        FrontProduct<T, TSolves> product = common with
        {
            Rows = rows,
            Depth = depth,
            Minuend = minuend,
            Transposes = transposes ? 1 : 0,
            Scales = scales ? 1 : 0,
            FirstFront = fronts,
            TilesDown = down,
            TilesAcross = across,
        };
        card.Launch(
            new StagedProduct<T, TSolves>(product),
            new(checked(down * across * fronts), problems, 1),
            new(Tiles(width, across), Tiles(height, down), 1),
            work
        );
    }

    // The tiles that cover a length with so many threads in each; and also the threads that do with so many tiles.
    private static int Tiles(int length, int threads) => (length + (4 * threads) - 1) / (4 * threads);

    // Our rows are cuBLAS's columns, so the upper triangle is its lower one.
    private void SubtractWithBlas(CuBlas blas, RowRange rows, RowRange depth)
    {
        for (int problem = 0; problem < problems; problem++)
        {
            foreach (FrontPlace front in tree.Analysis.Level(level))
            {
                var (first, count, deep) = (rows.FirstIn(front), rows.CountIn(front), depth.CountIn(front));
                if (count <= 0 || deep <= 0)
                    continue;
                int order = front.Pivots + front.Boundary;
                long panel = (problem * common.FactorLength) + front.Panel;
                CuBlas.Operand<T> left = new(common.Factors, panel + ((long)depth.First * order) + first, order),
                    target = rows.IsBoundary
                        ? new(common.Own, (problem * common.OwnLength) + front.Update, front.Boundary)
                        : new(common.Factors, panel + ((long)first * (order + 1)), order);
                if (rows.IsBoundary)
                    blas.SubtractSquare(count, deep, left, target);
                else
                    blas.SubtractProduct(order - first, count, deep, left, left, target);
            }
        }
    }
}
