using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The operator of isotropic media in 2D, with its derivatives tuned by hand: a <see cref="MediumMap"/>, and then the
/// <see cref="NinePointAssembly"/>. It equals the <see cref="CellOperator"/> on such a grid.
/// </summary>
/// <remarks>
/// A cross-line wavenumber adds ky^2 b to the equation, for the buoyancy b. That is the same as lowering the
/// compressibility by b ky^2 / omega^2, which is a linear map between the two steps.
/// </remarks>
internal sealed class PlaneOperator(PaddedGrid grid, IReadOnlyList<Parameter> parameters) : IWaveOperator
{
    private readonly MediumMap _map = new(grid, parameters);
    private NinePointAssembly? _assembly;
    private Medium? _inPlane;

    // ky^2 / omega^2.
    private Complex _crosslineSlowness;

    public bool HasSymmetricChanges => true;

    private NinePointAssembly Assembly => _assembly ?? throw new InvalidOperationException("No model is set.");

    private Medium ByMedium => field ??= new Medium(grid.MaterialSize, _map.InvolvesDensity);

    // The medium that the waves in the plane feel.
    private Medium InPlane => _crosslineSlowness == 0 ? _map.Medium : _inPlane ??= new(grid.MaterialSize, true);

    public void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads, Complex crossline)
    {
        _map.MoveTo(model, attenuation, threads);
        _crosslineSlowness = crossline / (omega * omega);
        if (_crosslineSlowness != 0)
            _map.Medium.CopyTo(InPlane);
        _assembly = new NinePointAssembly(grid, omega, Shifted(InPlane), threads);
    }

    public void Assemble(StencilMatrix matrix) => Assembly.Assemble(InPlane, matrix);

    public void AssembleChange(ReadOnlySpan<double> direction, MatrixPair change) =>
        Assembly.Assemble(Shifted(_map.Derivative(direction)), change.Upper);

    public void AddGradient(MatrixPair weights, Span<double> gradient)
    {
        Assembly.AssembleAdjoint(weights.Upper, ByMedium);
        _map.AddAdjoint(ShiftedAdjoint(ByMedium), gradient);
    }

    // Both the medium and, with adaptive weights, the matrix curve.
    public void AddCurvature(MatrixPair weights, ReadOnlySpan<double> direction, Span<double> result)
    {
        Medium change = _map.Derivative(direction);
        Assembly.AssembleAdjoint(weights.Upper, ByMedium);
        _map.AddCurvature(ShiftedAdjoint(ByMedium), direction, change, result);
        Assembly.Curvature(weights.Upper, Shifted(change), ByMedium);
        _map.AddAdjoint(ShiftedAdjoint(ByMedium), result);
    }

    // Takes the cross-line wavenumber into a medium, or into a change of one, in place.
    private Medium Shifted(Medium medium)
    {
        for (int i = 0, count = _crosslineSlowness == 0 ? 0 : medium.Buoyancy.Length; i < count; i++)
            medium.Compressibility[i] -= _crosslineSlowness * medium.Buoyancy[i];
        return medium;
    }

    private Medium ShiftedAdjoint(Medium gradient)
    {
        for (int i = 0, count = _crosslineSlowness == 0 ? 0 : gradient.Buoyancy.Length; i < count; i++)
            gradient.Buoyancy[i] -= (_crosslineSlowness * gradient.Compressibility[i]).Real;
        return gradient;
    }
}
