using System.Numerics;
using System.Numerics.Tensors;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>The factors of several matrices on one mesh, in either precision.</summary>
internal interface IFrontalSolver
{
    void Factorize(ElementSum matrix, int problems, CancellationToken cancellation);

    /// <summary>Solves every problem for its right-hand sides, with some steps of iterative refinement.</summary>
    void Solve(Fields source, Fields solution, int refinements);

    /// <summary>
    /// Returns the largest, over the problems, of the first shot's residual over the size of its terms.
    /// </summary>
    double BackwardError(Fields source, Fields solution);
}

/// <summary>
/// Multifrontal A = U^T U without pivoting. Each launch serves all the fronts of a level, in all the problems. Within
/// a front the pivots are halved recursively, so that most of the work is in large products.
/// </summary>
internal sealed class FrontalSolver<T, TPrecision> : IFrontalSolver
    where T : unmanaged, INumberBase<T>
    where TPrecision : struct, IPrecision<T>
{
    private const int Block = DiagonalBlock<T, TPrecision>.Order,
        ResidualParts = 16384;

    private readonly Card _card;
    private readonly DeviceTree _tree;
    private readonly ArrayView<Complex<T>> _factors,
        _work;
    private readonly ArrayView<double> _scales,
        _residuals;
    private readonly ArrayView<int> _live,
        _exponents;

    // The updates of the even and of the odd levels. A solve keeps its carries there.
    private readonly (ArrayView<Complex<T>> Values, long Length)[] _stacks;
    private ElementSum _matrix;
    private int _problems;

    public FrontalSolver(Allocations memory, DeviceTree tree, int problems, int shots)
    {
        (_card, _tree) = (memory.Card, tree);
        _factors = memory.New<Complex<T>>(problems * Analysis.FactorLength);
        _work = memory.New<Complex<T>>((long)problems * Analysis.Size * shots);
        _scales = memory.New<double>((long)problems * Analysis.Size);
        _residuals = memory.New<double>(2 * ResidualParts * problems);
        (_live, _exponents) = (memory.New<int>(Analysis.Fronts.Length), memory.New<int>(problems));
        _stacks =
        [
            .. Analysis
                .UpdateLengths.Zip(Analysis.CarryRows, (update, rows) => Math.Max(update, (long)rows * shots))
                .Select(length => (memory.New<Complex<T>>((problems * length) + 1), length)),
        ];
        foreach (var (stack, _) in _stacks)
            _card.Clear(stack.SubView(stack.Length - 1, 1));
    }

    private Analysis Analysis => _tree.Analysis;

    public void Factorize(ElementSum matrix, int problems, CancellationToken cancellation)
    {
        (_matrix, _problems) = (matrix, problems);
        _card.ForEach(new Equilibrate(matrix, _scales, Analysis.Size), Analysis.Size, problems, new("Equilibrate"));
        for (int level = Analysis.Depth; level >= 0; level--)
        {
            cancellation.ThrowIfCancellationRequested();
            LevelProducts<T, No> products = ProductsOf<No>(level);
            products.Launch(RowRange.Pivots, RowRange.None, products.Children);
            AddElements(level);
            Halve(0, _tree.MostPivots(level), isForward: true, FactorizeBlock, (first, second) =>
                products.Launch(second, first, Minuend.Own)
            );
            products.Launch(RowRange.Boundary, RowRange.Pivots, products.Children);

            void FactorizeBlock(RowRange block)
            {
                var kernel = new DiagonalBlock<T, TPrecision>
                {
                    Fronts = _tree.Fronts,
                    Factors = _factors,
                    FactorLength = Analysis.FactorLength,
                    FirstFront = 1 << level,
                    FirstPivot = block.First,
                };
                _card.Launch(
                    kernel,
                    new(1 << level, problems, 1),
                    new(Block, level > 8 ? 2 : 8, 1),
                    new("Diagonal blocks")
                );
                products.Launch(block, block, Minuend.Zero, transposes: true);
            }
        }
    }

    public void Solve(Fields source, Fields solution, int refinements)
    {
        var exchange = new Exchange<T>
        {
            Source = source,
            Solution = solution,
            Work = _work,
            Scales = _scales,
            Exponents = _exponents,
        };
        double values = (double)_problems * source.Length;
        var moves = new KernelWork("Scale fields", values * (16 + Interop.SizeOf<Complex<T>>()));
        _card.Clear(_live);
        _card.Clear(_exponents);
        _card.ForEach(
            new FindSources<T>(exchange, _tree.Owners, _live),
            source.Length,
            _problems,
            moves with
            {
                Bytes = 16 * values,
            }
        );
        for (int step = 0; step <= refinements; step++, exchange.Refines = 1)
        {
            // A residual is not zero anywhere.
            if (step == 1)
                _card.Upload<int>([.. Enumerable.Repeat(1, Analysis.Fronts.Length)], _live);
            _card.ForEach(
                new EnterSources<T, TPrecision>(exchange, _matrix, _tree.Owners, _live),
                source.Length,
                _problems,
                moves with
                {
                    Bytes = 0,
                }
            );
            Substitute(source.Shots);
            _card.ForEach(new LeaveSolutions<T, TPrecision>(exchange), source.Length, _problems, moves);
        }
    }

    public double BackwardError(Fields source, Fields solution)
    {
        var kernel = new SumResiduals(_matrix, source, solution, _scales, _residuals, ResidualParts);
        _card.ForEach(kernel, ResidualParts, _problems, new("Residual check"));
        double[] sums = new double[2 * ResidualParts * _problems];
        _card.Download(_residuals, sums.AsSpan());
        double worst = 0;
        for (int at = 0; at < sums.Length; at += 2 * ResidualParts)
        {
            double residual = TensorPrimitives.Sum<double>(sums.AsSpan(at, ResidualParts)),
                size = TensorPrimitives.Sum<double>(sums.AsSpan(at + ResidualParts, ResidualParts));
            worst = Math.Max(worst, residual == 0 ? 0 : Math.Sqrt(residual / size));
        }

        return worst;
    }

    // Takes the blocks of some pivots in order, or in reverse. Between two halves, the one that is done acts on the
    // other.
    private static void Halve(
        int first,
        int end,
        bool isForward,
        Action<RowRange> block,
        Action<RowRange, RowRange> between
    )
    {
        if (end - first <= Block)
        {
            if (end > first)
                block(new(first, end));
            return;
        }

        int middle = first + ((end - first + Block) / (2 * Block) * Block);
        RowRange lower = new(first, middle),
            upper = new(middle, end);
        var (done, next) = isForward ? (lower, upper) : (upper, lower);
        Halve(done.First, done.End, isForward, block, between);
        between(done, next);
        Halve(next.First, next.End, isForward, block, between);
    }

    // U^T y = b from the leaves up, and then U x = y from the root down.
    private void Substitute(int shots)
    {
        for (int level = Analysis.Depth; level >= 0; level--)
        {
            LevelProducts<T, Yes> products = ProductsOf<Yes>(level, shots, isForward: true);
            if (level < Analysis.Depth)
                products.Launch(RowRange.Pivots, RowRange.None, Minuend.Own | Minuend.Children);
            Halve(
                0,
                _tree.MostPivots(level),
                isForward: true,
                block => products.Launch(block, block, Minuend.Zero, transposes: true),
                (done, next) => products.Launch(next, done, Minuend.Own)
            );
            products.Launch(RowRange.Boundary, RowRange.Pivots, products.Children);
        }

        for (int level = 0; level <= Analysis.Depth; level++)
        {
            LevelProducts<T, Yes> products = ProductsOf<Yes>(level, shots);
            if (level > 0)
                products.Launch(RowRange.Pivots, RowRange.Boundary, Minuend.Own, transposes: true);
            Halve(
                0,
                _tree.MostPivots(level),
                isForward: false,
                block => products.Launch(block, block, Minuend.Zero),
                (done, next) => products.Launch(next, done, Minuend.Own, transposes: true)
            );
        }
    }

    private void AddElements(int level)
    {
        // The fronts with the higher numbers come first.
        FrontPlace first = Analysis.Level(level)[^1],
            last = Analysis.Level(level)[0];
        var kernel = new AddElements<T, TPrecision>
        {
            Matrix = _matrix,
            Scales = _scales,
            Fronts = _tree.Fronts,
            Owners = _tree.Owners,
            Unknowns = _tree.Rows,
            Factors = _factors,
            FactorLength = Analysis.FactorLength,
            Size = Analysis.Size,
            FirstPivot = first.FirstPivot,
        };
        _card.ForEach(kernel, last.FirstPivot + last.Pivots - first.FirstPivot, _problems, new("Assemble fronts"));
    }

    private LevelProducts<T, TSolves> ProductsOf<TSolves>(int level, int shots = 0, bool isForward = false)
        where TSolves : struct, IChoice
    {
        var common = new FrontProduct<T, TSolves>
        {
            Fronts = _tree.Fronts,
            Unknowns = _tree.Rows,
            ChildRows = _tree.ChildRows,
            Live = _live,
            Factors = _factors,
            FactorLength = Analysis.FactorLength,
            Fields = _work,
            FieldLength = (long)Analysis.Size * shots,
            Shots = shots,
            IsForward = isForward ? 1 : 0,
        };
        (common.Own, common.OwnLength) = _stacks[level % 2];
        (common.Children, common.ChildLength) = _stacks[1 - (level % 2)];
        return new(_card, _tree, level, _problems, common);
    }
}
