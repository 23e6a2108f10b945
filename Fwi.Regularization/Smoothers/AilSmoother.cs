using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>
/// The additive inverse Laplacian (AIL) filter (Wellington 2016, chapter 2), which smooths along dipping layers. Each
/// pass solves (I - div(T grad) / d) y = x in d dimensions, where the tensor T holds the squared correlation lengths
/// along and across the layers. One pass has a Bessel kernel, and d passes come close to exp(-r / L).
/// </summary>
/// <remarks>
/// In 1D and 2D the equation is solved directly. In 3D, and above four million nodes, a pass applies a fixed
/// polynomial of the operator, whose cost grows with the longest length in cells. Either way the filter is exactly
/// linear and symmetric. At dips near 45 degrees the stencil also smooths across the layers, however short the length
/// across them is. It does so over roughly sqrt(length along the layers * cell size).
/// </remarks>
public sealed class AilSmoother : Smoother
{
    private const int MaxLengthInCells = 1000;

    // The factors of a larger section would take over 2 GB.
    private const int MaxFactorizedNodes = 4_000_000;

    private readonly Varying _along,
        _across;
    private readonly Orientation _dip;

    /// <summary>Creates the filter. Lengths are in metres, and each setting may be a number or a field.</summary>
    /// <param name="grid">A grid of one to three axes.</param>
    /// <param name="along">The correlation length along the layers.</param>
    /// <param name="across">The correlation length across the layers. In 1D only this one is used.</param>
    /// <param name="dip">The orientation of the layers; flat by default.</param>
    public AilSmoother(Grid grid, Varying along, Varying across, Orientation dip = default)
        : base(grid)
    {
        (_along, _across, _dip) = (
            Length(along, "The length along the layers"),
            Length(across, "The length across the layers"),
            dip.Checked(grid)
        );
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
        init =>
            field = value is >= 1 and <= 100
                ? value
                : throw new ArgumentException($"The number of passes must be 1 to 100, not {value}.");
    }

    /// <summary>The largest relative error of one pass at any wavenumber, where a polynomial is used.</summary>
    public double Tolerance
    {
        get;
        init =>
            field = value is >= 1e-14 and <= 0.1
                ? value
                : throw new ArgumentException(Invariant($"The tolerance must be 1e-14 to 0.1, not {value}."));
    } = 1e-4;

    /// <summary>The roughening operator that this filter inverts. It is sparse, and exact.</summary>
    public ILinearOperator Inverse => LinearOperator.Symmetric(Grid.Size, (input, output) =>
        {
            double[] values = input.ToArray(),
                rough = new double[values.Length];
            for (int pass = 0; pass < Passes; pass++)
            {
                Diffusion.Apply(values, rough, ThreadsWorthUsing);
                TensorPrimitives.Add<double>(values, rough, values);
            }

            values.CopyTo(output);
        });

    private DiffusionOperator Diffusion =>
        field ??= new DiffusionOperator(
            Grid,
            _dip,
            node => (Weight(_along[node]), Weight((Strike ?? _along)[node]), Weight(_across[node])),
            Threads
        );

    // Waking a thread takes about as long as filtering 10,000 nodes.
    private int ThreadsWorthUsing => Math.Clamp(Grid.Size / 20_000, 1, Threads);

    private PlaneCholesky? Factors =>
        Grid.Y.Count == 1 && Grid.Size <= MaxFactorizedNodes
            ? field ??= new PlaneCholesky(Grid, Diffusion, Threads)
            : null;

    // The weights are rounded as the diffusion operator stores them, so that it stays the exact inverse.
    private FlatLayerSolver? FlatLayers =>
        Grid is { X.Count: > 1, Y.Count: 1, Z.Count: > 1 and <= FlatLayerSolver.MostRows }
        && _along.IsConstant
        && _across.IsConstant
        && _dip.IsConstant
        && _dip.At(0) is { Along.X: 1, Across.Z: 1 }
            ? field ??= new FlatLayerSolver(
                Grid.Z.Count,
                Grid.X.Count,
                (float)(1 / (Grid.Z.Spacing * Grid.Z.Spacing) * Weight(_across[0])),
                (float)(1 / (Grid.X.Spacing * Grid.X.Spacing) * Weight(_along[0]))
            )
            : null;

    private protected override double[] Filter(double[] values, CancellationToken cancellation)
    {
        if (FlatLayers is { } flat)
        {
            cancellation.ThrowIfCancellationRequested();
            flat.Solve(values, Passes, ThreadsWorthUsing);
            return values;
        }

        var polynomial = new ChebyshevSolver(Diffusion, Grid.Z.Count, ThreadsWorthUsing);
        for (int pass = 0; pass < Passes; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Factors is { } factors)
                factors.Solve(values, ThreadsWorthUsing);
            else
                polynomial.Solve(values, Tolerance, cancellation);
        }

        return values;
    }

    private double Weight(double length) => length * length / Grid.Rank;

    private Varying Length(Varying length, string what)
    {
        double longest = length.Checked(Grid, what, least: 0).IsConstant ? length[0] : length.On(Grid).Max;
        double spacing = Grid.Axes.Min(axis => axis.Spacing);
        return longest <= MaxLengthInCells * spacing
            ? length
            : throw new ArgumentException(
                Invariant($"{what}, {longest:G6} m, is over the limit of ")
                    + Invariant($"{MaxLengthInCells} cells of {spacing:G6} m. Are both in metres?")
            );
    }
}
