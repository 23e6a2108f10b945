using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Fwi.Frequency.StencilMatrix;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary><see cref="StencilKernels.SubtractCorrelation"/>, tuned for the symmetric 9-point pattern.</summary>
[SkipLocalsInit]
internal static unsafe class NinePointCorrelation
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private const int Width = WavefieldBlock.MaxCount;
    private const int NodeLength = 2 * Width;

    // How many nodes ahead the next column, which comes from main memory, is asked for.
    private const int Lead = 6;

    /// <summary>One column of nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Column(WavefieldBlock left, WavefieldBlock right, StencilMatrix sum, int ix)
    {
        int nz = sum.Nz,
            count = left.Count;
        nint column = (nint)NodeLength * nz;
        double* a = left.Values + (column * ix),
            b = right.Values + (column * ix);

        // A neighbour outside the grid is replaced by a node inside it.
        nint beside = ix + 1 < sum.Nx ? column : 0;
        fixed (Complex* first = &sum.Values[ix * nz * PerNode])
        {
            double* entries = (double*)first;
            for (int iz = 0; iz < nz; iz++, a += NodeLength, b += NodeLength, entries += 2 * PerNode)
            {
                Prefetch(a + beside + (Lead * NodeLength));
                Prefetch(b + beside + (Lead * NodeLength));
                Node(a, b, count, iz + 1 < nz ? NodeLength : 0, beside, iz > 0 ? NodeLength : 0, entries);
            }
        }
    }

    // The sums over the fields of a b at a node, and of a b' + b a' with each of four neighbours.
    [MethodImpl(Inline)]
    private static void Node(double* a, double* b, int count, nint down, nint right, nint up, double* entries)
    {
        (Lanes Real, Lanes Imaginary) own = default,
            below = default,
            rising = default,
            beside = default,
            falling = default;
        for (double* end = a + count; a < end; a += Lanes.Count, b += Lanes.Count)
        {
            Lanes real = Vector256.Load(a),
                imaginary = Vector256.Load(a + Width);
            AddProduct(real, imaginary, b, ref own);
            AddProduct(real, imaginary, b + down, ref below);
            AddProduct(real, imaginary, b + right - up, ref rising);
            AddProduct(real, imaginary, b + right, ref beside);
            AddProduct(real, imaginary, b + right + down, ref falling);
            (real, imaginary) = (Vector256.Load(b), Vector256.Load(b + Width));
            AddProduct(real, imaginary, a + down, ref below);
            AddProduct(real, imaginary, a + right - up, ref rising);
            AddProduct(real, imaginary, a + right, ref beside);
            AddProduct(real, imaginary, a + right + down, ref falling);
        }

        Subtract(own.Real, own.Imaginary, entries + (2 * Centre));
        Subtract(below.Real, below.Imaginary, entries + (2 * Down));
        Subtract(rising.Real, rising.Imaginary, entries + (2 * UpRight));
        Subtract(beside.Real, beside.Imaginary, entries + (2 * Right));
        Subtract(falling.Real, falling.Imaginary, entries + (2 * DownRight));
    }

    [MethodImpl(Inline)]
    private static void AddProduct(Lanes ar, Lanes ai, double* b, ref (Lanes Real, Lanes Imaginary) sum)
    {
        Lanes br = Vector256.Load(b),
            bi = Vector256.Load(b + Width);
        sum.Real = Simd256<double>.SubtractProduct(Simd256<double>.AddProduct(sum.Real, ar, br), ai, bi);
        sum.Imaginary = Simd256<double>.AddProduct(Simd256<double>.AddProduct(sum.Imaginary, ar, bi), ai, br);
    }

    // Subtracts the sum over the lanes from a complex entry.
    [MethodImpl(Inline)]
    private static void Subtract(Lanes real, Lanes imaginary, double* entry) =>
        (Vector128.Load(entry) - DoubleLanes<Simd256<double>, Lanes, double>.Sums(real, imaginary)).Store(entry);

    [MethodImpl(Inline)]
    private static void Prefetch(double* node)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0(node);
        Sse.Prefetch0(node + 8);
        Sse.Prefetch0(node + 16);
        Sse.Prefetch0(node + 24);
    }
}
