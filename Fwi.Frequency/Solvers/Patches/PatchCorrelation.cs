using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Fwi.Frequency.StencilMatrix;

namespace Fwi.Frequency;

/// <summary>
/// <see cref="StencilKernels.SubtractCorrelation"/> for outlined fields. Both are completed a patch at a time and
/// correlated while they are in the cache, in the factors' precision, so they never reach the main memory.
/// </summary>
/// <remarks>
/// Each entry of the sum is written by only one patch. A patch writes the entries of the cells in its tile. A cell's
/// entries are the diagonal entry of its upper left node, that node's couplings to the other three corners, and the
/// coupling of the lower left corner to the upper right one.
/// </remarks>
[SkipLocalsInit]
internal static unsafe class PatchCorrelation<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private const int Fields = WavefieldBlock.MaxCount,
        Node = PatchPlan.NodeLength;

    [MethodImpl(Hot)]
    public static void Subtract(ReadOnlySpan<PlacedPatch> patches, TReal* factors, Correlation work)
    {
        PatchPlan plan = patches[0].Shape.Plan;
        byte* first = stackalloc byte[PatchSubstitution<TSimd, T, TReal>.TileBytes(plan)],
            second = stackalloc byte[PatchSubstitution<TSimd, T, TReal>.TileBytes(plan)];
        TReal* left = PatchSubstitution<TSimd, T, TReal>.Aligned(first),
            right = PatchSubstitution<TSimd, T, TReal>.Aligned(second);
        for (int i = 0; i < patches.Length; i++)
        {
            PlacedPatch next = patches[Math.Min(i + 1, patches.Length - 1)];
            new BlockView<TSimd, T, TReal>(work.Right, patches[i].Corner).PrefetchRing(patches[i].Shape);
            PatchSubstitution<TSimd, T, TReal>.Complete(patches[i], factors, work.Left, left);
            PatchSubstitution<TSimd, T, TReal>.Complete(patches[i], factors, work.Right, right);
            new BlockView<TSimd, T, TReal>(work.Left, next.Corner).PrefetchRing(next.Shape);
            if (typeof(TReal) == typeof(float) && Avx512F.IsSupported)
                PatchCorrelation<Simd512<float>, Vector512<float>, float>.Cells(
                    patches[i],
                    (float*)left,
                    (float*)right,
                    work
                );
            else
                Cells(patches[i], left, right, work);
        }
    }

    [MethodImpl(Hot)]
    private static void Cells(in PlacedPatch patch, TReal* left, TReal* right, Correlation work)
    {
        Box box = patch.Shape.Box;
        nint across = Node * patch.Shape.Plan.Tile.Z;
        int top = -box.Has(0),
            count = box.Size.Z - top,
            nz = work.Sum.Nz;
        double unscale = 1 / (work.Left.Scale * work.Right.Scale);
        fixed (Complex* sum = work.Sum.Values)
        {
            for (int x = -box.Has(2); x < box.Size.X; x++)
            {
                nint inTile = (Node * (top + 1)) + (across * (x + 1));
                int node = patch.Corner + top + (nz * x);
                Complex* entries = sum + ((nint)node * PerNode);
                Prefetch.Range(entries + (nz * PerNode), (count + 1) * PerNode * sizeof(Complex));
                Column(left + inTile, right + inTile, across, count, box.Has(1) == 1, unscale, (double*)entries);
                if (work.Energy is { } energy)
                    AddEnergy(right + inTile, work.Weight / (work.Right.Scale * work.Right.Scale), energy, node, count);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void Column(TReal* a, TReal* b, nint right, int count, bool goesOn, double unscale, double* entries)
    {
        for (; count > 0; count--, a += Fields, b += Fields, entries += 2 * PerNode)
        {
            (T Real, T Imaginary) own = default,
                below = default,
                rising = default,
                beside = default,
                falling = default;
            for (TReal* end = a + Fields; a < end; a += TSimd.Count, b += TSimd.Count)
            {
                T real = TSimd.Load(a),
                    imaginary = TSimd.Load(a + Fields);
                AddProduct(real, imaginary, b, ref own);
                AddProduct(real, imaginary, b + Node, ref below);
                AddProduct(real, imaginary, b + right, ref beside);
                AddProduct(real, imaginary, b + right + Node, ref falling);
                AddProduct(TSimd.Load(a + Node), TSimd.Load(a + Node + Fields), b + right, ref rising);
                (real, imaginary) = (TSimd.Load(b), TSimd.Load(b + Fields));
                AddProduct(real, imaginary, a + Node, ref below);
                AddProduct(real, imaginary, a + right, ref beside);
                AddProduct(real, imaginary, a + right + Node, ref falling);
                AddProduct(TSimd.Load(b + Node), TSimd.Load(b + Node + Fields), a + right, ref rising);
            }

            Subtract(own, unscale, entries + (2 * Centre));
            Subtract(below, unscale, entries + (2 * Down));
            Subtract(beside, unscale, entries + (2 * Right));
            Subtract(falling, unscale, entries + (2 * DownRight));
            if (count > 1 || goesOn)
                Subtract(rising, unscale, entries + (2 * (PerNode + UpRight)));
        }
    }

    [MethodImpl(Hot)]
    private static void AddEnergy(TReal* u, double weight, double[] energy, int node, int count)
    {
        for (int end = node + count; node < end; node++, u += Fields)
        {
            T real = default,
                imaginary = default;
            for (TReal* last = u + Fields; u < last; u += TSimd.Count)
            {
                real = TSimd.AddProduct(real, TSimd.Load(u), TSimd.Load(u));
                imaginary = TSimd.AddProduct(imaginary, TSimd.Load(u + Fields), TSimd.Load(u + Fields));
            }

            energy[node] += weight * Vector128.Sum(DoubleLanes<TSimd, T, TReal>.Sums(real, imaginary));
        }
    }

    [MethodImpl(Inline)]
    private static void AddProduct(T ar, T ai, TReal* b, ref (T Real, T Imaginary) sum)
    {
        T br = TSimd.Load(b),
            bi = TSimd.Load(b + Fields);
        sum.Real = TSimd.SubtractProduct(TSimd.AddProduct(sum.Real, ar, br), ai, bi);
        sum.Imaginary = TSimd.AddProduct(TSimd.AddProduct(sum.Imaginary, ar, bi), ai, br);
    }

    [MethodImpl(Inline)]
    private static void Subtract((T Real, T Imaginary) lanes, double unscale, double* entry)
    {
        Vector128<double> total = DoubleLanes<TSimd, T, TReal>.Sums(lanes.Real, lanes.Imaginary);
        (Vector128.Load(entry) - (sizeof(TReal) < sizeof(double) ? total * unscale : total)).Store(entry);
    }
}
