using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Regularization;

/// <summary>
/// Solves A y = b, where A = I + R, by a fixed number of Chebyshev steps from zero:
/// next = w (y + g (b - A y)) + (1 - w) previous. Unlike conjugate gradients, this applies a polynomial of A that does
/// not depend on b, so it is linear, symmetric and positive.
/// </summary>
internal sealed class ChebyshevSolver(DiffusionOperator diffusion, int nz, int threads)
{
    private double[]? _current,
        _previous;

    /// <summary>Overwrites b with y.</summary>
    public void Solve(double[] values, double tolerance, CancellationToken cancellation)
    {
        double top = 1 + diffusion.LargestEigenvalue,
            gain = 2 / (top + 1),
            radius = (top - 1) / (top + 1);
        if (radius < 1e-15)
            return;

        int degree = (int)Math.Ceiling(Math.Acosh(2 / tolerance) / Math.Acosh(1 / radius));
        double[] current = _current ??= new double[values.Length],
            previous = _previous ??= new double[values.Length];
        Array.Clear(previous);
        TensorPrimitives.Multiply(values, gain, current);
        double weight = 2;
        for (int step = 1; step < degree; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            weight = 1 / (1 - (radius * radius * weight / 4));
            Step(values, current, previous, gain, weight);
            (current, previous) = (previous, current);
        }

        // The polynomial would shrink a constant field slightly. This factor puts that back.
        TensorPrimitives.Multiply(current, 1 / (1 - (1 / Math.Cosh(degree * Math.Acosh(1 / radius)))), values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine(
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> y,
        ReadOnlySpan<double> rough,
        Span<double> next,
        double gain,
        double weight
    )
    {
        double onSource = weight * gain,
            onCurrent = weight * (1 - gain),
            onPrevious = 1 - weight;
        ReadOnlySpan<Vector<double>> bs = Vectors(b),
            ys = Vectors(y),
            roughs = Vectors(rough);
        Span<Vector<double>> nexts = MemoryMarshal.Cast<double, Vector<double>>(next);
        for (int i = 0; i < nexts.Length; i++)
            nexts[i] = (onSource * (bs[i] - roughs[i])) + (onCurrent * ys[i]) + (onPrevious * nexts[i]);
        for (int i = nexts.Length * Vector<double>.Count; i < next.Length; i++)
            next[i] = (onSource * (b[i] - rough[i])) + (onCurrent * y[i]) + (onPrevious * next[i]);

        static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> values) =>
            MemoryMarshal.Cast<double, Vector<double>>(values);
    }

    // Overwrites the previous iterate with the next.
    private void Step(double[] source, double[] current, double[] previous, double gain, double weight)
    {
        Workers.ForRanges(diffusion.Columns, threads, (first, end) =>
        {
            double[] rough = new double[nz];
            for (int column = first; column < end; column++)
            {
                diffusion.ApplyToColumn(current, column, rough);
                Combine(
                    source.AsSpan(column * nz, nz),
                    current.AsSpan(column * nz, nz),
                    rough,
                    previous.AsSpan(column * nz, nz),
                    gain,
                    weight
                );
            }
        });
    }
}
