using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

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
    // For each element of a material array, the model's node that fills it.
    private readonly int[] _nodes = NodesOf(grid);
    private readonly int _cells = grid.Grid.Size,
        _rows = grid.Rows;
    private readonly int _density = parameters.ToList().IndexOf(Parameter.Density);

    // Scratch for one number at each node of the model.
    private readonly Complex[] _perNode = new Complex[grid.Grid.Size];
    private readonly double[] _slopes = new double[grid.Grid.Size];
    private EarthModel? _model;
    private Attenuation _law;
    private int _threads = 1;

    public Medium Medium { get; } = new(grid.MaterialSize, hasBuoyancy: true);

    public bool InvolvesDensity => _density >= 0;

    /// <summary>Sets the model at which the medium and the derivatives are taken.</summary>
    public void MoveTo(EarthModel model, Attenuation law, int threads)
    {
        _threads = threads;
        if (ReferenceEquals(model, _model) && (model.Q is null || law == _law))
            return;
        (_model, _law) = (model, law);
        Workers.ForRanges(_cells, threads, (first, end) => SetNodes(model, first, end));
        Workers.ForRanges(_nodes.Length, threads, (first, end) => SetMedium(model.Density.Values, first, end));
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

    /// <summary>The adjoint of <see cref="Derivative"/>: from a gradient by the medium to one by parameters.</summary>
    public void AddAdjoint(Medium gradient, Span<double> result)
    {
        Complex[] folded = Fold(gradient);
        for (int p = 0; p < parameters.Count; p++)
        {
            Parameter parameter = parameters[p];
            Workers.ForRanges(_cells, _threads, (first, end) => SetSlopes(folded, parameter, first, end));
            Span<double> sum = result.Slice(p * _cells, _cells);
            TensorPrimitives.Add(sum, _slopes, sum);
        }

        AddBuoyancyTerms(gradient, Medium, -0.5, result);
    }

    /// <summary>
    /// Adds the change of <see cref="AddAdjoint"/> along a direction, whose change of medium is given, at a fixed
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
                    (_law.LogDerivative(parameter, values[n]) * relative[n])
                    + (_law.LogCurvature(parameter, values[n]) * direction[i]);
                result[i] += (folded[n] * second).Real;
            }
        }

        AddBuoyancyTerms(gradient, change, -1, result);
    }

    // Without topography, every column is filled as the first one is.
    private static int[] NodesOf(PaddedGrid grid)
    {
        int[] nodes = new int[grid.MaterialSize];
        for (int column = 0, rows = grid.Rows; column < grid.Nx + 2; column++)
        {
            int top = grid.ModelNode(new Triple(-1, column - 1, 0));
            for (int row = 0; row < rows; row++)
                nodes[(column * rows) + row] =
                    column > 0 && grid.Surface is null
                        ? top + nodes[row]
                        : grid.ModelNode(new Triple(row - 1, column - 1, 0));
        }

        return nodes;
    }

    private ReadOnlySpan<double> Values(Parameter parameter) =>
        (_model ?? throw new InvalidOperationException("No model is set."))[parameter].Values;

    // The last row and column have no such edge; whatever they get here is never used.
    private int Below(int i) => _nodes[Math.Min(i + 1, _nodes.Length - 1)];

    private int Beside(int i) => _nodes[Math.Min(i + _rows, _nodes.Length - 1)];

    // dk / k at each cell of the model.
    private Complex[] RelativeChange(ReadOnlySpan<double> direction)
    {
        var relative = new Complex[_cells];
        for (int p = 0; p < parameters.Count; p++)
        {
            Parameter parameter = parameters[p];
            ReadOnlySpan<double> values = Values(parameter);
            for (int n = 0; n < _cells; n++)
                relative[n] += _law.LogDerivative(parameter, values[n]) * direction[(p * _cells) + n];
        }

        return relative;
    }

    // The derivative by log k at each cell of the model.
    private Complex[] Fold(Medium gradient)
    {
        Workers.ForRanges(grid.Grid.X.Count, _threads, (first, end) => FoldColumns(gradient, first, end));
        return _perNode;
    }

    // The first and the last column of the model also take the padding beside them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FoldColumns(Medium gradient, int first, int end)
    {
        int Start(int column) =>
            column == 0 ? 0
            : column == grid.Grid.X.Count ? _nodes.Length
            : _rows * (grid.X.Start + column + 1);
        Array.Clear(_perNode, first * grid.Grid.Z.Count, (end - first) * grid.Grid.Z.Count);
        for (int i = Start(first), stop = Start(end); i < stop; i++)
            _perNode[_nodes[i]] += gradient.Compressibility[i] * Medium.Compressibility[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetSlopes(Complex[] folded, Parameter parameter, int first, int end)
    {
        ReadOnlySpan<double> values = Values(parameter);
        for (int n = first; n < end; n++)
        {
            Complex slope = _law.LogDerivative(parameter, values[n]);
            _slopes[n] = (folded[n].Real * slope.Real) - (folded[n].Imaginary * slope.Imaginary);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetNodes(EarthModel model, int first, int end)
    {
        ReadOnlySpan<double> vp = model.Vp.Values,
            rho = model.Density.Values,
            q = model.Q is null ? [] : model.Q.Values;
        for (int n = first; n < end; n++)
            _perNode[n] = (q.IsEmpty ? Complex.One : _law.Factor(q[n])) * (1 / (rho[n] * vp[n] * vp[n]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetMedium(ReadOnlySpan<double> rho, int first, int end)
    {
        for (int i = first; i < end; i++)
        {
            Medium.Compressibility[i] = _perNode[_nodes[i]];
            Medium.Buoyancy[i] = 1 / rho[_nodes[i]];
            Medium.BuoyancyZ[i] = 2 / (rho[_nodes[i]] + rho[Below(i)]);
            Medium.BuoyancyX[i] = 2 / (rho[_nodes[i]] + rho[Beside(i)]);
        }
    }

    // db/drho is -b^2 / 2 at both ends of an edge, and its change is -b db. A node's own b has twice that.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
