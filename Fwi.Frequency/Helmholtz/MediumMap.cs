using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The map from an earth model to its <see cref="Medium"/>, with its derivatives by the unknown parameters. The padding
/// copies the edge cells, so its derivatives fold back into them.
/// </summary>
/// <remarks>
/// An edge's buoyancy is 2 / (rho1 + rho2), which keeps the flux across a density contrast second-order accurate.
/// The compressibility k is a product of one factor for each parameter p, so dk/dp = k l(p), with l the factor's
/// log-derivative.
/// </remarks>
internal sealed class MediumMap(PaddedGrid grid, IReadOnlyList<Parameter> parameters)
{
    private readonly int[] _nodes = grid.ModelNodes();
    private readonly int _cells = grid.Grid.Size;
    private readonly int _density = parameters.ToList().IndexOf(Parameter.Density);
    private Complex[] _compressibility = [];

    public Medium Medium { get; } = new(grid.MaterialSize, hasBuoyancy: true);

    /// <summary>The model at which the medium and the derivatives are taken.</summary>
    public EarthModel? Model { get; private set; }

    public bool InvolvesDensity => _density >= 0;

    public void MoveTo(EarthModel model)
    {
        if (ReferenceEquals(model, Model))
            return;
        Model = model;
        ReadOnlySpan<double> vp = model.Vp.Values,
            rho = model.Density.Values,
            q = model.Q is null ? [] : model.Q.Values;
        _compressibility = _compressibility.Length == 0 ? new Complex[_cells] : _compressibility;
        for (int n = 0; n < _cells; n++)
        {
            // 1 / (1 - i a)^2 = (1 + i a)^2 / (1 + a^2)^2.
            double a = q.IsEmpty ? 0 : 0.5 / q[n],
                velocity = vp[n] * (1 + (a * a));
            _compressibility[n] = new Complex(1 - (a * a), 2 * a) * (1 / (rho[n] * velocity * velocity));
        }

        for (int i = 0; i < _nodes.Length; i++)
        {
            Medium.Compressibility[i] = _compressibility[_nodes[i]];
            Medium.Buoyancy[i] = 1 / rho[_nodes[i]];
            Medium.BuoyancyZ[i] = 2 / (rho[_nodes[i]] + rho[Below(i)]);
            Medium.BuoyancyX[i] = 2 / (rho[_nodes[i]] + rho[Beside(i)]);
        }
    }

    /// <summary>The change of the medium for a change of the parameters.</summary>
    public Medium Derivative(ReadOnlySpan<double> direction)
    {
        Complex[] relative = RelativeChange(direction);
        var change = new Medium(_nodes.Length, InvolvesDensity);
        for (int i = 0; i < _nodes.Length; i++)
            change.Compressibility[i] = Medium.Compressibility[i] * relative[_nodes[i]];
        if (InvolvesDensity)
        {
            ReadOnlySpan<double> rho = direction.Slice(_density * _cells, _cells);
            for (int i = 0; i < _nodes.Length; i++)
            {
                change.Buoyancy[i] = -Medium.Buoyancy[i] * Medium.Buoyancy[i] * rho[_nodes[i]];
                change.BuoyancyZ[i] =
                    -0.5 * Medium.BuoyancyZ[i] * Medium.BuoyancyZ[i] * (rho[_nodes[i]] + rho[Below(i)]);
                change.BuoyancyX[i] =
                    -0.5 * Medium.BuoyancyX[i] * Medium.BuoyancyX[i] * (rho[_nodes[i]] + rho[Beside(i)]);
            }
        }

        return change;
    }

    /// <summary>
    /// The adjoint of <see cref="Derivative"/>: a derivative by the medium becomes one by the parameters.
    /// </summary>
    public void Adjoint(Medium gradient, Span<double> result)
    {
        Complex[] folded = Fold(gradient);
        for (int p = 0; p < parameters.Count; p++)
        {
            Parameter parameter = parameters[p];
            ReadOnlySpan<double> values = Values(parameter);
            for (int n = 0; n < _cells; n++)
                result[(p * _cells) + n] = (folded[n] * LogDerivative(parameter, values[n])).Real;
        }

        AddBuoyancyTerms(gradient, Medium, -0.5, result);
    }

