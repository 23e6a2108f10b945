using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>The elements' matrices in one model, as functions of the properties at their Gauss points.</summary>
internal sealed class ElementMatrices(ElementMesh mesh, double[] properties, Complex crossline) : IElementMatrices
{
    /// <summary>The first of the two givens that hold the square of the cross-line wavenumber.</summary>
    public const int CrosslineGiven = 11;

    private const int Planes = MeanWeights.Planes,
        Points = ElementForm.PointCount;

    private static readonly double[] PointWeights = [.. from x in Basis.Weights from z in Basis.Weights select x * z];

    public ElementMesh Mesh => mesh;

    public ElementEntries Compute(int element) =>
        ElementKernels.OfThisThread.Assemble(mesh.FormOf(element), Run(element, MapWork.Value, null, []));

    /// <summary>target -= B source; or with a change of the properties, the same with the change of B.</summary>
    public void SubtractProduct(double[]? change, WavefieldBlock source, WavefieldBlock target, int threads)
    {
        // Neighbouring columns share nodes, so the even ones go first and then the odd ones.
        for (int parity = 0; parity < 2; parity++)
        {
            ForColumns(parity, 2, threads, element =>
            {
                MapRun run = Run(element, change is null ? MapWork.Value : MapWork.Change, change, []);
                ElementKernels.OfThisThread.SubtractProduct(
                    mesh.FormOf(element),
                    run,
                    mesh.Unknowns[element],
                    source,
                    target
                );
            });
        }
    }

    /// <summary>
    /// Subtracts the derivative of Re(v^T B u) by the properties from a sum. Given a change of the properties, it also
    /// subtracts that derivative's change from a second sum.
    /// </summary>
    public void SubtractCorrelation(
        WavefieldBlock v,
        WavefieldBlock u,
        double[] sum,
        (double[] Change, double[] Sum)? second,
        int threads
    ) => ForColumns(0, 1, threads, element =>
        {
            ElementForm form = mesh.FormOf(element);
            Span<double> weights = stackalloc double[2 * form.Terms.Length * Points];
            ElementKernels.OfThisThread.Correlate(form, mesh.Unknowns[element], v, u, weights);
            Collect(element, Run(element, MapWork.Gradient, null, weights), sum);
            if (second is var (change, curvature))
                Collect(element, Run(element, MapWork.Curvature, change, weights), curvature);
        });

    /// <summary>Sets what an element's form is given at each of its points, in the order of the elastic form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public static void Give(ElementMesh mesh, int element, Complex crossline, IGivens run)
    {
        var (column, row) = Math.DivRem(element, mesh.Layout.Rows.Length);
        Span<Complex> b = stackalloc Complex[Points],
            s = stackalloc Complex[Points],
            floorSlope = stackalloc Complex[Points];
        mesh.Geometry.Fill(row, column, b, s, floorSlope);
        Give(run, 0, mesh.Geometry.HalfWidth(column));
        Give(run, 2, b);
        Give(run, 4, s);
        PointWeights.AsSpan().TryCopyTo(run.Given(6));
        run.Given(7).Fill(mesh.Layout.Columns[column].Absorbs ? 0 : ElasticForm.Blend);
        run.Given(8).Fill(mesh.Layout.Rows[row].Levels.Absorbs ? 0 : ElasticForm.Blend);
        Give(run, 9, mesh.Omega * mesh.Omega);
        Give(run, CrosslineGiven, crossline);
        Give(run, 13, floorSlope);
    }

    private static void Collect(int element, MapRun run, double[] sum)
    {
        for (int plane = 0; plane < BackusProperties.Count; plane++)
            Strided.Add(run.Result(plane)[..Points], sum.AsSpan((element * Points * Planes) + plane), Planes);
    }

    private static void Give(IGivens run, int first, ReadOnlySpan<Complex> values)
    {
        ReadOnlySpan<double> parts = MemoryMarshal.Cast<Complex, double>(values);
        Strided.Read(parts, 2, Points, run.Given(first));
        Strided.Read(parts[1..], 2, Points, run.Given(first + 1));
    }

    private static void Give(IGivens run, int first, Complex value)
    {
        run.Given(first).Fill(value.Real);
        run.Given(first + 1).Fill(value.Imaginary);
    }

    private void ForColumns(int first, int step, int threads, Action<int> work)
    {
        int rows = mesh.Layout.Rows.Length;
        Workers.For((mesh.Layout.Columns.Length - first + step - 1) / step, threads, i =>
        {
            for (int row = 0; row < rows; row++)
                work(row + (rows * (first + (step * i))));
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private MapRun Run(int element, MapWork work, double[]? change, ReadOnlySpan<double> weights)
    {
        MapRun run = mesh.FormOf(element).Coefficients[work];
        for (int plane = 0, at = element * Points * Planes; plane < BackusProperties.Count; plane++, at++)
        {
            Strided.Read(properties.AsSpan(at), Planes, Points, run.Variable(plane));
            if (change is not null)
                Strided.Read(change.AsSpan(at), Planes, Points, run.Change(plane));
        }

        for (int result = 0; result * Points < weights.Length; result++)
            weights.Slice(result * Points, Points).TryCopyTo(run.Weight(result));

        Give(mesh, element, crossline, run);
        run.Run();
        return run;
    }
}
