namespace Fwi.Tests;

public class OptimalTransportTests
{
    private static readonly TimeAxis Time = new(500, 0.008);
    private static readonly Gather OneTrace = new(1, Time.Samples) { Interval = Time.Interval };

    [SeededProperty(200)]
    public void TheAuctionCostsWhatAnExactAssignmentDoes(Seed seed)
    {
        // White, rounded (which makes ties), partly muted, and of very different sizes.
        Random random = seed.Random();
        int count = random.Next(1, 70),
            kind = seed.Value % 4;
        double step = Math.Pow(10, -2.5 * random.NextDouble());
        double[] p = Trace(kind == 3 ? 100 : 1),
            d = Trace(1);
        double[,] costs = new double[count, count];
        for (int at = 0; at < costs.Length; at++)
            costs[at / count, at % count] =
                Math.Pow(step * ((at / count) - (at % count)), 2) + Math.Pow(p[at / count] - d[at % count], 2);

        int[] partners = new Auction(count, step).Assign(p, d).ToArray();
        Assert.Equal(Enumerable.Range(0, count), partners.Order());
        double exact = Hungarian(costs, count);
        Assert.Equal(exact, partners.Select((j, i) => costs[i, j]).Sum(), 1e-9 * exact);

        double[] Trace(double size) =>
            [
                .. random
                    .Values(count, -size, size)
                    .Select(
                        (value, i) =>
                            kind == 1 ? Math.Round(2 * value)
                            : kind == 2 && i % 20 < 12 ? 0
                            : value
                    ),
            ];
    }

    [SeededProperty]
    public void ItPassesTheTaylorTestAndItsResamplingTheDotProductTest(Seed seed)
    {
        Random random = seed.Random();
        var gather = new Gather(random.Next(1, 4), random.Next(1, 120)) { Interval = 0.004 };
        var misfit = new OptimalTransportMisfit(0.02 + random.NextDouble())
        {
            HighestFrequency = seed.Value % 3 == 0 ? null : random.Next(10, 130),
        };
        Passes(TaylorTest.Run(misfit, gather, random.Values(gather.Length), random.Values(gather.Length), seed.Value));

        var decimation = new Decimation(gather.Samples, random.Next(1, 9));
        var linear = new LinearOperator(gather.Samples, decimation.Count, decimation.Apply, (coarse, trace) =>
        {
            trace.Clear();
            for (int i = 0; i < coarse.Length; i++)
                decimation.AddAdjoint(i, coarse[i], trace);
        });
        Below(1e-12, DotProductTest.Run(linear, seed.Value).RelativeError);
    }

    [Fact]
    public void ItTendsToLeastSquaresAsTauShrinks()
    {
        double[] expected = new double[Time.Samples],
            source = new double[Time.Samples];
        double l2 = new L2Misfit().Evaluate(OneTrace, Ricker(2.13), Ricker(2), expected);
        double[] values =
        [
            .. ((double[])[1, 0.3, 0.1, 0.01]).Select(tau =>
                new OptimalTransportMisfit(tau).Evaluate(OneTrace, Ricker(2.13), Ricker(2), source)
            ),
        ];
        Assert.True(
            values[0] < values[1] && values[1] < values[2] && values[2] < l2 && values[0] > 0,
            string.Join(", ", values)
        );
        Assert.Equal(l2, values[^1]);
        Assert.Equal(expected, source);
    }

    [Fact]
    public void OverShiftsOfARickerWaveletItHasOneMinimumWhereLeastSquaresHasSeveral()
    {
        Assert.Equal(3, Minima(new L2Misfit()));
        Assert.Equal(1, Minima(new OptimalTransportMisfit(tau: 0.5)));

        static int Minima(IMisfit misfit)
        {
            // The shifts fall between the samples too.
            var time = new TimeAxis(500, 0.004);
            double[] values =
            [
                .. Enumerable
                    .Range(-300, 601)
                    .Select(i =>
                        misfit.Evaluate(
                            new Gather(1, 500) { Interval = 0.004 },
                            Shifted(0.0013 * i),
                            Shifted(0),
                            new double[500]
                        )
                    ),
            ];
            return Enumerable.Range(1, 599).Count(i => values[i] < values[i - 1] && values[i] < values[i + 1]);

            double[] Shifted(double shift) => new RickerWavelet(4, 1.003 + shift).Sample(time).Values.ToArray();
        }
    }

