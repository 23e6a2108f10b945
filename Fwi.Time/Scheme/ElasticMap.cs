using System.Numerics;

namespace Fwi.Time;

/// <summary>The map from an elastic model to its medium, whose three stiffnesses are K, mu, and mu for sxz.</summary>
/// <remarks>
/// Each stiffness is a harmonic mean of cells' moduli, with its loss taken to first order in 1 / Q. For sxz it is the
/// mean of the four cells around it, which is zero beside water. On a free surface K and mu are both the mean of the
/// two, which holds szz at zero. Between two nodes the buoyancy is 2 / (rho1 + rho2).
/// </remarks>
internal sealed unsafe class ElasticMap<T>(
    Discretization scheme,
    Components parts,
    IReadOnlyList<Parameter> parameters,
    EarthModel model,
    int threads
) : IMediumMap<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Lattice _lattice = scheme.Lattice;
    private readonly ElasticModuli _moduli = new(model, parts.IsLossy);
    private readonly Field _density = model.Density;
    private readonly int _cells = model.Grid.Size;

    private delegate void MeanAction(int at, double volume, ReadOnlySpan<int> moduli);

    public EarthModel Model => model;

    public Boundaries Boundaries { get; } = new(scheme.Lattice, model[Parameter.Vs]);

    public void Fill(Medium<T> medium)
    {
        Workers.ForRanges(_lattice.Lines, threads, (first, end) =>
        {
            ForStiffnesses(first, end, (at, _, moduli) => Set(medium, at, Mean(moduli)));
            ForBuoyancies(first, end, (at, _, cells) => medium.Buoyancy[at] = T.CreateTruncating(Buoyancy(cells)));
        });
    }

    public double Derivative(ReadOnlySpan<double> direction, Medium<T> change)
    {
        var changes = new Modulus[2 * _cells];
        double[] density = new double[_cells];
        foreach (var (p, parameter) in parameters.Index())
        {
            ReadOnlySpan<double> part = direction.Slice(p * _cells, _cells);
            var derivative = _moduli.DerivativeBy(parameter);
            for (int cell = 0; cell < _cells; cell++)
            {
                var (bulk, shear) = derivative(cell);
                changes[2 * cell] += part[cell] * bulk;
                changes[(2 * cell) + 1] += part[cell] * shear;
            }

            if (parameter == Parameter.Density)
                part.CopyTo(density);
        }

        double largest = changes
            .Select((each, i) => (Math.Abs(each.Value) + Math.Abs(each.Loss)) / _moduli[i & ~1].Value)
            .Append(1e-300)
            .Max();
        ForStiffnesses(0, _lattice.Lines, (at, _, moduli) =>
        {
            Modulus mean = Mean(moduli),
                sum = default;
            foreach (int index in moduli)
            {
                var (share, cross) = Sensitivity(mean, index, moduli.Length);
                sum += (share * changes[index]) + new Modulus(0, cross * changes[index].Value);
            }

            Set(change, at, 1 / largest * sum);
        });
        ForBuoyancies(0, _lattice.Lines, (at, _, cells) =>
            change.Buoyancy[at] = T.CreateTruncating(
                BuoyancySlope(cells) * (density[cells[0]] + density[cells[1]]) / largest
            )
        );
        return largest;
    }

    public void Adjoint(Sums sums, Span<double> result)
    {
        var byModulus = new Modulus[2 * _cells];
        double[] byDensity = new double[_cells];
        ForStiffnesses(0, _lattice.Lines, (at, volume, moduli) =>
        {
            Modulus mean = Mean(moduli),
                sum =
                    volume * scheme.StiffnessScale * new Modulus(sums.Stiffness[at], parts.IsLossy ? sums.Loss[at] : 0);
            foreach (int index in moduli)
            {
                var (share, cross) = Sensitivity(mean, index, moduli.Length);
                byModulus[index] += (share * sum) + new Modulus(cross * sum.Loss, 0);
            }
        });

        // These sums have the opposite sign to the derivatives by the buoyancy.
        ForBuoyancies(0, parts.VariesDensity ? _lattice.Lines : 0, (at, volume, cells) =>
        {
            foreach (int cell in cells)
                byDensity[cell] -= volume * sums.Buoyancy[at] * BuoyancySlope(cells);
        });
        foreach (var (p, parameter) in parameters.Index())
        {
            var derivative = _moduli.DerivativeBy(parameter);
            for (int cell = 0; cell < _cells; cell++)
            {
                var (bulk, shear) = derivative(cell);
                result[(p * _cells) + cell] =
                    bulk.Dot(byModulus[2 * cell])
                    + shear.Dot(byModulus[(2 * cell) + 1])
                    + (parameter == Parameter.Density ? byDensity[cell] : 0);
            }
        }
    }

    /// <summary>
    /// The squared relative change of the P modulus times the energy of the change of area, plus that of the shear
    /// modulus times the energy of shear.
    /// </summary>
    public void PseudoHessian(double[] energy, Span<double> result)
    {
        double[] lit = new double[2 * _cells];
        for (int line = 0; line < _lattice.Lines; line++)
        {
            for (int row = 0, column = _lattice.GridColumn(line); row < _lattice.Counts[0]; row++)
            {
                var (cell, at) = (column + _lattice.GridRow(row), _lattice.Packed(line, row, 2));
                lit[2 * cell] += energy[at];
                lit[(2 * cell) + 1] += energy[at + _lattice.Lanes];
            }
        }

        static double Squared(Modulus change, Modulus of) =>
            of.Value > 0 ? change.Dot(change) / of.Value / of.Value : 0;
        foreach (var (p, parameter) in parameters.Index())
        {
            var derivative = _moduli.DerivativeBy(parameter);
            for (int cell = 0; cell < _cells; cell++)
            {
                var (bulk, shear) = derivative(cell);
                Modulus mu = _moduli[(2 * cell) + 1];
                result[(p * _cells) + cell] =
                    (Squared(bulk + shear, _moduli[2 * cell] + mu) * lit[2 * cell])
                    + (Squared(shear, mu) * lit[(2 * cell) + 1]);
            }
        }
    }

    // Visits each stiffness of some lines, with the moduli of which it is the mean.
    private void ForStiffnesses(int first, int end, MeanAction visit)
    {
        for (int line = first, w = _lattice.Lanes; line < end; line++)
        {
            var (column, next) = (_lattice.GridColumn(line), _lattice.GridColumn(line, nextAlong: 1));
            for (int row = 0; row < _lattice.Counts[0]; row++)
            {
                var (upper, lower, at) = (
                    _lattice.GridRow(row),
                    _lattice.GridRow(row + 1),
                    _lattice.Packed(line, row, 3)
                );
                ReadOnlySpan<int> own = [Mu(column + upper) - 1, Mu(column + upper)];
                bool isSurface = row == 0 && _lattice.FreeSurface;
                double volume = Boundaries.Weight(row, isHalf: false);
                visit(at, volume, isSurface ? own : own[..1]);
                visit(at + w, volume, isSurface ? own : own[1..]);
                visit(
                    at + (2 * w),
                    Boundaries.Weight(row, isHalf: true),
                    [Mu(column + upper), Mu(column + lower), Mu(next + upper), Mu(next + lower)]
                );
            }
        }

        static int Mu(int cell) => (2 * cell) + 1;
    }

    // The same for the buoyancies of vz and vx, with the cells on their two sides.
    private void ForBuoyancies(int first, int end, MeanAction visit)
    {
        for (int line = first; line < end; line++)
        {
            var (column, next) = (_lattice.GridColumn(line), _lattice.GridColumn(line, nextAlong: 1));
            for (int row = 0; row < _lattice.Counts[0]; row++)
            {
                var (upper, at) = (_lattice.GridRow(row), _lattice.Packed(line, row, 2));
                visit(at, Boundaries.Weight(row, isHalf: true), [column + upper, column + _lattice.GridRow(row + 1)]);
                visit(at + _lattice.Lanes, Boundaries.Weight(row, isHalf: false), [column + upper, next + upper]);
            }
        }
    }

    private Modulus Mean(ReadOnlySpan<int> moduli)
    {
        if (moduli is [int only])
            return _moduli[only];
        double compliance = 0,
            loss = 0;
        foreach (int index in moduli)
        {
            Modulus each = _moduli[index];
            if (each.Value == 0)
                return default;
            compliance += 1 / each.Value;
            loss += each.Loss / (each.Value * each.Value);
        }

        return moduli.Length / compliance * new Modulus(1, loss / compliance);
    }

    // The derivative of each part of a mean by the same part of one modulus, and that of its loss by that one's value.
    private (double Share, double Cross) Sensitivity(Modulus mean, int index, int count)
    {
        if (mean.Value == 0)
            return default;
        Modulus own = _moduli[index];
        double ratio = mean.Value / own.Value,
            share = ratio * ratio / count;
        return (share, 2 * share * ((mean.Loss / mean.Value) - (own.Loss / own.Value)));
    }

    private double Buoyancy(ReadOnlySpan<int> cells) => scheme.BuoyancyScales[0] / Mass(cells);

    private double BuoyancySlope(ReadOnlySpan<int> cells) => -Buoyancy(cells) / Mass(cells);

    private double Mass(ReadOnlySpan<int> cells) => _density.Values[cells[0]] + _density.Values[cells[1]];

    private void Set(Medium<T> medium, int at, Modulus modulus)
    {
        medium.Stiffness[at] = T.CreateTruncating(scheme.StiffnessScale * modulus.Value);
        if (parts.IsLossy)
            medium.Loss[at] = T.CreateTruncating(scheme.StiffnessScale * modulus.Loss);
    }
}
