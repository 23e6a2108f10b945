using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fwi.Frequency;

/// <summary>
/// A dense complex matrix. Each row holds its real parts and then its imaginary parts, as a node of a
/// <see cref="WavefieldBlock"/> does.
/// </summary>
internal sealed unsafe class SplitRows(int rows, int columns)
{
    private const int Lanes = 4;

    private readonly double[] _values = new double[2 * rows * Padded(columns)];
    private readonly int _width = Padded(columns);

    public Complex this[int row, int column]
    {
        get => new(_values[(2 * _width * row) + column], _values[(2 * _width * row) + _width + column]);
        set => (Row(row)[column], Row(row)[_width + column]) = (value.Real, value.Imaginary);
    }

    /// <summary>target += factor source, for rows whose width is a multiple of four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(Complex factor, double* source, double* target, nint width)
    {
        Vector256<double> fr = Vector256.Create(factor.Real),
            fi = Vector256.Create(factor.Imaginary);
        for (double* end = source + width; source < end; source += Lanes, target += Lanes)
        {
            Vector256<double> real = Vector256.Load(source),
                imaginary = Vector256.Load(source + width);
            (Vector256.Load(target) + ((fr * real) - (fi * imaginary))).Store(target);
            (Vector256.Load(target + width) + ((fr * imaginary) + (fi * real))).Store(target + width);
        }
    }

    public Span<double> Row(int row) => _values.AsSpan(2 * _width * row, 2 * _width);

    /// <summary>This matrix times another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SplitRows Times(SplitRows right)
    {
        var product = new SplitRows(rows, right._width);
        nint length = 2 * right._width;
        fixed (
            double* source = right._values,
                target = product._values
        )
        {
            for (int row = 0; row < rows; row++)
            {
                for (int column = 0; column < columns; column++)
                    AddProduct(this[row, column], source + (length * column), target + (length * row), right._width);
            }
        }

        return product;
    }

    /// <summary>Replaces a square matrix by its inverse, by Gauss-Jordan elimination with partial pivoting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Invert()
    {
        int[] swapped = new int[rows];
        double[] copy = new double[2 * _width];
        fixed (
            double* values = _values,
                pivotRow = copy
        )
        {
            for (int k = 0; k < rows; k++)
            {
                // Row k becomes the pivot's row over the pivot. Column k becomes that of the inverse.
                int best = swapped[k] = LargestFrom(k);
                Complex inverse = 1 / this[best, k];
                this[best, k] = 1;
                Row(best).CopyTo(copy);
                Row(k).CopyTo(Row(best));
                Row(k).Clear();
                for (int row = 0; row < rows; row++)
                {
                    Complex factor = row == k ? inverse : -this[row, k] * inverse;
                    this[row, k] = 0;
                    AddProduct(factor, pivotRow, values + (2L * _width * row), _width);
                }
            }
        }

        for (int k = rows - 1; k >= 0; k--)
        {
            for (int row = 0; row < rows && swapped[k] != k; row++)
                (this[row, k], this[row, swapped[k]]) = (this[row, swapped[k]], this[row, k]);
        }
    }

    private static int Padded(int columns) => (columns + Lanes - 1) / Lanes * Lanes;

    // The row of the largest entry of column k, on or below the diagonal.
    private int LargestFrom(int k)
    {
        var (best, largest) = (k, 0.0);
        for (int row = k; row < rows; row++)
        {
            if (Math.Abs(this[row, k].Real) + Math.Abs(this[row, k].Imaginary) is var size && size > largest)
                (best, largest) = (row, size);
        }

        return best;
    }
}
