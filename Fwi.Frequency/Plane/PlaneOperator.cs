using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The operator of isotropic rock in 2D, with its derivatives tuned by hand: a <see cref="MediumMap"/>, and then the
/// <see cref="NinePointAssembly"/>. It equals the <see cref="CellOperator"/> on such a grid.
/// </summary>
internal sealed class PlaneOperator(PaddedGrid grid, IReadOnlyList<Parameter> parameters) : IWaveOperator
{
    private readonly MediumMap _map = new(grid, parameters);
    private NinePointAssembly? _assembly;

    public bool HasSymmetricChanges => true;

    private NinePointAssembly Assembly => _assembly ?? throw new InvalidOperationException("No model is set.");

    private Medium ByMedium => field ??= new Medium(grid.MaterialSize, _map.InvolvesDensity);

    public void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads)
    {
        _map.MoveTo(model, attenuation);
        _assembly = new NinePointAssembly(grid, omega, _map.Medium, threads);
    }

    public void Assemble(StencilMatrix matrix) => Assembly.Assemble(_map.Medium, matrix);

    public void AssembleChange(ReadOnlySpan<double> direction, MatrixPair change) =>
        Assembly.Assemble(_map.Derivative(direction), change.Upper);

    public void AddGradient(MatrixPair weights, Span<double> gradient)
    {
        Assembly.AssembleAdjoint(weights.Upper, ByMedium);
        _map.AddAdjoint(ByMedium, gradient);
    }

    // Both the medium and, with adaptive weights, the matrix curve.
    public void AddCurvature(MatrixPair weights, ReadOnlySpan<double> direction, Span<double> result)
    {
        Medium change = _map.Derivative(direction);
        Assembly.AssembleAdjoint(weights.Upper, ByMedium);
        _map.AddCurvature(ByMedium, direction, change, result);
        ByMedium.Clear();
        Assembly.AddCurvature(weights.Upper, change, ByMedium);
        _map.AddAdjoint(ByMedium, result);
    }
}