    [Theory]
    [InlineData(1e-120)]
    [InlineData(1e-12)]
    [InlineData(1e12)]
    public void DeadTracesAndAnyScaleAreSafe(double scale)
    {
        var (misfit, gather) = (new OptimalTransportMisfit(0.5), OneTrace with { Traces = 4 });
        double[] none = new double[Time.Samples],
            modelled = [.. Ricker(2.2), .. none, .. Ricker(1), .. none],
            observed = [.. Ricker(2), .. Ricker(2), .. none, .. none];
        double[] expected = new double[gather.Length],
            source = new double[gather.Length];
        double value = misfit.Evaluate(gather, modelled, observed, expected);
        Assert.Equal(
            value,
            misfit.Evaluate(gather, [.. modelled.Select(x => scale * x)], [.. observed.Select(x => scale * x)], source)
                / scale
                / scale,
            1e-10 * value
        );
        Below(1e-10, RelativeError([.. source.Select(x => x / scale)], expected));
        Assert.Equal(0, misfit.Evaluate(OneTrace, none, none, source.AsSpan(..Time.Samples)));
    }

    [Fact]
    public void SpectraAreRefused() =>
        Refused<ArgumentException>(
            () =>
                (Crosswell.Inversion() with { Fit = new() { Misfit = new OptimalTransportMisfit(0.2) } }).Validate(
                    Crosswell.Start
                ),
            "traces in time"
        );

    [Fact]
    public void ItConvergesFromAStartAtWhichLeastSquaresSkipsACycle()
    {
        var grid = new Grid(11, 101, 20);
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([new(40, 100)], [new(1900, 60), new(1900, 140)]),
            new TimeAxis(200, 0.008),
            new RickerWavelet(8, 0.15)
        )
        {
            PmlCells = 10,
        };
        var inversion = new Inversion(engine, engine.Simulate(new EarthModel(Field.Constant(grid, 2000))))
        {
            Stages = [new()],
            Iterations = 15,
            Preconditioner = new GaussianSmoother(grid, 5000),
            Illumination = Illumination.None,
        };
        var start = new EarthModel(Field.Constant(grid, 1750));
        Below(1900, inversion.Run(start).Model.Vp.Mean);
        Stage[] shortening =
        [
            .. ((double[])[0.5, 0.1]).Select(tau => new Stage
            {
                Fit = new() { Misfit = new OptimalTransportMisfit(tau) },
            }),
        ];
        Assert.Equal(2000, (inversion with { Stages = shortening }).Run(start).Model.Vp.Mean, 10.0);
    }

    private static double[] Ricker(double delay) => new RickerWavelet(4, delay).Sample(Time).Values.ToArray();

    // The least cost, by shortest augmenting paths. Column n stands for the row that is being added.
    private static double Hungarian(double[,] costs, int n)
    {
        double[] rows = new double[n],
            columns = new double[n + 1];
        int[] owner = [.. Enumerable.Repeat(-1, n + 1)],
            previous = new int[n];
        for (int row = 0; row < n; row++)
        {
            double[] distance = [.. Enumerable.Repeat(double.PositiveInfinity, n)];
            List<int> reached = [],
                open = [.. Enumerable.Range(0, n)];
            int column = n;
            for (owner[n] = row; owner[column] >= 0; open.Remove(column))
            {
                reached.Add(column);
                foreach (
                    int j in open.Where(j => costs[owner[column], j] - rows[owner[column]] - columns[j] < distance[j])
                )
                    (distance[j], previous[j]) = (costs[owner[column], j] - rows[owner[column]] - columns[j], column);
                double least = distance[column = open.MinBy(j => distance[j])];
                reached.ForEach(j => (rows[owner[j]], columns[j]) = (rows[owner[j]] + least, columns[j] - least));
                open.ForEach(j => distance[j] -= least);
            }

            for (; column != n; column = previous[column])
                owner[column] = owner[previous[column]];
        }

        return Enumerable.Range(0, n).Sum(j => costs[owner[j], j]);
    }
}
