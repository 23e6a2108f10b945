using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using static Fwi.Frequency.StencilMatrix;

namespace Fwi.Frequency;

/// <summary>
/// Products of a stencil matrix with blocks of fields, vectorised across the fields and threaded across columns.
/// </summary>
[SkipLocalsInit]
internal static unsafe class StencilKernels
{
    private const int Width = WavefieldBlock.MaxCount;
    private const int NodeLength = 2 * Width;

    /// <summary>target -= A source.</summary>
    public static void SubtractProduct(StencilMatrix matrix, WavefieldBlock source, WavefieldBlock target, int threads)
    {
        source.FillGaps();
        Workers.ForRanges(matrix.Nx, threads, (first, end) =>
        {
            for (int ix = first; ix < end; ix++)
                SubtractColumn(matrix, source, target, ix);
        });
        GC.KeepAlive(source);
    }

    /// <summary>
    /// The adjoint of <see cref="SubtractProduct"/> by the matrix: subtracts from each stored entry its derivative of
    /// sum(left^T A right) over the fields. Diagonal couplings are skipped inside the given rows and columns.
    /// </summary>
    public static void SubtractCorrelation(
        WavefieldBlock left,
        WavefieldBlock right,
        StencilMatrix sum,
        Range plainRows,
        Range plainColumns,
        int threads
    )
    {
        left.FillGaps();
        right.FillGaps();
        Workers.ForRanges(sum.Nx, threads, (first, end) =>
        {
            for (int ix = first; ix < end; ix++)
                CorrelateColumn(
                    left,
                    right,
                    sum,
                    ix,
                    ix >= plainColumns.Start.Value && ix < plainColumns.End.Value ? plainRows : 0..0
                );
        });
        GC.KeepAlive(left);
        GC.KeepAlive(right);
    }

    /// <summary>Adds weight times the sum of |u|^2 over the fields to each node's energy.</summary>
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
    private static void SubtractColumn(StencilMatrix matrix, WavefieldBlock source, WavefieldBlock target, int ix)
    {
        int nz = matrix.Nz,
            count = source.Count;
        double* sources = source.Values,
            targets = target.Values;
        Complex* coefficients = stackalloc Complex[9];
        double** neighbours = stackalloc double*[9];
        for (int iz = 0, node = nz * ix; iz < nz; iz++, node++)
        {
            int terms = 0;
            for (int dx = -1; dx <= 1; dx++)
            {
                for (int dz = -1; dz <= 1; dz++)
                {
                    if (
                        matrix.Contains(iz + dz, ix + dx)
                        && (coefficients[terms] = matrix.Values[Entry(node, dz, dx, nz)]) != Complex.Zero
                    )
                        neighbours[terms++] = sources + ((nint)NodeLength * (node + dz + (nz * dx)));
                }
            }

            target.Touch(node);
            double* result = targets + ((nint)NodeLength * node);
            for (int lane = 0; lane < count; lane += Vector<double>.Count)
            {
                Vector<double> real = default,
                    imaginary = default;
                for (int t = 0; t < terms; t++)
                    AddProduct(
                        new(coefficients[t].Real),
                        new(coefficients[t].Imaginary),
                        neighbours[t] + lane,
                        ref real,
                        ref imaginary
                    );
                (Vector.Load(result + lane) - real).Store(result + lane);
                (Vector.Load(result + Width + lane) - imaginary).Store(result + Width + lane);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CorrelateColumn(
        WavefieldBlock left,
        WavefieldBlock right,
        StencilMatrix sum,
        int ix,
        Range plainRows
    )
    {
        int nz = sum.Nz,
            count = left.Count,
            firstPlain = plainRows.Start.Value,
            endPlain = plainRows.End.Value;
        nint column = (nint)NodeLength * nz;
        double* a = left.Values + (column * ix),
            b = right.Values + (column * ix);
        bool hasRight = ix + 1 < sum.Nx;
        Span<Complex> entries = sum.Values.AsSpan(ix * nz * PerNode, nz * PerNode);
        for (int iz = 0; iz < nz; iz++, a += NodeLength, b += NodeLength)
        {
            // A neighbour outside the grid is replaced by the node itself, and its result dropped.
            bool hasBelow = iz + 1 < nz;
            Span<Complex> entry = entries.Slice(iz * PerNode, PerNode);
            var (centre, below, beside) = Correlate(a, b, hasBelow ? NodeLength : 0, hasRight ? column : 0, count);
            entry[Centre] -= centre;
            entry[Down] -= hasBelow ? below : 0;
            entry[Right] -= hasRight ? beside : 0;
            if (hasRight && (iz < firstPlain || iz >= endPlain))
            {
                var (_, rising, falling) = Correlate(
                    a,
                    b,
                    iz > 0 ? column - NodeLength : 0,
                    hasBelow ? column + NodeLength : 0,
                    count
                );
                entry[UpRight] -= iz > 0 ? rising : 0;
                entry[DownRight] -= hasBelow ? falling : 0;
            }
        }
    }

    // The sums over the fields of a b at a node, and of a b' + b a' with each of two neighbours.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Complex Own, Complex First, Complex Second) Correlate(
        double* a,
        double* b,
        nint first,
        nint second,
        int count
    )
    {
        Vector<double> r0 = default,
            i0 = default,
            r1 = default,
            i1 = default,
            r2 = default,
            i2 = default;
        for (double* end = a + count; a < end; a += Vector<double>.Count, b += Vector<double>.Count)
        {
            Vector<double> ar = Vector.Load(a),
                ai = Vector.Load(a + Width),
                br = Vector.Load(b),
                bi = Vector.Load(b + Width);
            AddProduct(ar, ai, b, ref r0, ref i0);
            AddProduct(ar, ai, b + first, ref r1, ref i1);
            AddProduct(ar, ai, b + second, ref r2, ref i2);
            AddProduct(br, bi, a + first, ref r1, ref i1);
            AddProduct(br, bi, a + second, ref r2, ref i2);
        }

        return (
            new(Vector.Sum(r0), Vector.Sum(i0)),
            new(Vector.Sum(r1), Vector.Sum(i1)),
            new(Vector.Sum(r2), Vector.Sum(i2))
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct(
        Vector<double> ar,
        Vector<double> ai,
        double* b,
        ref Vector<double> real,
        ref Vector<double> imaginary
    )
    {
        Vector<double> br = Vector.Load(b),
            bi = Vector.Load(b + Width);
        real += Vector.MultiplyAddEstimate(ar, br, -ai * bi);
        imaginary += Vector.MultiplyAddEstimate(ar, bi, ai * br);
    }
}
