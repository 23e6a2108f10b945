using System.Diagnostics;
using System.Numerics.Tensors;
using Fwi.Plots;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// Tables 2.1 and 2.2 of the thesis: the time of three filters against the size and the length, and plain CG's
/// iterations.
/// </summary>
internal sealed class CostTables(ExperimentOptions options, CancellationToken cancellation)
{
    // The thesis labels the rows of Table 2.2 as L/h = 1, 2 and 5, but its first row is Table 2.1's, which has L/h = 2.
    // Its 3D counts stand one row too high: the time beside 113 iterations is that of Table 2.1's 59.
    private static readonly (int Rank, int Cells, int Iterations)[] Published =
    [
        (2, 2, 41),
        (2, 4, 78),
        (2, 10, 176),
        (3, 2, 59),
        (3, 4, 113),
        (3, 10, 264),
    ];

    private readonly List<Row> _bySize = [],
        _byLength = [];

    private Row? _plain;

    private bool IsQuick => options.Size == ExperimentSize.Quick;

    /// <summary>
    /// The iterations of plain conjugate gradients from zero to a residual of 1e-4, summed over the passes on a spike.
    /// </summary>
    public static int Iterations(int rank, int count, double lengthInCells, CancellationToken cancellation = default)
    {
        Grid grid = AilExperiment.Centred(rank, count);
        ILinearOperator matrix = new AilSmoother(grid, lengthInCells, lengthInCells)
        {
            Passes = 1,
            Threads = 1,
        }.Inverse;
        double[] x = AilExperiment.Spike(grid).Values.ToArray(),
            product = new double[x.Length];
        int iterations = 0;
        for (int pass = 0; pass < rank; pass++)
        {
            double[] residual = [.. x],
                search = [.. x];
            Array.Clear(x);
            double square = TensorPrimitives.SumOfSquares<double>(residual),
                target = 1e-8 * square;
            for (; square > target; iterations++)
            {
                cancellation.ThrowIfCancellationRequested();
                matrix.Apply(search, product);
                double step = square / TensorPrimitives.Dot<double>(search, product),
                    before = square;
                TensorPrimitives.MultiplyAdd(search, step, x, x);
                TensorPrimitives.MultiplyAdd(product, -step, residual, residual);
                square = TensorPrimitives.SumOfSquares<double>(residual);
                TensorPrimitives.MultiplyAdd(search, square / before, residual, search);
            }
        }

        return iterations;
    }

    public bool Measure(IProgress<double> progress)
    {
        int[] sizes = [21, 43, 63, 85, 105, 127, 169, 189];
        (List<Row> Table, int Rank, int Count, int Cells)[] cases =
        [
            .. sizes.Append(601).Select(n => (_bySize, 2, n, 2)),
            .. sizes.Where(n => !IsQuick || n <= 105).Select(n => (_bySize, 3, n, 2)),
            .. Published.Select(entry => (_byLength, entry.Rank, 105, entry.Cells)),
        ];
        double done = 0,
            total = cases.Sum(c => Math.Pow(c.Count, c.Rank));
        foreach (var (table, rank, count, cells) in cases)
        {
            Grid grid = AilExperiment.Centred(rank, count);
            Field spike = AilExperiment.Spike(grid);

            // Direct convolution is left out where it would take more than its share of the time.
            double multiplications = grid.Size * Math.Pow(Math.Min(20.0 * cells, count), rank);
            table.Add(
                new Row(
                    rank,
                    count,
                    cells,
                    multiplications
                    < (
                        IsQuick ? 4e9
                        : options.Size == ExperimentSize.Standard ? 1e11
                        : 2e12
                    )
                        ? Time(
                            () =>
                                new KernelSmoother(grid, KernelShape.Exponential, cells, cells)
                                {
                                    Threads = options.Threads,
                                },
                            spike
                        )
                        : null,
                    Time(() => new GaussianSmoother(grid, cells) { Threads = options.Threads }, spike),
                    Time(() => new AilSmoother(grid, cells, cells) { Threads = options.Threads }, spike),
                    Iterations(rank, count, cells, cancellation)
                )
            );
            progress.Report((done += grid.Size) / total);
        }

        _plain = MeasurePlain(IsQuick ? 21 : 43);
        return true;
    }

