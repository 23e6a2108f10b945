using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>The map from an acoustic model to its medium.</summary>
/// <remarks>
/// c33 = k = rho vp^2, c11 = k (1 + 2 epsilon) and c13 = k sqrt(1 + 2 delta). Between two nodes the buoyancy is 2 /
/// (rho1 + rho2). A free surface's own row has no stiffness, which holds its pressure at zero.
/// </remarks>
internal sealed unsafe class MediumMap<T>(
    Discretization scheme,
    Components parts,
    IReadOnlyList<Parameter> parameters,
    EarthModel model,
    int threads
) : IMediumMap<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Lattice _lattice = scheme.Lattice;
    private readonly Field _vp = model.Vp,
        _density = model.Density;
    private readonly Field? _epsilon = parts.IsVti ? model.OrZero(Parameter.Epsilon) : null,
        _delta = parts.IsVti ? model.OrZero(Parameter.Delta) : null;
    private readonly int _cells = model.Grid.Size,
        _top = scheme.Lattice.FreeSurface ? 1 : 0;

    public EarthModel Model => model;

    private ReadOnlySpan<double> Q => parts.IsLossy ? model[Parameter.Q].Values : [];

    public void Fill(Medium<T> medium)
    {
        int column = model.Grid.Z.Count;
        medium.HasLayeredDensity = _density.Values[column..].SequenceEqual(_density.Values[..^column]);
        FillLines(medium);
    }

    private void FillLines(Medium<T> medium) => Workers.ForRanges(_lattice.Lines, threads, (first, end) =>
        {
            ReadOnlySpan<double> rho = _density.Values,
                q = Q;
            int w = _lattice.Lanes;
            for (int line = first; line < end; line++)
            {
                for (int row = _top, column = _lattice.GridColumn(line); row < _lattice.Counts[0]; row++)
                {
                    var (c11, c13, c33) = Stiffness(column + _lattice.GridRow(row));
                    T* c = medium.Stiffness + _lattice.Packed(line, row, parts.Moduli);
                    c[0] = T.CreateTruncating(c11);
                    if (parts.IsLossy)
                        medium.Loss[_lattice.Packed(line, row, 1)] = T.CreateTruncating(
                            1 / q[column + _lattice.GridRow(row)]
                        );
                    if (!parts.IsVti)
                        continue;
                    (c[w], c[2 * w]) = (T.CreateTruncating(c13), T.CreateTruncating(c33));

                    // Rounding must not make elliptical media indefinite, or a long run would grow.
                    double product = double.CreateTruncating(c[0]) * double.CreateTruncating(c[2 * w]);
                    while (c13 * c13 <= c11 * c33 * (1 + 1e-14) && Math.Pow(double.CreateTruncating(c[w]), 2) > product)
                        c[w] = T.BitDecrement(c[w]);
                }

                foreach (var (at, a, b, scale) in new Edges(scheme, line))
                    medium.Buoyancy[at] = T.CreateTruncating(scale / (rho[a] + rho[b]));
            }
        });

    public double Derivative(ReadOnlySpan<double> direction, Medium<T> change)
    {
        ReadOnlySpan<double> vp = _vp.Values,
            rho = _density.Values;
        double[] dv = Part(direction, Parameter.Vp),
            di = Part(direction, Parameter.Impedance),
            dr = Part(direction, Parameter.Density);
        double[] de = Part(direction, Parameter.Epsilon),
            dd = Part(direction, Parameter.Delta),
            dk = new double[_cells];
        double[] dLoss = Part(direction, Parameter.Q);
        ReadOnlySpan<double> q = Q;
        double largest = double.Epsilon;
        bool byImpedance = parameters.Contains(Parameter.Impedance);
        for (int n = 0; n < _cells; n++)
        {
            dr[n] = byImpedance ? (di[n] - (rho[n] * dv[n])) / vp[n] : dr[n];
            dk[n] = (2 * dv[n] / vp[n]) + (dr[n] / rho[n]);
            dLoss[n] = parts.VariesLoss ? -dLoss[n] / (q[n] * q[n]) : 0;
            double anisotropy = Math.Abs(de[n]) + Math.Abs(dd[n]);
            largest = Math.Max(largest, Math.Abs(dk[n]) + Math.Abs(dr[n] / rho[n]) + anisotropy + Math.Abs(dLoss[n]));
        }

        for (int line = 0, w = _lattice.Lanes; line < _lattice.Lines; line++)
        {
            for (int row = _top, column = _lattice.GridColumn(line); row < _lattice.Counts[0]; row++)
            {
                int n = column + _lattice.GridRow(row);
                var (c11, c13, c33) = Stiffness(n);
                T* c = change.Stiffness + _lattice.Packed(line, row, parts.Moduli);
                c[0] = T.CreateTruncating(((c11 * dk[n]) + (2 * c33 * de[n])) / largest);
                if (parts.VariesLoss)
                    change.Loss[_lattice.Packed(line, row, 1)] = T.CreateTruncating(dLoss[n] / largest);
                if (parts.IsVti)
                    (c[w], c[2 * w]) = (
                        T.CreateTruncating(((c13 * dk[n]) + (c33 * c33 / c13 * dd[n])) / largest),
                        T.CreateTruncating(c33 * dk[n] / largest)
                    );
            }

            foreach (var (at, a, b, scale) in new Edges(scheme, line))
                change.Buoyancy[at] = T.CreateTruncating(
                    -scale / ((rho[a] + rho[b]) * (rho[a] + rho[b])) * ((dr[a] + dr[b]) / largest)
                );
        }

        return largest;
    }

    public void Adjoint(Sums sums, Span<double> result)
    {
        ReadOnlySpan<double> vp = _vp.Values,
            rho = _density.Values;
        double[] dk = new double[_cells],
            dr = new double[_cells];
        result.Clear();
        Span<double> de = Slot(result, Parameter.Epsilon),
            dd = Slot(result, Parameter.Delta),
            dq = Slot(result, Parameter.Q);
        ReadOnlySpan<double> q = Q;
        for (int line = 0, w = _lattice.Lanes; line < _lattice.Lines; line++)
        {
            for (int row = _top, column = _lattice.GridColumn(line); row < _lattice.Counts[0]; row++)
            {
                int n = column + _lattice.GridRow(row),
                    at = _lattice.Packed(line, row, parts.StiffnessSums);
                if (parts.VariesLoss)
                    dq[n] -= sums.Loss[_lattice.Packed(line, row, 1)] / (q[n] * q[n]);
                if (!parts.VariesAnisotropy)
                {
                    dk[n] += sums.Stiffness[at];
                    continue;
                }

                var (c11, c13, c33) = Stiffness(n);
                dk[n] +=
                    (c11 * sums.Stiffness[at]) + (c13 * sums.Stiffness[at + w]) + (c33 * sums.Stiffness[at + (2 * w)]);
                if (!de.IsEmpty)
                    de[n] += 2 * c33 * sums.Stiffness[at];
                if (!dd.IsEmpty)
                    dd[n] += c33 * c33 / c13 * sums.Stiffness[at + w];
            }

            if (!parts.VariesDensity)
                continue;

            // These sums have the opposite sign to the derivatives by the buoyancy.
            foreach (var (at, a, b, scale) in new Edges(scheme, line))
            {
                double share = sums.Buoyancy[at] * scale / ((rho[a] + rho[b]) * (rho[a] + rho[b]));
                dr[a] += share;
                dr[b] += share;
            }
        }

        Span<double> dv = Slot(result, Parameter.Vp),
            di = Slot(result, Parameter.Impedance);
        for (int n = 0; n < _cells; n++)
        {
            dr[n] += dk[n] / rho[n];
            if (!di.IsEmpty)
                di[n] = dr[n] / vp[n];
            if (!dv.IsEmpty)
                dv[n] = ((2 * dk[n]) - (di.IsEmpty ? 0 : rho[n] * dr[n])) / vp[n];
        }

        if (Slot(result, Parameter.Density) is { IsEmpty: false } density)
            dr.CopyTo(density);
    }

    /// <summary>
    /// The pseudo-Hessian (d ln k / dp)^2 energy, from the sum of squared strain rates. Anisotropy counts as a change
    /// of k.
    /// </summary>
    public void PseudoHessian(double[] energy, Span<double> result)
    {
        // An edge cell takes the padding's energy, as it takes its gradient. A free surface has none, and takes the row
        // below's.
        result.Clear();
        for (int line = 0; line < _lattice.Lines; line++)
        {
            for (int row = 0, column = _lattice.GridColumn(line); row < _lattice.Counts[0]; row++)
                result[column + _lattice.GridRow(row)] += energy[(line * _lattice.Rows) + Math.Max(row, _top)];
        }

        for (int p = parameters.Count - 1; p >= 0; p--)
        {
            Span<double> part = result.Slice(p * _cells, _cells);
            result[.._cells].CopyTo(part);
            if (parameters[p].IsThomsen())
                continue;
            int power = parameters[p] == Parameter.Q ? 4 : 2;
            bool squared = parameters[p] == Parameter.Vp && !parameters.Contains(Parameter.Impedance);
            TensorPrimitives.Multiply(
                part,
                model[parameters[p]].Map(value => (squared ? 4 : 1) / Math.Pow(value, power)).Values,
                part
            );
        }
    }

    private (double C11, double C13, double C33) Stiffness(int cell)
    {
        double vp = _vp.Values[cell],
            k = scheme.StiffnessScale * _density.Values[cell] * vp * vp;
        return _epsilon is null || _delta is null
            ? (k, k, k)
            : (k * (1 + (2 * _epsilon.Values[cell])), k * Math.Sqrt(1 + (2 * _delta.Values[cell])), k);
    }

    private double[] Part(ReadOnlySpan<double> vector, Parameter parameter) =>
        parameters.ToList().IndexOf(parameter) is int p and >= 0
            ? vector.Slice(p * _cells, _cells).ToArray()
            : new double[_cells];

    private Span<double> Slot(Span<double> vector, Parameter parameter) =>
        parameters.ToList().IndexOf(parameter) is int p and >= 0 ? vector.Slice(p * _cells, _cells) : [];

    /// <summary>
    /// The buoyancies of a line: where each is, the cells on its two sides, and its value times the sum of their
    /// densities.
    /// </summary>
    private struct Edges(Discretization scheme, int line)
    {
        private readonly Lattice _lattice = scheme.Lattice;
        private readonly int _column = scheme.Lattice.GridColumn(line);
        private int _axis,
            _row = -1,
            _next = scheme.Lattice.GridColumn(line);

        public readonly (int At, int Before, int After, double Scale) Current =>
            (
                _lattice.Packed(line, _row, _lattice.Axes.Length) + (_axis * _lattice.Lanes),
                _column + _lattice.GridRow(_row),
                _next + _lattice.GridRow(_axis == 0 ? _row + 1 : _row),
                scheme.BuoyancyScales[_axis]
            );

        public readonly Edges GetEnumerator() => this;

        public bool MoveNext()
        {
            if (++_row == _lattice.Counts[0])
                (_row, _next) = (0, _lattice.GridColumn(line, ++_axis));
            return _axis < _lattice.Axes.Length;
        }
    }
}
