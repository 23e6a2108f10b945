using System.Numerics;
using Fwi.Frequency;
using static Fwi.Benchmarks.MumpsFiles;

namespace Fwi.Benchmarks;

/// <summary>
/// An elastic matrix of rock under a free surface, with 48 forces. Our solver and the tuned MUMPS take turns on it,
/// with the same ordering and one core each. Then a gradient is timed beside an acoustic one with as many nodes.
/// </summary>
internal static class ElasticBenchmark
{
    private const int Sources = 48,
        Rounds = 4;

    public static void Run()
    {
        var grid = new Grid(201, 641, 12.5);
        Field vs = Field.FromFunction(grid, at =>
            1000 + (0.05 * at.Z) + (30 * Math.Sin((at.Z + (200 * Math.Sin(at.X / 2000))) / 60))
        );
        EarthModel model = new EarthModel(
            vs.Map(speed => 2 * speed),
            Field.Constant(grid, 2000),
            Field.Constant(grid, 100)
        ).With(Parameter.Vs, vs);
        var survey = Survey.FixedSpread(Position.Line(1000, 125, Sources, 0), Position.Line(20, 24.4, 326, 0));
        var engine = new FrequencyEngine(grid, survey, [10])
        {
            Physics = Physics.Elastic,
            FreeSurface = true,
            SourceKind = PointKind.AlongZ,
            ReceiverKind = PointKind.AlongZ,
            Threads = 1,
            MaySwap = false,
        };
        var mesh = (ElementMesh)engine.SchemeFor(model).MeshAt(0);
        var (nz, nx) = ((Basis.Degree * mesh.Layout.Rows.Length) + 1, (Basis.Degree * mesh.Layout.Columns.Length) + 1);
        Console.WriteLine(
            $"{nz} x {nx} nodes, {mesh.Size:N0} unknowns, {Sources} sources, {VectorWidth.Bits}-bit vectors\n"
        );
        CompareSolvers(engine, mesh, model);
        CompareGradients(engine, model, nz, nx);
    }

    private static void CompareSolvers(FrequencyEngine engine, ElementMesh mesh, EarthModel model)
    {
        var equation = (ElementEquation)mesh.NewEquation();
        equation.MoveTo(model, engine.Omega(0), engine.Attenuation(0), 1, 0);
        IFootprints forces = mesh.FootprintsOf([.. engine.Survey.Shots.SelectMany(engine.SourcesOf)], areSources: true);
        (int, Complex)[] Source(int shot) =>
            [.. forces.Taps(shot, new Tap[forces.MaxTaps]).ToArray().Select(tap => (tap.Node, (Complex)tap.Weight))];
        using var mumps = new CProgram("mumps");
        if (mumps.Build(["-O2", "-lzmumps_seq"]) is { } fault)
        {
            Console.WriteLine($"MUMPS was not run ({fault}). It needs gcc, libmumps-seq-dev and libopenblas-dev.");
            return;
        }

        WriteSystem(
            mumps.PathOf("system"),
            Assembled(equation.Matrices),
            [.. Enumerable.Range(0, mesh.Size)],
            [.. Enumerable.Range(0, Sources).Select(Source)]
        );
        mumps.Start(1, mumps.PathOf("system"), mumps.PathOf("solution"), "tuned");
        using IFactors factors = equation.Factorize(null, 1, default);
        using var block = new WavefieldBlock(mesh.Size, WavefieldBlock.MaxCount);
        ShotBatch[] batches = ShotBatch.Of(mesh, engine, isSwapped: false, 0, Sources);
        List<double[]> ours = [],
            theirs = [];
        for (int round = 0; round < Rounds; round++)
        {
            theirs.Add(mumps.Measure());
            double factorize = Seconds(() => equation.Factorize(factors, 1, default));
            double solve = batches.Sum(batch =>
                Best(1, () => factors.Solve(block, 1), () => batch.InjectSources(1, block))
            );
            ours.Add([factorize, solve]);
        }

        Console.WriteLine("| Solver | Factorise (s) | Solve (s) | Total (s) |\n|---|---|---|---|");
        double own = Row("Fwi, with the assembly of its elements", ours),
            peer = Row("MUMPS, no pivoting or scaling, sparse sources", theirs);
        Console.WriteLine(
            $"\nOn one core we are {peer / own:0.00} times as fast. "
                + $"The fields differ by {Difference(Solution(mumps), LastField(block)):0.0e+0}."
        );

        static double Row(string name, List<double[]> rounds)
        {
            var (factorize, solve) = (rounds.Min(round => round[0]), rounds.Min(round => round[1]));
            Console.WriteLine($"| {name} | {factorize:0.000} | {solve:0.000} | {factorize + solve:0.000} |");
            return factorize + solve;
        }
    }

    // The sum of the elements' matrices, on and above the diagonal.
    private static unsafe List<(int Row, int Column, Complex Value)> Assembled(ElementMatrices matrices)
    {
        List<(int Column, Complex Value)>[] rows =
        [
            .. Enumerable.Range(0, matrices.Mesh.Size).Select(_ => new List<(int, Complex)>()),
        ];
        for (int element = 0; element < matrices.Mesh.Layout.Elements; element++)
        {
            ElementEntries matrix = matrices.Compute(element);
            int[] unknowns = matrices.Mesh.Unknowns[element];
            for (int pair = 0; pair < matrix.Offsets.Length; pair++)
            {
                var (row, column) = (unknowns[pair / matrix.Slots], unknowns[pair % matrix.Slots]);
                double* entry = matrix.Values + matrix.Offsets[pair];
                if (row >= 0 && row <= column)
                    rows[row].Add((column, new(entry[0], entry[matrix.Imaginary])));
            }
        }

        return
        [
            .. rows.SelectMany(
                (entries, row) =>
                    entries
                        .AggregateBy(entry => entry.Column, Complex.Zero, (sum, entry) => sum + entry.Value)
                        .Select(sum => (row, sum.Key, sum.Value))
            ),
        ];
    }

    private static void CompareGradients(FrequencyEngine elastic, EarthModel model, int nz, int nx)
    {
        // The acoustic grid has as many nodes once its absorbing layers are added.
        Grid own = model.Grid;
        int layer = elastic.PmlCells;
        var grid = new Grid(
            new Axis(nz - (2 * layer), own.Z.End / (nz - (2 * layer) - 1)),
            new Axis(nx - (2 * layer), own.X.End / (nx - (2 * layer) - 1))
        );
        var acoustic = new FrequencyEngine(grid, elastic.Survey, elastic.Frequencies) { Threads = 1, MaySwap = false };
        var fluid = new EarthModel(model.Vp.Resample(grid), q: Field.Constant(grid, 100));
        double Time(Engine engine, EarthModel earth) => GradientSeconds(engine, earth, gradient => Best(3, gradient));
        double[] seconds = Medians(3, () => Time(acoustic, fluid), () => Time(elastic, model));
        Console.WriteLine(
            $"A gradient on one core takes {seconds[1]:0.000} s, and an acoustic one {seconds[0]:0.000} s: "
                + $"{seconds[1] / seconds[0]:0.0} times as long."
        );
        double points = GradientSeconds(elastic.WithSpreading(Spreading.Point), model, gradient => Best(2, gradient));
        Console.WriteLine(
            $"With point sources it takes {points:0.0} s: {points / seconds[1]:0.0} times as long again."
        );
    }
}