    public void AddClaims(ExperimentRecord record)
    {
        var pairs = _byLength
            .Zip(Published, (row, entry) => (Ours: row.Iterations, Theirs: entry.Iterations))
            .ToArray();
        record.Claim(
            "Conjugate gradients take 41, 78 and 176 iterations in 2D, and 59, 113 and 264 in 3D, as the length grows.",
            $"{string.Join(", ", pairs.Select(pair => pair.Ours))}, at L/h = 2, 4 and 10.",
            pairs.All(pair => Math.Abs(pair.Ours - pair.Theirs) <= 0.1 * pair.Theirs)
        );
        int[] counts = [.. _bySize.Where(row => row.Rank == 3).Select(row => row.Iterations)];
        record.Claim(
            "The iterations do not depend on the size.",
            $"{counts.Min()} to {counts.Max()} in 3D.",
            counts.Max() <= 1.1 * counts.Min()
        );
        Row largest = _bySize.Last(row => row is { Rank: 3, Direct: not null });
        record.Claim(
            "In 3D the AIL filter costs about as much as the separable Gaussian, "
                + "and over 200 times less than direct convolution.",
            [
                $"At {largest.Count} cubed it takes {largest.Ail / largest.Gaussian:0.0} times the ",
                $"Gaussian's time, and direct convolution {largest.Direct / largest.Ail:0} times its own.",
            ],
            largest.Ail < 3 * largest.Gaussian && largest.Direct > 200 * largest.Ail
        );
        if (_plain is not { } plain)
            return;

        // The thesis's own ratio is 102 at 21 cubed, and 213 at 43.
        record.Claim(
            "It does beside convolutions that work out their kernel at every tap, as the thesis's times suggest.",
            [
                $"At {plain.Count} cubed, plain CG takes {plain.Ail / plain.Gaussian:0.0} times such a ",
                $"Gaussian's time, and such a direct convolution {plain.Direct / plain.Ail:0} times its own.",
            ],
            plain.Ail < 3 * plain.Gaussian && plain.Direct > (IsQuick ? 100 : 200) * plain.Ail
        );
    }

    public Report AddTables(Report report)
    {
        string[] headings = ["Axes", "n", "L/h", "Direct (s)", "Gaussian (s)", "AIL (s)", "Plain CG's iterations"];
        return report
            .Heading("Table 2.1: cost against size")
            .Paragraph(
                $"Times include setting the filter up, on {options.Threads} threads. The AIL filter is "
                    + "factorised in 2D and a Chebyshev polynomial in 3D; CG is run only to count its iterations."
            )
            .Table(headings, _bySize.Select(Cells))
            .Heading("Table 2.2: cost against length")
            .Paragraph(
                "The thesis labels these rows L/h = 1, 2 and 5, and prints its 3D counts one row too high. "
                    + "Both are put right here."
            )
            .Table(
                [.. headings, "The thesis's"],
                _byLength.Zip(Published, (row, entry) => Cells(row).Append($"{entry.Iterations}"))
            );

        static IEnumerable<string> Cells(Row row) =>
            [
                $"{row.Rank}",
                $"{row.Count}",
                $"{row.Cells}",
                Invariant($"{row.Direct:0.0000}"),
                Invariant($"{row.Gaussian:0.0000}"),
                Invariant($"{row.Ail:0.0000}"),
                $"{row.Iterations}",
            ];
    }

    // All three filters as the thesis seems to have written them, on one thread.
    private Row MeasurePlain(int count)
    {
        const int Cells = 2;
        double[] spike = AilExperiment.Spike(AilExperiment.Centred(3, count)).Values.ToArray();
        var filters = new PlainFilters(count, Cells, cancellation);
        return new Row(
            3,
            count,
            Cells,
            Time(() => filters.Exponential(spike)),
            Time(() => filters.Gaussian(spike)),
            Time(() => Iterations(3, count, Cells, cancellation)),
            Iterations(3, count, Cells, cancellation)
        );
    }

    private double Time(Func<Smoother> create, Field field) => Time(() => create().Smooth(field, cancellation));

    // The best of up to three tries, as the first may include compiling.
    private static double Time(Action work)
    {
        double best = double.PositiveInfinity;
        for (int round = 0; round < 3 && (round == 0 || best < 0.5); round++)
        {
            var clock = Stopwatch.StartNew();
            work();
            best = Math.Min(best, clock.Elapsed.TotalSeconds);
        }

        return best;
    }

    private sealed record Row(
        int Rank,
        int Count,
        int Cells,
        double? Direct,
        double Gaussian,
        double Ail,
        int Iterations
    );
}
