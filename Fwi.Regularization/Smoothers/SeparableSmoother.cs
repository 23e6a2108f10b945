namespace Fwi.Regularization;

/// <summary>
/// Smooths with the kernel exp(-|x| / Lx) exp(-|z| / Lz), whose lengths may vary in space (Wellington 2016, appendix
/// B). It is cheap at any length, but cannot follow dip, and damps wavenumbers along the axes less than oblique ones.
/// </summary>
/// <remarks>
/// Along one axis the exponential kernel is the inverse of the tridiagonal A = I - d/dx L^2 d/dx. With varying lengths
/// the axes do not commute, so the product is taken symmetrically, as Az^-1/2 Ax^-1 Az^-1/2.
/// </remarks>
public sealed class SeparableSmoother : Smoother
{
    private readonly Varying _horizontal,
        _vertical;

    /// <summary>
    /// Creates the filter from its horizontal and vertical lengths in metres. <see cref="Horizons"/> can make lengths
    /// that vary in space.
    /// </summary>
    public SeparableSmoother(Grid grid, Varying horizontal, Varying vertical)
        : base(grid) =>
        (_horizontal, _vertical) = (
            horizontal.Checked(grid, "The horizontal length", least: 0),
            vertical.Checked(grid, "The vertical length", least: 0)
        );

    private protected override double[] Filter(double[] values, CancellationToken cancellation)
    {
        int last = Grid.Rank - 1;
        for (int step = -last; step <= last; step++)
        {
            int axis = last - Math.Abs(step),
                count = Grid.Axes[axis].Count;
            Varying length = axis == 0 ? _vertical : _horizontal;
            double spacing = Grid.Axes[axis].Spacing,
                longest = (length.IsConstant ? length[0] : length.On(Grid).Max) / spacing;
            var terms = step == 0 ? [(0, 1)] : InverseRoot(1 + (4 * longest * longest));
            GridLines.Filter(Grid, axis, values, Threads, () => Solver(terms, length, spacing, count), cancellation);
        }

        return values;
    }

    // A^-1/2 is (2 / pi) times the integral of (A + t^2)^-1 dt. The trapezoid rule in log t, with its tails summed into
    // the end terms, is good to about 1 % on [1, top]. The weights are positive, and scaled so that constants are kept
    // exactly.
    private static (double Shift, double Weight)[] InverseRoot(double top)
    {
        const double Step = 1.2;
        int count = (int)Math.Ceiling(((0.5 * Math.Log(top)) + 3.6) / Step) + 1;
        double tail = 1 / (1 - Math.Exp(-Step));
        (double, double) Term(int k)
        {
            double logT = (k * Step) - 1.8;
            bool isEnd = k == 0 || k == count - 1;
            return (Math.Exp(2 * logT), Math.Exp(logT) * (isEnd ? tail : 1));
        }

        (double Shift, double Weight)[] terms = [.. Enumerable.Range(0, count).Select(Term)];
        double atOne = terms.Sum(term => term.Weight / (1 + term.Shift));
        return [.. terms.Select(term => (term.Shift, term.Weight / atOne))];
    }

    // The sum of weight (A + shift)^-1 by the Thomas algorithm, with the terms side by side to hide its latency.
    private static GridLines.LineFilter<double> Solver(
        (double Shift, double Weight)[] terms,
        Varying length,
        double spacing,
        int count
    )
    {
        int n = terms.Length;
        double[] ratio = new double[(count + 1) * n],
            solution = new double[(count + 2) * n];
        return (line, first, stride) =>
        {
            double before = 0;
            for (int i = 0; i < count; i++)
            {
                double here = length[first + (i * stride)],
                    next = i + 1 < count ? length[first + ((i + 1) * stride)] : 0;
                double after = i + 1 < count ? ((here * here) + (next * next)) / (2 * spacing * spacing) : 0;
                for (int k = 0, at = (i + 1) * n; k < n; k++, at++)
                {
                    double inverse = 1 / (1 + terms[k].Shift + after + (before * (1 - ratio[at - n])));
                    (ratio[at], solution[at]) = (after * inverse, (line[i] + (before * solution[at - n])) * inverse);
                }

                before = after;
            }

            for (int i = count - 1; i >= 0; i--)
            {
                double sum = 0;
                for (int k = 0, at = (i + 1) * n; k < n; k++, at++)
                    sum += terms[k].Weight * (solution[at] += ratio[at] * solution[at + n]);
                line[i] = sum;
            }
        };
    }
}
