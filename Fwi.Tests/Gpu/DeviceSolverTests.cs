using System.Runtime.InteropServices;
using FsCheck;
using FsCheck.Fluent;
using Fwi.Gpu;
using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Tests;

/// <summary>The device's multifrontal solver against a dense one.</summary>
[Trait("Category", "Device")]
public class DeviceSolverTests
{
    private const int Problems = 2;

    [DeviceTheory]
    [InlineData(false, 1e-12)]
    [InlineData(true, 1e-5)]
    public void ItSolvesASumOfRandomElementsOnAnAwkwardMesh(bool isSingle, double tolerance) =>
        Prop.ForAll(Generators.Seeds(), seed =>
            {
                Random random = seed.Random();
                Triple shape =
                    random.Next(2) == 0
                        ? new(random.Next(1, 40), random.Next(1, 12), 1)
                        : new(random.Next(1, 8), random.Next(1, 7), random.Next(2, 7));

                // Sources far outside the range of float32 must do no harm.
                Below(tolerance, Solve(shape, random, isSingle, size: Math.Pow(10, random.Next(-60, 60))).Error);
            })
            .Check(Config.QuickThrowOnFailure.WithMaxTest(8).WithReplay(20161, 1304395).WithQuietOnSuccess(true));

    [DeviceFact]
    public void ASmallPivotIsMendedByRefinement()
    {
        Assert.Equal(0, Solve(new(1, 1, 1), new(1), isSingle: false).Refinements);
        var (error, refinements) = Solve(new(1, 1, 1), new(1), isSingle: false, firstPivot: 1e-9);
        Assert.InRange(refinements ?? 0, 1, 3);
        Below(1e-12, error);
    }

    [DeviceFact]
    public void AZeroPivotIsRefused() =>
        Refused<ArgumentException>(
            () => Solve(new(1, 1, 1), new(1), isSingle: true, firstPivot: 0),
            "not accurate enough",
            "double precision"
        );

    // A tenth of the nodes have no unknown.
    private static (double Error, int? Refinements) Solve(
        Triple shape,
        Random random,
        bool isSingle,
        double size = 1,
        double? firstPivot = null
    )
    {
        var mesh = new MeshSize(shape, 1, 1);
        Triple nodes = shape + new Triple(1, 1, mesh.Rank - 2);
        bool[] exists = [.. Enumerable.Range(0, (int)nodes.Product).Select(node => node < 4 || random.Next(10) > 0)];
        int[] elements = [.. Enumerable.Range(0, (int)shape.Product)];
        IEnumerable<int> corners = Enumerable.Range(0, 1 << mesh.Rank);
        var group = new ElementGroup(
            elements,
            1 << mesh.Rank,
            [
                .. from e in elements
                from corner in corners
                let node = nodes.IndexOf(shape.NodeAt(e) + CellEntry.OffsetOf(corner))
                select exists[node] ? node : -1,
            ]
        );
        var analysis = new Analysis(mesh, [group], exists.Length);
        long length = analysis.FirstValues[^1];
        double[] values = new double[Problems * length];
        Matrix<Complex>[] dense = [.. Enumerable.Range(0, Problems).Select(Assemble)];

        int shots = random.Next(1, 70);
        Complex[] sources =

            [
                .. random
                    .Values(Problems * analysis.Size * shots)
                    .Select(value => value > 0.9 ? size * new Complex(value, random.NextDouble()) : 0),
            ],
            solutions = new Complex[sources.Length];
        sources[0] = size;
        using var memory = new Allocations(TestDevice.Gpu.Card);
        Fields Upload(Complex[] all) =>
            new(memory.Copy<Complex<double>>(MemoryMarshal.Cast<Complex, Complex<double>>(all)), analysis.Size, shots);
        var (tree, solution) = (new DeviceTree(memory, analysis), Upload(solutions));
        var solver = new CheckedSolver(memory, tree, Problems, shots, isSingle);
        solver.Factorize(
            tree.Pattern with
            {
                Values = memory.Copy<double>(values),
                ProblemStep = length,
            },
            Problems,
            default
        );
        solver.Solve(Upload(sources), solution);
        memory.Card.Download(solution.Values, MemoryMarshal.Cast<Complex, Complex<double>>(solutions.AsSpan()));
        Complex[] expected =
        [
            .. sources
                .Chunk(analysis.Size * shots)
                .Zip(dense, (own, matrix) =>
                    matrix.Solve(Matrix<Complex>.Build.DenseOfRowMajor(analysis.Size, shots, own))
                )
                .SelectMany(own => own.ToRowMajorArray()),
        ];
        return (RelativeError(solutions, expected), solver.Refinements);

        // The diagonals are large, and of either sign.
        Matrix<Complex> Assemble(int problem)
        {
            Matrix<Complex> matrix = Matrix<Complex>.Build.Dense(analysis.Size, analysis.Size);
            foreach (
                var (element, a, b) in from e in analysis.Elements
                from a in corners
                from b in corners
                where a <= b
                select (e, a, b)
            )
            {
                var (i, j) = (analysis.Slots[element.FirstSlot + a], analysis.Slots[element.FirstSlot + b]);
                Complex entry =
                    new Complex(random.NextDouble(), random.NextDouble() - 0.5)
                    + (
                        a != b ? 0
                        : i % 3 == 0 ? -9
                        : 8
                    );
                entry = (i, j) == (0, 0) && firstPivot is double pivot ? pivot : entry;
                long at = (problem * length) + element.FirstValue + (2L * ElementSum.Pair(a, b) * element.Step);
                (values[at], values[at + element.Step]) = (entry.Real, entry.Imaginary);
                if (i >= 0 && j >= 0)
                    matrix[j, i] = matrix[i, j] += entry;
            }

            return matrix;
        }
    }
}
