namespace Fwi.Experiments;

/// <summary>
/// The Gaussian and the direct convolution of a cube as plain loops, which work out the kernel at every tap.
/// </summary>
/// <remarks>
/// The thesis's two times at 105 cubed, 13.17 and 6000 s, are both 0.1 microseconds a tap if the kernels are cut at ten
/// lengths. An iteration of its conjugate gradients, with 19 products and more, takes only three times that for a node.
/// So its taps must each have cost far more than a product. The library's filters work their kernels out once.
/// </remarks>
internal sealed class PlainFilters(int count, double lengthInCells, CancellationToken cancellation)
{
    private readonly int _reach = (int)(10 * lengthInCells);

    public double[] Gaussian(double[] values)
    {
        foreach (int stride in (int[])[1, count, count * count])
        {
            double[] result = new double[values.Length];
            for (int node = 0; node < values.Length; node++)
            {
                int at = node / stride % count;
                for (int i = First(at); i <= Last(at); i++)
                    result[node] +=
                        Math.Exp(-0.5 * i * i / (lengthInCells * lengthInCells)) * values[node + (i * stride)];
            }

            values = result;
        }

        return values;
    }

    public double[] Exponential(double[] values)
    {
        double[] result = new double[values.Length];
        for (int node = 0; node < values.Length; node++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (z, x, y) = (node % count, node / count % count, node / count / count);
            for (int k = First(y); k <= Last(y); k++)
            for (int j = First(x); j <= Last(x); j++)
            for (int i = First(z); i <= Last(z); i++)
            {
                double distance = Math.Sqrt((i * i) + (j * j) + (k * k));
                result[node] += Math.Exp(-distance / lengthInCells) * values[node + i + (count * (j + (count * k)))];
            }
        }

        return result;
    }

    private int First(int at) => Math.Max(-_reach, -at);

    private int Last(int at) => Math.Min(_reach, count - 1 - at);
}
