using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>Compresses a block of U by Gram-Schmidt, always taking the column with the largest residual.</summary>
[SkipLocalsInit]
internal static unsafe class BlockCompression<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // A block is left as it is unless it shrinks to this share.
    private const double Worthwhile = 0.8;

    private static int W => TSimd.Count;

    /// <summary>
    /// Overwrites a block with a low-rank approximation, in which no column's error exceeds the tolerance. The rank is
    /// a multiple of the vector width.
    /// </summary>
    public static FactorBlock<TReal> Compress(Strips<TReal> block, int column, double tolerance)
    {
        int length = (int)(block.Next * block.Columns / W),
            height = (int)(block.Next / (2 * W)),
            most = (int)(Worthwhile * block.Rows * block.Columns / (height + block.Columns)) / W * W;
        TReal[] rented = ArrayPool<TReal>.Shared.Rent((2 * length) + block.Columns + W);
        try
        {
            fixed (TReal* scratch = rented)
            {
                Buffer.MemoryCopy(block.First, scratch, length * sizeof(TReal), length * sizeof(TReal));
                new Span<TReal>(scratch + length, length).Clear();
                Strips<TReal> basis = new(scratch + length, block.Rows, most, block.Next),
                    weights = new(basis.First + (2 * height * most), most, block.Columns, 2 * W * most);
                int rank = Reduce(block.MovedTo(scratch), basis, weights, scratch + (2 * length), tolerance);
                return rank > most ? new(column, default, block) : Store(block.First, column, basis, weights, rank);
            }
        }
        finally
        {
            ArrayPool<TReal>.Shared.Return(rented);
        }
    }

    // Moves one column at a time into the basis and projects it out of the residual, until the residual is within the
    // tolerance. Returns the rank, or the largest allowed rank plus one if it gave up.
    [MethodImpl(Hot)]
    private static int Reduce(
        Strips<TReal> rest,
        Strips<TReal> basis,
        Strips<TReal> weights,
        TReal* squares,
        double tolerance
    )
    {
        for (int column = 0; column < rest.Columns; column += W)
            TSimd.Store(
                PivotGrowth<TSimd, T, TReal>.OfStrip(rest.At(column, W), rest.Rows, rest.Rows),
                squares + column
            );
        for (int rank = 0; ; rank++)
        {
            int largest = 0;
            for (int column = 1; column < rest.Columns; column++)
                largest =
                    double.CreateTruncating(squares[column]) > double.CreateTruncating(squares[largest])
                        ? column
                        : largest;
            double norm = Math.Sqrt(double.CreateTruncating(squares[largest]));

            // The rank is rounded up to a whole vector anyway, so that vector is filled to a far tighter tolerance.
            if (norm <= (rank % W == 0 ? tolerance : 1e-3 * tolerance))
                return Dissection.Pad(rank, W);
            if (rank == weights.Rows)
                return rank + 1;

            TReal scale = TReal.CreateTruncating(-1 / norm);
            TReal* own = basis.At(rank, W),
                source = rest.At(largest, W);
            for (int i = 0; i < 2 * W * rest.Rows; i += W)
                own[i] = scale * source[i];
            for (int column = 0; column < rest.Columns; column += W)
                TSimd.Store(
                    Project(own, rest.At(column, W), rest.Rows, weights.At(column, W) + (2 * W * rank)),
                    squares + column
                );
        }
    }

    // For a unit column q, which is stored as -q, and a strip R: y = conj(q)^T R, and R -= q y. It returns |R|^2.
    [MethodImpl(Hot)]
    private static T Project(TReal* minusQ, TReal* strip, int rows, TReal* y)
    {
        T a = default,
            b = default,
            c = default,
            d = default;
        TReal* end = strip + (2 * W * rows);
        for (TReal* q = minusQ, r = strip; r < end; q += 2 * W, r += 2 * W)
        {
            T qr = TSimd.Broadcast(q[0]),
                qi = TSimd.Broadcast(q[W]),
                rr = TSimd.Load(r),
                ri = TSimd.Load(r + W);
            a = TSimd.SubtractProduct(a, qr, rr);
            b = TSimd.SubtractProduct(b, qi, ri);
            c = TSimd.SubtractProduct(c, qr, ri);
            d = TSimd.AddProduct(d, qi, rr);
        }

        T yr = TSimd.Add(a, b),
            yi = TSimd.Add(c, d),
            real = default,
            imaginary = default;
        TSimd.Store(yr, y);
        TSimd.Store(yi, y + W);
        for (TReal* q = minusQ, r = strip; r < end; q += 2 * W, r += 2 * W)
        {
            T qr = TSimd.Broadcast(q[0]),
                qi = TSimd.Broadcast(q[W]);
            T rr = TSimd.SubtractProduct(TSimd.AddProduct(TSimd.Load(r), qr, yr), qi, yi),
                ri = TSimd.AddProduct(TSimd.AddProduct(TSimd.Load(r + W), qr, yi), qi, yr);
            TSimd.Store(rr, r);
            TSimd.Store(ri, r + W);
            real = TSimd.AddProduct(real, rr, rr);
            imaginary = TSimd.AddProduct(imaginary, ri, ri);
        }

        return TSimd.Add(real, imaginary);
    }

    // The basis, and right after it the weights.
    private static FactorBlock<TReal> Store(
        TReal* place,
        int column,
        Strips<TReal> basis,
        Strips<TReal> weights,
        int rank
    )
    {
        int basisLength = (int)(basis.Next * rank / W);
        var kept = new Strips<TReal>(place + basisLength, rank, weights.Columns, 2 * W * rank);
        new Span<TReal>(basis.First, basisLength).CopyTo(new Span<TReal>(place, basisLength));
        for (int strip = 0; strip < weights.Columns; strip += W)
            new Span<TReal>(weights.At(strip, W), 2 * W * rank).CopyTo(
                new Span<TReal>(kept.At(strip, W), 2 * W * rank)
            );
        return new(column, new Strips<TReal>(place, basis.Rows, rank, basis.Next), kept);
    }
}
