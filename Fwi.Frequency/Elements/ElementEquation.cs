using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The elastic wave equation on a mesh, as a chain: the model gives the cells' properties, those give their means at
/// the Gauss points, and those give the elements' matrices. Sums are kept as derivatives by the means.
/// </summary>
internal sealed class ElementEquation(ElementMesh mesh) : IWaveEquation
{
    private (EarthModel Model, CellProperties Cells, ElementMatrices Matrices)? _state;
    private double[] _change = [],
        _sum = [],
        _firstOrder = [];

    private (EarthModel Model, CellProperties Cells, ElementMatrices Matrices) State =>
        _state ?? throw new InvalidOperationException("No model is set.");

    public ElementMatrices Matrices => State.Matrices;

    /// <summary>The refusal of a model in which a mean that must be positive is not.</summary>
    public static UnstableModelException TooSharp() =>
        new("The model has far sharper contrasts than the one in which this simulation was started.");

    // The mesh has its own frequency, and an equation serves one cross-line term.
    public void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads, Complex crossline)
    {
        if (ReferenceEquals(_state?.Model, model))
            return;
        var cells = new CellProperties(model, attenuation, mesh.Parameters);
        double[] means = MeansOf(cells, []);
        RequirePositive(means);
        _state = (model, cells, new(mesh, means, crossline));
    }

    public IFactors Factorize(IFactors? earlier, int threads, CancellationToken cancellation)
    {
        ElementFactors factors = earlier as ElementFactors ?? new(mesh.Solver, mesh.Unknowns.Tree);
        factors.Refactorize(Matrices, threads, cancellation);
        return factors;
    }

    public void SetChange(ReadOnlySpan<double> direction) => _change = MeansOf(State.Cells, direction);

    public void SubtractChange(WavefieldBlock source, WavefieldBlock target, bool isTransposed, int threads) =>
        Matrices.SubtractProduct(_change, source, target, threads);

    public void ClearSums(bool withCurvature, int threads) =>
        (_sum, _firstOrder) = (new double[mesh.Means.Length], withCurvature ? new double[mesh.Means.Length] : []);

    public void SubtractCorrelation(WavefieldBlock adjoint, WavefieldBlock incident, int threads) =>
        Matrices.SubtractCorrelation(adjoint, incident, _sum, null, threads);

    // Both ends of the chain are curved. The matrices' curvature joins the plain sum, and the cells' needs this one.
    public void SubtractCurvature(WavefieldBlock adjoint, WavefieldBlock incident, int threads) =>
        Matrices.SubtractCorrelation(adjoint, incident, _firstOrder, (_change, _sum), threads);

    public void AddGradient(Span<double> result) => AddToParameters(_sum, [], result);

    public void AddCurvature(ReadOnlySpan<double> direction, Span<double> result) =>
        AddToParameters(_firstOrder, direction, result);

    private double[] MeansOf(CellProperties properties, ReadOnlySpan<double> direction)
    {
        using var cells = new Borrowed(properties.Length);
        properties.Fill(cells.Values, direction);
        return mesh.Means.Apply(cells.Values);
    }

    private void AddToParameters(double[] byMeans, ReadOnlySpan<double> direction, Span<double> result)
    {
        using var byCells = new Borrowed(State.Cells.Length);
        mesh.Means.AddAdjoint(byMeans, byCells.Values);
        State.Cells.AddGradient(byCells.Values, result, direction);
    }

    private void RequirePositive(double[] means)
    {
        for (int element = 0, at = 0, waterRows = mesh.Layout.WaterRows; at < means.Length; element++)
        {
            bool isRock = element % mesh.Layout.Rows.Length >= waterRows;
            for (int point = 0; point < ElementForm.PointCount; point++, at += MeanWeights.Planes)
            {
                foreach (int plane in BackusProperties.Positive)
                {
                    if (isRock && !(means[at + plane] > 0))
                        throw TooSharp();
                }
            }
        }
    }
}
