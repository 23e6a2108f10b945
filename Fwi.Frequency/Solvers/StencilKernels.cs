using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary>Products of a stencil matrix with blocks of fields, vectorised by field and threaded by row.</summary>
/// <remarks>
/// A coupling that leaves the grid is zero, so it does not matter which unknown its step lands on. Its correlation
/// means nothing, and is never read.
/// </remarks>
[SkipLocalsInit]
internal static unsafe class StencilKernels
{
    /// <summary>target -= A source.</summary>
    public static void SubtractProduct(MatrixPair matrix, WavefieldBlock source, WavefieldBlock target, int threads)
    {
        source.FillGaps();
        (Coupling Coupling, Complex[] Values)[][] rows = Array.ConvertAll(matrix.Upper.Pattern.Rows(), row =>
            Array.ConvertAll(row, coupling => (coupling, matrix.Holding(coupling).Values))
        );
        Workers.ForRanges(source.Size, threads, (first, end) =>
            MultiplyRows(rows, matrix.Upper.Pattern.RowLength, source, target, first, end)
        );
        GC.KeepAlive(source);
    }

    /// <summary>
    /// The adjoint of <see cref="SubtractProduct"/> by the matrix: subtracts from each stored entry its derivative of
    /// sum(left^T A right) over the fields.
    /// </summary>
    public static void SubtractCorrelation(WavefieldBlock left, WavefieldBlock right, MatrixPair sum, int threads)
    {
        left.FillGaps();
        right.FillGaps();
        StencilPattern pattern = sum.Upper.Pattern;
        if (pattern.IsNinePoint && sum.IsSymmetric)
        {
            Workers.ForRanges(pattern.Nx, threads, (first, end) =>
            {
                for (int ix = first; ix < end; ix++)
                    NinePointCorrelation.Column(left, right, sum.Upper, ix);
            });
        }
        else
        {
            Coupling[][] rows = Array.ConvertAll(pattern.Rows(), row => Array.FindAll(row, each => !each.IsBelow));
            Workers.ForRanges(pattern.Size, threads, (first, end) => CorrelateRows(rows, left, right, sum, first, end));
        }

        GC.KeepAlive(left);
        GC.KeepAlive(right);
    }

    /// <summary>Adds weight times the sum of |u|^2 over the fields to each unknown's energy.</summary>
    public static void AddEnergy(WavefieldBlock block, double weight, double[] energy, int threads)
    {
        block.FillGaps();
        Workers.ForRanges(block.Size, threads, (first, end) =>
        {
            for (int node = first; node < end; node++)
                energy[node] += weight * TensorPrimitives.SumOfSquares<double>(block.Node(node));
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyRows(
        (Coupling Coupling, Complex[] Values)[][] rows,
        int rowLength,
        WavefieldBlock source,
        WavefieldBlock target,
        int first,
        int end
    )
    {
        nint width = source.Width;
        double* sources = source.Values,
            targets = target.Values;
        Complex* coefficients = stackalloc Complex[rows[0].Length];
        double** neighbours = stackalloc double*[rows[0].Length];
        for (int row = first; row < end; row++)
        {
            int terms = 0;
            foreach (var (coupling, values) in rows[row % rows.Length])
            {
                if (
                    (uint)(row + coupling.Step) < (uint)source.Size
                    && (coefficients[terms] = values[(row * rowLength) + coupling.Entry]) != Complex.Zero
                )
                    neighbours[terms++] = sources + (2 * width * (row + coupling.Step));
            }

            target.Touch(row);
            double* result = targets + (2 * width * row);
            for (int lane = 0; lane < source.Count; lane += Lanes.Count)
            {
                Lanes real = default,
                    imaginary = default;
                for (int t = 0; t < terms; t++)
                {
                    Lanes ar = Vector256.Create(coefficients[t].Real),
                        ai = Vector256.Create(coefficients[t].Imaginary);
                    AddProduct(ar, ai, neighbours[t] + lane, width, ref real, ref imaginary);
                }

                (Vector256.Load(result + lane) - real).Store(result + lane);
                (Vector256.Load(result + width + lane) - imaginary).Store(result + width + lane);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CorrelateRows(
        Coupling[][] rows,
        WavefieldBlock left,
        WavefieldBlock right,
        MatrixPair sum,
        int first,
        int end
    )
    {
        nint width = left.Width;
        int rowLength = sum.Upper.Pattern.RowLength;
        Complex[] upper = sum.Upper.Values,
            lower = sum.Lower.Values;
        double* a = left.Values + (2 * width * first),
            b = right.Values + (2 * width * first);
        for (int row = first; row < end; row++, a += 2 * width, b += 2 * width)
        {
            foreach (ref readonly Coupling coupling in rows[row % rows.Length].AsSpan())
            {
                if ((uint)(row + coupling.Step) >= (uint)left.Size)
                    continue;
                int entry = (row * rowLength) + coupling.Entry;
                nint step = 2 * width * coupling.Step;
                upper[entry] -= Dot(a, b + step, width, left.Count);
                if (step != 0)
                    lower[entry] -= Dot(a + step, b, width, left.Count);
            }
        }
    }

    // The sum over the fields of a b.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Dot(double* a, double* b, nint width, int count)
    {
        Lanes real = default,
            imaginary = default;
        for (double* end = a + count; a < end; a += Lanes.Count, b += Lanes.Count)
            AddProduct(Vector256.Load(a), Vector256.Load(a + width), b, width, ref real, ref imaginary);
        return new Complex(Vector256.Sum(real), Vector256.Sum(imaginary));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct(Lanes ar, Lanes ai, double* b, nint width, ref Lanes real, ref Lanes imaginary)
    {
        Lanes br = Vector256.Load(b),
            bi = Vector256.Load(b + width);
        real += Vector256.MultiplyAddEstimate(ar, br, -ai * bi);
        imaginary += Vector256.MultiplyAddEstimate(ar, bi, ai * br);
    }
}
