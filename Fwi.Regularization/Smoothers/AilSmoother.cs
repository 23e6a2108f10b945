using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>
/// The additive inverse Laplacian filter (Wellington 2016, chapter 2), which smooths along dipping layers. Each pass solves
/// (I - div(T grad) / d) y = x in d dimensions, where T has the squared lengths on the layers' axes. One pass has a Bessel
/// kernel, and d passes come close to exp(-r / L).
/// </summary>
/// <remarks>
/// A pass is a fixed Chebyshev polynomial of the operator, so the filter is exactly linear, symmetric and positive, and needs
/// no factors. Its cost grows with the longest length in cells. At a dip near 45 degrees the stencil smooths across the layers
/// too, over roughly the geometric mean of the long length and a cell, however short the length across is.
/// </remarks>
public sealed class AilSmoother : Smoother
{
    private const int MaxLengthInCells = 5000;

    private readonly Varying _along, _across;
    private readonly Orientation _dip;

    /// <summary>Creates the filter. Lengths are in metres, and each setting may be a number or a field.</summary>
    /// <param name="grid">A grid of one to three axes.</param>
    /// <param name="along">The correlation length along the layers.</param>
    /// <param name="across">The length across them; the only one in 1D.</param>
    /// <param name="dip">How the layers lie; flat by default.</param>
    public AilSmoother(Grid grid, Varying along, Varying across, Orientation dip = default)
        : base(grid)
    {
        (_along, _across, _dip) = (Length(along, "The length along the layers"), Length(across, "The length across the layers"), dip.Checked(grid));
        Passes = grid.Rank;
    }

    /// <summary>In 3D, the length along the strike; by default the same as along the dip.</summary>
    public Varying? Strike
    {
        get;
        init => field = value is { } length ? Length(length, "The length along the strike") : (Varying?)null;
    }

    /// <summary>The number of passes; by default the number of axes.</summary>
    public int Passes
    {
        get;
        init => field = value is >= 1 and <= 100 ? value : throw new ArgumentException($"The number of passes must be 1 to 100, not {value}.");
    }

    /// <summary>The largest relative error of one pass at any wavenumber.</summary>
    public double Tolerance
    {
        get;
        init => field = value is >= 1e-14 and <= 0.1 ? value : throw new ArgumentException(Invariant($"The tolerance must be 1e-14 to 0.1, not {value}."));
    } = 1e-4;

    /// <summary>The roughening operator that this filter inverts. It is sparse, and exact.</summary>
    public ILinearOperator Inverse => LinearOperator.Symmetric(Grid.Size, (input, output) =>
    {
        double[] values = input.ToArray(), rough = new double[values.Length];
        for (int pass = 0; pass < Passes; pass++)
        {
            Diffusion.Apply(values, rough, ThreadsWorthUsing);
            TensorPrimitives.Add<double>(values, rough, values);
        }

        values.CopyTo(output);
    });

    private DiffusionOperator Diffusion => field ??= new DiffusionOperator(
        Grid, _dip, node => (Weight(_along[node]), Weight((Strike ?? _along)[node]), Weight(_across[node])), Threads);

    // Waking a thread costs about as much as 10,000 nodes.
    private int ThreadsWorthUsing => Math.Clamp(Grid.Size / 20_000, 1, Threads);

    // Chebyshev's iteration for A y = b on the spectrum [1, top]: y' = w (y + g (b - A y)) + (1 - w) y'', from y = 0.
    private protected override double[] Filter(double[] values, CancellationToken cancellation)
    {
        double top = 1 + Diffusion.LargestEigenvalue, gain = 2 / (top + 1), radius = (top - 1) / (top + 1);
        if (radius < 1e-15)
            return values;

        // A constant comes out short by the residual polynomial's value at 1, which the last scaling restores.
        int degree = (int)Math.Ceiling(Math.Acosh(2 / Tolerance) / Math.Acosh(1 / radius));
        double restore = 1 / (1 - (1 / Math.Cosh(degree * Math.Acosh(1 / radius))));
        double[] current = new double[values.Length], previous = new double[values.Length];
        for (int pass = 0; pass < Passes; pass++)
        {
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

            TensorPrimitives.Multiply(current, restore, values);
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine(ReadOnlySpan<double> b, ReadOnlySpan<double> y, ReadOnlySpan<double> rough, Span<double> next, double gain, double weight)
    {
        double onSource = weight * gain, onCurrent = weight * (1 - gain), onPrevious = 1 - weight;
        ReadOnlySpan<Vector<double>> bs = Vectors(b), ys = Vectors(y), roughs = Vectors(rough);
        Span<Vector<double>> nexts = MemoryMarshal.Cast<double, Vector<double>>(next);
        for (int i = 0; i < nexts.Length; i++)
            nexts[i] = (onSource * (bs[i] - roughs[i])) + (onCurrent * ys[i]) + (onPrevious * nexts[i]);
        for (int i = nexts.Length * Vector<double>.Count; i < next.Length; i++)
            next[i] = (onSource * (b[i] - rough[i])) + (onCurrent * y[i]) + (onPrevious * next[i]);

        static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);
    }

    // Overwrites the previous iterate with the next.
    private void Step(double[] source, double[] current, double[] previous, double gain, double weight)
    {
        int nz = Grid.Z.Count;
        DiffusionOperator diffusion = Diffusion;
        Workers.ForRanges(diffusion.Columns, ThreadsWorthUsing, (first, end) =>
        {
            double[] rough = new double[nz];
            for (int column = first; column < end; column++)
            {
                diffusion.ApplyToColumn(current, column, rough);
                Combine(source.AsSpan(column * nz, nz), current.AsSpan(column * nz, nz), rough, previous.AsSpan(column * nz, nz), gain, weight);
            }
        });
    }

    private double Weight(double length) => length * length / Grid.Rank;

    private Varying Length(Varying length, string what)
    {
        double longest = length.Checked(Grid, what, least: 0).IsConstant ? length[0] : length.On(Grid).Max;
        double spacing = Grid.Axes.Min(axis => axis.Spacing);
        return longest <= MaxLengthInCells * spacing
            ? length
            : throw new ArgumentException(Invariant($"{what}, {longest:G6} m, is over the limit of {MaxLengthInCells} cells of {spacing:G6} m. Are both in metres?"));
    }
}
