using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>
/// Convolution with exp(-x^2 / (2 sigma^2)) along each axis in turn, with mirrored edges. It cannot follow dip.
/// </summary>
public sealed class GaussianSmoother : Smoother
{
    // Beyond 8 sigma the kernel is below rounding error, so cutting it there keeps the filter positive.
    private const double Reach = 8;

    private readonly double[] _sigmas;

    /// <summary>Creates a smoother with one standard deviation, in metres, along every axis.</summary>
    public GaussianSmoother(Grid grid, double sigma)
        : this(grid, sigma, sigma) { }

    /// <summary>
    /// Creates a smoother from horizontal and vertical standard deviations in metres. Zero means no smoothing that way.
    /// </summary>
    public GaussianSmoother(Grid grid, double horizontal, double vertical)
        : base(grid)
    {
        _sigmas = [vertical, horizontal, horizontal];
        if (!_sigmas.All(sigma => sigma is >= 0 and < double.PositiveInfinity))
            throw new ArgumentException(
                Invariant($"A Gaussian's widths must be zero or more, not {horizontal} and {vertical} m.")
            );
    }

    private protected override double[] Filter(double[] values, CancellationToken cancellation)
    {
        for (int axis = 0; axis < Grid.Rank; axis++)
        {
            Axis nodes = Grid.Axes[axis];
            double[] kernel = Kernel(_sigmas[axis] / nodes.Spacing, nodes.Count);
            if (kernel.Length > 1)
                GridLines.Filter(Grid, axis, values, Threads, () => Convolution(kernel, nodes.Count), cancellation);
        }

        return values;
    }

    // Sigma is capped at three times the line's length, which already smooths the line to its mean.
    private static double[] Kernel(double sigma, int count)
    {
        sigma = Math.Min(sigma, 3 * count);
        int half = (int)(Reach * sigma);
        double[] kernel =
        [
            .. Enumerable
                .Range(-half, (2 * half) + 1)
                .Select(i => i == 0 ? 1 : Math.Exp(-0.5 * i * i / (sigma * sigma))),
        ];
        TensorPrimitives.Divide(kernel, TensorPrimitives.Sum<double>(kernel), kernel);
        return kernel;
    }

    private static GridLines.LineFilter<double> Convolution(double[] kernel, int count)
    {
        int[] mirrored =
        [
            .. Enumerable.Range(-kernel.Length / 2, count + kernel.Length - 1).Select(i => GridLines.Mirror(i, count)),
        ];
        double[] padded = new double[mirrored.Length];
        return (line, _, _) =>
        {
            for (int i = 0; i < padded.Length; i++)
                padded[i] = line[mirrored[i]];
            for (int i = 0; i < line.Length; i++)
                line[i] = TensorPrimitives.Dot<double>(kernel, padded.AsSpan(i, kernel.Length));
        };
    }
}