    /// <summary>
    /// Adds the change of <see cref="Adjoint"/> along a direction, whose change of medium is given, at a fixed
    /// gradient.
    /// </summary>
    public void AddCurvature(Medium gradient, ReadOnlySpan<double> direction, Medium change, Span<double> result)
    {
        Complex[] folded = Fold(gradient),
            relative = RelativeChange(direction);
        for (int p = 0; p < parameters.Count; p++)
        {
            Parameter parameter = parameters[p];
            ReadOnlySpan<double> values = Values(parameter);
            for (int n = 0, i = p * _cells; n < _cells; n++, i++)
            {
                Complex second =
                    (LogDerivative(parameter, values[n]) * relative[n])
                    + (LogCurvature(parameter, values[n]) * direction[i]);
                result[i] += (folded[n] * second).Real;
            }
        }

        AddBuoyancyTerms(gradient, change, -1, result);
    }

    /// <summary>
    /// The pseudo-Hessian |dk/dp|^2 energy, from the sum of |omega^2 u|^2 at each unknown of the padded grid.
    /// </summary>
    public void PseudoHessian(double[] energy, Span<double> result)
    {
        int nz = grid.Grid.Z.Count;
        for (int p = 0; p < parameters.Count; p++)
        {
            ReadOnlySpan<double> values = Values(parameters[p]);
            for (int n = 0; n < _cells; n++)
            {
                // A free surface has no pressure of its own, and takes the energy of the row below.
                int node = Math.Max(0, (n % nz) + grid.Z.Start) + (grid.Nz * ((n / nz) + grid.X.Start));
                Complex derivative = _compressibility[n] * LogDerivative(parameters[p], values[n]);
                result[(p * _cells) + n] =
                    energy[node]
                    * ((derivative.Real * derivative.Real) + (derivative.Imaginary * derivative.Imaginary));
            }
        }
    }

    private static Complex LogDerivative(Parameter parameter, double value) =>
        parameter switch
        {
            Parameter.Vp => -2 / value,
            Parameter.Density => -1 / value,
            _ => -Complex.ImaginaryOne / (value * new Complex(value, -0.5)),
        };

    private static Complex LogCurvature(Parameter parameter, double value) =>
        parameter switch
        {
            Parameter.Vp => 2 / (value * value),
            Parameter.Density => 1 / (value * value),
            _ => -LogDerivative(parameter, value) * new Complex(2 * value, -0.5) / (value * new Complex(value, -0.5)),
        };

    private ReadOnlySpan<double> Values(Parameter parameter) =>
        (Model ?? throw new InvalidOperationException("No model is set."))[parameter].Values;

    // The last row and column have no such edge; whatever they get here is never used.
    private int Below(int i) => _nodes[Math.Min(i + 1, _nodes.Length - 1)];

    private int Beside(int i) => _nodes[Math.Min(i + grid.Rows, _nodes.Length - 1)];

    // dk / k at each cell of the model.
    private Complex[] RelativeChange(ReadOnlySpan<double> direction)
    {
        var relative = new Complex[_cells];
        for (int p = 0; p < parameters.Count; p++)
        {
            Parameter parameter = parameters[p];
            ReadOnlySpan<double> values = Values(parameter);
            for (int n = 0; n < _cells; n++)
                relative[n] += LogDerivative(parameter, values[n]) * direction[(p * _cells) + n];
        }

        return relative;
    }

    // The derivative by log k at each cell of the model.
    private Complex[] Fold(Medium gradient)
    {
        var folded = new Complex[_cells];
        for (int i = 0; i < _nodes.Length; i++)
            folded[_nodes[i]] += gradient.Compressibility[i] * Medium.Compressibility[i];
        return folded;
    }

    // db/drho is -b^2 / 2 at both ends of an edge, and its change is -b db. A node's own b has twice that.
    private void AddBuoyancyTerms(Medium gradient, Medium other, double factor, Span<double> result)
    {
        if (!InvolvesDensity)
            return;
        Span<double> rho = result.Slice(_density * _cells, _cells);
        for (int i = 0; i < _nodes.Length; i++)
        {
            double z = factor * gradient.BuoyancyZ[i] * Medium.BuoyancyZ[i] * other.BuoyancyZ[i];
            double x = factor * gradient.BuoyancyX[i] * Medium.BuoyancyX[i] * other.BuoyancyX[i];
            double own = 2 * factor * gradient.Buoyancy[i] * Medium.Buoyancy[i] * other.Buoyancy[i];
            rho[_nodes[i]] += z + x + own;
            rho[Below(i)] += z;
            rho[Beside(i)] += x;
        }
    }
}
